"""Forecast intervals that allow for what a smooth series cannot show."""

import numpy as np
from scipy.special import ndtri, stdtrit

#: Assumed, not estimated: the least standard deviation of the mean growth rate to come.
RATE_SD = 0.005
#: Assumed: the years since a smooth series was last counted, half the gap between censuses.
UNCOUNTED_YEARS = 5
#: Yearly growth rates whose second differences are typically below this come from a formula.
SMOOTH = 0.0002

_Z = float(ndtri(0.975))


def is_smooth(years: np.ndarray, totals: np.ndarray) -> bool:
    """Whether the last eight totals are more or less yearly, and too regular to be counts."""
    steps = np.diff(years[-8:])
    if len(steps) < 3 or np.median(steps) > 2:
        return False
    rates = np.diff(np.log(totals[-8:])) / steps
    return bool(np.median(np.abs(np.diff(rates, 2))) < SMOOTH)


def assumed_margin(
    years: np.ndarray, totals: np.ndarray, ahead: np.ndarray, rate_sd: float
) -> np.ndarray:
    """The least half-width of a 95% interval for the logarithm of the population."""
    return _Z * rate_sd * (ahead + UNCOUNTED_YEARS * is_smooth(years, totals))


def walk_margin(years: np.ndarray, totals: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """The same half-width under a random walk with drift, estimated from the series.

    Student's t is given at least three degrees of freedom: with one, three censuses would give
    an interval too wide to say anything.
    """
    spare = len(years) - 2
    if spare < 1:
        return np.zeros(len(ahead))
    steps, changes, span = np.diff(years), np.diff(np.log(totals)), years[-1] - years[0]
    variance = np.sum((changes - steps * changes.sum() / span) ** 2 / steps) / spare
    return stdtrit(max(spare, 3), 0.975) * np.sqrt(variance * ahead * (1 + ahead / span))


def band(estimate: np.ndarray, margin: np.ndarray) -> np.ndarray:
    """Rows of estimate, lower and upper limit. The interval never narrows, in persons or ratio."""
    factor = np.exp(np.minimum(np.maximum.accumulate(margin), 50))
    lower = estimate / factor
    return np.array([estimate, lower, lower + np.maximum.accumulate(estimate * factor - lower)])
