"""What section 5.4 says of schooling, against Lampiran 50."""

from collections.abc import Iterator

from rantau_book.ledger.checks import Row, claim, compare, of_kind
from rantau_book.preatin2018.ledger_tables import table

CHAPTER = "all_schedules"
_AT = "Section 5.4"
_NOTE = "Looked up in Lampiran 50."


def _statements() -> Iterator[Row]:
    areas = table("education", "area", text=False).drop(columns="code")
    province = table("education_province", text=False).iloc[0]
    years, illiteracy = areas["years_of_schooling"], areas["illiteracy"].sort_values()
    yield compare(_AT, "Most years of schooling (Lampiran 50)", "11.12", years.max(), note=_NOTE)
    for quantity, printed, found in [
        ("Area with the most years of schooling", "Kota Malang", years.idxmax()),
        ("Area with the lowest illiteracy", "Kota Batu", illiteracy.index[0]),
        ("Area with the second lowest illiteracy", "Kota Surabaya", illiteracy.index[1]),
    ]:
        yield claim(_AT, f"{quantity} (Lampiran 50)", printed, str(found), note=_NOTE)
    for area in ("Kota Malang", "Kota Surabaya"):
        found = "over 10" if years[area] > 10 else "10 or fewer"
        yield claim(_AT, f"{area}, years of schooling (Lampiran 50)", "over 10", found, note=_NOTE)
    for area in ("Kota Malang", "Kota Surabaya", "Kota Batu"):
        high = areas["enrolment_16_18"][area] > province["enrolment_16_18"]
        yield claim(
            _AT,
            f"{area}, enrolment at ages 16 to 18 (Lampiran 50)",
            "high",
            "high" if high else "not high",
            note="We read high as above the figure for the province in Lampiran 50.",
        )


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic. Lampiran 50 itself is quoted data, not a result."""
    yield from of_kind("arithmetic", _statements())
