"""The log posterior density of one schedule and its gradient, fused in Numba for speed.

``schedule.model`` defines the model. Tests hold this density equal to that one, up to a
constant, in PyMC's own unconstrained coordinates.

The likelihood works on 14 fixed slots in the order of ``WEAK_PRIORS``, with ``a1`` to ``a4`` as
logarithms. A series travels to the sampler as one flat array, made by :func:`pack`.
"""

import math

import numpy as np

from rantau.migration._sampler.jit import compiled, inlined, scalar, scratch
from rantau.migration._sampler.special import exp, log, log1p, log_gamma_ratios
from rantau.migration.schedule.priors import CHILD_AGE, OLD_AGE

A1, ALPHA1, A2, ALPHA2, MU2, LAMBDA2, A3, ALPHA3, MU3, LAMBDA3, A4, LAMBDA4, A0, C = range(14)
SLOTS = 14
# A hump's four slots, counted from its first.
_LEVEL, _ALPHA, _MU, _LAMBDA = range(4)
# The header of a packed series.
_GROUPS, _AGES, _GAMMA_PRIORS, _LOG_CRUDE_RATE, _FIRST_AGE, _HEADER = range(6)
# After it come the slots that are used, each slot's prior, and the counts.
_PRIOR_SIZE, _PRIORS = 4, _HEADER + SLOTS
_COUNTS = _PRIORS + _PRIOR_SIZE * SLOTS
# Ages and counts are padded with nobody to a multiple of this, since a loop that ends on part of
# a vector finishes one number at a time. Without it, 76 ages take 3.5 µs or more, not 2.7.
_BLOCK = 32
# What a count that is only padding is expected to be.
_NOBODY = 1e-100


@scalar
def _padded(length: float) -> int:
    return (int(length) + _BLOCK - 1) & -_BLOCK


@inlined
def _add_hump(
    p: np.ndarray, first: float, hump: np.ndarray, inner: np.ndarray, rate: np.ndarray
) -> None:
    """Add a hump to `rate`, keeping it and its inner exponential for the gradient."""
    level, alpha, mu, lam = p[_LEVEL], p[_ALPHA], p[_MU], p[_LAMBDA]
    for j in range(len(rate)):
        inner[j] = exp(min(-lam * (first + j - mu), 70.0))
    for j in range(len(rate)):
        hump[j] = exp(level - alpha * (first + j - mu) - inner[j])
        rate[j] += hump[j]


@inlined
def _hump_gradient(
    p: np.ndarray,
    first: float,
    hump: np.ndarray,
    inner: np.ndarray,
    d_rate: np.ndarray,
    out: np.ndarray,
) -> None:
    total = by_age = by_inner = by_both = 0.0
    for j in range(len(d_rate)):
        since, w = first + j - p[_MU], d_rate[j] * hump[j]
        total += w
        by_age += w * since
        by_inner += w * inner[j]
        by_both += w * inner[j] * since
    out[_LEVEL], out[_ALPHA], out[_LAMBDA] = total, -by_age, by_both
    out[_MU] = p[_ALPHA] * total - p[_LAMBDA] * by_inner


@inlined
def _add_exponential(
    level: float, slope: float, first: float, part: np.ndarray, rate: np.ndarray
) -> None:
    for j in range(len(rate)):
        part[j] = exp(level + slope * (first + j))
        rate[j] += part[j]


@inlined
def _exponential_gradient(
    first: float, part: np.ndarray, d_rate: np.ndarray
) -> tuple[float, float]:
    total = by_age = 0.0
    for j in range(len(d_rate)):
        total += d_rate[j] * part[j]
        by_age += d_rate[j] * part[j] * (first + j)
    return total, by_age


@inlined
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


