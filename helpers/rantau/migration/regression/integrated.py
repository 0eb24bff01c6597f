"""The integrated model: schedules and the regression in one posterior (Preatin 2018, 3.1.3)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rantau._frames import takes_records
from rantau.diagnostics import check_convergence, summarise
from rantau.errors import InputError, check_seed, warn
from rantau.migration._draws import posterior_arrays
from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.regression.areas import LINKS, Areas, read_areas, require_same_areas
from rantau.migration.regression.consistency import check_totals
from rantau.migration.regression.result import RegressionFit, assemble, named_draws
from rantau.migration.schedule.priors import Changes
from rantau.migration.schedule.result import ScheduleFit

# Sweeps of the sampler for each draw kept, in each attempt. With 3, a cut of very few migrants
# still shows where its draws started, by up to 0.06 SD.
_SWEEPS = (5, 15, 75)
# The regression takes the square of a link, which must be a float.
_LARGEST_LINK = 1e150


def stored_draws(schedules: ScheduleFit, areas: pd.Series) -> dict[str, np.ndarray]:
    """Every parameter and link of the schedules of `areas`, by area and draw."""
    found = schedules.diagnostics["area"]
    if found.duplicated().any():
        raise InputError("the table by age has more than one sex in an area; fit one at a time")
    require_same_areas(areas, found, ("the totals", "the table by age"))
    order = pd.Index(found).get_indexer(areas)
    arrays = posterior_arrays(schedules)
    draws = {name: np.concatenate(x).swapaxes(0, 1)[order] for name, x in arrays.items()}
    for name, (top, bottom) in LINKS.items():
        with np.errstate(all="ignore"):
            draws[name] = draws[top] / draws[bottom]
        if (wild := ~(draws[name] < _LARGEST_LINK).all(axis=1)).any():
            raise InputError(
                f"{name} = {top}/{bottom} of {areas.iloc[wild.argmax()]} is too large to compute "
                "with; fit the schedules again with narrower priors of the slopes"
            )
    return draws


def with_links(areas: Areas, stored: dict[str, np.ndarray]) -> tuple[Areas, np.ndarray]:
    """`areas` with the links as further covariates, and their draws by area, draw and link.

    A link is standardised by the mean and SD, over areas, of its posterior median.
    """
    medians = {name: np.median(stored[name], axis=1) for name in LINKS}
    table = areas.table.assign(**medians)
    values = table[[*areas.centre.index, *LINKS]]
    links = np.stack([stored[name] for name in LINKS], axis=-1)
    return replace(areas, table=table, centre=values.mean(), scale=values.std()), links


@takes_records
def fit_integrated(
    table: pd.DataFrame,
    schedules: ScheduleFit,
    *,
    covariates: Sequence[str] | None = None,
    feedback: bool = False,
    priors: Changes | None = None,
    weight: float = 1.0,
    seed: int = 0,
) -> RegressionFit:
    """Fit the negative binomial regression with W6 = a1/a2 and W7 = alpha1/alpha2 added.

    The uncertainty of each area's W6 and W7 is carried into the coefficients. The fit counts as
    converged only if the schedules did too. A ``FitWarning`` says if the counts by age are neither
    the totals, give or take the ages under 5, nor a sample of them.

    Parameters
    ----------
    table
        As for :func:`fit_regression`.
    schedules
        The result of :func:`fit_schedules`, with one series for each area.
    covariates
        As for :func:`fit_regression`.
    feedback
        If true, the joint model, in which the totals also inform the schedules. The default is the
        cut model, because the totals are sums of the counts by age.
    priors
        As for :func:`fit_regression`, with ``W6`` and ``W7`` among the covariates.
    weight
        As for :func:`fit_regression`. If both tables come from one survey, give
        :func:`fit_schedules` the same. :func:`predict_migrants` takes it from the fit.
    seed
        The same seed gives the same result.

    Returns
    -------
    RegressionFit
        As from :func:`fit_regression`, with the `schedules` and their parameters' draws.

    Examples
    --------
    >>> from rantau.migration import fit_schedules
    >>> from rantau.tables import load
    >>> ages = load("examples/migrants")  # invented
    >>> ages["age"] = ages["age"].str.extract("([0-9]+)").astype(int)
    >>> fit = fit_integrated(load("examples/areas"), fit_schedules(ages))
    >>> fit.coefficients["parameter"].tolist()
    ['intercept', 'wage', 'W6', 'W7', 'dispersion']
    """
    check_seed(seed)
    areas = read_areas(table, covariates, links=len(LINKS), priors=priors, weight=weight)
    stored = stored_draws(schedules, areas.table["area"])
    check_totals(areas.table, schedules.data)
    areas, links = with_links(areas, stored)
    rng, rows = np.random.default_rng(seed), np.arange(len(links))
    for attempt, sweeps in enumerate(_SWEEPS, start=1):
        chains = sample_two_stage(areas, rng, links=links, feedback=feedback, sweeps=sweeps)
        draws = named_draws(areas, chains.beta, chains.dispersion)
        by_area = {name: x[rows, chains.picked] for name, x in stored.items()}
        # Without feedback the links are the stored draws, which were judged with their schedules.
        moved = {f"{k}[{i}]": by_area[k][..., i] for k in LINKS for i in rows} if feedback else {}
        summary = summarise(draws | moved)
        diagnostics = {**check_convergence(summary, np.zeros(1)), "attempts": attempt}
        if diagnostics["converged"]:
            break
    first = schedules.diagnostics
    diagnostics["converged"] &= bool(first["converged"].all())
    diagnostics["divergences"] = int(first["divergences"].sum())
    diagnostics["divergent_share"] = float(first["divergent_share"].max())
    if not diagnostics["converged"]:
        warn("the integrated model failed its diagnostics")
    by_area["age_dispersion"] = by_area.pop("dispersion")
    return assemble(areas, draws, summary, diagnostics, rng, by_area=by_area, schedules=schedules)
