"""Predicting the total of an area that the fit has not seen."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rantau._frames import takes_records
from rantau.diagnostics import interval
from rantau.errors import InputError, check_seed
from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.regression.areas import LINKS, check_family, read_areas
from rantau.migration.regression.integrated import stored_draws, with_links
from rantau.migration.regression.result import draw_migrants, expected_counts, named_draws
from rantau.migration.schedule.priors import Changes
from rantau.migration.schedule.result import ScheduleFit


@takes_records
def leave_one_out(
    table: pd.DataFrame,
    *,
    covariates: Sequence[str] | None = None,
    family: str = "negative_binomial",
    schedules: ScheduleFit | None = None,
    feedback: bool = False,
    priors: Changes | None = None,
    weight: float = 1.0,
    seed: int = 0,
) -> pd.DataFrame:
    """Predict each area's total from a model refitted without that total.

    Parameters
    ----------
    table, covariates, family, priors, weight
        As for :func:`fit_regression`.
    schedules
        The result of :func:`fit_schedules`. With it the model is the integrated one, and the area
        left out keeps the W6 and W7 of its own counts by age.
    feedback
        As for :func:`fit_integrated`.
    seed
        The same seed gives the same result.

    Returns
    -------
    pandas.DataFrame
        area, observed, and the lower, median and upper of the prediction (95%).

    Examples
    --------
    >>> from rantau.tables import load
    >>> left_out = leave_one_out(load("examples/areas"))  # invented
    >>> left_out.columns.tolist(), len(left_out)
    (['area', 'observed', 'lower', 'median', 'upper'], 8)
    """
    check_seed(seed)
    check_family(family)
    if schedules is not None and family == "poisson":
        raise InputError("the integrated model is negative binomial")
    areas = read_areas(
        table,
        covariates,
        links=0 if schedules is None else len(LINKS),
        priors=priors,
        weight=weight,
    )
    if len(areas.table) < 2:
        raise InputError("leaving one area out needs at least two areas")
    links = np.empty((len(areas.table), 1, 0))
    if schedules is not None:
        areas, links = with_links(areas, stored_draws(schedules, areas.table["area"]))

    rows = []
    for i, area in enumerate(areas.table.to_dict("records")):
        rng = np.random.default_rng([seed, i])
        chains = sample_two_stage(
            areas.without(i),
            rng,
            links=np.delete(links, i, axis=0),
            feedback=feedback,
            poisson=family == "poisson",
            chains=1,
            draws=500,
            sweeps=1 if schedules is None else 3,
        )
        # Several counts for each draw steady the ends of the interval at little cost.
        draws = named_draws(areas, chains.beta, chains.dispersion)
        draws = {name: np.repeat(x.ravel(), 8) for name, x in draws.items()}
        own = links[i, rng.integers(links.shape[1], size=len(draws["intercept"]))]
        values = {name: area[name] for name in areas.terms[1:]}
        values |= dict(zip(LINKS, own.T[..., None], strict=False))
        mean = expected_counts(draws, values, area["population"])[:, 0]
        counts = draw_migrants(mean, draws.get("dispersion"), area["population"], weight, rng)
        rows.append({"area": area["area"], "observed": area["migrants"], **interval(counts)})
    return pd.DataFrame(rows)
