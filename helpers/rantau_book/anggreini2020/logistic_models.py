"""The fourteen growth curves of Anggreini (2020), at the precision of its tables."""

from collections.abc import Iterable

import pandas as pd

from rantau.growth.curves import growth_curve, growth_rate, three_point_capacity
from rantau.tables import load

NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII")
CURVES = ("exponential", "logistic")
FIRST_YEAR = 2012


def population() -> pd.Series:
    """Table 2: East Java, 2012 to 2019."""
    return load("anggreini2020/population").set_index("year")["population"]


def census() -> pd.Series:
    """East Java in the censuses of 2010 and 2020."""
    return load("census/totals").query("area == 'East Java'").set_index("year")["population"]


def printed_models() -> pd.DataFrame:
    """The printed rates and mean errors, as text, by curve and model."""
    return load("anggreini2020/models", text=True).set_index(["curve", "model"])


def capacity() -> float:
    """K from the first three years."""
    return three_point_capacity(population().iloc[:3])


def room() -> float:
    """K/N0 - 1, the constant of the article's equation 10."""
    return capacity() / population()[FIRST_YEAR] - 1


def _anchors(curve: str) -> tuple[float, float | None]:
    """Start and capacity at the precision of equation 10, whose rounding moves the start."""
    if curve == "logistic":
        ceiling = round(capacity(), 1)
        return ceiling / (1 + round(room(), 5)), ceiling
    return population()[FIRST_YEAR], None


def solved_rate(curve: str, model: str) -> float:
    """The rate that takes model I through 2013, model II through 2014, and so on."""
    year = FIRST_YEAR + 1 + NUMERALS.index(model)
    start, ceiling = _anchors(curve)
    ends = pd.Series({FIRST_YEAR: start, year: population()[year]})
    return growth_rate(curve, ends, capacity=ceiling)


def table_rate(curve: str, model: str) -> tuple[float, str]:
    """The rate at the precision that Tables 3 and 4 carry, and a description of it."""
    if curve == "exponential" and model in NUMERALS[:5]:
        return float(printed_models()["rate"][curve, model]), "the printed rate"
    if curve == "logistic" and model in NUMERALS[:3]:
        return round(solved_rate(curve, model), 5), "the rate rounded to five decimals"
    return solved_rate(curve, model), "the unrounded rate"


def project(curve: str, rate: float, years: Iterable[int]) -> pd.Series:
    """One of the article's curves at a given rate."""
    start, ceiling = _anchors(curve)
    return growth_curve(
        curve, years, start_year=FIRST_YEAR, start=start, rate=rate, capacity=ceiling
    )


def fitted(curve: str) -> pd.DataFrame:
    """Table 3 or 4, recomputed: a row a year and a column a model."""
    years = population().index
    return pd.DataFrame({m: project(curve, table_rate(curve, m)[0], years) for m in NUMERALS})


def errors(curve: str) -> pd.DataFrame:
    """Table 5 or 6, recomputed: absolute errors in per cent."""
    return 100 * (fitted(curve).div(population(), axis=0) - 1).abs()


def forecast(curve: str, years: Iterable[int]) -> pd.Series:
    """The article's forecast: the model of least mean error, its rate to five decimals."""
    best = str(errors(curve).mean().idxmin())
    return project(curve, round(solved_rate(curve, best), 5), years)
