"""The log posterior density of one schedule and its gradient, fused in Numba for speed.

``rantau.migration.model`` defines the model. Tests hold this density equal to that one, up to a
constant, in PyMC's own unconstrained coordinates.

The likelihood works on 14 fixed slots in the order of ``WEAK_PRIORS``, with ``a1`` to ``a4`` as
logarithms. A series travels to the sampler as one flat array, made by :func:`pack`.
"""

import math

import numba
import numpy as np

from rantau.migration.priors import CHILD_AGE, OLD_AGE

A1, ALPHA1, A2, ALPHA2, MU2, LAMBDA2, A3, ALPHA3, MU3, LAMBDA3, A4, LAMBDA4, A0, C = range(14)
SLOTS = 14
_HEADER = 8

_compiled = numba.njit(cache=True, error_model="numpy", nogil=True)
_inlined = numba.njit(cache=True, error_model="numpy", inline="always")


@_inlined
def _log_gamma(x: float) -> tuple[float, float]:
    """log Γ(x), less a constant, and its derivative, by Stirling's series; error below 1e-10."""
    value = slope = 0.0
    if x < 10.0:
        product = 1.0
        while x < 10.0:
            product *= x
            slope -= 1.0 / x
            x += 1.0
        value = -math.log(product)
    log, r = math.log(x), 1.0 / x
    r2 = r * r
    value += (x - 0.5) * log - x + r * (1 / 12 - r2 * (1 / 360 - r2 * (1 / 1260 - r2 / 1680)))
    slope += log - 0.5 * r - r2 * (1 / 12 - r2 * (1 / 120 - r2 * (1 / 252 - r2 / 240)))
    return value, slope


@_inlined
def _hump(p: np.ndarray, at: int, first: float, hump: np.ndarray, inner: np.ndarray) -> None:
    """Fill in a hump and its inner exponential, which on whole ages is a running product."""
    level, alpha, mu, lam = p[at], p[at + 1], p[at + 2], p[at + 3]
    ratio, t = math.exp(-lam), 1e30
    for j in range(len(hump)):
        since = first + j - mu
        t = math.exp(min(-lam * since, 70.0)) if t >= 1e30 else t * ratio
        if t < 1e-30:  # subnormal numbers are slow
            t = 0.0
        exponent = level - alpha * since - t
        hump[j] = math.exp(exponent) if exponent > -200.0 else 0.0
        inner[j] = t


@_inlined
def _hump_gradient(
    p: np.ndarray,
    at: int,
    first: float,
    hump: np.ndarray,
    inner: np.ndarray,
    pull: np.ndarray,
    out: np.ndarray,
) -> None:
    total = by_age = by_inner = by_both = 0.0
    for j in range(len(hump)):
        since, w = first + j - p[at + 2], pull[j] * hump[j]
        total += w
        by_age += w * since
        by_inner += w * inner[j]
        by_both += w * inner[j] * since
    out[at], out[at + 1], out[at + 3] = total, -by_age, by_both
    out[at + 2] = p[at + 1] * total - p[at + 3] * by_inner


@_inlined
def _exponential(level: float, slope: float, first: float, out: np.ndarray) -> None:
    value, ratio = math.exp(level + slope * first), math.exp(slope)
    for j in range(len(out)):
        out[j] = value
        value = value * ratio if value > 1e-100 else 0.0


@_inlined
def _exponential_gradient(first: float, part: np.ndarray, pull: np.ndarray) -> tuple[float, float]:
    total = by_age = 0.0
    for j in range(len(part)):
        total += pull[j] * part[j]
        by_age += pull[j] * part[j] * (first + j)
    return total, by_age


@_compiled
def _likelihood(
    p: np.ndarray,
    used: np.ndarray,
    first: float,
    groups: np.ndarray,
    exposure: np.ndarray,
    out: np.ndarray,
) -> float:
    """The negative binomial log likelihood; its gradient goes to `out`.

    A row of `groups` is a count, and the first and past-the-last of its nodes. `exposure` is the
    population at each node.
    """
    work = np.zeros((7, len(exposure)))
    child, labour, labour_inner, retired = work[0], work[1], work[2], work[3]
    retired_inner, old, pull = work[4], work[5], work[6]
    _exponential(p[A1], -p[ALPHA1], first, child)
    _hump(p, A2, first, labour, labour_inner)
    if used[A3]:
        _hump(p, A3, first, retired, retired_inner)
    if used[A4]:
        _exponential(p[A4], p[LAMBDA4], first, old)

    c = p[C]
    gamma_c, digamma_c = _log_gamma(c)
    log_c = math.log(c)
    total = d_c = d_floor = 0.0
    for g in range(len(groups)):
        y, start, stop = groups[g, 0], int(groups[g, 1]), int(groups[g, 2])
        mean = 0.0
        for j in range(start, stop):
            mean += exposure[j] * (child[j] + labour[j] + retired[j] + old[j] + p[A0])
        excess, share = math.log1p(mean / c), (y + c) / (mean + c)
        total -= (y + c) * excess
        d_c += 1.0 - excess - share
        d_mean = -share
        if y > 0:
            gamma, digamma = _log_gamma(y + c)
            total += gamma - gamma_c + y * (math.log(mean) - log_c)
            d_c += digamma - digamma_c
            d_mean += y / mean
        for j in range(start, stop):
            pull[j] = d_mean * exposure[j]
            d_floor += pull[j]

    out[A1], by_age = _exponential_gradient(first, child, pull)
    out[ALPHA1], out[A0], out[C] = -by_age, d_floor, d_c
    _hump_gradient(p, A2, first, labour, labour_inner, pull, out)
    if used[A3]:
        _hump_gradient(p, A3, first, retired, retired_inner, pull, out)
    if used[A4]:
        out[A4], out[LAMBDA4] = _exponential_gradient(first, old, pull)
    return total


