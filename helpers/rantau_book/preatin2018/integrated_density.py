"""The joint posterior of Lampiran 7, and a Newton search for its modes.

A point holds eight coordinates for each area (those of ``sampling.Target``: the log or logit of
each bounded parameter), then the log of ``teta`` and the six slopes. The density is that of these
coordinates, Jacobians included. On the parameters' own scales the gamma priors, with shapes far
below 1, peak at their lower bounds.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import xlogy

from rantau.migration._sampler.density import log_density
from rantau.migration._sampler.jit import compiled
from rantau.migration._sampler.sampling import Target
from rantau_book.preatin2018.east_java import COVARIATES

COEFFICIENTS = ["intercept", *COVARIATES, "W6", "W7"]
TETA_SHAPE, TETA_RATE = 0.12, 200.0
_PER_AREA = 8


@compiled
def _links(z: np.ndarray, linked: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """W6 and W7 by area, and their derivatives by area, link and coordinate.

    `linked` has the places of a1, a2, alpha1 and alpha2 in a row of `z`, and `bounds` their bounds.
    """
    links, d_links = np.empty((len(z), 2)), np.zeros((len(z), 2, _PER_AREA))
    value, d_log = np.empty(4), np.empty(4)
    for i in range(len(z)):
        for k in range(4):
            u, lower, upper = z[i, linked[k]], bounds[k, 0], bounds[k, 1]
            above = slope = math.exp(u)
            if math.isfinite(upper):
                above = (upper - lower) / (1 + math.exp(-u))
                slope = above / (1 + slope)
            value[k] = lower + above
            d_log[k] = slope / value[k]
        for j in range(2):
            top, bottom = 2 * j, 2 * j + 1
            links[i, j] = value[top] / value[bottom]
            d_links[i, j, linked[top]] = links[i, j] * d_log[top]
            d_links[i, j, linked[bottom]] = -links[i, j] * d_log[bottom]
    return links, d_links


@compiled
def _schedules(
    z: np.ndarray, packed: np.ndarray, d_links: np.ndarray, slopes: np.ndarray, residual: np.ndarray
) -> tuple[float, np.ndarray]:
    """The log density of the counts by age, and the gradient in `z` with the totals' part in it."""
    total, gradient = 0.0, np.empty(z.shape)
    for i in range(len(z)):
        total += log_density(z[i], packed[i], gradient[i])
        for k in range(_PER_AREA):
            along = slopes[0] * d_links[i, 0, k] + slopes[1] * d_links[i, 1, k]
            gradient[i, k] += residual[i] * along
    return total, gradient


def packed_rows(targets: list[Target]) -> np.ndarray:
    """Each target as the compiled density reads it, in rows of one length."""
    packed = [target.packed() for target in targets]
    longest = max(map(len, packed))
    return np.array([np.pad(row, (0, longest - len(row))) for row in packed])


