"""The figures for 2017 that section 2.1 quotes with its Figure 2.1."""

from collections.abc import Iterator

from rantau.tables import load
from rantau_book.ledger.checks import Row, compare, of_kind

CHAPTER = "kalman"
_WOMEN, _MEN, _TOTAL = 1_281_579, 1_194_496, "2430185"  # As printed in section 2.1.


def rows() -> Iterator[Row]:
    """The text's figures against each other, and against the series of Lampiran A."""
    return of_kind("arithmetic", _figures())


def _figures() -> Iterator[Row]:
    totals = load("agustin2019/population").set_index("year")["population"]
    rise = totals[2017] - totals[2016]
    for quantity, printed, computed in (
        ("Population, 2017", _TOTAL, totals[2017]),
        ("Increase on 2016", "11185", rise),
        ("Increase on 2016, %", "0.46", 100 * rise / totals[2016]),
    ):
        yield compare("Figure 2.1", quantity, printed, computed, note="From Lampiran A's series.")
    yield compare(
        "Figure 2.1",
        "Population, 2017, as the sum of the sexes",
        _TOTAL,
        _WOMEN + _MEN,
        cause=f"The text beside the figure gives {_WOMEN:,} women and {_MEN:,} men. The total "
        "agrees with Lampiran A, so one of those two is in doubt. The filter uses neither.",
    )
