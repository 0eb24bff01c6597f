"""Parts B to D of the guide: its Yogyakarta inputs, and its own way with participation trends."""

import numpy as np
import pandas as pd

from rantau.projection.derived.labour import Trend, fit_trend, response
from rantau.tables import load

CENSUS_GAP = 116 / 12
YEARS = range(2006, 2016)
GROUPS = {15: "15-19", 20: "20-24", 25: "25-34", 35: "35-44", 45: "45-54", 55: "55-64", 65: "65+"}


def by_age(name: str, *, text: bool = False) -> pd.DataFrame:
    """Table B.3 ("groups") or B.5 ("single_ages") by age, without its total."""
    table = load(f"bps2010/single_ages/{name}", text=text).query("age != 'total'")
    return table.astype({"age": int}).set_index("age")


def observed_rates() -> pd.DataFrame:
    """The surveys' participation rates in per cent, by year, with a column per sex and age."""
    fits = load("bps2010/labour/fits").query("model == 'linear'")
    return fits.pivot(index="year", columns=["sex", "age"], values="rate").sort_index(axis=1)


def printed(name: str) -> pd.DataFrame:
    """The guide's "projected_rates" or "labour_force", laid out as :func:`observed_rates`."""
    table = load(f"bps2010/labour/{name}").query("age != 'total'").astype({"age": int})
    return table.pivot(index="year", columns=["sex", "age"], values="value").sort_index(axis=1)


def population(year: int) -> pd.DataFrame:
    """The guide's projected population aged 15 and over, in thousands, by age and sex."""
    table = load("bps2010/labour/population")
    return table[table["year"] == year].pivot(index="age", columns="sex", values="population")


def table_time(years: pd.Index) -> np.ndarray:
    """Time in Tables D.2 to D.28, which the guide does not print.

    It is read from the straight line of Table D.2, whose estimates fall by equal steps each year
    but by a sixth more between 1993 and 1994.
    """
    year = years.to_numpy()
    return year - 1985 + (year >= 1994) / 6


def all_years_trend(model: str, rates: pd.Series) -> Trend:
    """The guide's fit to all years. Its straight line is fitted on whole years, the others not."""
    time = table_time(rates.index)
    return fit_trend(model, np.floor(time) if model == "linear" else time, rates)


def three_decimals(trend: Trend) -> Trend:
    """A fit as the guide carries it on, with its coefficients and its SE rounded."""
    return trend._replace(
        intercept=round(trend.intercept, 3),
        slope=round(trend.slope, 3),
        intercept_se=round(trend.intercept_se, 3),
    )


def mark_outliers(model: str, rates: pd.Series) -> tuple[Trend, pd.DataFrame]:
    """A fit to all years as in the guide, with its estimates, residuals and outliers.

    An outlier lies further from the fit than twice the standard error of the intercept.
    """
    time, trend = table_time(rates.index), three_decimals(all_years_trend(model, rates))
    residual = response(model, rates) - trend.line(time)
    far = abs(residual) > 2 * trend.intercept_se
    columns = {"estimate": trend.line(time), "residual": residual, "outlier": far}
    return trend, pd.DataFrame(columns, index=rates.index)


def renumbered_fit(model: str, kept: pd.Series) -> Trend:
    """The guide's second fit, in which the years that are kept are numbered 1, 2, 3 and so on."""
    return fit_trend(model, np.arange(1, len(kept) + 1), kept)


def renumbered_path(trend: Trend, kept: int, steps: int = len(YEARS)) -> np.ndarray:
    """The guide's projection: three-decimal coefficients, and time `kept` in the first year."""
    return three_decimals(trend).rates(kept + np.arange(steps))
