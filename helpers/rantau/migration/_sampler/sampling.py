"""Sampling the posterior of one series: a search for modes, a pilot, the main run, retries."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from rantau.diagnostics import check_convergence, summarise
from rantau.migration._sampler.coordinates import Coordinates
from rantau.migration._sampler.density import pack
from rantau.migration._sampler.modes import Mode, find_modes
from rantau.migration._sampler.nuts import Run, run_nuts
from rantau.migration.schedule.counts import Counts
from rantau.migration.schedule.priors import (
    WEAK_PRIORS,
    Priors,
    coupling,
    from_shape,
    gamma_table,
    sampled_names,
    weak_table,
)

#: Draws kept from each of the four chains.
DRAWS = 1000
#: Each attempt's tuning steps, target acceptance rate, and iterations for every draw kept.
ATTEMPTS = ((200, 0.9, 1), (300, 0.97, 2), (500, 0.995, 4), (1000, 0.999, 10))
_PILOT = {"tune": 120, "draws": 120, "target_accept": 0.8, "maxdepth": 7}
# A pilot chain this far below the best in mean log density sits in a mode of no weight.
_NEGLIGIBLE = 10.0
# A parameter above this, or below its inverse, would overflow in the curve or in a regression.
_EXTREME = 1e100
# Where the search for modes starts. The other quantities start at their priors' medians.
_SEARCH: dict[str, list[float]] = {
    "mu2": [5, 5, 10, 15, 20, 20, 27, 36],
    "lambda2": [0.4, 2, 0.4, 2, 0.4, 2, 0.4, 0.4],
    "mu3": [60, 70, 85, 50, 60, 85, 70, 78],
}


class Sample(NamedTuple):
    """Each parameter's draws by chain and draw, their summary, and the verdict on them."""

    draws: dict[str, np.ndarray]
    diverging: np.ndarray
    summary: pd.DataFrame
    diagnostics: dict[str, Any]


@dataclass(frozen=True)
class Target:
    """The posterior of one type of schedule on one series, in unconstrained coordinates."""

    counts: Counts
    parameters: int
    priors: Priors = None

    @property
    def names(self) -> list[str]:
        return sampled_names(self.parameters)

    @property
    def weak(self) -> bool:
        """Whether the priors are the log-normal ones on heights and ages, changed or not."""
        return not isinstance(self.priors, pd.DataFrame)

    @cached_property
    def _log_normal(self) -> np.ndarray:
        table = weak_table(self.priors if self.weak else None, self.parameters)
        return np.column_stack([np.log(table["median"]), table["log_sd"]])

    @cached_property
    def _prior(self) -> np.ndarray:
        if self.weak:
            return self._log_normal
        return gamma_table(self.priors, self.parameters).to_numpy()

    def packed(self) -> np.ndarray:
        """The series and its priors, as the compiled density reads them."""
        c, slots = self.counts, WEAK_PRIORS.index.get_indexer(self.names)
        series = c.crude_rate, c.nodes[0], c.migrants, c.exposure
        return pack(slots, self._prior, *series, coupling(self.priors))

    def _from_shape(self, logs: np.ndarray) -> dict[str, np.ndarray]:
        quantities = WEAK_PRIORS["quantity"][self.names]
        shape = dict(zip(quantities, np.moveaxis(np.exp(logs), -1, 0), strict=True))
        derived = from_shape(shape, self.counts.crude_rate)
        return {name: derived[name] for name in self.names}

    def values(self, points: np.ndarray) -> dict[str, np.ndarray]:
        """The parameters at points whose last axis holds the unconstrained coordinates."""
        if self.weak:
            return self._from_shape(points)
        bounds = self._prior[:, 2:]
        return {
            name: lower + (np.exp(z) if np.isinf(upper) else (upper - lower) * expit(z))
            for name, z, (lower, upper) in zip(
                self.names, np.moveaxis(points, -1, 0), bounds, strict=True
            )
        }

    def starts(self, rng: np.random.Generator) -> np.ndarray:
        """Scattered starting points: draws from the weak priors at half their spread."""
        centre, spread = self._log_normal.T
        logs = rng.normal(centre, spread / 2, (64, len(centre)))
        return logs if self.weak else self._points(logs) + rng.normal(0, 0.1, logs.shape)

    def modes(self) -> list[Mode]:
        """The modes that have weight. No seed enters the search."""
        logs = np.tile(self._log_normal[:, 0], (len(_SEARCH["mu2"]), 1))
        for name in _SEARCH.keys() & self.names:
            logs[:, self.names.index(name)] = np.log(_SEARCH[name])
        starts = logs if self.weak else self._points(logs)
        # Left free at once, the dispersion would excuse any start, and all would slide one way.
        held = [self.names.index("mu2"), self.names.index("dispersion")]
        return find_modes(self.packed(), starts, held)

    def _points(self, logs: np.ndarray) -> np.ndarray:
        """The coordinates under gamma priors that are nearest to those under the weak ones."""
        lower, upper = self._prior[:, 2:].T
        above = np.column_stack(list(self._from_shape(logs).values())) - lower
        inside = logit(np.clip(above / (upper - lower), 1e-3, 1 - 1e-3))
        return np.where(np.isinf(upper), np.log(np.maximum(above, 1e-3 * lower)), inside)


