"""Gibbs sampling of a schedule (Preatin 2018, Algorithm 4.2.1), kept to compare with NUTS."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.migration._sampler.density import log_density
from rantau.migration._sampler.sampling import Target
from rantau.migration.schedule.counts import one_series


def slice_step(height: Callable[[float], float], now: float, rng: np.random.Generator) -> float:
    """Move from `now` by slice sampling, with stepping out and shrinkage.

    `height` is the log of a full conditional, up to a constant.
    """
    level = height(now) - rng.exponential()
    if not math.isfinite(level):  # No point would ever be accepted.
        raise InputError(f"the log density at {now:g} is {level}; start where it is finite")
    left = now - rng.random()
    right = left + 1
    while height(left) > level:
        left -= 1
    while height(right) > level:
        right += 1
    while True:
        proposal = left + rng.random() * (right - left)
        if height(proposal) > level:
            return proposal
        left, right = (proposal, right) if proposal < now else (left, proposal)


def gibbs(
    table: pd.DataFrame,
    priors: pd.DataFrame,
    *,
    draws: int = 1000,
    burn_in: int = 500,
    seed: int = 0,
) -> dict[str, np.ndarray]:
    """Four chains for one series' seven-parameter schedule, updating one parameter at a time.

    Returns each parameter's draws by chain and draw. The full conditionals (equations 4.13 to
    4.15) are of no standard form, so each is sampled by slices.
    """
    target = Target(one_series(table, 7), 7, priors)
    packed, rng = target.packed(), np.random.default_rng(seed)
    starts = target.starts(rng)[:4]
    point, unused = np.empty((2, starts.shape[1]))

    def conditional(k: int) -> Callable[[float], float]:
        def height(value: float) -> float:
            point[k] = value
            return log_density(point, packed, unused)

        return height

    chains = np.empty((len(starts), burn_in + draws, len(point)))
    for chain, start in zip(chains, starts, strict=True):
        point[:] = start
        for sweep in chain:
            for k in range(len(point)):
                point[k] = slice_step(conditional(k), point[k], rng)
            sweep[:] = point
    return target.values(chains[:, burn_in:])