@inlined
def _likelihood(p: np.ndarray, used: np.ndarray, packed: np.ndarray, out: np.ndarray) -> float:
    """The log likelihood of the counts. Its gradient goes to `out`."""
    groups, ages, first = _padded(packed[_GROUPS]), _padded(packed[_AGES]), packed[_FIRST_AGE]
    # The counts; then, at each whole age, the population and the count that it belongs to
    y = packed[_COUNTS : _COUNTS + groups]
    exposure, group = packed[_COUNTS + groups :], packed[_COUNTS + groups + ages :]
    mean, rate, d_rate = scratch(groups), scratch(ages), scratch(ages)
    # A row of ages for each slot: a component is kept in its first, and a hump's rise in the next.
    kept = scratch(A0 * ages)

    # m(x) = a1 exp(-alpha1 x) + labour hump + retirement hump + a4 exp(lambda4 x) + a0
    for j in range(ages):
        rate[j] = p[A0]
    for at in range(A1, A0, A4 - A1):
        if used[at]:
            slope = -p[ALPHA1] if at == A1 else p[LAMBDA4]
            _add_exponential(p[at], slope, first, kept[at * ages :], rate)
    for at in range(A2, A4, A3 - A2):
        if used[at]:
            _add_hump(p[at:], first, kept[at * ages :], kept[(at + 1) * ages :], rate)
    # eta = the sum of N(x) m(x) over a group's ages
    for g in range(groups):
        mean[g] = _NOBODY
    for j in range(int(packed[_AGES])):
        mean[np.uintp(group[j])] += exposure[j] * rate[j]

    # y ~ NegativeBinomial(eta, c), which is equation 4.3 of Preatin (2018)
    total, out[C] = _negative_binomial(y, mean, p[C])

    # The chain rule, from eta back through m(x) to each parameter
    d_floor = 0.0
    for j in range(ages):
        d_rate[j] = exposure[j] * mean[np.uintp(group[j])]
        d_floor += d_rate[j]
    out[A0] = d_floor
    for at in range(A1, A0, A4 - A1):
        if used[at]:
            out[at], by_age = _exponential_gradient(first, kept[at * ages :], d_rate)
            out[at + 1] = -by_age if at == A1 else by_age
    for at in range(A2, A4, A3 - A2):
        if used[at]:
            hump, rise = kept[at * ages :], kept[(at + 1) * ages :]
            _hump_gradient(p[at:], first, hump, rise, d_rate, out[at:])
    return total


@inlined
def _from_shape(
    z: np.ndarray, q: np.ndarray, log_rate: float, used: np.ndarray, p: np.ndarray
) -> None:
    """As ``priors.from_shape``: from the quantities `q`, whose logs are `z`, to the curve's `p`."""
    p[A0] = math.exp(log_rate + z[A0])
    p[A1] = log_rate + z[A1] + q[ALPHA1] * CHILD_AGE
    p[A4] = log_rate + z[A4] - q[LAMBDA4] * OLD_AGE
    for at in range(A2, A4, A3 - A2):
        if used[at]:
            log_skew, skew = z[at + _LAMBDA] - z[at + _ALPHA], q[at + _LAMBDA] / q[at + _ALPHA]
            p[at] = log_rate + z[at] + (1 + log_skew) / skew
            p[at + _MU] += (2 * math.asinh(math.sqrt(skew) / 2) - log_skew) / q[at + _LAMBDA]


@inlined
def _to_shape(
    z: np.ndarray, q: np.ndarray, used: np.ndarray, p: np.ndarray, out: np.ndarray
) -> None:
    """The chain rule for :func:`_from_shape`: from the gradient in `p` to that in `z`."""
    out[ALPHA1] = (out[ALPHA1] + out[A1] * CHILD_AGE) * q[ALPHA1]
    out[LAMBDA4] = (out[LAMBDA4] - out[A4] * OLD_AGE) * q[LAMBDA4]
    out[A0] *= p[A0]
    out[C] *= q[C]
    for at in range(A2, A4, A3 - A2):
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


