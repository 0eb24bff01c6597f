"""Predicting migrants: in another year, and in an area that the fit has not seen."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rantau._frames import takes_records
from rantau.diagnostics import interval
from rantau.errors import InputError, check_seed, refuse_rows
from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.areas import (
    LINKS,
    check_family,
    complete_numbers,
    read_areas,
    require_same_areas,
)
from rantau.migration.bases import base_ratios, check_growth
from rantau.migration.counts import Counts
from rantau.migration.integrated import stored_draws, with_links
from rantau.migration.priors import Changes
from rantau.migration.regression_result import (
    RegressionFit,
    draw_counts,
    expected_counts,
    named_draws,
)
from rantau.migration.result import ScheduleFit
from rantau.migration.series import Series
from rantau.migration.table_ages import read_series


@takes_records
def predict_migrants(
    fit: RegressionFit,
    covariates: pd.DataFrame,
    population: pd.DataFrame,
    *,
    keep_area_effects: bool = False,
    seed: int = 0,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Predict another year's migrants from an integrated fit: by area, and by area and age.

    The regression sets each area's level and its schedule the shape, which is assumed not to
    change. Both tables have the lower, median and upper of the predicted counts (95%).

    Predictions are for the people of the table by age. If the table of areas counted others too,
    such as children under 5, its rates are converted. Ages that the schedules were not fitted to
    are left out, and the first table's ``attrs["notes"]`` says so.

    >>> from rantau.migration import fit_integrated, fit_schedules
    >>> from rantau.tables import load
    >>> ages = load("examples/migrants")  # invented
    >>> ages["age"] = ages["age"].str.extract("([0-9]+)").astype(int)
    >>> areas = load("examples/areas")
    >>> fit = fit_integrated(areas, fit_schedules(ages))
    >>> totals, by_age = predict_migrants(fit, areas.assign(wage=areas["wage"] + 1), ages)
    >>> bool(totals["median"].sum() > areas["migrants"].sum())
    True

    :param fit: The result of :func:`fit_integrated`.
    :param covariates: ``area`` and the fit's covariates in the other year, for any of its areas.
    :param population: ``area``, ``age`` and ``population`` in that year, for the same areas.
    :param keep_area_effects: Assume that what the covariates leave unexplained in an area stays
        as it was. Prefer this for the same areas some years on. By default it is drawn afresh,
        as for any area with those covariates, which forgets the area's own level and gives much
        wider intervals.
    :param seed: The same seed gives the same result.
    """
    check_seed(seed)
    if fit.schedules is None:
        raise InputError("predicting by age needs an integrated fit")
    names = list(fit.data.columns[3:])
    covariates = complete_numbers(covariates, names)
    population = complete_numbers(population, ["age", "population"])
    refuse_rows(covariates, covariates["area"].duplicated(), "duplicate area {area}")
    unknown = ~covariates["area"].isin(fit.data["area"])
    refuse_rows(covariates, unknown, "{area} is not an area of the fit, so it has no schedule")
    require_same_areas(covariates["area"], population["area"], ("the covariates", "the population"))

    posterior, rng = fit.posterior.posterior, np.random.default_rng(seed)
    flat = {str(name): np.concatenate(x.to_numpy()) for name, x in posterior.items()}
    draws = dict(zip(posterior["term"].to_numpy(), flat.pop("coefficient").T, strict=True))
    c, place = flat.pop("dispersion")[:, None], pd.Index(fit.data["area"])
    notes: list[str] = []
    series = _at_fitted_ages(population, fit.schedules.data, notes)
    later = pd.Series({key["area"]: rows["population"].sum() for key, rows in series})
    check_growth(fit.data, fit.schedules.data, later)
    base = base_ratios(fit.data, fit.schedules.data)
    totals, by_age = [], []
    for key, rows in series:
        i = place.get_loc(key["area"])
        own = {name: x[:, [i]] for name, x in flat.items()}
        schedule = {name: x[:, 0] for name, x in own.items()}
        now = covariates[covariates["area"] == key["area"]]
        rate = expected_counts(draws, {k: now[k] for k in names} | {k: own[k] for k in LINKS}, 1)
        seen, mean = (
            (fit.data["migrants"].iloc[i], own["expected"]) if keep_area_effects else (0, 0)
        )
        rate = rate * base.iloc[i] * rng.gamma(c + seen, 1 / (c + mean))

        # Dividing by the schedule's old crude rate lets a change in age structure move the total.
        before = fit.schedules.data[fit.schedules.data["area"] == key["area"]]
        people = before["population"].where(before["migrants"].notna()).fillna(0).to_numpy()
        crude = Counts(key, before).group_rates(schedule) @ people / people.sum()
        shape = Counts(key, rows).group_rates(schedule) / crude[:, None]
        counts = draw_counts(
            rate * shape * rows["population"].to_numpy(), own["age_dispersion"], rng
        )
        totals.append(key | interval(counts.sum(axis=1)))
        by_age.append(pd.DataFrame(key | {"age": rows["age"].array} | interval(counts)))
    by_area = pd.DataFrame(totals)
    by_area.attrs["notes"] = notes
    return by_area, pd.concat(by_age, ignore_index=True)


def _at_fitted_ages(
    population: pd.DataFrame, fitted: pd.DataFrame, notes: list[str]
) -> list[Series]:
    """Each area's `population`, less the rows that lie wholly outside the ages `fitted`."""
    firsts = fitted["age"].groupby(fitted["area"], observed=True).min()
    ends = (fitted["age"] + fitted["width"]).groupby(fitted["area"], observed=True).max()
    population = population.drop(columns="sex", errors="ignore")
    series, outside = [], set()
    for key, rows in read_series(population, ["population"], notes):
        area = key["area"]
        inside = (rows["age"] + rows["width"] > firsts.loc[area]) & (rows["age"] < ends.loc[area])
        if not inside.any():
            raise InputError(f"the population of {area} has none of the ages that were fitted")
        outside |= set(rows["age"][~inside])
        series.append((key, rows[inside]))
    if outside:
        ages = ", ".join(map(str, sorted(outside)))
        notes.append(f"not predicted, as no schedule was fitted there: the rows of age {ages}")
    return series


@takes_records
def leave_one_out(
    table: pd.DataFrame,
    *,
    covariates: Sequence[str] | None = None,
    family: str = "negative_binomial",
    schedules: ScheduleFit | None = None,
    feedback: bool = False,
    priors: Changes | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Predict each area's total from a model refitted without that total.

    Returns area, observed, and the lower, median and upper of the prediction (95%). With
    `schedules` the model is the integrated one, and the area left out keeps the W6 and W7 of its
    own counts by age. The other arguments are those of :func:`fit_regression` and
    :func:`fit_integrated`.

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
        table, covariates, links=0 if schedules is None else len(LINKS), priors=priors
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
        counts = draw_counts(mean, draws.get("dispersion"), rng)
        rows.append({"area": area["area"], "observed": area["migrants"], **interval(counts)})
    return pd.DataFrame(rows)
