"""Gibbs sampling of the integrated model (Preatin 2018, Algorithm 4.2.3), and NUTS beside it.

The model is that of the dissertation's text, with area effects, under the library's default priors.
A point holds eight logarithms for each area (the heights, ages and slopes of ``WEAK_PRIORS``), then
the standardised coefficients b, then log phi.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from nutpie import sample
from nutpie.compiled_pyfunc import from_pyfunc
from scipy.linalg import block_diag

from rantau.migration._sampler.density import (
    A1,
    A2,
    ALPHA1,
    ALPHA2,
    LAMBDA2,
    log_density,
)
from rantau.migration._sampler.jit import compiled, inlined
from rantau.migration._sampler.sampling import Target
from rantau.migration._sampler.special import log_gamma_ratios
from rantau.migration.regression.areas import LINKS, Areas, read_areas
from rantau.migration.regression.integrated import stored_draws, with_links
from rantau.migration.regression.result import named_draws
from rantau.migration.schedule.counts import one_series
from rantau.migration.schedule.priors import CHILD_AGE
from rantau.migration.schedule.result import ScheduleFit
from rantau_book.cache import Entry, recall
from rantau_book.preatin2018.integrated_density import packed_rows

CHAINS = 4
_PER_AREA = 8


class Data(NamedTuple):
    """What the compiled functions read. The links are the last two terms of the regression."""

    ages: np.ndarray  # a row an area, made by ``Target.packed``
    y: np.ndarray
    log_population: np.ndarray
    design: np.ndarray
    link_centre: np.ndarray
    link_scale: np.ndarray
    prior_mean: np.ndarray  # of b and log phi
    prior_sd: np.ndarray


class Case(NamedTuple):
    """The totals and the counts by age of the same areas, ready to sample."""

    areas: Areas
    targets: list[Target]
    data: Data
    #: Each schedule's mode, then the priors' centres.
    centre: np.ndarray
    #: Rows that roughly span the posterior's covariance, to scatter the starts and to scale NUTS.
    axes: np.ndarray

    def starts(self, rng: np.random.Generator) -> np.ndarray:
        """A scattered starting point for each chain."""
        return self.centre + rng.normal(0, 1, (CHAINS, len(self.centre))) @ self.axes

    def named(self, points: np.ndarray) -> dict[str, np.ndarray]:
        """The regression's unknowns per unit, then each area's parameters and links."""
        first = _PER_AREA * len(self.targets)
        draws = named_draws(self.areas, points[..., first:-1], np.exp(points[..., -1]))
        for i, area in enumerate(self.areas.table["area"]):
            own = self.targets[i].values(points[..., _PER_AREA * i : _PER_AREA * (i + 1)])
            own |= {link: own[top] / own[bottom] for link, (top, bottom) in LINKS.items()}
            draws |= {f"{name}[{area}]": x for name, x in own.items()}
        return draws


def prepare(totals: pd.DataFrame, schedules: ScheduleFit) -> Case:
    """The posterior of ``fit_integrated(totals, schedules)``, for schedules with default priors.

    Of `schedules` this takes the counts, and the scale of the links, on which their priors rest.
    """
    areas = read_areas(totals, None, links=len(LINKS))
    areas, _ = with_links(areas, stored_draws(schedules, areas.table["area"]))
    counts = schedules.data.groupby("area")
    targets = [Target(one_series(counts.get_group(area), 7), 7) for area in areas.table["area"]]
    arrays = (
        packed_rows(targets),
        areas.migrants,
        areas.offset,
        areas.design,
        areas.centre[list(LINKS)],
        areas.scale[list(LINKS)],
        *np.column_stack([areas.coefficient_prior, areas.dispersion_prior]),
    )
    data = Data(*(np.array(a, float, order="C") for a in arrays))
    modes = [target.modes()[0] for target in targets]
    centre = np.concatenate([*(mode.point for mode in modes), data.prior_mean])
    axes = block_diag(*(mode.axes for mode in modes), np.diag(data.prior_sd / 5))
    return Case(areas, targets, data, centre, axes)


@inlined
def _links(z: np.ndarray) -> tuple[float, float]:
    """W6 = a1 / a2 and W7 = alpha1 / alpha2 of one area, as ``priors.from_shape`` gives them."""
    log_skew = z[LAMBDA2] - z[ALPHA2]
    log_a1 = z[A1] + CHILD_AGE * math.exp(z[ALPHA1])
    log_a2 = z[A2] + (1 + log_skew) * math.exp(-log_skew)
    return math.exp(log_a1 - log_a2), math.exp(z[ALPHA1] - z[ALPHA2])


@inlined
def _log_kappa(point: np.ndarray, i: int, data: Data) -> float:
    """log kappa_i = log N_i + b_0 + the sum of b_k W_ik, with the links at their current values."""
    b, links = point[_PER_AREA * len(data.y) : -1], _links(point[_PER_AREA * i :])
    total = data.log_population[i]
    for k in range(len(b) - 2):
        total += b[k] * data.design[i, k]
    for k in range(2):
        total += b[k - 2] * (links[k] - data.link_centre[k]) / data.link_scale[k]
    return total


@inlined
def _log_total(point: np.ndarray, i: int, data: Data) -> float:
    """log NB(y_i | kappa_i, phi), less log y_i!."""
    y, phi, log_ratio = data.y[i], math.exp(point[-1]), _log_kappa(point, i, data) - point[-1]
    gammas = math.lgamma(y + phi) - math.lgamma(phi)
    return gammas + y * log_ratio - (y + phi) * np.logaddexp(0.0, log_ratio)


@compiled
def _log_regression(point: np.ndarray, data: Data) -> float:
    """The factors that hold b or phi: their priors, and every area's total."""
    total, first = 0.0, _PER_AREA * len(data.y)
    for k in range(len(data.prior_mean)):
        total -= ((point[first + k] - data.prior_mean[k]) / data.prior_sd[k]) ** 2 / 2
    for i in range(len(data.y)):
        total += _log_total(point, i, data)
    return total


