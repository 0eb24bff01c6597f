"""An extended Kalman filter for a population whose growth rate may drift."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import ndtri

from rantau._frames import takes_frames
from rantau.errors import InputError
from rantau.growth import kalman_core as core
from rantau.growth.curves import POWERS
from rantau.growth.series import read_series

MODELS = ("exponential", *POWERS)
NOISES = ("measurement_sd", "shock_sd", "drift_sd")
#: Two totals fix the first level and rate, and two more are the least that show the noise.
LEAST_TOTALS = 4


class KalmanFit:
    """The result of :func:`fit_kalman`, the filter of Agustin (2019), Table 2.1.

    Every table is indexed by year and holds ``estimate`` with ``lower`` and ``upper``, its 95%
    interval. `predicted` and `forecast` are for the total that will be reported, measurement error
    included; `filtered` and `smoothed` are for the true population.
    """

    def __init__(
        self,
        years: np.ndarray,
        totals: np.ndarray,
        model: str = "exponential",
        capacity: float | None = None,
        noise: np.ndarray | None = None,
    ) -> None:
        if len(years) < LEAST_TOTALS:
            raise InputError(
                f"the Kalman filter needs the totals of {LEAST_TOTALS} years, not {len(years)}: "
                "two to start it and two to measure its noise"
            )
        self.model, self.capacity = model, capacity
        self._first = int(years[0])
        self._logs = np.full(int(years[-1]) - self._first + 1, np.nan)
        self._logs[years.astype(int) - self._first] = np.log(totals)
        self._counts = np.cumsum(~np.isnan(self._logs)) - 2
        self._given = noise is not None
        self._variances = core.GRID if noise is None else noise[None, :] ** 2

    def __repr__(self) -> str:
        last = self._first + len(self._logs) - 1
        return f"<KalmanFit: {self.model}, {self._counts[-1] + 2} totals, {self._first} to {last}>"

    def _filter(self, variances: np.ndarray, ahead: int = 0) -> core.Run:
        logs = np.concatenate([self._logs, np.full(ahead, np.nan)])
        ceiling = math.log(self.capacity or math.inf)
        return core.run_filter(logs, variances, POWERS.get(self.model, 0), ceiling)

    @cached_property
    def _run(self) -> core.Run:
        return self._filter(self._variances)

    @cached_property
    def _smooth(self) -> tuple[np.ndarray, np.ndarray]:
        return core.smooth(self._run)

    def _average(
        self, means: np.ndarray, variances: np.ndarray, run: core.Run, known: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Centre and half-width, judging the noise on the totals up to positions `known`."""
        if self._given:
            return means[0], ndtri(0.975) * np.sqrt(np.maximum(variances[0], 0))
        sums = run.squares[:, known], run.log_spread[:, known]
        return core.average(means, variances, *sums, self._counts[known])

    def _reported(self, run: core.Run, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The predicted logarithm of a reported total, H s, and its variance S = H P H' + R."""
        R = self._variances[:, :1]
        return run.s_predicted[:, at, 0], run.P_predicted[:, at, 0, 0] + R

    def _table(
        self, at: np.ndarray, centre: np.ndarray, margin: np.ndarray, *, logs: bool = True
    ) -> pd.DataFrame:
        values = np.column_stack([centre, centre - margin, centre + margin])
        with np.errstate(over="ignore"):
            values = np.exp(values) if logs else values
        index = pd.Index(self._first + at, name="year")
        return pd.DataFrame(values, index=index, columns=["estimate", "lower", "upper"])

    @cached_property
    def _maximum(self) -> tuple[np.ndarray, float]:
        """The standard deviations of greatest likelihood, and that log likelihood."""
        count = int(self._counts[-1])
        squares, log_spread = self._run.squares[:, -1], self._run.log_spread[:, -1]
        if self._given:
            value = -0.5 * (count * math.log(2 * math.pi) + log_spread[0] + squares[0])
            return np.sqrt(self._variances[0]), float(value)

        def shares(angles: np.ndarray) -> np.ndarray:
            error, drift = np.sin(angles) ** 2
            return np.array([[error * (1 - drift), (1 - error) * (1 - drift), drift]])

        def loss(angles: np.ndarray) -> float:
            run = self._filter(shares(angles))
            return -float(core.profile(run.squares[0, -1], run.log_spread[0, -1], count))

        error, shock, drift = core.GRID[core.profile(squares, log_spread, count).argmax()]
        start = np.arcsin(np.sqrt([error / (error + shock), drift]))
        found = minimize(loss, start, method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-8})
        best = shares(found.x)
        return np.sqrt(best[0] * self._filter(best).squares[0, -1] / count), -float(found.fun)

    @property
    def parameters(self) -> pd.Series:
        """The three standard deviations of the noise, as fractions, by maximum likelihood."""
        return pd.Series(self._maximum[0], index=NOISES, name="value")

    @property
    def log_likelihood(self) -> float:
        """The log density of the logarithms of the totals, given the first two, at `parameters`."""
        return self._maximum[1]

    @property
    def predicted(self) -> pd.DataFrame:
        """Each year after the fourth total, from earlier totals alone. So is the noise judged."""
        at = np.flatnonzero(self._counts[:-1] >= LEAST_TOTALS - 2) + 1
        return self._table(at, *self._average(*self._reported(self._run, at), self._run, at - 1))

    @property
    def filtered(self) -> pd.DataFrame:
        """Each year from the fourth total on, from the totals up to and including its own."""
        at = np.flatnonzero(self._counts >= LEAST_TOTALS - 2)
        s, P = self._run.s, self._run.P
        return self._table(at, *self._average(s[:, at, 0], P[:, at, 0, 0], self._run, at))

    @property
    def smoothed(self) -> pd.DataFrame:
        """Every year from the first to the last, missing ones too, from all the totals."""
        at, (s, P) = np.arange(len(self._logs)), self._smooth
        return self._table(at, *self._average(s[..., 0], P[..., 0, 0], self._run, at[-1:]))

    @property
    def rate(self) -> pd.DataFrame:
        """The smoothed rate r that leads from each year to the next, as a fraction a year."""
        at, (s, P) = np.arange(len(self._logs)), self._smooth
        found = self._average(s[..., 1], P[..., 1, 1], self._run, at[-1:])
        return self._table(at, *found, logs=False)

    def _log_forecast(self, ahead: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        last = len(self._logs) - 1
        run = self._filter(self._variances, int(ahead.max(initial=0)))
        return self._average(*self._reported(run, last + ahead.astype(int)), run, np.array([last]))

    def forecast(self, years: Iterable[int]) -> pd.DataFrame:
        """The totals of `years`, which must all follow the last one given.

        Parameters
        ----------
        years
            Whole years.

        Returns
        -------
        pandas.DataFrame
            estimate, lower and upper, indexed by year.
        """
        if isinstance(years, str) or not isinstance(years, Iterable):
            raise InputError(f"the years must be a list, such as [2030], not {years!r}")
        given = list(years)
        wanted = np.asarray(pd.to_numeric(pd.Index(given), errors="coerce"), dtype=float)
        last = self._first + len(self._logs) - 1
        for year, number in zip(given, wanted, strict=True):
            if not abs(number) < 10_000 or number != round(number):
                raise InputError(f"year {year}: this is not a whole year")
            if number <= last:
                raise InputError(f"year {year}: a forecast must be for a year after {last}")
        table = self._table(wanted.astype(int) - self._first, *self._log_forecast(wanted - last))
        endless = table.index[~np.isfinite(table["upper"].to_numpy())]
        if len(endless):
            raise InputError(f"year {endless[0]}: the interval grows beyond any number")
        return table


def last_rate(years: np.ndarray, totals: np.ndarray) -> float:
    """The yearly rate at which the exponential model's forecast grows.

    For backtests: the arrays are taken as sorted, positive and complete.
    """
    centre, _ = KalmanFit(years, totals)._log_forecast(np.array([1, 2]))
    return float(centre[1] - centre[0])


@takes_frames
def fit_kalman(
    population: pd.Series,
    *,
    model: str = "exponential",
    capacity: float | None = None,
    noise: Iterable[float] | None = None,
) -> KalmanFit:
    """Filter, smooth and forecast totals indexed by year, which may be uneven or have gaps.

    The extended Kalman filter of Agustin (2019), Table 2.1, on the logarithm of the population and
    a growth rate that drifts.

    Parameters
    ----------
    population
        Totals indexed by year, four or more.
    model
        ``exponential``, ``logistic`` or ``parabolic``.
    capacity
        The carrying capacity, which only the logistic and parabolic curves have, and need.
    noise
        The standard deviations, as fractions, of the three kinds of noise: measurement error,
        shocks to the population, and drift of the rate. By default the tables are averaged over a
        grid of their ratios, by likelihood, so that intervals allow for not knowing them.

    Returns
    -------
    KalmanFit
        The predicted, filtered and smoothed totals, the rate, and forecasts.

    Examples
    --------
    >>> totals = pd.Series({2000: 100, 2001: 200, 2003: 800, 2004: 1600})
    >>> fit_kalman(totals).forecast([2006])["estimate"].round().to_dict()
    {2006: 6400.0}
    """
    series = read_series(population)
    if model not in MODELS:
        raise InputError(f"the model must be one of {', '.join(MODELS)}, not {model!r}")
    if model not in POWERS and capacity is not None:
        raise InputError(f"the {model} model has no carrying capacity")
    if model in POWERS and (capacity is None or not series.max() < capacity < math.inf):
        raise InputError(
            f"the {model} model needs a carrying capacity above the largest total, "
            f"{series.max():,.0f}, not {capacity}"
        )
    sds = None if noise is None else _read_noise(noise)
    return KalmanFit(series.index.to_numpy(), series.to_numpy(), model, capacity, sds)


def _read_noise(noise: Iterable[float]) -> np.ndarray:
    given = list(noise) if isinstance(noise, Iterable) else [noise]
    sds = np.asarray(pd.to_numeric(pd.Series(given), errors="coerce"), dtype=float)
    if len(sds) != len(NOISES) or not ((sds >= 0) & (sds <= 1)).all() or sds.max() < 1e-8:
        raise InputError(
            f"the noise must be three fractions from 0 to 1 ({', '.join(NOISES)}), "
            f"not all zero, and is {noise!r}"
        )
    return sds
