"""Least-squares fits of the growth curves.

Code that fits thousands of series should use arrays and skip pandas::

    parameters = fit_values(model, years - years[0], totals)
    forecast = curve_values(model, later - years[0], *parameters)
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import leastsq
from scipy.special import stdtrit

from rantau._frames import takes_frames
from rantau.errors import InputError
from rantau.growth.curves import POWERS, check_model, growth_curve
from rantau.growth.series import read_series

#: A capacity beyond this multiple of the largest total is too far from the data to mean anything.
MAX_CAPACITY = 10
_NO_SLOWING = "growth does not slow, so there is no finite carrying capacity"
_UNBOUNDED = "growth slows too little for these data to bound the carrying capacity"
# Trial values of power x rate x span, from which the search starts.
_DECAYS = np.geomspace(0.01, 30, 40)


@dataclass(frozen=True, eq=False)
class GrowthFit:
    """A fitted curve.

    Attributes
    ----------
    model
        The name of the curve.
    parameters
        ``start`` (the curve in the first year of `observed`), ``rate`` and, for the logistic and
        parabolic curves, ``capacity``.
    observed
        The totals, indexed by year.
    """

    model: str
    parameters: pd.Series
    observed: pd.Series

    @property
    def fitted(self) -> pd.Series:
        """The curve in the observed years."""
        return self.predict(self.observed.index)

    def predict(self, years: Iterable[float]) -> pd.Series:
        """The curve in `years`. It is never negative.

        Parameters
        ----------
        years
            The years wanted.

        Returns
        -------
        pandas.Series
            The population, indexed by year.
        """
        values = {str(name): value for name, value in self.parameters.items()}
        return growth_curve(self.model, years, start_year=self.observed.index[0], **values)


@takes_frames
def fit_growth(population: pd.Series, model: str) -> GrowthFit:
    """Fit a curve of :func:`growth_curve` to totals indexed by year, by least squares in persons.

    A curve with a carrying capacity needs four years, and is refused, with the reason, unless the
    population rises, its growth slows, and the capacity has a finite 95% upper limit and lies
    between the largest total and ten times that.

    Parameters
    ----------
    population
        Totals indexed by year. Years may be uneven or missing.
    model
        As for :func:`growth_curve`.

    Returns
    -------
    GrowthFit
        The parameters, and the curve for any year.

    Examples
    --------
    >>> fit = fit_growth(pd.Series({1990: 100, 2000: 120, 2020: 160}), "arithmetic")
    >>> fit.predict([2030]).round().to_dict()
    {2030: 180.0}
    """
    series = read_series(population)
    years = series.index.to_numpy(dtype=float)
    values = fit_values(model, years - years[0], series.to_numpy())
    names = ["start", "rate", "capacity"][: len(values)]
    return GrowthFit(model, pd.Series(values, index=names, name=model), series)


def fit_values(model: str, elapsed: np.ndarray, totals: np.ndarray) -> tuple[float, ...]:
    """`fit_growth` on arrays: start, rate and any capacity, as `curves.curve_values` takes them.

    `elapsed` must rise from zero, and `totals` must be positive.
    """
    check_model(model)
    needed = 4 if model in POWERS else 2
    if len(totals) < needed:
        why = " to test its carrying capacity" if model in POWERS else ""
        raise InputError(f"the {model} curve needs {needed} years or more{why}, not {len(totals)}")
    span, size = float(elapsed[-1]), float(totals.max())
    t, y = elapsed / span, totals / size
    if model in POWERS:
        start, rate, capacity = _bounded(t, y, POWERS[model])
        return start * size, rate / span, capacity * size
    if model == "arithmetic":
        start, slope = _line(t, y)
        if start <= 0:
            raise InputError("the best straight line is not above zero in the first year")
        return start * size, slope / start / span
    start, rate = _exponential(t, y)
    return start * size, math.expm1(rate / span) if model == "geometric" else rate / span


def _line(t: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    centred = t - t.mean()
    slope = float(centred @ (y - y[0]) / (centred @ centred))
    return float(y.mean() - slope * t.mean()), slope


def _exponential(t: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    design = np.column_stack([np.ones_like(t), t])
    with np.errstate(all="ignore"):
        best, *_, status = leastsq(
            lambda p: np.exp(design @ p) - y,
            _line(t, np.log(y)),
            Dfun=lambda p: np.exp(design @ p)[:, None] * design,
            full_output=True,
            ftol=1e-12,
        )
    if status == 5 or not np.abs(best).max() < 100:
        raise InputError("the totals are too irregular for a constant rate of growth")
    return math.exp(best[0]), float(best[1])


def _bounded(t: np.ndarray, y: np.ndarray, power: int) -> tuple[float, float, float]:
    """Fit y^-power = floor + gap exp(-decay t), in which an endless capacity is just floor = 0."""
    if _line(t, y)[1] <= 0:
        raise InputError("the population does not rise, so it is nearing no carrying capacity")

    # At a given decay the rest is a straight line, weighted so that errors count in persons.
    target, weights = y**-power, y ** (2 * power + 2)
    weights = weights / weights.sum()
    x = np.exp(-np.outer(_DECAYS, t))
    dx, dy = x - (x @ weights)[:, None], target - target @ weights
    cross = dx @ (weights * dy)
    gaps = cross / np.maximum(dx**2 @ weights, 1e-300)
    i = int(np.argmax(gaps * cross))
    guess = (target @ weights - gaps[i] * (x[i] @ weights), gaps[i], _DECAYS[i])

    def residuals(p: np.ndarray) -> np.ndarray:
        return np.maximum(p[0] + p[1] * np.exp(-p[2] * t), 1e-12) ** (-1 / power) - y

    def jacobian(p: np.ndarray) -> np.ndarray:
        fading = np.exp(-p[2] * t)
        slope = -(np.maximum(p[0] + p[1] * fading, 1e-12) ** (-1 / power - 1)) / power
        return np.array([slope, slope * fading, -slope * fading * p[1] * t])

    with np.errstate(all="ignore"):
        (floor, gap, decay), unscaled, found, _, status = leastsq(
            residuals, guess, Dfun=jacobian, col_deriv=True, full_output=True, ftol=1e-12, maxfev=60
        )
    if not (floor > 1e-9 and gap > 0 and decay > 0):
        raise InputError(_NO_SLOWING)
    capacity = floor ** (-1 / power)
    if capacity <= 1:
        raise InputError("the fitted carrying capacity lies below a population already reached")
    if status == 5 or unscaled is None or capacity > MAX_CAPACITY:
        raise InputError(_UNBOUNDED)
    spare = len(y) - 3
    variance = unscaled[0, 0] * (found["fvec"] @ found["fvec"]) / spare
    if not floor**2 > stdtrit(spare, 0.975) ** 2 * variance:
        raise InputError(_UNBOUNDED)
    return float((floor + gap) ** (-1 / power)), float(decay / power), float(capacity)
