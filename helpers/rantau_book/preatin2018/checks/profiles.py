"""What sections 5.4 and 6.1 say of the areas' ages and mobility, against the printed schedules."""

from collections.abc import Iterator

import pandas as pd

from rantau.migration import classify_schedules
from rantau_book.ledger.checks import Row, claim, compare, of_kind
from rantau_book.preatin2018.ledger_tables import table

CHAPTER = "all_schedules"

_MADURA = ["Bangkalan", "Sampang", "Pamekasan", "Sumenep"]


def _shares(classes: pd.Series) -> Iterator[Row]:
    early, late = ["very young", "young"], ["standard", "old"]
    for section, stream, labels, text in [
        ("5.4", 1, early, "81.58"),
        ("5.4", 5, early, "76.32"),
        ("5.4", 2, ["young"], "39.47"),
        ("5.4", 2, ["standard"], "34.21"),
        ("5.4", 2, ["old"], "26.32"),
        ("5.4", 6, early, "52.63"),
        ("5.4", 6, ["standard"], "47.37"),
        ("5.4", 4, ["young"], "84.21"),
        ("5.4", 8, ["young"], "94.74"),
        ("6.1", 1, early, "81.58"),
        ("6.1", 5, early, "75.32"),
        ("6.1", 2, late, "60.53"),
        ("6.1", 6, late, "47.37"),
        ("6.1", 3, ["young"], "92.11"),
        ("6.1", 7, ["young"], "89.47"),
        ("6.1", 4, ["young"], "84.21"),
        ("6.1", 8, ["young"], "94.74"),
    ]:
        yield compare(
            f"Section {section}",
            f"Model {stream}, % of schedules {' or '.join(labels)}",
            text,
            100 * classes.loc[stream].isin(labels).mean(),
            cause="Section 5.4 prints 76.32 for the same share." if stream == 5 else "",
        )
    for stream, label, said in [
        (3, "standard", ["Kota Malang", "Kota Surabaya", "Kota Batu"]),
        (7, "standard", ["Malang", "Kota Probolinggo"]),
        (4, "standard", ["Ngawi", "Sidoarjo", "Jember", "Bondowoso"]),
        *((stream, "old", ["Kota Malang", "Kota Surabaya"]) for stream in (4, 7, 8)),
    ]:
        own = classes.loc[stream]
        yield claim(
            "Section 5.4", f"Model {stream}, the {label} schedules", said, own.index[own == label]
        )


def _mobile(gmr: pd.DataFrame) -> Iterator[Row]:
    cities = [f"Kota {name}" for name in ("Kediri", "Blitar", "Malang", "Mojokerto", "Madiun")]
    repeated = (
        "Lampiran 31's Model 4 repeats Model 2, so these are the areas that men move to, not "
        "those they leave."
    )
    for section, stream, said in [
        ("5.4", 3, ["Pacitan", "Ngawi", "Madiun", "Kota Blitar"]),
        ("5.4", 7, ["Madiun", "Ngawi"]),
        ("5.4", 4, ["Sidoarjo", "Gresik", *cities, "Kota Surabaya", "Kota Batu"]),
        ("5.4", 8, ["Pacitan", "Ponorogo", "Kota Blitar", "Kota Surabaya"]),
        ("6.1", 8, ["Pacitan", "Ponorogo", "Kota Kediri", "Kota Blitar", "Kota Surabaya"]),
    ]:
        yield claim(
            f"Section {section}",
            f"Model {stream}, areas of high mobility (GMR above 2)",
            said,
            gmr.index[gmr[stream] > 2],
            note=repeated if stream == 4 else "",
            cause=f"Kota Kediri's is {gmr.at['Kota Kediri', 8]}, and section 6.1 includes it."
            if stream == 8
            else "",
        )
    yield compare(
        "Section 5.4",
        "Areas where men's GMR of leaving the province exceeds women's",
        "38",
        (gmr[3] > gmr[7]).sum(),
        cause=f"The text says every area. Not so in {', '.join(gmr.index[gmr[3] <= gmr[7]])}.",
    )


def _extremes(name: str, values: pd.DataFrame, stream: int, end: str, said: list[str]) -> Row:
    """The areas named for a pair of streams, against the ranking of the men's `stream`."""
    men, women = (
        values[each].rank(ascending=end == "lowest", method="min").astype(int)
        for each in (stream, stream + 4)
    )
    ranks = ", ".join(f"{area} {men[area]} and {women[area]}" for area in said)
    return claim(
        "Section 6.1",
        f"Models {stream} and {stream + 4}, {end} {name}{', one area' if len(said) == 1 else ''}",
        said,
        men.nsmallest(len(said), keep="all").index,
        cause=f"Ranks among men and among women: {ranks}.",
        note="The text names one list for both sexes. We rank the men's stream throughout, a "
        "reading chosen because it fits more of these lists than the mean of the sexes does.",
    )


def _rankings(mu2: pd.DataFrame, gmr: pd.DataFrame) -> Iterator[Row]:
    for stream, end, said in [
        (1, "lowest", ["Gresik", "Banyuwangi"]),
        (1, "highest", ["Madiun", "Blitar"]),
        (2, "lowest", ["Kota Blitar", "Kota Madiun"]),
        (2, "highest", ["Madiun", "Tuban"]),
        (3, "lowest", _MADURA),
        (3, "highest", ["Kota Surabaya", "Kota Batu", "Kota Malang"]),
        (4, "lowest", _MADURA),
        (4, "highest", ["Kota Surabaya", "Kota Malang"]),
    ]:
        yield _extremes("mu2", mu2, stream, end, said)
    for stream, end, said in [
        (1, "highest", ["Kota Kediri", "Kota Madiun"]),
        (1, "lowest", ["Lamongan", "Mojokerto"]),
        (2, "highest", ["Kota Malang", "Kota Mojokerto", "Kota Blitar", "Sidoarjo"]),
        (2, "lowest", ["Sumenep", "Pacitan", "Lumajang", "Probolinggo"]),
        (3, "highest", ["Ngawi", "Pacitan", "Madiun", "Kota Blitar"]),
        (3, "lowest", ["Kota Batu", "Probolinggo", "Situbondo", "Sidoarjo"]),
        (3, "lowest", ["Sumenep"]),
    ]:
        yield _extremes("GMR", gmr, stream, end, said)
    yield claim(
        "Section 6.1",
        "Models 4 and 8, the area with the lowest GMR",
        "Sumenep",
        str(gmr[8].idxmin()),
        note="From the women's stream, since Lampiran 31's Model 4 repeats Model 2.",
    )


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    schedules = table("schedules", "stream", "area", text=False)
    gmr = table("gmr", "stream", "area", text=False)["integrated"].unstack("stream")
    yield from of_kind("arithmetic", _shares(classify_schedules(schedules)["age_class"]))
    yield from of_kind("arithmetic", _mobile(gmr))
    yield from of_kind("arithmetic", _rankings(schedules["mu2"].unstack("stream"), gmr))