@compiled
def log_conditional(
    point: np.ndarray, k: int, data: Data, joint: bool, unused: np.ndarray
) -> float:
    """The log conditional of ``point[k]``, up to a constant. `unused` is room for eight numbers.

    A schedule's has the factor for its area's total only if `joint`.
    """
    i = k // _PER_AREA
    if i >= len(data.y):
        return _log_regression(point, data)  # equations 4.48 to 4.50
    own = point[_PER_AREA * i : _PER_AREA * (i + 1)]
    ages = log_density(own, data.ages[i], unused)  # equations 4.13 to 4.15
    return ages + _log_total(point, i, data) if joint else ages


@compiled
def _chain(
    point: np.ndarray, data: Data, joint: bool, rng: np.random.Generator, out: np.ndarray
) -> None:
    """Fill each row of `out` with a sweep from `point`, by the steps of ``gibbs.slice_step``."""
    unused = np.empty(_PER_AREA)

    def height(k: int, value: float) -> float:
        point[k] = value
        return log_conditional(point, k, data, joint, unused)

    for sweep in range(len(out)):
        for k in range(len(point)):
            now = point[k]
            level, left = height(k, now) - rng.exponential(), now - rng.random()
            right = left + 1
            while height(k, left) > level:
                left -= 1
            while height(k, right) > level:
                right += 1
            while right - left > 1e-12:
                proposal = left + rng.random() * (right - left)
                if height(k, proposal) > level:
                    break
                left, right = (proposal, right) if proposal < now else (left, proposal)
            out[sweep, k] = point[k]


