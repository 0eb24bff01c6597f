"""The log posterior density of one schedule and its gradient, fused in Numba for speed.

``rantau.migration.model`` defines the model. Tests hold this density equal to that one, up to a
constant, in PyMC's own unconstrained coordinates.

The likelihood works on 14 fixed slots in the order of ``WEAK_PRIORS``, with ``a1`` to ``a4`` as
logarithms. A series travels to the sampler as one flat array, made by :func:`pack`.
"""

import math

import numpy as np

from rantau.migration._sampler.compiled import compiled, exp, log, log1p, log_gamma_ratios, summing
from rantau.migration.priors import CHILD_AGE, OLD_AGE

A1, ALPHA1, A2, ALPHA2, MU2, LAMBDA2, A3, ALPHA3, MU3, LAMBDA3, A4, LAMBDA4, A0, C = range(14)
SLOTS = 14
# A hump's four slots, counted from its first.
_LEVEL, _ALPHA, _MU, _LAMBDA = range(4)
# The header of a packed series.
_GROUPS, _AGES, _GAMMA_PRIORS, _LOG_CRUDE_RATE, _FIRST_AGE, _HEADER = range(6)


@compiled
def _add_hump(
    p: np.ndarray, at: int, first: float, hump: np.ndarray, inner: np.ndarray, rate: np.ndarray
) -> None:
    """Add a hump to `rate`, keeping it and its inner exponential for the gradient."""
    level, alpha, mu, lam = p[at + _LEVEL], p[at + _ALPHA], p[at + _MU], p[at + _LAMBDA]
    for j in range(len(rate)):
        inner[j] = exp(min(-lam * (first + j - mu), 70.0))
    for j in range(len(rate)):
        hump[j] = exp(level - alpha * (first + j - mu) - inner[j])
        rate[j] += hump[j]


@summing
def _hump_gradient(
    p: np.ndarray,
    at: int,
    first: float,
    hump: np.ndarray,
    inner: np.ndarray,
    d_rate: np.ndarray,
    out: np.ndarray,
) -> None:
    total = by_age = by_inner = by_both = 0.0
    for j in range(len(hump)):
        since, w = first + j - p[at + _MU], d_rate[j] * hump[j]
        total += w
        by_age += w * since
        by_inner += w * inner[j]
        by_both += w * inner[j] * since
    out[at], out[at + _ALPHA], out[at + _LAMBDA] = total, -by_age, by_both
    out[at + _MU] = p[at + _ALPHA] * total - p[at + _LAMBDA] * by_inner


@compiled
def _add_exponential(
    level: float, slope: float, first: float, part: np.ndarray, rate: np.ndarray
) -> None:
    for j in range(len(rate)):
        part[j] = exp(level + slope * (first + j))
        rate[j] += part[j]


@summing
def _exponential_gradient(
    first: float, part: np.ndarray, d_rate: np.ndarray
) -> tuple[float, float]:
    total = by_age = 0.0
    for j in range(len(part)):
        total += d_rate[j] * part[j]
        by_age += d_rate[j] * part[j] * (first + j)
    return total, by_age


@summing
def _negative_binomial(y: np.ndarray, mean: np.ndarray, c: float) -> tuple[float, float]:
    """The log likelihood and its derivative in `c`. Each mean is replaced by its derivative."""
    total, d_c = log_gamma_ratios(y, c)
    for g in range(len(y)):
        ratio = mean[g] * (1 / c)
        excess, share = log1p(ratio), (y[g] + c) / (mean[g] + c)
        total += y[g] * log(ratio) - (y[g] + c) * excess
        d_c += 1.0 - excess - share
        mean[g] = y[g] / mean[g] - share
    return total, d_c


