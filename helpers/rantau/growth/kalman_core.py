"""The extended Kalman filter and smoother on arrays, for many noise variances at once.

The state is the logarithm of the population and its growth rate. Time runs in whole years, and a
year without a total is NaN. A row of `variances` holds those of measurement, shock and drift.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from rantau._compiling import njit

#: The variance of the unknown first rate, as a multiple of the noise's: wide enough to say nothing.
DIFFUSE = 1e6
#: Keeps the likelihood finite for a series that lies exactly on its curve.
LEAST_SQUARES = 1e-20


def _grid() -> np.ndarray:
    """Shares of the total variance, with both ratios of standard deviations in steps of two."""
    error, drift = (x.ravel() for x in np.meshgrid(4.0 ** np.r_[-5:6], 4.0 ** np.r_[-7:6]))
    return np.column_stack([error / (1 + error), 1 / (1 + error), drift]) / (1 + drift[:, None])


GRID = _grid()
#: Weights that are even in the standard deviations of measurement and shock. Weights even in their
#: logarithms would pile up near zero, where the data cannot object, and narrow the intervals.
LOG_PRIOR = 0.5 * np.log(GRID[:, :1] * GRID[:, 1:2])


class Run(NamedTuple):
    """A pass of the filter. Every array is indexed by row of variances, then by year.

    `before` and `after` the year's total hold level, rate, and the covariances level-level,
    level-rate and rate-rate. `slopes` holds the first row of the Jacobian that led to the year.
    `squares` and `log_spread` are the running sums of v²/S and of log S, from the third total on.
    """

    before: np.ndarray
    after: np.ndarray
    slopes: np.ndarray
    squares: np.ndarray
    log_spread: np.ndarray


@njit(error_model="numpy")
def advance(level: float, rate: float, power: int, ceiling: float) -> tuple[float, float, float]:
    """The level after a year on the exact curve, and its derivatives by level and by rate."""
    if power == 0:
        return level + rate, 1.0, 1.0
    if level >= ceiling:
        return level, 1.0, 0.0
    rate = min(max(rate, -10.0), 10.0)
    full = math.exp(power * (level - ceiling))
    brake = 1 + full * math.expm1(power * rate)
    return level + rate - math.log(brake) / power, 1 / brake, (1 - full) / brake


@njit(error_model="numpy")
def _run(
    logs: np.ndarray, variances: np.ndarray, first_rate: float, power: int, ceiling: float
) -> np.ndarray:
    out = np.zeros((len(variances), len(logs), 14))
    for g in range(len(variances)):
        error, shock, drift = variances[g]
        level, rate = logs[0], first_rate
        p, c, q = error, 0.0, DIFFUSE * (error + shock + drift)
        a, b, squares, log_spread, seen = 1.0, 1.0, 0.0, 0.0, 1
        for t in range(len(logs)):
            row = out[g, t]
            if t > 0:
                level, a, b = advance(level, rate, power, ceiling)
                p, c, q = a * a * p + 2 * a * b * c + b * b * q + shock, a * c + b * q, q + drift
            row[0], row[1], row[2], row[3], row[4] = level, rate, p, c, q
            if t > 0 and not math.isnan(logs[t]):
                innovation, spread = logs[t] - level, p + error
                level, rate = level + p / spread * innovation, rate + c / spread * innovation
                p, c, q = p * error / spread, c * error / spread, q - c * c / spread
                seen += 1
                if seen > 2:
                    squares += innovation * innovation / spread
                    log_spread += math.log(spread)
            row[5], row[6], row[7], row[8], row[9] = level, rate, p, c, q
            row[10], row[11], row[12], row[13] = a, b, max(squares, LEAST_SQUARES), log_spread
    return out


def run_filter(
    logs: np.ndarray, variances: np.ndarray, power: int = 0, ceiling: float = math.inf
) -> Run:
    """Filter `logs`, whose first entry is known. `ceiling` is the logarithm of the capacity."""
    gap = np.flatnonzero(~np.isnan(logs))[1]
    ends = logs[[0, gap]]
    if power:
        ends = ends - np.log(-np.expm1(power * (ends - ceiling))) / power
    out = _run(logs, variances, float(ends[1] - ends[0]) / gap, power, ceiling)
    return Run(out[..., :5], out[..., 5:10], out[..., 10:12], out[..., 12], out[..., 13])


def smooth(run: Run) -> np.ndarray:
    """The Rauch-Tung-Striebel smoother, in the layout of `Run.after`."""
    square = np.array([[2, 3], [3, 4]])
    states = run.after.copy()
    for t in range(states.shape[1] - 2, -1, -1):
        jacobian = np.tile(np.eye(2), (len(states), 1, 1))
        jacobian[:, 0] = run.slopes[:, t + 1]
        ahead, change = run.before[:, t + 1], states[:, t + 1] - run.before[:, t + 1]
        gain = np.linalg.solve(ahead[:, square], jacobian @ states[:, t][:, square]).swapaxes(1, 2)
        states[:, t, :2] += np.einsum("gij,gj->gi", gain, change[:, :2])
        states[:, t, 2:] += (gain @ change[:, square] @ gain.swapaxes(1, 2))[
            :, [0, 0, 1], [0, 1, 1]
        ]
    return states


def profile(squares: np.ndarray, log_spread: np.ndarray, count: np.ndarray | int) -> np.ndarray:
    """The log likelihood of `count` innovations, at the best common scale of the variances."""
    return -0.5 * (count * (np.log(2 * np.pi * squares / count) + 1) + log_spread)


def average(
    means: np.ndarray,
    variances: np.ndarray,
    squares: np.ndarray,
    log_spread: np.ndarray,
    count: np.ndarray | int,
) -> tuple[np.ndarray, np.ndarray]:
    """The mean over the grid, by likelihood and prior, and the half-width of its 95% interval.

    The spread adds the rows' disagreement to their own variance, and Student's t allows for the
    estimated scale.
    """
    fit = profile(squares, log_spread, count) + LOG_PRIOR
    weights = np.exp(fit - fit.max(axis=0))
    weights /= weights.sum(axis=0)
    mean = (weights * means).sum(axis=0)
    spread = np.maximum(variances, 0) * squares / count + (means - mean) ** 2
    return mean, stdtrit(count, 0.975) * np.sqrt((weights * spread).sum(axis=0))
