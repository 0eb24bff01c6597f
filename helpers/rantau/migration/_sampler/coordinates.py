"""The coordinates that NUTS moves in. They change its speed, not the posterior.

Childhood migration that falls slowly to a low floor looks like one that falls quickly to a high
floor, so ``alpha1`` and ``a0`` lie on an L-shaped ridge. *Straightening* replaces the childhood
height, ``alpha1`` and the floor by what the data fix (the fall from childhood to old age, and the
level in old age) and by the one thing they do not (the floor's share of that level). A linear map
then removes the correlations that a pilot run found.
"""

import ctypes
import math
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numba import types

from rantau._compiling import cfunc
from rantau.migration._sampler.density import posterior
from rantau.migration._sampler.jit import OPTIONS, scalar, scratch, versioned

# Years from the age at which the childhood height is taken to "old age".
_SPAN = 60.0
# The logit of the floor's share grows with alpha1, and is compressed beyond about this value.
_EASE = 3.0
# Where three of a point's coordinates lie, whatever the type of schedule.
_CHILD, _ALPHA1, _FLOOR = 0, 1, -2
# The header of the array that Coordinates.attach makes.
_LENGTH, _STRAIGHT, _HEADER = range(3)


def straighten(z: np.ndarray) -> np.ndarray:
    """From the logs of the weak priors' quantities (last axis) to straightened coordinates."""
    v = z.copy()
    fall = np.exp(z[..., _ALPHA1]) * _SPAN
    child_old = z[..., _CHILD] - fall
    logit = z[..., _FLOOR] - child_old
    v[..., _CHILD] = z[..., _CHILD] + np.log(-np.expm1(-fall))
    v[..., _ALPHA1] = np.where(logit < 0, logit, _EASE * np.log1p(np.abs(logit) / _EASE))
    v[..., _FLOOR] = np.logaddexp(child_old, z[..., _FLOOR])
    return v


def unstraighten(v: np.ndarray) -> np.ndarray:
    """The inverse of :func:`straighten`."""
    z = v.copy()
    logit = np.where(
        v[..., _ALPHA1] < 0, v[..., _ALPHA1], _EASE * np.expm1(v[..., _ALPHA1] / _EASE)
    )
    child_old = v[..., _FLOOR] - np.logaddexp(0, logit)
    fall = np.logaddexp(0, v[..., _CHILD] - child_old)
    z[..., _CHILD], z[..., _ALPHA1], z[..., _FLOOR] = (
        child_old + fall,
        np.log(fall / _SPAN),
        child_old + logit,
    )
    return z


@dataclass(frozen=True)
class Coordinates:
    """Sampler coordinates ``u``, with ``centre + factor @ u`` the model's, straightened or not."""

    centre: np.ndarray
    factor: np.ndarray
    straight: bool

    @classmethod
    def around(cls, z: np.ndarray, straight: bool) -> "Coordinates":
        """The coordinates in which the points `z` have mean 0 and unit covariance."""
        v = straighten(z) if straight else z
        covariance = np.cov(v.T) + 1e-10 * np.eye(v.shape[1])
        return cls(v.mean(axis=0), np.linalg.cholesky(covariance), straight)

    def to_sampler(self, z: np.ndarray) -> np.ndarray:
        v = straighten(z) if self.straight else z
        return np.ascontiguousarray(np.linalg.solve(self.factor, (v - self.centre).T).T)

    def to_model(self, u: np.ndarray) -> np.ndarray:
        v = self.centre + u @ self.factor.T
        return unstraighten(v) if self.straight else v

    def attach(self, packed: np.ndarray) -> np.ndarray:
        """These and a packed series in the one array that :func:`sampler_density` reads."""
        block = np.concatenate([np.zeros(_HEADER), self.centre, self.factor.ravel(), packed])
        block[_LENGTH], block[_STRAIGHT] = len(block), self.straight
        return block


@scalar
def _softplus(x: float) -> float:
    return max(x, 0.0) + math.log1p(math.exp(-abs(x)))


_doubles = types.CPointer(types.double)


@cfunc(types.int64(types.uint64, _doubles, _doubles, _doubles, _doubles), **OPTIONS)
@versioned
def c_density(size: int, u: Any, gradient: Any, value: Any, pointer: Any) -> int:
    """The log posterior density in the sampler's coordinates, with the C signature of nutpie.

    The last four arguments are pointers. It fills in `gradient` and `value`.
    """
    n, block = np.intp(size), numba.carray(pointer, int(pointer[_LENGTH]))
    factor, packed = block[_HEADER + n :], block[_HEADER + n + n * n :]
    v, slope, floor = scratch(n), scratch(n), n + _FLOOR
    for i in range(n):
        v[i] = block[_HEADER + i]
        for j in range(i + 1):
            v[i] += factor[i * n + j] * u[j]

    total = 0.0
    if block[_STRAIGHT]:  # As `unstraighten`, with its Jacobian
        eased = max(v[_ALPHA1], 0.0) / _EASE
        stretch = math.exp(eased)
        logit = v[_ALPHA1] if v[_ALPHA1] < 0 else _EASE * (stretch - 1)
        tail = _softplus(logit)
        child_old = v[floor] - tail
        gap = v[_CHILD] - child_old
        fall = _softplus(gap)
        v[_CHILD], v[_ALPHA1], v[floor] = (
            child_old + fall,
            math.log(fall / _SPAN),
            child_old + logit,
        )
        total = gap - fall - math.log(fall) + eased

    value[0] = total = total + posterior(v, packed, slope)

    # The chain rule, back to u
    if block[_STRAIGHT]:
        d_gap = (slope[_CHILD] + (slope[_ALPHA1] - 1) / fall - 1) * math.exp(gap - fall) + 1
        d_old = slope[_CHILD] + slope[floor] - d_gap
        d_logit = slope[floor] - d_old * math.exp(logit - tail)
        slope[_CHILD], slope[floor] = d_gap, d_old
        slope[_ALPHA1] = d_logit * stretch + (eased > 0) / _EASE
    for j in range(n):
        along = 0.0
        for i in range(j, n):
            along += factor[i * n + j] * slope[i]
        gradient[j] = along
        total += along
    return 0 if math.isfinite(total) else 4  # 4 counts as a divergence


def sampler_density(u: np.ndarray, block: np.ndarray, gradient: np.ndarray) -> float:
    """:func:`c_density` for Python. Where that reports a divergence, this gives NaN."""
    value = np.empty(1)
    arrays: tuple[Any, ...] = u.astype(float), gradient, value, block
    failed = c_density.ctypes(len(u), *map(ctypes.c_double.from_buffer, arrays))
    return math.nan if failed else value[0]


@cfunc(types.int64(types.uint64, types.uint64, _doubles, _doubles, _doubles))
@versioned
def c_record(size: int, _: int, point: np.ndarray, out: np.ndarray, block: np.ndarray) -> int:
    """What nutpie stores of a draw: the point as it is."""
    for i in range(size):
        out[i] = point[i]
    return 0