@dataclass
class JointDensity:
    """The posterior for areas whose `targets` are in the order of the rows of `totals`."""

    targets: list[Target]
    totals: pd.DataFrame

    def __post_init__(self) -> None:
        self.packed = packed_rows(self.targets)
        self.y = self.totals["migrants"].to_numpy(float)
        self.offset = np.log(self.totals["population"].to_numpy(float))
        covariates = self.totals[COVARIATES].assign(W3=self.totals["W3"] / 1000)
        self.design = np.column_stack([np.ones(len(self.y)), covariates])
        first, linked = self.targets[0], ["a1", "a2", "alpha1", "alpha2"]
        assert isinstance(first.priors, pd.DataFrame)
        self.linked = np.array([first.names.index(name) for name in linked])
        self.bounds = np.array(first.priors.loc[linked, ["lower", "upper"]], float, order="C")

    def split(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The areas' coordinates, a row each, and the coefficients."""
        return point[: -len(COEFFICIENTS)].reshape(-1, _PER_AREA), point[-len(COEFFICIENTS) :]

    def links(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """W6 and W7 by area, and their derivatives by area, link and coordinate."""
        return _links(z, self.linked, self.bounds)

    def regression(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The expected totals, the design, and the links' derivatives."""
        z, beta = self.split(point)
        links, d_links = self.links(z)
        design = np.concatenate([self.design, links], axis=1)
        return np.exp(design @ beta + self.offset), design, d_links

    def deviance(self, mean: np.ndarray) -> float:
        """The Poisson deviance of the totals."""
        return float(2 * (xlogy(self.y, self.y / mean) - self.y + mean).sum())

    def density(self, point: np.ndarray, weight: float = 1.0) -> tuple[float, np.ndarray]:
        """The log density, up to a constant, and its gradient. `weight` tempers the totals."""
        z, beta = self.split(point)
        with np.errstate(all="ignore"):
            # Totals: y ~ Poisson(N teta exp(W beta)), teta ~ Gamma, beta ~ Normal(0, 1)
            mean, design, d_links = self.regression(point)
            residual, teta = weight * (self.y - mean), np.exp(beta[0])
            prior = TETA_SHAPE * beta[0] - TETA_RATE * teta - beta[1:] @ beta[1:] / 2
            d_beta = residual @ design - beta
            d_beta[0] += beta[0] + TETA_SHAPE - TETA_RATE * teta
            # Counts by age: y(x) ~ NegativeBinomial(N(x) m(x), c), with Lampiran 7's priors
            by_age, d_z = _schedules(z, self.packed, d_links, beta[-2:], residual)
            total = by_age + prior - weight * self.deviance(mean) / 2
        return float(total), np.concatenate([d_z.ravel(), d_beta])

    def curvature(
        self, point: np.ndarray, weight: float, *, hold: bool = False
    ) -> tuple[np.ndarray, ...]:
        """Minus the Hessian: the areas' blocks, their border, and the coefficients' corner.

        `hold` makes it so steep along the slopes of W6 and W7 that no step moves them.
        """
        z, beta = self.split(point)
        mean, design, d_links = self.regression(point)
        residual, along = weight * (self.y - mean), beta[-2:] @ d_links

        def gradient(at: np.ndarray) -> np.ndarray:
            return _schedules(at, self.packed, self.links(at)[1], beta[-2:], residual)[1]

        here, step = gradient(z), 1e-6
        blocks = np.stack([here - gradient(z + e) for e in step * np.eye(_PER_AREA)], 1) / step
        stiff = (weight * mean[:, None] * along)[..., None]
        blocks = (blocks + blocks.mT) / 2 + stiff * along[:, None]
        border = stiff * design[:, None]
        border[..., -2:] -= residual[:, None, None] * d_links.mT
        corner = (design.T * weight * mean) @ design
        corner += np.diag([TETA_RATE * np.exp(beta[0]), *np.ones(len(beta) - 1)])
        if hold:
            corner[[-2, -1], [-2, -1]] += 1e15
        return blocks, border, corner

    def _solve(self, curvature: tuple, gradient: np.ndarray, damping: float) -> np.ndarray | None:
        """The damped Newton step by a Schur complement; None unless the surface is concave."""
        blocks, border, corner = curvature
        d_z, d_beta = self.split(gradient)
        blocks = blocks + damping * np.eye(_PER_AREA)
        try:
            np.linalg.cholesky(blocks)
            solved = np.linalg.solve(blocks, np.dstack([border, d_z]))
            reduced = (border.mT @ solved).sum(axis=0)
            corner = corner + damping * np.eye(len(corner)) - reduced[:, :-1]
            np.linalg.cholesky(corner)
        except np.linalg.LinAlgError:
            return None
        step = np.linalg.solve(corner, d_beta - reduced[:, -1])
        return np.concatenate([(solved[..., -1] - solved[..., :-1] @ step).ravel(), step])

    def remaining(self, point: np.ndarray, *, hold: bool = False) -> float:
        """The gradient's norm in posterior SDs, or infinity where the point is not near a peak."""
        gradient = self.density(point)[1]
        if hold:
            gradient[-2:] = 0
        step = self._solve(self.curvature(point, 1.0, hold=hold), gradient, 0.0)
        return np.inf if step is None else float(np.sqrt(abs(step @ gradient)))

    def climb(
        self, point: np.ndarray, weight: float, steps: int, gain: float, *, hold: bool = False
    ) -> np.ndarray:
        """Levenberg-Marquardt ascent, until a step gains less than `gain`.

        `hold` keeps the slopes of W6 and W7 where they are.
        """
        (value, gradient), damping = self.density(point, weight), 1.0
        for _ in range(steps):
            curvature = self.curvature(point, weight, hold=hold)
            while True:
                step = self._solve(curvature, gradient, damping)
                if step is not None:
                    trial = point + step
                    found, slope = self.density(trial, weight)
                    if found < value and np.isfinite(slope).all():
                        # The ridge curves away from a straight step: one more returns to it.
                        trial = trial + self._solve(curvature, slope, damping)
                        found, slope = self.density(trial, weight)
                    if found >= value and np.isfinite(slope).all():
                        break
                damping *= 4
                if damping > 1e12:
                    return point
            done = found - value < gain and damping < 1
            point, value, gradient, damping = trial, found, slope, damping / 4
            if done:
                break
        return point