@compiled
def _likelihood(
    p: np.ndarray,
    used: np.ndarray,
    first: float,
    y: np.ndarray,
    nodes: np.ndarray,
    out: np.ndarray,
) -> float:
    """The log likelihood of counts `y`; its gradient goes to `out`.

    The two rows of `nodes` give, at each whole age from `first`, the population and the count
    that it belongs to.
    """
    exposure, group = nodes[0], nodes[1]
    work = np.zeros((9, len(exposure)))
    rate, mean, d_rate, child, old = work[0], work[1, : len(y)], work[2], work[3], work[4]
    labour, labour_rise, retirement, retirement_rise = work[5], work[6], work[7], work[8]

    # m(x) = a1 exp(-alpha1 x) + labour hump + retirement hump + a4 exp(lambda4 x) + a0
    _add_exponential(p[A1], -p[ALPHA1], first, child, rate)
    _add_hump(p, A2, first, labour, labour_rise, rate)
    if used[A3]:
        _add_hump(p, A3, first, retirement, retirement_rise, rate)
    if used[A4]:
        _add_exponential(p[A4], p[LAMBDA4], first, old, rate)
    # eta = the sum of N(x) m(x) over a group's ages
    for j in range(len(rate)):
        mean[np.uintp(group[j])] += exposure[j] * (rate[j] + p[A0])

    # y ~ NegativeBinomial(eta, c), which is equation 4.3 of Preatin (2018)
    total, out[C] = _negative_binomial(y, mean, p[C])

    # The chain rule, from eta back through m(x) to each parameter
    d_floor = 0.0
    for j in range(len(rate)):
        d_rate[j] = exposure[j] * mean[np.uintp(group[j])]
        d_floor += d_rate[j]
    out[A1], by_age = _exponential_gradient(first, child, d_rate)
    out[ALPHA1], out[A0] = -by_age, d_floor
    _hump_gradient(p, A2, first, labour, labour_rise, d_rate, out)
    if used[A3]:
        _hump_gradient(p, A3, first, retirement, retirement_rise, d_rate, out)
    if used[A4]:
        out[A4], out[LAMBDA4] = _exponential_gradient(first, old, d_rate)
    return total


@compiled
def _weak_posterior(
    z: np.ndarray,
    prior: np.ndarray,
    log_rate: float,
    used: np.ndarray,
    first: float,
    y: np.ndarray,
    nodes: np.ndarray,
    out: np.ndarray,
) -> float:
    """`z` holds the logs of the quantities in ``WEAK_PRIORS``; see ``priors.from_shape``."""
    # From heights and ages to the curve's own parameters
    q = np.exp(z)
    p = q.copy()
    p[A0] = math.exp(log_rate + z[A0])
    p[A1] = log_rate + z[A1] + q[ALPHA1] * CHILD_AGE
    p[A4] = log_rate + z[A4] - q[LAMBDA4] * OLD_AGE
    for at in (A2, A3):
        if used[at]:
            log_skew, skew = z[at + _LAMBDA] - z[at + _ALPHA], q[at + _LAMBDA] / q[at + _ALPHA]
            p[at] = log_rate + z[at] + (1 + log_skew) / skew
            p[at + _MU] += (2 * math.asinh(math.sqrt(skew) / 2) - log_skew) / q[at + _LAMBDA]

    total = _likelihood(p, used, first, y, nodes, out)

    # The chain rule, back to z
    out[ALPHA1] = (out[ALPHA1] + out[A1] * CHILD_AGE) * q[ALPHA1]
    out[LAMBDA4] = (out[LAMBDA4] - out[A4] * OLD_AGE) * q[LAMBDA4]
    out[A0] *= p[A0]
    out[C] *= q[C]
    for at in (A2, A3):
        if used[at]:
            log_skew, skew, d_mu = (
                z[at + _LAMBDA] - z[at + _ALPHA],
                q[at + _LAMBDA] / q[at + _ALPHA],
                out[at + _MU],
            )
            d_skew = d_mu * (math.sqrt(skew / (skew + 4)) - 1) / q[at + _LAMBDA]
            d_skew -= out[at] * log_skew / skew
            out[at + _ALPHA] = out[at + _ALPHA] * q[at + _ALPHA] - d_skew
            out[at + _LAMBDA] = (
                out[at + _LAMBDA] * q[at + _LAMBDA] + d_skew - d_mu * (p[at + _MU] - q[at + _MU])
            )
            out[at + _MU] = d_mu * q[at + _MU]
    # z ~ Normal(log median, log SD)
    for k in range(SLOTS):
        if used[k]:
            log_median, log_sd = prior[k, 0], prior[k, 1]
            score = (z[k] - log_median) / log_sd
            total -= 0.5 * score * score
            out[k] -= score / log_sd
    return total