@_compiled
def _weak_posterior(
    z: np.ndarray,
    prior: np.ndarray,
    log_rate: float,
    used: np.ndarray,
    first: float,
    groups: np.ndarray,
    exposure: np.ndarray,
    out: np.ndarray,
) -> float:
    """`z` holds the logs of the quantities in ``WEAK_PRIORS``; see ``priors.from_shape``."""
    q = np.exp(z)
    p = q.copy()
    p[A0] = math.exp(log_rate + z[A0])
    p[A1] = log_rate + z[A1] + q[ALPHA1] * CHILD_AGE
    p[A4] = log_rate + z[A4] - q[LAMBDA4] * OLD_AGE
    for at in (A2, A3):
        if used[at]:
            log_skew, skew = z[at + 3] - z[at + 1], q[at + 3] / q[at + 1]
            p[at] = log_rate + z[at] + (1 + log_skew) / skew
            p[at + 2] += (2 * math.asinh(math.sqrt(skew) / 2) - log_skew) / q[at + 3]

    total = _likelihood(p, used, first, groups, exposure, out)

    out[ALPHA1] = (out[ALPHA1] + out[A1] * CHILD_AGE) * q[ALPHA1]
    out[LAMBDA4] = (out[LAMBDA4] - out[A4] * OLD_AGE) * q[LAMBDA4]
    out[A0] *= p[A0]
    out[C] *= q[C]
    for at in (A2, A3):
        if used[at]:
            log_skew, skew, d_mu = z[at + 3] - z[at + 1], q[at + 3] / q[at + 1], out[at + 2]
            d_skew = d_mu * (math.sqrt(skew / (skew + 4)) - 1) / q[at + 3]
            d_skew -= out[at] * log_skew / skew
            out[at + 1] = out[at + 1] * q[at + 1] - d_skew
            out[at + 3] = out[at + 3] * q[at + 3] + d_skew - d_mu * (p[at + 2] - q[at + 2])
            out[at + 2] = d_mu * q[at + 2]
    for k in range(SLOTS):
        if used[k]:
            score = (z[k] - prior[k, 0]) / prior[k, 1]
            total -= 0.5 * score * score
            out[k] -= score / prior[k, 1]
    return total


@_compiled
def _gamma_posterior(
    z: np.ndarray,
    prior: np.ndarray,
    used: np.ndarray,
    first: float,
    groups: np.ndarray,
    exposure: np.ndarray,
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
            slope, bend = math.exp(z[k]), 1.0
            value = lower + slope
        else:
            share = 1 / (1 + math.exp(-z[k]))
            slope, bend = (upper - lower) * share / (1 + math.exp(z[k])), 1 - 2 * share
            value = lower + (upper - lower) * share
        log_value = math.log(value)
        total += (shape - 1) * log_value - rate * value + math.log(slope)
        d_prior[k] = ((shape - 1) / value - rate) * slope + bend
        p[k], stretch[k] = (log_value, slope / value) if k in (A1, A2, A3, A4) else (value, slope)
    total += _likelihood(p, used, first, groups, exposure, out)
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
) -> np.ndarray:
    """One series as a flat array.

    `prior` has a row for each of `slots`: log median and log SD, or shape, rate and bounds.
    `exposure` spreads the population of each group (rows) over consecutive ages (columns).
    """
    table = np.zeros((SLOTS, 4))
    table[slots, : prior.shape[1]] = prior
    inside = exposure > 0
    start = inside.argmax(axis=1)
    groups = np.column_stack([migrants, start, start + inside.sum(axis=1)])
    sizes = [*exposure.shape, prior.shape[1] == 4, math.log(crude_rate), first_age]
    header = np.zeros(_HEADER)
    header[: len(sizes)] = sizes
    used = np.isin(np.arange(SLOTS), slots)
    return np.concatenate([header, used, table.ravel(), groups.ravel(), exposure.sum(axis=0)])


@_compiled
def log_density(point: np.ndarray, packed: np.ndarray, gradient: np.ndarray) -> float:
    """The log posterior density at `point`, up to a constant. Fills in `gradient`."""
    rows, log_rate, first = int(packed[0]), packed[3], packed[4]
    at = _HEADER + SLOTS
    used = packed[_HEADER:at]
    prior = packed[at : at + 4 * SLOTS].reshape(SLOTS, 4)
    at += 4 * SLOTS
    groups = packed[at : at + 3 * rows].reshape(rows, 3)
    exposure = packed[at + 3 * rows :]

    work = np.zeros((2, SLOTS))
    z, out = work[0], work[1]
    n = 0
    for k in range(SLOTS):
        if used[k]:
            z[k] = point[n]
            n += 1
    if packed[2]:
        total = _gamma_posterior(z, prior, used, first, groups, exposure, out)
    else:
        total = _weak_posterior(z, prior, log_rate, used, first, groups, exposure, out)
    n = 0
    for k in range(SLOTS):
        if used[k]:
            gradient[n] = out[k]
            n += 1
    return total
