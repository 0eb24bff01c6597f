"""The Poisson-Gamma regression of areas' migrant totals on their covariates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rantau._frames import takes_records
from rantau.diagnostics import check_convergence, summarise
from rantau.errors import check_seed, warn
from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.regression.areas import check_family, read_areas
from rantau.migration.regression.result import RegressionFit, assemble, named_draws
from rantau.migration.schedule.priors import Changes

# Sweeps of the sampler for each draw kept, in each attempt.
_SWEEPS = (3, 30)


@takes_records
def fit_regression(
    table: pd.DataFrame,
    *,
    covariates: Sequence[str] | None = None,
    family: str = "negative_binomial",
    priors: Changes | None = None,
    weight: float = 1.0,
    seed: int = 0,
) -> RegressionFit:
    """Regress each area's migration rate on its covariates (Preatin 2018, section 3.1.2).

    The default priors are weak, and placed on standardised covariates, so units do not matter.
    Collinear covariates raise a ``FitWarning``, as does a fit that fails its diagnostics twice.

    Parameters
    ----------
    table
        A row an area: ``area``, ``migrants``, ``population`` and the covariates. A covariate of
        true and false, yes and no, or ya and tidak counts as 1 and 0.
    covariates
        The columns to use. By default, all the others except ``code``.
    family
        ``"negative_binomial"`` gives each area a gamma effect of its own, as the dissertation
        describes. ``"poisson"`` has none, which is what its program fits.
    priors
        Changes to the defaults, as in ``{"wage": (0.2, 0.1)}``. A covariate takes the mean and SD
        of its slope for one SD of the covariate, by default (0, 1). ``intercept`` takes those of
        the log rate where every covariate is at its mean, by default the log crude rate and 2.
        ``dispersion`` takes a median and its log's SD, by default (10, 2).
    weight
        For survey estimates, the number of people that one respondent stands for.
    seed
        The same seed gives the same result.

    Returns
    -------
    RegressionFit
        The coefficients, each area's predicted total, the diagnostics and the draws.

    Examples
    --------
    >>> from rantau.tables import load
    >>> fit = fit_regression(load("examples/areas"))  # invented, with 0.3 for each unit of wage
    >>> wage = fit.coefficients.set_index("parameter").loc["wage"]
    >>> bool(wage["lower"] < 0.3 < wage["upper"])
    True
    """
    check_seed(seed)
    check_family(family)
    areas = read_areas(table, covariates, priors=priors, weight=weight)
    rng = np.random.default_rng(seed)
    for attempt, sweeps in enumerate(_SWEEPS, start=1):
        chains = sample_two_stage(areas, rng, poisson=family == "poisson", sweeps=sweeps)
        draws = named_draws(areas, chains.beta, chains.dispersion)
        diverging = np.zeros(chains.beta.shape[:2], bool)  # A slice sampler cannot diverge.
        summary = summarise(draws)
        diagnostics = {**check_convergence(summary, diverging), "attempts": attempt}
        if diagnostics["converged"]:
            break
    else:
        warn("the regression failed its diagnostics")
    return assemble(areas, draws, summary, diagnostics, rng, diverging=diverging)
