"""Trends in labour-force participation, and the labour force that they give."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import linregress

from rantau._frames import takes_ages, takes_frames
from rantau.errors import InputError, warn
from rantau.projection.ages.groups import check_population

MODELS = ("linear", "double_log", "semi_log")
_FEWEST = 4


def regressor(model: str, time: ArrayLike) -> np.ndarray:
    """Time as it enters a model: as it is, or as its logarithm to base 10."""
    values = np.asarray(time, dtype=float)
    return values if model == "linear" else np.log10(values)


def response(model: str, rates: ArrayLike) -> np.ndarray:
    """Rates on the scale on which a model is fitted."""
    values = np.asarray(rates, dtype=float)
    return np.log10(values) if model == "double_log" else values


class Trend(NamedTuple):
    """One regression of a rate on time. Its errors are on the scale of the fit."""

    model: str
    intercept: float
    slope: float
    r_squared: float
    residual_se: float
    intercept_se: float
    dropped: tuple[int, ...] = ()

    def line(self, time: ArrayLike) -> np.ndarray:
        """The fitted values on the scale of the fit."""
        return self.intercept + self.slope * regressor(self.model, time)

    def rates(self, time: ArrayLike) -> np.ndarray:
        """The fitted rates in per cent, not yet held within bounds."""
        return 10 ** self.line(time) if self.model == "double_log" else self.line(time)


def fit_trend(model: str, time: ArrayLike, rates: ArrayLike) -> Trend:
    """One of the three models, by least squares on every observation."""
    x, y = regressor(model, time), response(model, rates)
    if np.ptp(y) == 0:
        return Trend(model, y[0], 0.0, 1.0, 0.0, 0.0)
    fit = linregress(x, y)
    error = np.linalg.norm(y - fit.intercept - fit.slope * x) / np.sqrt(len(y) - 2)
    return Trend(model, fit.intercept, fit.slope, fit.rvalue**2, error, fit.intercept_stderr)


def _trimmed(model: str, rates: pd.Series, origin: int, limit: float | None) -> Trend:
    kept = rates
    while True:
        time = kept.index - origin
        trend = fit_trend(model, time, kept)
        if limit is None:
            return trend
        # The floor keeps the rounding noise of an exact fit from counting as an outlier.
        far = abs(response(model, kept) - trend.line(time)) > max(limit * trend.residual_se, 1e-9)
        if not far.any() or (~far).sum() < _FEWEST:
            return trend._replace(dropped=tuple(rates.index.difference(kept.index)))
        kept = kept[~far]


def choose_trend(
    rates: pd.Series, *, model: str | None = None, outlier_limit: float | None = 2.0
) -> tuple[Trend, int]:
    """The trend that :func:`project_participation` uses, and the year in which its time is 0."""
    place = "" if rates.name is None else f"{rates.name}: "
    if model not in (None, *MODELS):
        raise InputError(f"there is no model {model!r}; the models are {', '.join(MODELS)}")
    if outlier_limit is not None and not outlier_limit > 0:
        raise InputError(f"the outlier limit must be above zero, not {outlier_limit}")
    if rates.index.dtype.kind not in "iu" or rates.index.has_duplicates:
        raise InputError(f"{place}the rates must be indexed by whole years, each given once")
    given = rates.dropna().sort_index()
    values = pd.to_numeric(given, errors="coerce").astype(float)
    if len(bad := given[~values.between(0, 100)]):
        raise InputError(f"{place}year {bad.index[0]}: {bad.iloc[0]} is not a rate from 0 to 100%")
    if len(values) < _FEWEST:
        raise InputError(f"{place}a trend needs {_FEWEST} years of rates, not {len(values)}")
    usable = [name for name in MODELS if name != "double_log" or values.min() > 0]
    if model not in (None, *usable):
        raise InputError(f"{place}year {values.idxmin()}: a rate of zero has no logarithm")
    origin = int(values.index[0]) - 1
    fits = [
        _trimmed(name, values, origin, outlier_limit) for name in ([model] if model else usable)
    ]
    return max(fits, key=lambda fit: round(fit.r_squared, 12)), origin


@takes_frames
def project_participation(
    rates: pd.Series | pd.DataFrame,
    years: Iterable[int],
    *,
    model: str | None = None,
    outlier_limit: float | None = 2.0,
) -> pd.Series | pd.DataFrame:
    """Participation rates in `years`, in per cent (Badan Pusat Statistik 2010, section D.1).

    `rates` is in per cent and indexed by year, gaps allowed; a table has a column for each group
    of age and sex. Time is 1 in a series' first year. Each of the models "linear", "double_log"
    and "semi_log" is fitted again and again without the years that lie more than `outlier_limit`
    residual standard errors from it (None keeps all; at least four always stay). The highest R²
    wins, unless `model` names one. A rate that leaves 0 to 100% is held there, with a warning.

    >>> rates = pd.Series({2016: 50, 2017: 52, 2019: 56, 2020: 58})
    >>> project_participation(rates, [2025]).round(6).to_dict()
    {2025: 68.0}
    """
    index = pd.Index(list(years), name="year")
    if index.dtype.kind not in "iu":
        raise InputError("the years to project must be one or more whole numbers")

    def one(series: pd.Series) -> pd.Series:
        trend, origin = choose_trend(series, model=model, outlier_limit=outlier_limit)
        place = "" if series.name is None else f"{series.name}: "
        if index.min() <= origin:
            raise InputError(f"{place}{index.min()} is before the first rate, of {origin + 1}")
        path = pd.Series(trend.rates(index - origin), index=index, name=series.name)
        if len(outside := path[~path.round(9).between(0, 100)]):
            warn(
                f"{place}the {trend.model} trend leaves 0 to 100% in {outside.index.min()}, "
                "and is held at the bound"
            )
        return path.clip(0, 100)

    if isinstance(rates, pd.Series):
        return one(rates)
    paths = [one(series) for _, series in rates.items()]
    return pd.DataFrame(np.transpose(paths), index=index, columns=rates.columns)


@takes_ages
def labour_force(
    population: pd.Series | pd.DataFrame, rates: pd.Series | pd.DataFrame
) -> pd.Series | pd.DataFrame:
    """The labour force of one year by age (Badan Pusat Statistik 2010, section D.2).

    `rates`, in per cent, are indexed by the first age of groups of any width, the last open.
    `population` is added up into those groups, and younger ages are left out. Both are Series, or
    tables with the same columns.

    >>> people = pd.Series({10: 90, 15: 80, 20: 70, 25: 300})
    >>> labour_force(people, pd.Series({15: 40, 25: 75})).to_dict()
    {15: 60.0, 25: 225.0}
    """
    check_population(population)
    if population.ndim != rates.ndim or (rates.ndim == 2 and set(rates) != set(population)):
        raise InputError("the population and the rates must have the same columns")
    if rates.empty or rates.index.has_duplicates:
        raise InputError("the rates must give each age group once")
    if missing := [age for age in rates.index if age not in population.index]:
        raise InputError(f"a rate starts at age {missing[0]}, but no group of the population does")
    rates = rates.sort_index().apply(pd.to_numeric, errors="coerce")
    valid = pd.DataFrame((rates >= 0) & (rates <= 100)).all(axis=1)
    if not valid.all():
        raise InputError(f"age {valid.idxmin()}: a rate must be a number from 0 to 100%")
    adults = population.loc[rates.index[0] :]
    group = rates.index[rates.index.searchsorted(adults.index, side="right") - 1]
    return (adults.groupby(group).sum() * rates / 100).rename_axis("age")
