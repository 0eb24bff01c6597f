"""The four types of schedule: Tables 5.2 and 5.3, and Lampiran 3."""

from collections.abc import Iterator

from rantau.migration import classify_schedules
from rantau_book.ledger.checks import Row, claim, compare, of_kind, unverifiable
from rantau_book.preatin2018.ledger_tables import NEEDS_COUNTS, table

CHAPTER = "schedule"


def _province() -> Iterator[Row]:
    printed = table("province_schedules").pivot(
        index=["sex", "type"], columns="parameter", values="value"
    )
    for sex, who, location in [("male", "Men", "Table 5.2"), ("female", "Women", "Table 5.3")]:
        fits = printed.loc[sex].astype(float).rename(lambda kind: f"type {kind}")
        for kind, row in printed.loc[sex].iterrows():
            for name, text in row.dropna().items():
                estimate = unverifiable(location, f"Type {kind}, {name}", text, note=NEEDS_COUNTS)
                yield from of_kind("method", estimate)
        penalty = fits["DIC"] - fits["deviance"]
        cause = (
            f"Type 1's DIC is printed {-penalty.iloc[0]:.2f} below its deviance, where the other "
            f"types' lie {penalty.iloc[1:].min():.0f} to {penalty.iloc[1:].max():.0f} above. "
            "Read as 974.02 for 874.02, it falls in line and the text's ranking holds."
        )
        for name in ("DIC", "MSE"):
            yield claim(
                "Section 5.2",
                f"{who}, the two best types for the province by {name}",
                ["type 2", "type 4"],
                fits[name].nsmallest(2).index,
                cause=cause if (sex, name) == ("female", "DIC") else "",
            )
        chosen = fits.loc[["type 2"]]
        side = "under 15" if chosen["mu2"].item() < 15 else "15 or over"
        yield claim("Section 5.2", f"{who}, mu2 of the province's type 2", "under 15", side)
        yield claim(
            "Section 5.2",
            f"{who}, age class of the province's type 2",
            "young",
            classify_schedules(chosen)["age_class"].item(),
            cause="A matter of wording: later in the section, and in Table 5.8, young means a mu2 "
            "of 15 to 19, and a mu2 under 15 is very young.",
        )


def _types() -> Iterator[Row]:
    printed = table("schedule_types", "stream", "type")
    counts = printed["areas"].astype(int)
    totals = counts.groupby("stream").sum()
    shares = 100 * counts / totals
    for (stream, kind), text in printed["percent"].items():
        yield compare(
            "Lampiran 3",
            f"Model {stream}, % of areas of type {kind}",
            text,
            shares[stream, kind],
            cause="One unit off in the last decimal, from the count printed beside it. Truncating "
            "in place of rounding would explain 76.31, but not 78.96 or 86.85.",
        )
    for stream, total in totals.items():
        yield compare("Lampiran 3", f"Model {stream}, areas in all", "38", total)
    note = f"The types were chosen by eye from plots of the rates. {NEEDS_COUNTS}"
    for (stream, kind), text in printed["areas"].items():
        quantity = f"Model {stream}, areas of type {kind}"
        yield from of_kind("method", unverifiable("Lampiran 3", quantity, text, note=note))
    standard = shares.xs("1", level="type")
    yield compare("Chapter 4", "Model 1, % of areas of type 1", "89.47", standard[1])
    yield compare(
        "Section 5.2",
        "Streams with 70 to 95% of areas of type 1",
        "8",
        standard.between(70, 95).sum(),
    )


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    yield from of_kind("arithmetic", _province())
    yield from of_kind("arithmetic", _types())
