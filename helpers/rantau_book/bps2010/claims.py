"""The guide's principal results. It has no abstract, so the projection itself comes first."""

from collections.abc import Iterator

import pandas as pd

from rantau_book.ledger.claims import Claim, from_rows, named_rows


def _pair(rows: pd.DataFrame, quantity: str) -> tuple[float, float]:
    """One row's printed and computed values."""
    row = rows[rows["quantity"] == quantity].iloc[0]
    return float(row["printed"]), float(row["computed"])


def _gaps(rows: pd.DataFrame) -> pd.Series:
    return (rows["computed"].astype(float) - rows["printed"].astype(float)).abs()


def _projection(ledger: pd.DataFrame) -> Iterator[Claim]:
    rows = named_rows(ledger, r"Table A\.3[345]").query("kind != 'arithmetic'")
    totals = named_rows(rows, r"Table A\.35", "All ages")
    printed, ours = _pair(totals, "All ages, 2015")
    worst = (_gaps(totals) / totals["printed"].astype(float)).max()
    yield from_rows(
        f"DI Yogyakarta grows to {printed / 1000:.2f} million people by 2015, "
        "projected by age and sex.",
        "Tables A.33 to A.35",
        rows,
        evidence=f"With rules inferred from the tables we get {ours / 1000:.2f} million, and every "
        f"year's total within {worst:.2%}, but many cells miss by more than their rounding.",
        link="cohort_component#as-published",
    )
    rows = named_rows(ledger, r"Table A\.32", "percent_65_plus")
    (first, _), (last, ours) = (_pair(rows, f"percent_65_plus, {year}") for year in (2000, 2025))
    yield from_rows(
        f"The share aged 65 and over rises from {first:.1f}% in 2000 to {last:.1f}% in 2025.",
        "Table A.32",
        rows.query("kind != 'arithmetic'"),
        evidence=f"Ours rises too, but to {ours:.1f}%; the guide does not print the survival "
        "of the oldest that its program used.",
        link="cohort_component#the-remaining-gaps",
    )


def _labour(ledger: pd.DataFrame) -> Claim:
    rows = named_rows(ledger, r"Table D\.3[01]").query("kind != 'arithmetic'")
    series = rows["quantity"].str.rpartition(", ")[0]
    whole = (rows["verdict"] == "reproduced").groupby(series).all()
    return from_rows(
        "Trends in past surveys give the share of each age and sex in the labour force to 2015.",
        "Tables D.30 and D.31",
        rows,
        evidence=f"{whole.sum()} of {len(whole)} series come out to the last digit, by steps that "
        "we inferred and that differ from the text.",
        link="derived_projections#participation",
    )


def _inputs(ledger: pd.DataFrame) -> Iterator[Claim]:
    rows = named_rows(ledger, r"Table A\.(19|23)")
    _, tfr = _pair(rows, "TFR, reference year 2015")
    _, imr = _pair(rows, "IMR, reference year 2015")
    yield from_rows(
        "Fertility and infant mortality keep falling, and level off along logistic curves.",
        "Tables A.19 and A.23",
        rows,
        evidence=f"Refitted between the guide's chosen limits, the curves give {tfr:.2f} children "
        f"a woman and {imr:.1f} infant deaths per 1,000 in 2015.",
        link="assumptions#as-published",
    )
    rows = named_rows(ledger, r"Section A\.4\.1|Table A\.[23]", "index$")
    (_, whipple), (_, un) = (_pair(rows, f"{name} index") for name in ("Whipple's", "UN age-sex"))
    yield from_rows(
        "Ages in the census of 2000 are inaccurate, and heap on numbers that end in 0 or 5.",
        "Section A.4.1",
        rows,
        evidence=f"Whipple's index is {whipple:.1f}, where 100 is no heaping, and the UN index is "
        f"{un:.1f}, where under 20 is accurate.",
        link="age_data#three-indices",
    )
    rows = named_rows(ledger, r"Table A\.14").query("kind != 'arithmetic'")
    yield from_rows(
        "Smoothing the census, and rebuilding its children and its old, gives the base population.",
        "Table A.14",
        rows,
        evidence=f"From the census and the printed survival ratios, the largest gap in {len(rows)} "
        f"groups is {_gaps(rows).max():.1f} persons.",
        link="age_data#as-published",
    )


def _derived(ledger: pd.DataFrame) -> Iterator[Claim]:
    rows = named_rows(ledger, r"Table B\.5").query("kind != 'arithmetic'")
    yield from_rows(
        "Beers's formula splits the projected five-year groups into single ages.",
        "Table B.5",
        rows,
        evidence=f"No age is more than {_gaps(rows).max():.1f} thousand from the formula; the "
        "columns seem adjusted to their totals.",
        link="derived_projections#single-ages-in-2001",
    )
    rows = named_rows(ledger, r"Table C\.2").query("kind != 'arithmetic'")
    share, _ = _pair(named_rows(ledger, r"Table C\.3"), "Urban share, 2015")
    printed, ours = _pair(rows, "Urban, 2015")
    yield from_rows(
        f"By 2015, {share:.0f}% of the province's people live in urban areas.",
        "Tables C.2 and C.3",
        rows,
        evidence=f"From the printed figures of 2010, the method gives {ours:,.1f} thousand "
        f"against the printed {printed:,.1f}.",
        link="derived_projections#town-and-country-to-2015",
    )


def claims(ledger: pd.DataFrame) -> Iterator[Claim]:
    """The two projections of the guide's title, then their inputs and what derives from them."""
    yield from _projection(ledger)
    yield _labour(ledger)
    yield from _inputs(ledger)
    yield from _derived(ledger)
