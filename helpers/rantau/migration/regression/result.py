"""The result of a regression on areas, with or without their schedules."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rantau.diagnostics import interval
from rantau.migration._draws import Draws, LazyPosterior
from rantau.migration.regression.areas import LINKS, Areas
from rantau.migration.schedule.result import ScheduleFit

if TYPE_CHECKING:
    import arviz as az


@dataclass(frozen=True, repr=False)
class RegressionFit:
    """What :func:`fit_regression` and :func:`fit_integrated` return. Intervals are 95%.

    Attributes
    ----------
    data
        The input as understood, with area, migrants, population and the covariates.
    coefficients
        A row a ``parameter``, per unit of its covariate, with mean, sd, lower, median, upper,
        ess_bulk, r_hat, and for a slope its rate_ratio, rate_ratio_lower and rate_ratio_upper.
    predictions
        area, observed, the median ``expected`` count, the lower, median and upper of the counts
        predicted for an area like it, and the ``residual``, log(observed / expected).
    diagnostics
        One row, with ``converged``, the worst diagnostics, and any survey ``weight``.
    posterior
        Draws of ``coefficient`` by term, ``dispersion``, and by area ``expected`` and any
        schedule's parameters with W6 and W7; also the posterior predictive ``migrants``.
    schedules
        For an integrated model, the schedules that it started from.
    """

    data: pd.DataFrame
    coefficients: pd.DataFrame
    predictions: pd.DataFrame
    diagnostics: pd.DataFrame
    posterior: az.InferenceData = LazyPosterior()
    schedules: ScheduleFit | None = None

    def __repr__(self) -> str:
        verdict = "passed" if self.diagnostics["converged"].item() else "FAILED"
        return f"<RegressionFit: {len(self.data)} areas, {verdict} its diagnostics>"


def named_draws(areas: Areas, beta: np.ndarray, dispersion: np.ndarray | None) -> dict:
    """Each term's draws in natural units, from standardised ones, then the dispersion's."""
    draws = dict(zip(areas.terms, np.moveaxis(areas.natural(beta), -1, 0), strict=True))
    return draws if dispersion is None else draws | {"dispersion": dispersion}


def log_rates(draws: dict[str, np.ndarray], covariates: dict[str, Any]) -> np.ndarray:
    """The linear predictor, with areas as the last axis."""
    slopes = (draws[name][..., None] * np.asarray(x) for name, x in covariates.items())
    return sum(slopes, draws["intercept"][..., None])


def draw_counts(mean: np.ndarray, dispersion: Any, rng: np.random.Generator) -> np.ndarray:
    """Poisson-Gamma counts, or Poisson ones if `dispersion` is None."""
    if dispersion is not None:
        mean = mean * rng.gamma(dispersion, 1 / dispersion, mean.shape)
    return rng.poisson(np.minimum(mean, 1e15))  # NumPy refuses means near the largest integer


def draw_migrants(
    mean: np.ndarray, dispersion: Any, people: Any, weight: float, rng: np.random.Generator
) -> np.ndarray:
    """Counts as a survey with this `weight` would give them, and never above the `people`."""
    counts = draw_counts(mean / weight, dispersion, rng)
    counts = counts if weight == 1 else counts * weight
    return np.minimum(counts, np.asarray(people)).astype(counts.dtype)


def expected_counts(
    draws: dict[str, np.ndarray], covariates: dict[str, Any], population: Any
) -> np.ndarray:
    """The regression's mean, kept finite where a far-out link would overflow it."""
    return np.asarray(population) * np.exp(np.clip(log_rates(draws, covariates), -200, 200))


def assemble(
    areas: Areas,
    draws: dict[str, np.ndarray],
    summary: pd.DataFrame,
    diagnostics: dict[str, Any],
    rng: np.random.Generator,
    *,
    by_area: dict[str, np.ndarray] | None = None,
    diverging: np.ndarray | None = None,
    schedules: ScheduleFit | None = None,
) -> RegressionFit:
    """Make the tables of a fit. `by_area` holds the schedules' parameters and the links."""
    by_area = by_area or {}
    data = areas.table.drop(columns=[name for name in LINKS if name in by_area])
    covariates = {name: by_area.get(name, areas.table[name]) for name in areas.terms[1:]}
    mean = expected_counts(draws, covariates, data["population"])
    dispersion = draws["dispersion"][..., None] if "dispersion" in draws else None
    predicted = draw_migrants(mean, dispersion, data["population"], areas.weight, rng)
    observed = data["migrants"].to_numpy(dtype=float)

    coefficients = summary[summary["parameter"].isin(list(draws))].drop(columns="mcse_share")
    slopes = coefficients[coefficients["parameter"].isin(areas.terms[1:])]
    with np.errstate(over="ignore"):
        for suffix, column in {"": "median", "_lower": "lower", "_upper": "upper"}.items():
            coefficients[f"rate_ratio{suffix}"] = np.exp(slopes[column])
    expected = np.median(mean, axis=(0, 1))
    predictions = pd.DataFrame(
        {
            "area": data["area"].array,
            "observed": observed,
            "expected": expected,
            **interval(np.concatenate(predicted)),
            "residual": np.log(np.maximum(observed, areas.weight / 2) / expected),
        }
    )
    scalars = {name: x for name, x in draws.items() if name == "dispersion"}
    coefficient = np.stack([draws[term] for term in areas.terms], axis=-1)
    groups = {
        "posterior": {"coefficient": coefficient, **scalars, "expected": mean, **by_area},
        "posterior_predictive": {"migrants": predicted},
        **({} if diverging is None else {"sample_stats": {"diverging": diverging}}),
        "observed_data": {"migrants": observed},
    }
    posterior: Any = Draws(groups, data["area"].tolist(), areas.terms)
    checks = pd.DataFrame([diagnostics | ({} if areas.weight == 1 else {"weight": areas.weight})])
    return RegressionFit(
        data.reset_index(drop=True), coefficients, predictions, checks, posterior, schedules
    )