def _chains_that_matter(run: Run) -> np.ndarray:
    level = run.log_density.mean(axis=1)
    return run.points[level >= level.max() - _NEGLIGIBLE]


def _storable(target: Target, points: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The parameters at `points`, by chain and draw, and which draws were too extreme to keep.

    Under wide priors a hump can be so nearly symmetric that its level is 0 as a float. Leaving
    such draws out truncates the prior there. A chain's other draws are repeated evenly instead.
    """
    with np.errstate(over="ignore"):
        draws = target.values(points)
    extreme = [(x < 1 / _EXTREME) | (x > _EXTREME) for x in draws.values()]
    lost = np.any(extreme, axis=0) & target.weak  # Gamma priors are on the parameters themselves.
    for chain, kept in enumerate(map(np.flatnonzero, ~lost)):
        if 0 < len(kept) < lost.shape[1]:
            for x in draws.values():
                x[chain] = x[chain, kept[np.arange(x.shape[1]) * len(kept) // x.shape[1]]]
    return draws, lost


def _rivals(target: Target, modes: list[Mode], points: np.ndarray) -> str:
    """If a chain missed a mode, the parameter in which they differ most, with its two values."""
    for mode in modes:
        for chain in points:
            if not mode.reached_by(chain[None]):
                centre = np.median(chain, axis=0)
                name = target.names[(np.abs(mode.point - centre) / chain.std(axis=0)).argmax()]
                low, high = np.sort(target.values(np.stack([mode.point, centre]))[name])
                return f"{name} near {low:.2g} or {high:.2g}"
    return ""


def sample(target: Target, seed: list[int], cores: int = 1) -> Sample:
    """Sample until the diagnostics pass or the attempts run out; the result says which.

    To pass, the chains must agree, and each must reach every mode that has weight.
    """
    rng = np.random.default_rng([*seed, target.parameters])
    packed = target.packed()

    def run(starts: np.ndarray, **settings: Any) -> Run:
        coordinates = Coordinates.around(starts, target.weak)
        settings |= {"seed": rng.integers(1, 2**62), "cores": cores}
        return run_nuts(packed, coordinates, starts, **settings)

    modes = target.modes()
    latest = run(target.starts(rng), **_PILOT)
    if not all(mode.reached_by(_chains_that_matter(latest)) for mode in modes):
        latest = run(np.concatenate([mode.scatter(rng, 64) for mode in modes]), **_PILOT)
    for attempt, (tune, accept, thin) in enumerate(ATTEMPTS, start=1):
        starts = np.concatenate(_chains_that_matter(latest))
        latest = run(starts, tune=tune, draws=DRAWS * thin, target_accept=accept)
        draws, lost = _storable(target, latest.points[:, ::thin])
        summary = summarise(draws)
        diagnostics = {**check_convergence(summary, latest.diverging), "attempts": attempt}
        diagnostics["rival_modes"] = _rivals(target, modes, latest.points)
        diagnostics["converged"] &= not diagnostics["rival_modes"] and not lost.all(axis=1).any()
        # Smaller steps do not carry a chain between modes, so one more try is enough for those.
        if diagnostics["converged"] or (diagnostics["rival_modes"] and attempt > 1):
            break
    if lost.any():
        diagnostics["underflow_share"] = float(lost.mean())
    diverging = latest.diverging.reshape(-1, DRAWS, thin).max(axis=2)
    return Sample(draws, diverging, summary, diagnostics)
