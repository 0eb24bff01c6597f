"""The Rogers-Castro migration schedule (Preatin 2018, equations 2.1 to 2.4)."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rantau._frames import takes_frames
from rantau.errors import InputError

_STANDARD = ("a1", "alpha1", "a2", "alpha2", "mu2", "lambda2")
_RETIREMENT = ("a3", "alpha3", "mu3", "lambda3")
_OLD_AGE = ("a4", "lambda4")

#: The parameters of each type of schedule, by their number.
SCHEDULE_PARAMETERS: dict[int, tuple[str, ...]] = {
    7: (*_STANDARD, "a0"),
    9: (*_STANDARD, *_OLD_AGE, "a0"),
    11: (*_STANDARD, *_RETIREMENT, "a0"),
    13: (*_STANDARD, *_RETIREMENT, *_OLD_AGE, "a0"),
}


def _hump(x: np.ndarray, a: Any, alpha: Any, mu: Any, lam: Any) -> np.ndarray:
    # Long before a steep rise the inner exponential would overflow; the hump is 0 there anyway.
    until = mu - x
    return a * np.exp(alpha * until - np.exp(np.minimum(lam * until, 700.0)))


def components(ages: ArrayLike, parameters: Any) -> dict[str, np.ndarray]:
    """Each component at `ages`, which become the last axis of the parameters' own shape.

    `parameters` maps names to numbers or arrays. The retirement and old-age components are 0
    where their level is missing or NaN, so one table can hold schedules of several types.
    """
    x = np.asarray(ages, dtype=float)

    def take(names: tuple[str, ...]) -> list[np.ndarray]:
        missing = [name for name in names if name not in parameters]
        if missing:
            raise InputError(f"the schedule lacks the parameter {', '.join(missing)}")
        return [np.asarray(parameters[name], dtype=float)[..., None] for name in names]

    a1, alpha1, *labour, a0 = take(SCHEDULE_PARAMETERS[7])
    parts = {"childhood": a1 * np.exp(-alpha1 * x), "labour": _hump(x, *labour)}
    if "a3" in parameters:
        a3, *shape = take(_RETIREMENT)
        parts["retirement"] = np.where(np.isnan(a3), 0.0, _hump(x, a3, *shape))
    if "a4" in parameters:
        a4, lambda4 = take(_OLD_AGE)
        parts["old age"] = np.where(np.isnan(a4), 0.0, a4 * np.exp(lambda4 * x))
    parts["constant"] = a0 + np.zeros_like(x)
    return parts


def rates(ages: ArrayLike, parameters: Any) -> np.ndarray:
    """The sum of :func:`components`."""
    return np.asarray(sum(components(ages, parameters).values()))


def whole_rates(ages: np.ndarray, draws: Any) -> np.ndarray:
    """:func:`rates` at whole `ages`, times the departure of a flexible fit if `draws` have one.

    The ``departure`` has a last axis of ages from 0, and keeps its last value beyond them.
    """
    if "departure" not in draws:
        return rates(ages, draws)
    departure = np.take(np.asarray(draws["departure"]), ages.astype(int), axis=-1, mode="clip")
    return rates(ages, draws) * np.exp(departure)


@takes_frames
def schedule_components(ages: ArrayLike, parameters: Any) -> pd.DataFrame:
    """The components of one schedule, a column each, indexed by age.

    Parameters
    ----------
    ages
        The ages, in years.
    parameters
        One schedule, as a dict or a Series, with the names of ``SCHEDULE_PARAMETERS``.

    Returns
    -------
    pandas.DataFrame
        The rates of ``childhood``, ``labour``, any ``retirement`` and ``old age``, and the
        ``constant``.
    """
    index = pd.Index(np.asarray(ages), name="age")
    return pd.DataFrame(components(index, parameters), index=index)


@takes_frames
def schedule_curve(ages: ArrayLike, parameters: Any) -> pd.Series | pd.DataFrame:
    """The migration rate at each age.

    Parameters
    ----------
    ages
        The ages, in years.
    parameters
        One schedule, as a dict or a Series, or a DataFrame with a schedule in each row.

    Returns
    -------
    pandas.Series or pandas.DataFrame
        For one schedule, a Series indexed by age. For a DataFrame, its rows with a column for each
        age.

    Examples
    --------
    >>> standard = dict(a1=0.02, alpha1=0.1, a2=0.06, alpha2=0.1, mu2=20, lambda2=0.4, a0=0.003)
    >>> schedule_curve([0, 20], standard).round(4).tolist()
    [0.023, 0.0278]
    """
    index = pd.Index(np.asarray(ages), name="age")
    if isinstance(parameters, pd.DataFrame):
        return pd.DataFrame(rates(index, parameters), index=parameters.index, columns=index)
    return pd.Series(rates(index, parameters), index=index, name="rate")
