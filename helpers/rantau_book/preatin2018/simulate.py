"""Simulated counts by age, from a known schedule."""

import numpy as np


def simulate_counts(
    expected: np.ndarray, dispersion: float, rng: np.random.Generator, total: int | None = None
) -> np.ndarray:
    """Poisson-Gamma counts around `expected`; Poisson ones if `dispersion` is infinite.

    With `total`, the Poisson step is conditioned on that sum, which makes it multinomial.
    """
    means = expected if np.isinf(dispersion) else rng.gamma(dispersion, expected / dispersion)
    return rng.poisson(means) if total is None else rng.multinomial(total, means / means.sum())


def apportion(total: int, shares: np.ndarray) -> np.ndarray:
    """Whole numbers in proportion to `shares` that sum to `total` exactly."""
    edges = np.round(total * np.cumsum(shares) / np.sum(shares)).astype(int)
    return np.diff(edges, prepend=0)
