"""Forecast intervals, calibrated on past errors, with a floor for what those cannot show."""

from collections.abc import Iterable

import numpy as np
from scipy.special import ndtri

#: Assumed, not estimated: the least standard deviation of the mean growth rate to come.
RATE_SD = 0.005
#: Assumed: the years since a smooth series was last counted, half the gap between censuses.
UNCOUNTED_YEARS = 5
#: Yearly growth rates whose second differences are typically below this come from a formula.
SMOOTH = 0.0002
#: The error of an area that does not grow is scaled as if it grew at this rate.
BASE_RATE = 0.01
#: Past this horizon, a change of trend adds more to the error than yearly shocks do.
TREND_YEARS = 10
#: Totals this many years apart are taken as censuses.
CENSUS_GAP = 5
#: The default factors, rounded: that of Indonesia's 26 provinces from 1971 to 2010, and that of
#: West Java's 27 areas from 2013 to 2024, whose yearly counts are revised now and then.
CENSUS_FACTOR, YEARLY_FACTOR = 0.9, 1.8
#: With fewer held-back totals, their 95th percentile is too unsure to go below the default.
ENOUGH_TOTALS = 20
#: The drift and its errors rest on the totals of so many years.
RECENT_YEARS = 30

_Z = float(ndtri(0.975))


def recent(years: np.ndarray, totals: np.ndarray) -> tuple[float, float]:
    """The years since the earliest recent total, and that total. An older one stands in for it if
    the recent ones span less than the gap between censuses."""
    ago = years[-1] - years
    first = min(int(np.argmax(ago <= RECENT_YEARS)), max(int((ago >= CENSUS_GAP).sum()) - 1, 0))
    return ago[first], totals[first]


def is_smooth(years: np.ndarray, totals: np.ndarray) -> bool:
    """Whether the last eight totals are more or less yearly, and too regular to be counts."""
    steps = np.diff(years[-8:])
    if len(steps) < 3 or np.median(steps) > 2:
        return False
    rates = np.diff(np.log(totals[-8:])) / steps
    return bool(np.median(np.abs(np.diff(rates, 2))) < SMOOTH)


def error_scale(years: np.ndarray, totals: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """The unit in which errors of different areas and horizons are pooled, in logarithms.

    Errors are larger where growth is fast. Their variance has a part for yearly shocks, one for
    a trend measured over a short span, and one for a trend that changes.
    """
    span, first = recent(years, totals)
    rate = abs(np.log(totals[-1] / first)) / span
    return (rate + BASE_RATE) * np.sqrt(ahead + ahead**2 / span + ahead**2 / TREND_YEARS)


def default_factor(years: np.ndarray, totals: np.ndarray) -> float:
    """The factor for want of past errors. A smooth series has a higher floor instead."""
    yearly = np.median(np.diff(years)) < CENSUS_GAP and not is_smooth(years, totals)
    return YEARLY_FACTOR if yearly else CENSUS_FACTOR


class Calibration:
    """The past errors of a table: for each area, rows of a year and the size of an error in it.

    Sizes are in units of `error_scale`.
    """

    def __init__(self, areas: Iterable[np.ndarray] = ()) -> None:
        areas = [np.empty((0, 2)), *areas]
        self._years, self._sizes = np.concatenate(areas).T
        self._totals = np.concatenate([np.unique(errors[:, 0]) for errors in areas])
        self._found: dict[float, tuple[float, bool]] = {}

    def factor(self, default: float, known: float = np.inf) -> tuple[float, str]:
        """The size within which 95% of the errors up to the year `known` lie, and its source."""
        if known not in self._found:
            sizes = self._sizes[self._years <= known]
            size = float(np.quantile(sizes, 0.95, method="higher")) if len(sizes) else 0.0
            self._found[known] = size, bool((self._totals <= known).sum() >= ENOUGH_TOTALS)
        size, enough = self._found[known]
        return (size, "past errors") if enough or size > default else (default, "default")


def margin(
    years: np.ndarray, totals: np.ndarray, ahead: np.ndarray, factor: float, rate_sd: float
) -> np.ndarray:
    """The half-width of a 95% interval for the logarithm of the population."""
    assumed = _Z * rate_sd * (ahead + UNCOUNTED_YEARS * is_smooth(years, totals))
    return np.maximum(factor * error_scale(years, totals, ahead), assumed)


def band(estimate: np.ndarray, chosen: np.ndarray, half_width: np.ndarray) -> np.ndarray:
    """Rows of estimate, lower and upper limit. The interval never narrows, in persons or ratio.

    `half_width` is that of the `chosen` forecast, so the distance from that forecast adds to it.
    `estimate` may have a row for each of several methods.
    """
    own = np.hypot(half_width, 2 * np.log(estimate / chosen))
    factor = np.exp(np.minimum(np.maximum.accumulate(own, axis=-1), 50))
    lower = estimate / factor
    return np.array(
        [estimate, lower, lower + np.maximum.accumulate(estimate * factor - lower, axis=-1)]
    )
