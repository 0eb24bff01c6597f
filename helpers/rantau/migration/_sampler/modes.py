"""The modes of a posterior, found by climbing from fixed starts, and whether chains reach them.

Chains can agree with each other and all miss a mode, which R-hat cannot show.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from rantau.migration._sampler.coordinates import Coordinates, sampler_density

# A mode with less than this share of the best one's weight cannot move a 95% interval.
_LEAST_WEIGHT = 0.025
# No direction counts as flatter than the widest default prior, whose SD is 2.
_LEAST_CURVATURE = 0.25
_STEP = 1e-5


class Mode(NamedTuple):
    """A peak of the density, and the normal distribution that has the same curvature there."""

    point: np.ndarray
    #: Rows that span the covariance.
    axes: np.ndarray
    log_weight: float

    def scatter(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Points about the peak, at half its spread."""
        return self.point + rng.normal(0, 0.5, (count, len(self.point))) @ self.axes

    def reached_by(self, points: np.ndarray) -> bool:
        """Whether the peak is within an SD of every chain's range; `points` by chain and draw."""
        slack = points.std(axis=1)
        low, high = points.min(axis=1) - slack, points.max(axis=1) + slack
        return bool(((low <= self.point) & (self.point <= high)).all())


def find_modes(packed: np.ndarray, starts: np.ndarray, held: list[int]) -> list[Mode]:
    """The modes that have weight, best first. The coordinates `held` stay put for the first steps.

    A mode's weight is its height times its width (Laplace's approximation).
    """
    n = starts.shape[1]
    block = Coordinates(np.zeros(n), np.eye(n), False).attach(packed)

    def depth(point: np.ndarray, fixed: list[int]) -> tuple[float, np.ndarray]:
        slope = np.empty(len(point))
        height = sampler_density(point, block, slope)
        if not math.isfinite(height):
            return 1e100, np.zeros(len(point))
        for k in fixed:
            slope[k] = 0
        return -height, -slope

    def climb(start: np.ndarray, fixed: list[int], **options: float) -> np.ndarray:
        return minimize(depth, start, (fixed,), "L-BFGS-B", jac=True, options=options).x

    found = []
    for start in starts:
        point = climb(climb(start, held, maxiter=20), [], ftol=0, gtol=0.03, maxcor=20, maxiter=500)
        bottom, slope = depth(point, [])
        nearby = [depth(point + step, [])[1] for step in _STEP * np.eye(len(point))]
        curvature, directions = np.linalg.eigh((np.array(nearby) - slope) / _STEP)
        sd = np.maximum(curvature, _LEAST_CURVATURE) ** -0.5
        found.append(Mode(point, (directions * sd).T, np.log(sd).sum() - bottom))
    found.sort(key=lambda mode: -mode.log_weight)
    modes: list[Mode] = []
    for mode in found:
        gaps = [np.linalg.solve(better.axes.T, mode.point - better.point) for better in modes]
        new = all(np.linalg.norm(gap) > 2 for gap in gaps)
        if new and mode.log_weight >= found[0].log_weight + np.log(_LEAST_WEIGHT):
            modes.append(mode)
    return modes
