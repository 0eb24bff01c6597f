"""The matrix algebra of the multiregional life table (Muslimah, sections 2.2 to 2.5).

Every stack of matrices is indexed by age, destination and origin, so it acts on column vectors.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm


class Matrices(NamedTuple):
    """The life table and the projection matrix. `steep` marks ages that needed the exponential."""

    transition: np.ndarray
    survivors: np.ndarray
    person_years: np.ndarray
    survivorship: np.ndarray
    births: np.ndarray
    leslie: np.ndarray
    steep: np.ndarray


def _interval(exits: np.ndarray, step: float) -> tuple[np.ndarray, ...]:
    """For each age: P, the years lived per entrant, who lives to leave the group, and `steep`.

    The linear formula gives a negative chance of staying once a rate passes 2 / step. Such ages
    take the exact solution for constant rates instead.
    """
    n = exits.shape[1]
    eye = np.eye(n)
    leaving = eye - step / 2 * exits
    lived = step * np.linalg.inv(eye + step / 2 * exits)
    transition = lived @ leaving / step
    steep = (leaving.diagonal(axis1=1, axis2=2) <= 0).any(axis=1)
    for x in np.flatnonzero(steep):
        # One exponential of this block matrix holds both exp(-step A) and its integral.
        block = expm(step * np.block([[-exits[x], eye], [np.zeros((n, 2 * n))]]))
        transition[x], lived[x] = block[:n, :n], block[:n, n:]
        exact = step * transition[x] @ np.linalg.inv(lived[x])
        # With three regions or more a cell can fall below 0; its column keeps its total.
        kept = exact.clip(0)
        leaving[x] = kept * exact.sum(axis=0).clip(0) / kept.sum(axis=0).clip(1e-300)
    return transition.clip(0, 1), lived.clip(0), leaving, steep


def build(
    deaths: np.ndarray, fertility: np.ndarray, moves: np.ndarray, step: float, *, carry: bool
) -> Matrices:
    """All matrices, from annual rates by age and region and `moves` by age, destination, origin."""
    eye = np.eye(deaths.shape[1])
    exits = (deaths + moves.sum(axis=1))[:, None, :] * eye - moves
    transition, lived, leaving, steep = _interval(exits, step)
    entering, staying = lived[1:] / step, transition[-1].copy()
    transition[-1], lived[-1] = 0, np.linalg.inv(exits[-1]).clip(0)
    if not carry:
        entering[-1], staying[:], steep[-1] = lived[-1] / step, 0, False

    survivors = _survivors(transition)
    # This equals L(x + step) / L(x), without inverting an L(x) that may be singular.
    survivorship = np.concatenate([entering @ leaving[:-1], staying[None]])
    projection = _projection(lived[0], survivorship, fertility)
    return Matrices(transition, survivors, lived @ survivors, survivorship, *projection, steep)


def _survivors(transition: np.ndarray) -> np.ndarray:
    survivors = np.empty_like(transition)
    survivors[0] = np.eye(transition.shape[1])
    for x in range(1, len(transition)):
        survivors[x] = transition[x - 1] @ survivors[x - 1]
    return survivors


def _projection(
    first: np.ndarray, survivorship: np.ndarray, fertility: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """B(x) and the Leslie matrix, where `first` is L(0)."""
    ages, n = fertility.shape
    older = np.minimum(np.arange(ages) + 1, ages - 1)
    born = fertility[:, :, None] * np.eye(n) + fertility[older, :, None] * survivorship
    births = first @ born / 2
    leslie = np.zeros((ages, n, ages, n))
    leslie[0] = births.transpose(1, 0, 2)
    leslie[older, :, np.arange(ages), :] = survivorship
    return births, leslie.reshape(ages * n, ages * n)


def _surviving(shares: np.ndarray, closed: np.ndarray) -> np.ndarray:
    """The survivors' `shares`, times survival for half the time at each end of the move."""
    half = np.sqrt(closed.diagonal(axis1=-2, axis2=-1))[..., None, :]
    return shares * half * (half @ shares)


def build_from_transitions(
    deaths: np.ndarray, fertility: np.ndarray, moves: np.ndarray, step: float, *, carry: bool
) -> Matrices:
    """All matrices, from the proportions of survivors who moved in a step, by age at its end.

    Those proportions are a cohort's, so they give S(x) and L(x) with no rates in between. Only
    P(x), which runs between birthdays, is interpolated: it is the mean of two cohorts.
    """
    ages, n = deaths.shape
    eye = np.eye(n)
    shares = moves + (1 - moves.sum(axis=1)).clip(0)[:, None, :] * eye
    closed = build(deaths, fertility, 0 * moves, step, carry=True)
    later = shares[np.minimum(np.arange(ages) + 1, ages - 1)]
    survivorship = _surviving(later, closed.survivorship)
    between = (shares + later) / 2
    between[0] = (eye + later[0]) / 2 @ shares[0]  # The first group has had half a step already.
    transition = _surviving(between, closed.transition)

    entering = np.linalg.solve(eye - survivorship[-1], survivorship[-2]).clip(0)
    chain = np.concatenate([survivorship[:-2], [entering, 0 * eye]])
    lived = _survivors(chain) @ _surviving(shares[0], closed.person_years[0])
    if not carry:
        survivorship = chain
    projection = _projection(lived[0], survivorship, fertility)
    survivors = _survivors(transition)
    return Matrices(transition, survivors, lived, survivorship, *projection, closed.steep)