@inlined
def _log_normal_prior(
    z: np.ndarray, used: np.ndarray, prior: np.ndarray, coupling: np.ndarray, out: np.ndarray
) -> float:
    """z ~ Normal(log median, log SD), with any correlation. Its gradient is added to `out`."""
    total = 0.0
    for j in range(len(used)):
        if used[j]:
            gap = z[j] - prior[_PRIOR_SIZE * j]
            pull = gap / prior[_PRIOR_SIZE * j + 1] ** 2
            for k in range(len(coupling) // SLOTS):
                pull += coupling[j * SLOTS + k] * (z[k] - prior[_PRIOR_SIZE * k])
            total -= 0.5 * pull * gap
            out[j] -= pull
    return total


@inlined
def _gamma_prior(
    z: np.ndarray,
    used: np.ndarray,
    prior: np.ndarray,
    p: np.ndarray,
    stretch: np.ndarray,
    d_prior: np.ndarray,
) -> float:
    """`z` holds the parameters themselves, on the log or logit scale of their bounds.

    Fills in the curve's `p`, its derivative in `z`, and that of the log prior.
    """
    total = 0.0
    for k in range(len(used)):
        if not used[k]:
            continue
        at = _PRIOR_SIZE * k
        shape, rate, lower, upper = prior[at], prior[at + 1], prior[at + 2], prior[at + 3]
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
        level = k in (A1, A2, A3, A4)
        p[k], stretch[k] = (log_value, slope / value) if level else (value, slope)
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
    table = np.zeros((SLOTS, _PRIOR_SIZE))
    table[slots, : prior.shape[1]] = prior
    rows = [migrants, exposure.sum(axis=0), exposure.argmax(axis=0)]
    padded = [np.pad(row, (0, _padded(len(row)) - len(row))) for row in rows]
    header = np.zeros(_HEADER)
    header[[_GROUPS, _AGES]] = exposure.shape
    header[_GAMMA_PRIORS] = prior.shape[1] == 4
    header[_LOG_CRUDE_RATE], header[_FIRST_AGE] = math.log(crude_rate), first_age
    used = np.isin(np.arange(SLOTS), slots)
    return np.concatenate([header, used, table.ravel(), *padded, coupling])


@inlined
def posterior(point: np.ndarray, packed: np.ndarray, gradient: np.ndarray) -> float:
    """:func:`log_density`, as part of another compiled function."""
    used, prior = packed[_HEADER:_PRIORS], packed[_PRIORS:_COUNTS]
    z, q, p, out = scratch(SLOTS), scratch(SLOTS), scratch(SLOTS), scratch(SLOTS)
    stretch, d_prior = scratch(SLOTS), scratch(SLOTS)
    n = 0
    for k in range(len(used)):
        z[k] = point[n] if used[k] else 0.0
        q[k] = p[k] = math.exp(z[k]) if used[k] else 1.0
        out[k] = 0.0
        n += used[k] != 0
    if packed[_GAMMA_PRIORS]:
        total = _gamma_prior(z, used, prior, p, stretch, d_prior)
    else:
        _from_shape(z, q, packed[_LOG_CRUDE_RATE], used, p)
        total = 0.0

    total += _likelihood(p, used, packed, out)

    if not packed[_GAMMA_PRIORS]:
        _to_shape(z, q, used, p, out)
        coupling = packed[_COUNTS + _padded(packed[_GROUPS]) + 2 * _padded(packed[_AGES]) :]
        total += _log_normal_prior(z, used, prior, coupling, out)
    n = 0
    for k in range(len(used)):
        if used[k]:
            gradient[n] = out[k] * stretch[k] + d_prior[k] if packed[_GAMMA_PRIORS] else out[k]
            n += 1
    return total


@compiled
def log_density(point: np.ndarray, packed: np.ndarray, gradient: np.ndarray) -> float:
    """The log posterior density at `point`, up to a constant. Fills in `gradient`."""
    return posterior(point, packed, gradient)
