"""The definition of the Poisson-Gamma schedule model, in PyMC (Preatin 2018, section 4.1.1)."""

from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from rantau._frames import takes_records
from rantau.migration.schedule.counts import one_series
from rantau.migration.schedule.priors import Priors, from_shape, gamma_table, weak_table


def negative_binomial(y: Any, mean: Any, c: Any) -> Any:
    """The log probability of equation 4.3, which also holds for counts that are not whole."""
    choices = pt.gammaln(y + c) - pt.gammaln(c) - pt.gammaln(y + 1)
    return choices + y * pt.log(mean / (mean + c)) - c * pt.log1p(mean / c)


def _draw(mean: Any, c: Any, rng: Any = None, size: Any = None) -> np.ndarray:
    return rng.poisson(rng.gamma(c, mean / c, size=size))


def curve(x: np.ndarray, p: dict[str, Any]) -> Any:
    """The schedule at ages `x`, which become the last axis of the parameters' own shape."""
    p = {name: value[..., None] for name, value in p.items()}
    total = p["a0"] + p["a1"] * pt.exp(-p["alpha1"] * x)
    for k in (2, 3):
        if f"a{k}" in p:
            since = x - p[f"mu{k}"]
            rise = pt.exp(pt.minimum(-p[f"lambda{k}"] * since, 70.0))
            total += p[f"a{k}"] * pt.exp(-p[f"alpha{k}"] * since - rise)
    return total + p["a4"] * pt.exp(p["lambda4"] * x) if "a4" in p else total


def add_priors(
    parameters: int, crude_rate: Any, priors: Priors, dims: str | None = None
) -> dict[str, Any]:
    """Add a schedule's priors to the model in context; return its parameters and dispersion."""
    if isinstance(priors, pd.DataFrame):
        return {
            name: pm.Truncated(
                name,
                pm.Gamma.dist(row["shape"], row["rate"]),
                lower=row["lower"],
                upper=row["upper"] if np.isfinite(row["upper"]) else None,
                dims=dims,
            )
            for name, row in gamma_table(priors, parameters).iterrows()
        }
    shape = {
        quantity: pm.LogNormal(quantity, np.log(median), log_sd, dims=dims)
        for quantity, median, log_sd in weak_table(priors, parameters).to_numpy()
    }
    derived = from_shape(shape, crude_rate, pt)
    return {
        name: value if name in shape else pm.Deterministic(name, value, dims=dims)
        for name, value in derived.items()
    }


def add_counts(name: str, mean: Any, c: Any, observed: np.ndarray, dims: Any) -> None:
    """Add Poisson-Gamma counts to the model in context, their gamma rates integrated out."""
    pm.CustomDist(name, mean, c, logp=negative_binomial, random=_draw, observed=observed, dims=dims)


def add_series(p: dict[str, Any], ages: Any, exposure: Any, counts: Any, dims: str | None) -> None:
    """Add the rates and counts of one series, with parameters `p`, to the model in context."""
    # eta = the sum of N(x) m(x) over a group's ages
    expected = (exposure * curve(ages, p)).sum(axis=1)
    rate = pm.Deterministic("rate", expected / exposure.sum(axis=1), dims=dims)
    mean = rate * exposure.sum(axis=1)
    # y ~ NegativeBinomial(eta, c)
    add_counts("migrants", mean, p["dispersion"], counts, dims)


@takes_records
def schedule_model(
    table: pd.DataFrame,
    *,
    parameters: int = 7,
    priors: Priors = None,
    weight: float = 1.0,
    first_age: int | None = None,
) -> pm.Model:
    """The PyMC model of one series, whose posterior :func:`fit_schedules` samples.

    Use the model for prior predictive checks, with other samplers, or as the start of a model of
    your own.

    Parameters
    ----------
    table
        The rows of one series, with the columns of :func:`fit_schedules`.
    parameters
        7, 9, 11 or 13.
    priors, weight, first_age
        As for :func:`fit_schedules`.

    Returns
    -------
    pymc.Model
        The priors, the curve's ``rate`` by age, and the observed ``migrants``.

    Examples
    --------
    >>> table = pd.DataFrame({"age": range(5, 65, 5), "migrants": 40, "population": 3000})
    >>> [variable.name for variable in schedule_model(table).observed_RVs]
    ['migrants']
    """
    counts = one_series(table, parameters, weight, first_age)
    with pm.Model(coords={"age": counts.rows["age"].to_numpy()[counts.usable]}) as model:
        p = add_priors(parameters, counts.crude_rate, priors)
        add_series(p, counts.nodes, counts.exposure, counts.migrants, "age")
    return model
