"""The flexible curve: a Rogers-Castro schedule times a smooth departure, ``m(x) exp(d(x))``.

    d ~ Normal(0, broad**2 * BROAD + sharp**2 * SHARP)     over whole ages
    y ~ NegativeBinomial(N m exp(d), c)

``BROAD`` lets the curve bend slowly at any age, and ``SHARP`` quickly at the ages of leaving home.
The schedule is sampled first, as in a plain fit, and ``d`` is then drawn given each of its draws.
That needs no further chains. For given sizes and dispersion the posterior of ``d`` is nearly normal
(Laplace's approximation). Those three numbers are averaged over a grid, where a size may be 0.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, softmax

from rantau.migration.schedule.counts import Counts
from rantau.migration.schedule.curve import rates
from rantau.migration.schedule.series import age_span

# The years over which each part of the departure changes
_BROAD_YEARS, _SHARP_YEARS = 10.0, 1.5
# The broad part grows with age, as a schedule is stiffest in old age. At this age it has doubled.
_DOUBLE_AGE = 40.0
_SHARP_AGE, _SHARP_SPREAD = 19.0, 4.0
# The grid. Beforehand all sizes are equally likely, and each dispersion twice the one before.
_BROAD = (0, 0.025, 0.05, 0.1, 0.2, 0.4)
_SHARP = (0, 0.1, 0.2, 0.4, 0.8, 1.6)
_RATIO = 4.0
_DISPERSIONS = 2 * _RATIO ** np.arange(8)
# A point of the grid whose log weight is this far below the best is given up.
_NEGLIGIBLE = 12.0
_MOST_STEPS, _TOLERANCE = 50, 1e-3


class Departure(NamedTuple):
    """Draws of ``d``, by chain, draw and age from 0, and of the dispersion that is left."""

    draws: dict[str, np.ndarray]
    #: Whether Newton's method found every mode that has weight.
    converged: bool


def _matern(ages: np.ndarray, years: float) -> np.ndarray:
    gap = np.sqrt(3) * np.abs(ages[:, None] - ages) / years
    return (1 + gap) * np.exp(-gap)


def kernels(ages: np.ndarray) -> np.ndarray:
    """``BROAD`` and ``SHARP`` at `ages`."""
    growth = 1 + (ages / _DOUBLE_AGE) ** 2
    window = np.exp(-(((ages - _SHARP_AGE) / _SHARP_SPREAD) ** 2) / 2)
    broad = np.outer(growth, growth) * _matern(ages, _BROAD_YEARS)
    return np.stack([broad, np.outer(window, window) * _matern(ages, _SHARP_YEARS)])


class Laplace(NamedTuple):
    """For each point of a grid, the counts as normal observations of the rows' departures."""

    observed: np.ndarray
    variance: np.ndarray
    log_weight: np.ndarray
    converged: bool


def laplace(
    y: np.ndarray, mean: np.ndarray, covariance: np.ndarray, c: np.ndarray, log_prior: np.ndarray
) -> Laplace:
    """Climb to the mode of ``u``, where ``y ~ NegativeBinomial(mean exp(u), c)``.

    ``u ~ Normal(0, covariance)``. The last three arguments have a first axis over the grid.
    """
    u = np.tile(np.log((y + 2) / (mean + 2)), (len(c), 1))
    pull, observed, variance = np.zeros_like(u), np.zeros_like(u), np.zeros_like(u)
    log_weight, active = np.zeros(len(c)), np.arange(len(c))
    for step in range(_MOST_STEPS):
        k, prior, eta = c[active, None], covariance[active], mean * np.exp(u[active])
        variance[active] = v = (eta + k) ** 2 / ((y + k) * k * eta)
        observed[active] = z = u[active] + v * k * (y - eta) / (eta + k)
        total = prior + v[:, :, None] * np.eye(len(y))
        aim = np.linalg.solve(total, z[..., None])[..., 0]
        move = z - v * aim - u[active]
        far = np.abs(move).max(axis=1, keepdims=True)
        # After the first step, u = covariance @ pull, and no rate moves by more than a factor of e.
        share = 1 / np.maximum(far, 1) if step else 1
        u[active] += share * move
        pull[active] += share * (aim - pull[active])

        eta = mean * np.exp(u[active])
        fit = gammaln(y + k) - gammaln(k) + y * np.log(eta / k) - (y + k) * np.log1p(eta / k)
        roots = np.einsum("gii->gi", np.linalg.cholesky(total))
        terms = fit - pull[active] * u[active] / 2 - np.log(roots / np.sqrt(v))
        log_weight[active] = log_prior[active] + terms.sum(axis=1)
        # A point is given up only if even the rest of its climb could not bring it back.
        hope = log_weight[active] + (move**2 / v).sum(axis=1) > log_weight.max() - _NEGLIGIBLE
        active = active[hope & (far[:, 0] > _TOLERANCE)]
        if not len(active):
            break
    return Laplace(observed, variance, log_weight, converged=not len(active))


def draw_departure(
    counts: Counts, schedule: dict[str, np.ndarray], rng: np.random.Generator
) -> Departure:
    """One departure for each draw of the `schedule`, whose arrays are by chain and draw."""
    shape = schedule["a1"].shape
    ages = np.arange(counts.nodes[-1] + 1)
    exposure = np.zeros((len(counts.migrants), len(ages)))
    exposure[:, counts.nodes.astype(int)] = counts.exposure
    curves = rates(ages, {name: x.ravel() for name, x in schedule.items()})
    log_means = np.log(curves @ exposure.T)
    centre = log_means.mean(axis=0)

    # A row's departure is the average of those of its ages, weighted by their migrants.
    average = exposure * curves.mean(axis=0)
    average /= average.sum(axis=1, keepdims=True)
    # Before the first age and from the start of an open group, the departure stays level.
    parts = kernels(ages.clip(*age_span(counts.rows)))
    grid = np.array(list(product(_BROAD, _SHARP, _DISPERSIONS)))
    sizes, c = grid[:, :2], grid[:, 2]
    by_row = np.tensordot(sizes**2, average @ parts @ average.T, 1)
    found = laplace(counts.migrants, np.exp(centre), by_row, c, np.log(c) / 2)
    picked = rng.choice(len(c), len(curves), p=softmax(found.log_weight))

    # Draw from the prior, and then correct each draw by how far it misses the counts.
    roots = np.linalg.cholesky(parts + 1e-10 * np.eye(len(ages)))
    noise = rng.standard_normal((2, *curves.shape))
    d = (sizes[picked].T[..., None] * noise @ roots.transpose(0, 2, 1)).sum(axis=0)
    for point in np.unique(picked):
        own, variance = picked == point, found.variance[point]
        prior = np.tensordot(sizes[point] ** 2, parts, 1)
        shared = average @ prior
        gain = np.linalg.solve(by_row[point] + np.diag(variance), shared)
        asked = found.observed[point] + centre - log_means[own]
        miss = asked - d[own] @ average.T - np.sqrt(variance) * rng.standard_normal(asked.shape)
        d[own] += miss @ gain
    # The log of an average exceeds the average of the logs, so each group is put back at its level.
    excess = np.log((curves * np.exp(d)) @ exposure.T) - log_means - d @ average.T
    d -= excess @ (exposure > 0)

    # Each dispersion of the grid stands for the range around it.
    dispersion = c[picked] * _RATIO ** rng.uniform(-0.5, 0.5, len(picked))
    draws = {
        "departure": d.reshape(*shape, -1).astype(np.float32),
        "dispersion": dispersion.reshape(shape),
    }
    return Departure(draws, found.converged)
