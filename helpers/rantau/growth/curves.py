"""Five growth curves, and their parameters from two or three totals."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from rantau._frames import takes_frames
from rantau.errors import InputError
from rantau.growth.series import read_series

#: The power p in dN/dt = r N (1 - (N/K)^p), for the curves with a carrying capacity.
POWERS = {"logistic": 1, "parabolic": 2}
MODELS = ("arithmetic", "geometric", "exponential", *POWERS)


def check_model(model: str) -> None:
    """Refuse a name that is not in `MODELS`."""
    if model not in MODELS:
        raise InputError(f"the model must be one of {', '.join(MODELS)}, not {model!r}")


def _check_capacity(model: str, capacity: float | None) -> None:
    check_model(model)
    if model not in POWERS and capacity is not None:
        raise InputError(f"the {model} curve has no carrying capacity")
    if model in POWERS and (capacity is None or not 0 < capacity < math.inf):
        raise InputError(f"the {model} curve needs a carrying capacity above zero, not {capacity}")


def _check_rate(model: str, rate: float) -> None:
    if not math.isfinite(rate):
        raise InputError(f"the rate must be a finite number, not {rate}")
    if model == "geometric" and rate <= -1:
        raise InputError(f"a geometric rate must be above -1, not {rate}")


def curve_values(
    model: str, elapsed: np.ndarray, start: float, rate: float, capacity: float = math.inf
) -> np.ndarray:
    """`growth_curve` on an array of years since the start, with no checks."""
    if model == "arithmetic":
        return np.maximum(start * (1 + rate * elapsed), 0.0)
    if model == "geometric":
        return start * (1 + rate) ** elapsed
    if model == "exponential":
        return start * np.exp(rate * elapsed)
    power = POWERS[model]
    room = (capacity / start) ** power - 1
    return capacity / (1 + room * np.exp(np.minimum(-power * rate * elapsed, 600))) ** (1 / power)


@takes_frames
def growth_curve(
    model: str,
    years: Iterable[float],
    *,
    start_year: float,
    start: float,
    rate: float,
    capacity: float | None = None,
) -> pd.Series:
    """The population in `years`, on a curve that passes through `start` in `start_year`.

    Parameters
    ----------
    model
        ``arithmetic``, ``geometric`` or ``exponential`` (BPS 2010, section A.3.1), ``logistic``
        (Anggreini 2020, equation 9) or ``parabolic`` (Agustin 2019, equation 2.7).
    years
        The years wanted.
    start_year, start
        A year, and the population in it.
    rate
        The growth rate, as a fraction a year.
    capacity
        The carrying capacity, which only the logistic and parabolic curves have, and need.

    Returns
    -------
    pandas.Series
        The population, indexed by year. A falling line stops at zero.

    Examples
    --------
    >>> growth_curve("geometric", [2012], start_year=2010, start=100, rate=0.5).to_dict()
    {2012: 225.0}
    """
    _check_capacity(model, capacity)
    _check_rate(model, rate)
    if not 0 < start < math.inf:
        raise InputError(f"the starting population must be above zero, not {start}")
    index = pd.Index(list(years), name="year")
    elapsed = np.asarray(pd.to_numeric(index, errors="coerce"), dtype=float) - start_year
    if not np.isfinite(elapsed).all():
        raise InputError("every year must be a number")
    with np.errstate(all="ignore"):
        values = curve_values(model, elapsed, float(start), float(rate), capacity or math.inf)
    undefined = ~np.isfinite(values) | (values < 0)
    if undefined.any():
        raise InputError(f"year {index[undefined][0]}: this {model} curve has no finite value")
    return pd.Series(values, index=index, name="population")


@takes_frames
def growth_rate(model: str, population: pd.Series, *, capacity: float | None = None) -> float:
    """The yearly rate that takes a curve from the first total of `population` to the last.

    Parameters
    ----------
    model
        As for :func:`growth_curve`, which gives the sources.
    population
        Totals indexed by year, two or more.
    capacity
        The carrying capacity, which only the logistic and parabolic curves have, and need.

    Returns
    -------
    float
        The rate, as a fraction a year.

    Examples
    --------
    >>> growth_rate("geometric", pd.Series({2010: 100, 2012: 225}))
    0.5
    """
    _check_capacity(model, capacity)
    series = read_series(population)
    if len(series) < 2:
        raise InputError("a growth rate needs the totals of 2 years, and there is 1")
    first, last = float(series.iloc[0]), float(series.iloc[-1])
    span = int(series.index[-1] - series.index[0])
    if capacity is not None:
        power = POWERS[model]
        before, after = (capacity / first) ** power - 1, (capacity / last) ** power - 1
        if before * after <= 0:
            raise InputError(f"a {model} curve cannot reach or cross its capacity, {capacity:,.0f}")
        return math.log(before / after) / (power * span)
    if model == "arithmetic":
        return (last / first - 1) / span
    if model == "geometric":
        return (last / first) ** (1 / span) - 1
    return math.log(last / first) / span


def doubling_time(model: str, rate: float) -> float:
    """Years until the starting population has doubled.

    Parameters
    ----------
    model
        ``arithmetic``, ``geometric`` or ``exponential`` (BPS 2010, section A.3.1).
    rate
        The growth rate, as a fraction a year.

    Returns
    -------
    float
        The years, which are infinite unless `rate` is positive.

    Examples
    --------
    >>> round(doubling_time("exponential", 0.01), 1)
    69.3
    """
    check_model(model)
    _check_rate(model, rate)
    if model in POWERS:
        raise InputError(f"the {model} curve slows as it grows, so it has no one doubling time")
    if rate <= 0:
        return math.inf
    if model == "arithmetic":
        return 1 / rate
    return math.log(2) / (math.log1p(rate) if model == "geometric" else rate)


@takes_frames
def three_point_capacity(population: pd.Series) -> float:
    """The ceiling of the logistic curve through three evenly spaced totals.

    Anggreini (2020), equation 2. Totals that do not rise, or whose growth does not slow, have no
    ceiling and are refused.

    Parameters
    ----------
    population
        Three totals, indexed by year.

    Returns
    -------
    float
        The carrying capacity, in the unit of the totals.

    Examples
    --------
    >>> three_point_capacity(pd.Series({2000: 200, 2010: 500, 2020: 800}))
    1000.0
    """
    series = read_series(population)
    if len(series) != 3:
        raise InputError(f"the three-point formula needs exactly 3 years, not {len(series)}")
    early, late = np.diff(series.index)
    if early != late:
        raise InputError(f"the years must be evenly spaced, not {early} and {late} years apart")
    n0, n1, n2 = series.tolist()
    if not n0 < n1 < n2:
        raise InputError("the population does not rise at both steps, so it is nearing no ceiling")
    slowing = n1 * n1 - n0 * n2
    if slowing <= 1e-12 * n1 * n1:
        raise InputError("growth does not slow, so there is no finite carrying capacity")
    return float(n1 * (n0 * n1 + n1 * n2 - 2 * n0 * n2) / slowing)
