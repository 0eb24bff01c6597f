"""Summaries and convergence checks that every Bayesian fit shares.

The rank-normalised R-hat and the effective sample sizes are ArviZ's, and tests hold them equal.
They are computed here because importing ArviZ takes longer than fitting several schedules.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

MAX_R_HAT, MIN_ESS, MAX_DIVERGENT = 1.01, 400, 0.001
INTERVAL = (0.025, 0.5, 0.975)
_COLUMNS = (
    "parameter",
    "mean",
    "sd",
    "lower",
    "median",
    "upper",
    "ess_bulk",
    "r_hat",
    "mcse_share",
)


def interval(draws: np.ndarray) -> dict[str, np.ndarray]:
    """The ``lower``, ``median`` and ``upper`` columns of a 95% interval, over the first axis."""
    bounds = np.quantile(draws, INTERVAL, axis=0)
    return dict(zip(("lower", "median", "upper"), bounds, strict=True))


def _normal_scores(x: np.ndarray) -> np.ndarray:
    """The normal quantile of each draw's rank. Ties share their mean rank."""
    _, place, ties = np.unique(x.ravel(), return_inverse=True, return_counts=True)
    ranks = ties.cumsum() - (ties - 1) / 2
    return ndtri((ranks - 3 / 8) / (x.size + 1 / 4))[place].reshape(x.shape)


def _r_hat(x: np.ndarray) -> float:
    """The square root of the variance of all the chains, over that within them."""
    with np.errstate(divide="ignore", invalid="ignore"):
        between = x.mean(axis=1).var(ddof=1) / x.var(axis=1, ddof=1).mean()
    return np.sqrt(between + 1 - 1 / x.shape[1])


def _ess(x: np.ndarray) -> float:
    """The effective sample size, by Geyer's initial monotone sequence of autocorrelations."""
    if np.ptp(x) < np.finfo(float).resolution:
        return x.size
    n, means = x.shape[1], x.mean(axis=1)
    spectrum = np.fft.rfft(x - means[:, None], 2 * n)
    covariance = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=0))[:n] / n
    rho = 1 - (covariance[0] * n / (n - 1) - covariance) / (covariance[0] + means.var(ddof=1))
    rho[0] = 1
    pairs = rho[: 2 * max((n - 1) // 2, 1)].reshape(-1, 2).sum(axis=1)
    end = np.append(pairs[:-1] <= 0, True).argmax()
    last = rho[2 * end] if pairs[end] >= 0 else max(rho[2 * end], 0)
    time = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + last
    return x.size / max(time, 1 / np.log10(x.size))


def _mixing(x: np.ndarray, size: float) -> dict[str, float]:
    """The diagnostics of draws no larger than `size`, with each chain split in two."""
    if (half := x.shape[1] // 2) < 2:
        return {}
    halves = np.concatenate([x[:, :half], x[:, -half:]])
    bulk, tails = _normal_scores(halves), _normal_scores(np.abs(halves - np.median(halves)))
    return {
        "ess_bulk": _ess(bulk),
        "r_hat": max(_r_hat(bulk), _r_hat(tails)) if len(x) > 1 else np.nan,
        "mcse_share": _ess(halves / size) ** -0.5,
    }


def summarise(draws: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """A row for each parameter, from its draws by chain and draw.

    ``mcse_share`` is the Monte Carlo error of the mean as a share of the posterior SD.
    """

    def row(x: np.ndarray) -> dict[str, Any]:
        # A chain that ran off to infinity has no summary, and so fails the diagnostics.
        if not np.isfinite(x).all():
            return {}
        size = np.abs(x).max() or 1.0
        return {
            "mean": (x / size).mean() * size,
            "sd": (x / size).std(ddof=1) * size,
            **interval(x.ravel()),
            **_mixing(np.atleast_2d(x), size),
        }

    return pd.DataFrame([{"parameter": k, **row(x)} for k, x in draws.items()], columns=_COLUMNS)


def check_convergence(summary: pd.DataFrame, diverging: np.ndarray) -> dict[str, Any]:
    """The worst diagnostics in a summary, and whether all are within the limits."""
    r_hat, ess = summary["r_hat"].max(skipna=False), summary["ess_bulk"].min(skipna=False)
    share = float(np.mean(diverging))
    return {
        "converged": bool(r_hat <= MAX_R_HAT and ess >= MIN_ESS and share < MAX_DIVERGENT),
        "r_hat": float(r_hat),
        "ess_bulk": float(ess),
        "divergences": int(np.sum(diverging)),
        "divergent_share": share,
        "mcse_share": float(summary["mcse_share"].max()),
    }
