"""Logistic paths of fertility and infant mortality (Badan Pusat Statistik 2010, section A.4.4)."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import expit

from rantau._frames import takes_frames
from rantau.errors import InputError


def logits(observed: pd.Series, lower: float, upper: float) -> pd.Series:
    """ln((upper - y) / (y - lower)), which a logistic curve makes a straight line in time."""
    if not -np.inf < lower < upper < np.inf:
        raise InputError(f"the lower limit {lower:g} must be finite and below the upper, {upper:g}")
    for year, value in observed.items():
        if not lower < value < upper:
            raise InputError(
                f"year {year}: {value:g} is not strictly between the limits {lower:g} and {upper:g}"
            )
    return ((upper - observed) / (observed - lower)).map(np.log)


def logistic_line(observed: pd.Series, lower: float, upper: float) -> tuple[float, float]:
    """The least-squares slope of the logits, and their intercept at the earliest year."""
    years = pd.to_numeric(observed.index.to_series(), errors="coerce").to_numpy(dtype=float)
    if not np.isfinite(years).all() or len(set(years)) < 2:
        raise InputError("a logistic path needs values indexed by year, for at least two years")
    slope, intercept = np.polyfit(years - years.min(), logits(observed, lower, upper), 1)
    return float(slope), float(intercept)


@takes_frames
def logistic_path(
    observed: pd.Series, years: Iterable[float], *, lower: float, upper: float
) -> pd.Series:
    """A rate in `years`, on a logistic curve between two limits that the user chooses.

    The curve L + k / (1 + b exp(a t)) of Badan Pusat Statistik (2010, Tables A.18 and A.22), with
    L = `lower` and L + k = `upper`, fitted by least squares to the logits of `observed`. Index
    `observed` by the year each rate refers to; a policy target is one more point. The path need
    not pass through any point, and in the long run it is the limit, not the data, that sets it.

    >>> tfr = pd.Series({1990: 4.0, 2000: 3.0})
    >>> logistic_path(tfr, [2010], lower=1, upper=5).round(3).tolist()
    [2.0]
    """
    slope, intercept = logistic_line(observed, lower, upper)
    index = pd.Index(list(years), name="year")
    elapsed = index.to_numpy(dtype=float) - observed.index.astype(float).min()
    values = lower + (upper - lower) * expit(-intercept - slope * elapsed)
    return pd.Series(values, index, name=observed.name)
