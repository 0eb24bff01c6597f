"""The regression sampled from stored draws of its links, without touching the age counts again.

Areas meet only in the regression, so the draws of each area's schedule can serve as proposals in
the joint model: all but the likelihood of that area's total cancels from the Metropolis ratio. The
cut model takes those draws as they come. Given the links, the coefficients are updated by slice
sampling along directions in which they are nearly independent.

With no links this is the plain regression, at a cost that makes thousands of refits practical.
Tests hold it to the PyMC models in ``regression.model``.
"""

import math
from typing import NamedTuple

import numpy as np

from rantau.migration._sampler.jit import compiled, scalar
from rantau.migration._sampler.special import EXP_LIMIT, exp, log1p, log_gamma_ratios
from rantau.migration.regression.areas import Areas

_BURN_IN = 50
_SCORING_STEPS = 20


class Chains(NamedTuple):
    """By chain and draw: standardised coefficients, dispersion, and each area's stored draw."""

    beta: np.ndarray
    dispersion: np.ndarray | None
    picked: np.ndarray


@scalar
def _area_term(y: float, log_mean: float, c: float) -> float:
    """One total's log likelihood, less the terms free of its mean. An infinite `c` is Poisson."""
    mean, beyond = exp(log_mean), max(log_mean - EXP_LIMIT, 0.0)
    return y * log_mean - (mean if math.isinf(c) else (y + c) * (log1p(mean * (1 / c)) + beyond))


@compiled
def _log_density(
    t: float,
    y: np.ndarray,
    eta: np.ndarray,
    step: np.ndarray,
    c: float,
    slope: float,
    curvature: float,
) -> float:
    """The log density a distance `t` along `step`, or with no step at the dispersion ``c e^t``."""
    total = -t * (slope + 0.5 * curvature * t)
    if len(step):
        for i in range(len(y)):
            total += _area_term(y[i], eta[i] + t * step[i], c)
        return total
    c *= math.exp(t)
    for i in range(len(y)):
        total += _area_term(y[i], eta[i], c)
    return total - y.sum() * math.log(c) + log_gamma_ratios(y, c)[0]


@compiled
def _slice(
    y: np.ndarray,
    eta: np.ndarray,
    step: np.ndarray,
    c: float,
    slope: float,
    curvature: float,
    rng: np.random.Generator,
) -> float:
    """A slice-sampling move from 0. `slope` and `curvature` are those of minus the log prior."""
    width = 4.0 if len(step) else 1.0
    level = _log_density(0.0, y, eta, step, c, slope, curvature) - rng.exponential()
    left = -width * rng.random()
    right = left + width
    while _log_density(left, y, eta, step, c, slope, curvature) > level:
        left -= width
    while _log_density(right, y, eta, step, c, slope, curvature) > level:
        right += width
    while right - left > 1e-12:
        t = left + rng.random() * (right - left)
        if _log_density(t, y, eta, step, c, slope, curvature) > level:
            return t
        left, right = (t, right) if t < 0 else (left, t)
    return 0.0