def gibbs_integrated(
    case: Case, *, joint: bool, draws: int = 1000, burn_in: int = 100, seed: int = 0
) -> dict[str, np.ndarray]:
    """Algorithm 4.2.3 as written, or with `joint` the Gibbs sampler of the joint model. Cached."""

    def run() -> Entry:
        rng = np.random.default_rng(seed)
        starts = case.starts(rng)
        chains = np.empty((CHAINS, burn_in + draws, starts.shape[1]))
        for start, chain in zip(starts, chains, strict=True):
            _chain(start, case.data, joint, rng, chain)
        return {"points": chains[:, burn_in:]}, {}

    arrays, _ = recall(__name__, ("gibbs", case.data, joint, draws, burn_in, seed), run)
    return case.named(arrays["points"])


@compiled
def _joint(point: np.ndarray, data: Data, gradient: np.ndarray) -> float:
    """The joint model's log density. Fills in `gradient`, which must start as zeros."""
    first, phi = _PER_AREA * len(data.y), math.exp(point[-1])
    total, b, d_b = _log_regression(point, data), point[first:-1], gradient[first:-1]
    for k in range(len(data.prior_mean)):
        gradient[first + k] = (data.prior_mean[k] - point[first + k]) / data.prior_sd[k] ** 2
    for i in range(len(data.y)):
        at, y = _PER_AREA * i, data.y[i]
        z, d_z = point[at : at + _PER_AREA], gradient[at : at + _PER_AREA]
        total += log_density(z, data.ages[i], d_z)
        # The chain rule, from the total through log kappa to b, and through the links to z
        ratio, links = math.exp(_log_kappa(point, i, data)) / phi, _links(z)
        pull = (y - phi * ratio) / (1 + ratio)
        for k in range(len(b) - 2):
            d_b[k] += pull * data.design[i, k]
        for k in range(2):
            d_b[k - 2] += pull * (links[k] - data.link_centre[k]) / data.link_scale[k]
        by_w6 = pull * b[-2] * links[0] / data.link_scale[0]
        by_w7 = pull * b[-1] * links[1] / data.link_scale[1]
        log_skew = z[LAMBDA2] - z[ALPHA2]
        by_skew = by_w6 * log_skew * math.exp(-log_skew)
        d_z[A1] += by_w6
        d_z[A2] -= by_w6
        d_z[ALPHA1] += by_w6 * CHILD_AGE * math.exp(z[ALPHA1]) + by_w7
        d_z[ALPHA2] -= by_skew + by_w7
        d_z[LAMBDA2] += by_skew
        gradient[-1] -= pull + phi * math.log1p(ratio)
    gradient[-1] += phi * log_gamma_ratios(data.y, phi)[1]
    return total


def joint_density(point: np.ndarray, data: Data) -> tuple[float, np.ndarray]:
    """The joint model's log density, up to a constant, and its gradient."""
    gradient = np.zeros(len(point))
    return _joint(point, data, gradient), gradient


def nuts_integrated(
    case: Case, *, draws: int = 1000, tune: int = 300, seed: int = 0
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """NUTS on all the unknowns of the joint model at once: the draws, and which diverged. Cached.

    ``fit_integrated`` runs NUTS on the schedules only, and slice sampling on the regression.
    """
    scale = np.sqrt((case.axes**2).sum(axis=0))

    def density(u: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = joint_density(case.centre + u * scale, case.data)
        return value, scale * gradient

    def run() -> Entry:
        size = len(case.centre)
        model = from_pyfunc(
            size,
            lambda: density,
            lambda *_: lambda u: {"points": case.centre + u * scale},
            [np.dtype(float)],
            [(size,)],
            ["points"],
            make_initial_point_fn=lambda key: np.random.default_rng(key).normal(size=size),
        )
        settings = {"chains": CHAINS, "cores": 1, "target_accept": 0.9, "progress_bar": False}
        # A blocking call would swallow Ctrl-C.
        trace = sample(model, draws=draws, tune=tune, seed=seed, blocking=False, **settings).wait()
        found = trace.posterior["points"], trace.sample_stats["diverging"]
        return {str(x.name): x.to_numpy() for x in found}, {}

    arrays, _ = recall(__name__, ("nuts", case.data, draws, tune, seed), run)
    return case.named(arrays["points"]), arrays["diverging"]
