"""Part C of the guide: Yogyakarta's urban and rural population."""

from collections.abc import Callable, Iterator

import pandas as pd

from rantau.projection.derived.urban import class_change, five_year_growth, urban_shares
from rantau.tables import load
from rantau_book.bps2010.derived_projections import CENSUS_GAP
from rantau_book.ledger.checks import Row, compare, of_kind, propagate

CHAPTER = "derived_projections"


def _check(
    location: str, quantity: str, printed: str, formula: Callable[..., float], *inputs: str
) -> Row:
    table = pd.DataFrame([inputs]).rename(columns=str)
    value, error = propagate(lambda cells: formula(*cells.iloc[0]), table)
    return compare(location, quantity, printed, value, input_error=error)


def _growth(earlier: float, later: float) -> float:
    return 100 * five_year_growth(earlier, later, CENSUS_GAP)


def _step(urban: float, total: float, next_total: float, difference: float) -> float:
    totals = pd.Series({0: total, 5: next_total})
    return urban_shares(totals, urban=urban, difference=difference).at[5, "urban"]


def _next(difference: float) -> float:
    return difference * (1 + class_change(difference))


def _tables() -> Iterator[Row]:
    census = load("bps2010/urban/censuses", text=True).set_index("place")
    steps = load("bps2010/urban/projection", text=True).set_index("year")
    for place, (earlier, later, growth) in census.iterrows():
        yield from of_kind(
            "method",
            _check("Table C.1", f"Five-year growth, {place}", growth, _growth, earlier, later),
        )
    for year in ("1990", "2000"):
        *parts, total = census[f"census_{year}"]
        yield _check("Table C.1", f"Total, {year}", total, lambda u, r: u + r, *parts)
    rates = census["growth"].iloc[:2]
    for location, text in (("Table C.1", steps["difference"].iloc[0]), ("Part C", "0.2852")):
        yield _check(location, "Growth difference", text, lambda u, r: (u - r) / 100, *rates)
    base = before = census["census_2000"]
    for year, now in steps.iterrows():
        if "difference" in before:
            name = f"Growth difference, {year}"
            yield from of_kind(
                "method", _check("Table C.2", name, now["difference"], _next, before["difference"])
            )
        inputs = before["urban"], before["total"], now["total"], now["difference"]
        yield from of_kind(
            "method", _check("Table C.2", f"Urban, {year}", now["urban"], _step, *inputs)
        )
        parts = [now["total"], now["urban"]]
        yield _check("Table C.2", f"Rural, {year}", now["rural"], lambda t, u: t - u, *parts)
        before = now
    for year, row in load("bps2010/urban/shares", text=True).set_index("year").iterrows():
        source = base if year == "2000" else steps.loc[year]
        for place in census.index:
            name = f"{place.capitalize()}, {year}"
            yield _check("Table C.3", name, row[place], float, source[place])
        name, parts = f"Urban share, {year}", [source["urban"], source["total"]]
        yield _check("Table C.3", name, row["percent_urban"], lambda u, t: 100 * u / t, *parts)


def rows() -> Iterator[Row]:
    """Tables C.1 to C.3, each cell from the printed cells before it."""
    return of_kind("arithmetic", _tables())