@compiled
def _least_squares(
    y: np.ndarray, offset: np.ndarray, x: np.ndarray, c: float, centre: np.ndarray, sd: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A normal approximation to the coefficients: its mean, and rows that span its covariance."""
    weighted = x.T * (1 / (1 / (y + 0.5) + 1 / c))
    root = np.linalg.inv(np.linalg.cholesky(weighted @ x + np.diag(sd**-2.0)))
    root = np.ascontiguousarray(root)
    return (root @ (weighted @ (np.log(y + 0.5) - offset) + centre / sd**2)) @ root, root


@compiled
def _mode(
    y: np.ndarray,
    offset: np.ndarray,
    x: np.ndarray,
    c: float,
    centre: np.ndarray,
    sd: np.ndarray,
    beta: np.ndarray,
    directions: np.ndarray,
) -> np.ndarray:
    """The coefficients' mode, by Fisher scoring from the results of :func:`_least_squares`.

    Those are fitted to logs, and so lie too low: by several SDs where the dispersion is wide.
    """
    for _ in range(_SCORING_STEPS):
        mean = np.exp(offset + x @ beta)
        climb = directions @ (((y - mean) / (1 + mean / c)) @ x - (beta - centre) / sd**2)
        step = climb @ directions
        beta = beta + step / max(1.0, np.abs(x @ step).max())  # No log mean moves by more than 1.
        if climb @ climb < 0.01:
            break
    return beta


@compiled
def _chain(
    y: np.ndarray,
    offset: np.ndarray,
    x: np.ndarray,
    links: np.ndarray,
    centre: np.ndarray,
    sd: np.ndarray,
    log_median: float,
    log_sd: float,
    c: float,
    cut_order: np.ndarray,
    draws: int,
    sweeps: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One chain. `links` is by area, stored draw and link; `cut_order` is empty unless cut."""
    (n, k), x, none = x.shape, x.copy(), np.empty(0)
    first, cut = k - links.shape[2], len(cut_order) > 0
    betas, dispersions, picks = (
        np.empty((draws, k)),
        np.empty(draws),
        np.empty((draws, n), np.int64),
    )
    picked, beta = np.zeros(n, np.int64), np.zeros(k)
    for draw in range(-_BURN_IN, draws):
        restart = cut or draw == -_BURN_IN
        if restart:
            picked[:] = cut_order[draw % draws] if cut else rng.integers(0, links.shape[1])
            for i in range(n):
                x[i, first:] = links[i, picked[i]]
        for sweep in range(sweeps):
            mean, directions = _least_squares(y, offset, x, c, centre, sd)
            if restart and sweep == 0:
                if cut:  # A cut starts afresh for every draw, with no burn-in to forget a bias.
                    mean = _mode(y, offset, x, c, centre, sd, mean, directions)
                beta = mean + rng.standard_normal(k) @ directions
            eta = offset + x @ beta
            # beta | c, links: log mean = offset + x beta, with normal priors
            for j in range(k):
                way = directions[j].copy()
                step, slope = x @ way, np.sum((beta - centre) * way / sd**2)
                t = _slice(y, eta, step, c, slope, np.sum((way / sd) ** 2), rng)
                beta += t * way
                eta += t * step
            # c | beta: y ~ NegativeBinomial(mean, c), with a log-normal prior
            if not math.isinf(c):
                slope = (math.log(c) - log_median) / log_sd**2
                c *= math.exp(_slice(y, eta, none, c, slope, log_sd**-2, rng))
            # links | beta, c: a Metropolis step to another stored draw, in the joint model only
            for i in range(0 if cut or first == k else n):
                proposal, moved = int(rng.random() * links.shape[1]), eta[i]
                for j in range(first, k):
                    moved += beta[j] * (links[i, proposal, j - first] - x[i, j])
                if _area_term(y[i], moved, c) - _area_term(y[i], eta[i], c) > -rng.exponential():
                    picked[i], x[i, first:] = proposal, links[i, proposal]
        if draw >= 0:
            betas[draw], dispersions[draw], picks[draw] = beta, c, picked
    return betas, dispersions, picks


def sample_two_stage(
    areas: Areas,
    rng: np.random.Generator,
    *,
    links: np.ndarray | None = None,
    feedback: bool = False,
    poisson: bool = False,
    chains: int = 4,
    draws: int = 1000,
    sweeps: int = 3,
) -> Chains:
    """Sample the regression. `links` holds draws of its last covariates, by area, draw and link."""
    k = len(areas.terms)
    if links is None:
        links = np.empty((len(areas.table), 1, 0))
    first = k - 1 - links.shape[2]
    scaled = (links - areas.centre.to_numpy(float)[first:]) / areas.scale.to_numpy(float)[first:]
    log_median, log_sd = areas.dispersion_prior
    prior = (*areas.coefficient_prior, log_median, log_sd)
    data = [np.array(a, order="C") for a in (areas.migrants, areas.offset, areas.design, scaled)]
    order = np.arange(chains * draws) * links.shape[1] // (chains * draws)
    cut = links.shape[2] > 0 and not feedback
    runs = []
    for stored in order.reshape(chains, draws):
        start = np.inf if poisson else rng.lognormal(log_median, 1)
        runs.append(_chain(*data, *prior, start, stored if cut else stored[:0], draws, sweeps, rng))
    beta, dispersion, picked = map(np.stack, zip(*runs, strict=True))
    return Chains(beta, None if poisson else dispersion, picked)
