"""The regression sampled from stored draws of its links, without touching the age counts again.

Areas meet only in the regression, so the draws of each area's schedule can serve as proposals in
the joint model: all but the likelihood of that area's total cancels from the Metropolis ratio. The
cut model takes those draws as they come. Given the links, the coefficients are updated by slice
sampling along directions in which they are nearly independent.

With no links this is the plain regression, which takes a tenth of a second for eight areas.
Tests hold it to the PyMC models in ``regression.model``.
"""

import math
from typing import NamedTuple

import numpy as np

from rantau.migration._sampler.jit import compiled, inlined, scalar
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


# A *state* holds each area's log mean and then the coefficients, and a *direction* what a step
# adds to both. They are worked on in loops, since NumPy's forms take far longer to compile.
@inlined
def _dot(weight: np.ndarray, a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for i in range(len(weight)):
        total += weight[i] * a[i] * b[i]
    return total


@inlined
def _step(state: np.ndarray, t: float, direction: np.ndarray) -> None:
    for i in range(len(state)):
        state[i] += t * direction[i]


@compiled
def _find_directions(x: np.ndarray, weight: np.ndarray, directions: np.ndarray) -> None:
    """Directions that are independent, and one SD long, under weighted least squares."""
    n, k = x.shape
    for j in range(k):
        way = directions[j]
        for i in range(n + k):
            way[i] = x[i, j] if i < n else i - n == j
        for earlier in range(j):  # Gram-Schmidt
            _step(way, -_dot(weight, way, directions[earlier]), directions[earlier])
        length = math.sqrt(_dot(weight, way, way))
        for i in range(n + k):
            way[i] /= length


@compiled
def _approach_mode(
    y: np.ndarray,
    offset: np.ndarray,
    centre: np.ndarray,
    c: float,
    weight: np.ndarray,
    directions: np.ndarray,
    scoring_steps: int,
    state: np.ndarray,
) -> None:
    """Set `state` by least squares on the logs, and then by steps of Fisher scoring.

    The fit to logs lies too low: by several SDs where the dispersion is wide.
    """
    n, residual, move = len(y), np.empty(len(state)), np.empty(len(state))
    for i in range(len(state)):
        state[i] = offset[i] if i < n else 0.0
    for attempt in range(1 + scoring_steps):
        for i in range(len(state)):
            move[i] = 0.0
            if i >= n:
                residual[i] = centre[i - n] - state[i]
            elif attempt == 0:
                residual[i] = math.log(y[i] + 0.5) - state[i]
            else:
                mean = math.exp(state[i])
                residual[i] = (y[i] - mean) / (1 + mean / c) / weight[i]
        gain, largest = 0.0, 1.0
        for j in range(len(directions)):
            climb = _dot(weight, directions[j], residual)
            gain += climb * climb
            _step(move, climb, directions[j])
        for i in range(n if attempt else 0):  # Scoring moves no log mean by more than 1.
            largest = max(largest, abs(move[i]))
        _step(state, 1 / largest, move)
        if attempt and gain < 0.01:
            break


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
    cut: bool,
    sweeps: int,
    rng: np.random.Generator,
    betas: np.ndarray,
    dispersions: np.ndarray,
    picks: np.ndarray,
) -> None:
    """Fill in one chain's draws. `x` is changed, and `links` is by area, stored draw and link.

    `picks` comes with the stored draws to start from: at each draw if `cut`, or else at the first.
    """
    (n, k), draws = x.shape, len(betas)
    first, none, picked = k - links.shape[2], np.empty(0), np.empty(n, np.int64)
    state, weight, directions = np.empty(n + k), np.empty(n + k), np.empty((k, n + k))
    eta, beta = state[:n], state[n:]
    for draw in range(-_BURN_IN, draws):
        restart = cut or draw == -_BURN_IN
        for i in range(n if restart else 0):
            picked[i] = picks[draw % draws, i]
            for j in range(first, k):
                x[i, j] = links[i, picked[i], j - first]
        for sweep in range(sweeps):
            for i in range(n + k):
                weight[i] = 1 / (1 / (y[i] + 0.5) + 1 / c if i < n else sd[i - n] * sd[i - n])
            _find_directions(x, weight, directions)
            if restart and sweep == 0:
                # A cut starts afresh for every draw, with no burn-in to forget a bias.
                steps = _SCORING_STEPS * cut
                _approach_mode(y, offset, centre, c, weight, directions, steps, state)
                for j in range(k):
                    _step(state, rng.standard_normal(), directions[j])
            # beta | c, links: log mean = offset + x beta, with normal priors
            for j in range(k):
                step, way, prior = directions[j][:n], directions[j][n:], weight[n:]
                slope = _dot(prior, way, beta) - _dot(prior, way, centre)
                t = _slice(y, eta, step, c, slope, _dot(prior, way, way), rng)
                _step(state, t, directions[j])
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
                    picked[i], eta[i] = proposal, moved
                    for j in range(first, k):
                        x[i, j] = links[i, proposal, j - first]
        if draw >= 0:
            dispersions[draw] = c
            for j in range(k):
                betas[draw, j] = beta[j]
            for i in range(n):
                picks[draw, i] = picked[i]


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
    beta, dispersion = np.empty((chains, draws, k)), np.empty((chains, draws))
    picked = np.empty((chains, draws, len(links)), np.int64)
    for stored, *out in zip(order.reshape(chains, draws, 1), beta, dispersion, picked, strict=True):
        start = np.inf if poisson else rng.lognormal(log_median, 1)
        out[-1][:] = stored if cut else rng.integers(0, links.shape[1])
        _chain(*data, *prior, start, cut, sweeps, rng, *out)
    return Chains(beta, None if poisson else dispersion, picked)
