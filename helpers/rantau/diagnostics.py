"""Summaries and convergence checks that every Bayesian fit shares."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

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
    return dict(
        zip(("lower", "median", "upper"), np.quantile(draws, INTERVAL, axis=0), strict=True)
    )


def summarise(draws: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """A row for each parameter, from its draws by chain and draw.

    ``mcse_share`` is the Monte Carlo error of the mean as a share of the posterior SD.
    """
    import arviz as az

    def row(x: np.ndarray) -> dict[str, Any]:
        # A chain that ran off to infinity has no summary, and so fails the diagnostics.
        if not np.isfinite(x).all():
            return {}
        size = np.abs(x).max() or 1.0
        return {
            "mean": (x / size).mean() * size,
            "sd": (x / size).std(ddof=1) * size,
            **interval(x.ravel()),
            "ess_bulk": az.ess(x, method="bulk"),
            "r_hat": az.rhat(x),
            "mcse_share": az.ess(x / size, method="mean") ** -0.5,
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