@compiled
def _correlation(z: np.ndarray, prior: np.ndarray, coupling: np.ndarray, out: np.ndarray) -> float:
    """What correlated priors add to the log density, and to its gradient in `out`."""
    total = 0.0
    for j in range(SLOTS):
        pull = 0.0
        for k in range(SLOTS):
            pull += coupling[j * SLOTS + k] * (z[k] - prior[k, 0])
        total -= 0.5 * pull * (z[j] - prior[j, 0])
        out[j] -= pull
    return total


@compiled
def _gamma_posterior(
    z: np.ndarray,
    prior: np.ndarray,
    used: np.ndarray,
    first: float,
    y: np.ndarray,
    nodes: np.ndarray,
    out: np.ndarray,
) -> float:
    """`z` holds the parameters themselves, on the log or logit scale of their bounds."""
    work = np.zeros((3, SLOTS))
    p, stretch, d_prior = work[0], work[1], work[2]
    total = 0.0
    for k in range(SLOTS):
        if not used[k]:
            continue
        shape, rate, lower, upper = prior[k, 0], prior[k, 1], prior[k, 2], prior[k, 3]
        if math.isinf(upper):
            slope, d_jacobian = math.exp(z[k]), 1.0
            value = lower + slope
        else:
            share = 1 / (1 + math.exp(-z[k]))
            slope, d_jacobian = (upper - lower) * share / (1 + math.exp(z[k])), 1 - 2 * share
            value = lower + (upper - lower) * share
        # value ~ Gamma(shape, rate) between its bounds, with the Jacobian of z
        log_value = math.log(value)
        total += (shape - 1) * log_value - rate * value + math.log(slope)
        d_prior[k] = ((shape - 1) / value - rate) * slope + d_jacobian
        p[k], stretch[k] = (log_value, slope / value) if k in (A1, A2, A3, A4) else (value, slope)
    total += _likelihood(p, used, first, y, nodes, out)
    for k in range(SLOTS):
        out[k] = out[k] * stretch[k] + d_prior[k]
    return total


def pack(
    slots: np.ndarray,
    prior: np.ndarray,
    crude_rate: float,
    first_age: float,
    migrants: np.ndarray,
    exposure: np.ndarray,
    coupling: np.ndarray,
) -> np.ndarray:
    """One series as a flat array.

    `prior` has a row for each of `slots`: log median and log SD, or shape, rate and bounds.
    `exposure` spreads the population of each group (rows) over consecutive ages (columns).
    `coupling` is that of ``priors.coupling``.
    """
    table = np.zeros((SLOTS, 4))
    table[slots, : prior.shape[1]] = prior
    nodes = [exposure.sum(axis=0), exposure.argmax(axis=0)]
    header = np.zeros(_HEADER)
    header[[_GROUPS, _AGES]] = exposure.shape
    header[_GAMMA_PRIORS] = prior.shape[1] == 4
    header[_LOG_CRUDE_RATE], header[_FIRST_AGE] = math.log(crude_rate), first_age
    used = np.isin(np.arange(SLOTS), slots)
    return np.concatenate([header, used, table.ravel(), migrants, *nodes, coupling])


@compiled
def log_density(point: np.ndarray, packed: np.ndarray, gradient: np.ndarray) -> float:
    """The log posterior density at `point`, up to a constant. Fills in `gradient`."""
    rows, log_rate, first = int(packed[_GROUPS]), packed[_LOG_CRUDE_RATE], packed[_FIRST_AGE]
    at = _HEADER + SLOTS
    used = packed[_HEADER:at]
    prior = packed[at : at + 4 * SLOTS].reshape(SLOTS, 4)
    at += 4 * SLOTS
    end = at + rows + 2 * int(packed[_AGES])
    y, nodes = packed[at : at + rows], packed[at + rows : end].reshape(2, int(packed[_AGES]))

    work = np.zeros((2, SLOTS))
    z, out = work[0], work[1]
    n = 0
    for k in range(SLOTS):
        if used[k]:
            z[k] = point[n]
            n += 1
    if packed[_GAMMA_PRIORS]:
        total = _gamma_posterior(z, prior, used, first, y, nodes, out)
    else:
        total = _weak_posterior(z, prior, log_rate, used, first, y, nodes, out)
        if end < len(packed):
            total += _correlation(z, prior, packed[end:], out)
    n = 0
    for k in range(SLOTS):
        if used[k]:
            gradient[n] = out[k]
            n += 1
    return total
