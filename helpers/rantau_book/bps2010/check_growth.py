"""Section A.3.1 of the guide, which prints formulas and no figures: do they agree?"""

from collections.abc import Iterator

from rantau.growth.curves import doubling_time, growth_curve, growth_rate
from rantau.tables import load
from rantau_book.ledger.checks import Row, claim

CHAPTER = "growth_curves"
_NOTE = (
    "The section prints formulas and no worked figure, so this row tests them against each other: "
    "the rate between DI Yogyakarta's censuses of 2010 and 2020, its doubling time, and the curve."
)


def rows() -> Iterator[Row]:
    """For each curve, the growth over the doubling time that the guide's formula gives."""
    totals = load("census/totals").query("area == 'DI Yogyakarta'").set_index("year")["population"]
    for model in ("arithmetic", "geometric", "exponential"):
        rate = growth_rate(model, totals)
        curve = growth_curve(model, [doubling_time(model, rate)], start_year=0, start=1, rate=rate)
        quantity = f"{model.capitalize()} curve, multiple reached after the doubling time"
        # "Twice" is exact: as the number 2 it would be allowed half a unit of rounding.
        yield claim("Section A.3.1", quantity, "2", f"{curve.iloc[0]:.9g}", note=_NOTE)
