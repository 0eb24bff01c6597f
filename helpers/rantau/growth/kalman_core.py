"""The extended Kalman filter and smoother on arrays, for many noise variances at once.

The symbols are those of the book's chapter on the filter::

    predict   s = f(s)          P = F P F' + Q
    compare   v = z - H s       S = H P H' + R
    correct   G = P H' / S      s = s + G v      P = (I - G H) P

The state s is the logarithm of the population and its growth rate, z is the logarithm of a total,
and H = (1, 0). Time runs in whole years, and a year without a total is NaN. A row of `variances`
holds R and the diagonal of Q: the variances of measurement, shock and drift.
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

    `s` and `P` are corrected by the year's total, and `F` is the Jacobian that led to the year.
    `squares` and `log_spread` are the running sums of v²/S and of log S, from the third total on.
    """

    s_predicted: np.ndarray
    P_predicted: np.ndarray
    s: np.ndarray
    P: np.ndarray
    F: np.ndarray
    squares: np.ndarray
    log_spread: np.ndarray


@njit(error_model="numpy")
def advance(level: float, rate: float, power: int, ceiling: float) -> tuple[float, float, float]:
    """The level after a year on the exact curve, and its derivatives: the first row of f and F."""
    if power == 0:
        return level + rate, 1.0, 1.0
    if level >= ceiling:
        return level, 1.0, 0.0
    rate = min(max(rate, -10.0), 10.0)
    full = math.exp(power * (level - ceiling))
    brake = 1 + full * math.expm1(power * rate)
    return level + rate - math.log(brake) / power, 1 / brake, (1 - full) / brake


@njit(error_model="numpy", inline="always")
def _put(M: np.ndarray, g: int, t: int, M00: float, M01: float, M10: float, M11: float) -> None:
    M[g, t, 0, 0], M[g, t, 0, 1], M[g, t, 1, 0], M[g, t, 1, 1] = M00, M01, M10, M11


@njit(error_model="numpy")
def _run(
    z: np.ndarray, variances: np.ndarray, first_rate: float, power: int, ceiling: float
) -> tuple[np.ndarray, ...]:
    """The fields of a `Run`. The products are written out cell by cell: P01 is ``P[0, 1]``."""
    size = len(variances), len(z)
    vector, matrix = (*size, 2), (*size, 2, 2)
    s_predicted, P_predicted = np.empty(vector), np.empty(matrix)
    s, P, F = np.empty(vector), np.empty(matrix), np.empty(matrix)
    all_squares, all_log_spread = np.empty(size), np.empty(size)
    for g in range(len(variances)):
        R, Q00, Q11 = variances[g]
        s0, s1 = z[0], first_rate
        P00, P01, P11 = R, 0.0, DIFFUSE * (R + Q00 + Q11)
        F00, F01, squares, log_spread, seen = 1.0, 1.0, 0.0, 0.0, 1
        for t in range(len(z)):
            if t > 0:
                # s = f(s) and P = F P F' + Q, where the second row of F is (0, 1)
                s0, F00, F01 = advance(s0, s1, power, ceiling)
                P00 = F00 * F00 * P00 + 2 * F00 * F01 * P01 + F01 * F01 * P11 + Q00
                P01 = F00 * P01 + F01 * P11
                P11 = P11 + Q11
            s_predicted[g, t, 0], s_predicted[g, t, 1] = s0, s1
            _put(P_predicted, g, t, P00, P01, P01, P11)
            _put(F, g, t, F00, F01, 0.0, 1.0)
            if t > 0 and not math.isnan(z[t]):
                # v = z - H s, S = H P H' + R and G = P H' / S
                v, S = z[t] - s0, P00 + R
                G0, G1 = P00 / S, P01 / S
                # s = s + G v and P = (I - G H) P, where 1 - G0 is R / S
                s0, s1 = s0 + G0 * v, s1 + G1 * v
                P00, P01, P11 = P00 * R / S, P01 * R / S, P11 - P01 * P01 / S
                seen += 1
                if seen > 2:
                    squares += v * v / S
                    log_spread += math.log(S)
            s[g, t, 0], s[g, t, 1] = s0, s1
            _put(P, g, t, P00, P01, P01, P11)
            all_squares[g, t], all_log_spread[g, t] = max(squares, LEAST_SQUARES), log_spread
    return s_predicted, P_predicted, s, P, F, all_squares, all_log_spread


def run_filter(
    logs: np.ndarray, variances: np.ndarray, power: int = 0, ceiling: float = math.inf
) -> Run:
    """Filter `logs`, whose first entry is known. `ceiling` is the logarithm of the capacity."""
    gap = np.flatnonzero(~np.isnan(logs))[1]
    ends = logs[[0, gap]]
    if power:
        ends = ends - np.log(-np.expm1(power * (ends - ceiling))) / power
    return Run(*_run(logs, variances, float(ends[1] - ends[0]) / gap, power, ceiling))


def smooth(run: Run) -> tuple[np.ndarray, np.ndarray]:
    """The Rauch-Tung-Striebel smoother: `s` and `P` of each year, given all the totals."""
    s, P = run.s.copy(), run.P.copy()
    for t in range(s.shape[1] - 2, -1, -1):
        F, s_ahead, P_ahead = (x[:, t + 1] for x in (run.F, run.s_predicted, run.P_predicted))
        # The smoother's gain is C = P F' / P_ahead.
        C = np.linalg.solve(P_ahead, F @ P[:, t]).mT
        s[:, t] += np.einsum("gij,gj->gi", C, s[:, t + 1] - s_ahead)
        P[:, t] += C @ (P[:, t + 1] - P_ahead) @ C.mT
        P[:, t, 1, 0] = P[:, t, 0, 1]  # Rounding must not make it asymmetric.
    return s, P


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
