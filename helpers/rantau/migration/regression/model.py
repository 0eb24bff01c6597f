"""The PyMC definitions of the regression on areas and of the integrated model."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from rantau.migration.regression.areas import LINKS, Areas
from rantau.migration.schedule.counts import Counts
from rantau.migration.schedule.model import add_counts, add_priors, curve, negative_binomial
from rantau.migration.schedule.priors import Priors


def add_regression(
    y: Any, offset: Any, design: Any, beta_prior: Any, log_c_prior: Any, terms: int, family: str
) -> None:
    """Add the regression of Preatin (2018, section 3.1.2) to the model in context."""
    beta = pm.Normal("beta", beta_prior[0], beta_prior[1], shape=terms)
    # log mu = log N + W beta
    log_mean = offset + (design * beta).sum(axis=1)  # a dot product would ask for a BLAS library
    if family == "poisson":
        # y ~ Poisson(mu)
        pm.Potential("totals", y * log_mean - pt.exp(log_mean) - pt.gammaln(y + 1))
    else:
        # y ~ Poisson(theta mu) with theta ~ Gamma(c, c), so y ~ NegativeBinomial(mu, c)
        dispersion = pm.LogNormal("area_dispersion", log_c_prior[0], log_c_prior[1])
        pm.Potential("totals", negative_binomial(y, pt.exp(log_mean), dispersion))


def regression_data(areas: Areas) -> dict[str, Any]:
    """The values of the data containers of :func:`regression_model`."""
    return {
        "y": areas.migrants,
        "offset": areas.offset,
        "design": areas.design,
        "beta_prior": areas.coefficient_prior,
        "log_c_prior": np.array(areas.dispersion_prior),
    }


def regression_model(areas: Areas, family: str) -> pm.Model:
    """The regression on standardised covariates. Its data can be swapped without compiling."""
    with pm.Model() as model:
        data = {name: pm.Data(name, value) for name, value in regression_data(areas).items()}
        add_regression(**data, terms=len(areas.terms), family=family)
    return model


def schedules_model(series: list[Counts], priors: Priors = None) -> pm.Model:
    """The seven-parameter schedules of all the areas in one plain model."""
    first = min(counts.nodes[0] for counts in series)
    nodes = np.arange(first, max(counts.nodes[-1] for counts in series) + 1)
    sizes = [len(counts.migrants) for counts in series]
    area_of_row = np.repeat(np.arange(len(series)), sizes)
    exposure = np.zeros((sum(sizes), len(nodes)))
    for i, counts in enumerate(series):
        exposure[np.ix_(area_of_row == i, np.isin(nodes, counts.nodes))] = counts.exposure
    row, node = exposure.nonzero()
    migrants = np.concatenate([counts.migrants for counts in series])

    with pm.Model(coords={"area": [counts.key["area"] for counts in series]}) as model:
        p = add_priors(7, np.array([counts.crude_rate for counts in series]), priors, dims="area")
        # y ~ NegativeBinomial(eta, c), where eta is the sum of N(x) m(x) over a group's ages
        parts = exposure[row, node] * curve(nodes, p).ravel()[area_of_row[row] * len(nodes) + node]
        mean = pt.zeros(len(migrants))[row].inc(parts)
        add_counts("migrants", mean, p["dispersion"][area_of_row], migrants, None)
    return model


def integrated_model(areas: Areas, series: list[Counts], priors: Priors = None) -> pm.Model:
    """The joint model (Preatin 2018, section 3.1.3); the links are the last covariates."""
    with schedules_model(series, priors) as model:
        # W6 = a1 / a2 and W7 = alpha1 / alpha2, standardised like the other covariates
        links = [
            (pm.Deterministic(name, model[top] / model[bottom], dims="area") - areas.centre[name])
            / areas.scale[name]
            for name, (top, bottom) in LINKS.items()
        ]
        design = pt.concatenate([areas.design[:, : -len(LINKS)], pt.stack(links, axis=1)], axis=1)
        data = regression_data(areas) | {"design": design}
        add_regression(**data, terms=len(areas.terms), family="negative_binomial")
    return model
