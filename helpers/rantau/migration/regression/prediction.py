"""Predicting another year's migrants: a level for each area, divided among its ages."""

import numpy as np
import pandas as pd

from rantau._frames import takes_records
from rantau.diagnostics import interval
from rantau.errors import InputError, check_seed, refuse_rows, warn
from rantau.migration._draws import posterior_arrays
from rantau.migration.regression import drift
from rantau.migration.regression.age_pattern import at_fitted_ages, relative_rates
from rantau.migration.regression.areas import LINKS, complete_numbers, require_same_areas
from rantau.migration.regression.consistency import base_ratios, check_growth
from rantau.migration.regression.result import RegressionFit, draw_migrants, log_rates
from rantau.migration.schedule.counts import Counts


@takes_records
def predict_migrants(
    fit: RegressionFit,
    covariates: pd.DataFrame,
    population: pd.DataFrame,
    *,
    keep_area_effects: bool = False,
    years_ahead: float | None = None,
    period: float = 1,
    earlier: pd.DataFrame | None = None,
    years_before: float | None = None,
    slope_share: float | None = None,
    seed: int = 0,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Predict another year's migrants from an integrated fit: by area, and by area and age.

    The regression sets each area's level and its schedule the shape. Both tables have the lower,
    median and upper of the predicted counts (95%), which never pass the number of people. After a
    fit with a `weight`, the counts are those that another such survey would give. A covariate
    outside its fitted range is named in a ``FitWarning``, and in the column ``extrapolates``.

    Predictions are for the people of the table by age. If the table of areas counted others too,
    such as children under 5, its rates are converted. Ages that the schedules were not fitted to
    are left out.

    Parameters
    ----------
    fit
        The result of :func:`fit_integrated`.
    covariates
        ``area`` and the fit's covariates in the other year, for any of its areas.
    population
        ``area``, ``age`` and ``population`` in that year, for the same areas.
    keep_area_effects
        Start from each area's own level, and its own departures from its schedule, and let them
        drift. Prefer this for the same areas some years on. Each of the options below that is not
        at its default implies it. Otherwise the area's effect is drawn afresh, as for any area with
        those covariates, which gives much wider intervals.
    years_ahead
        The years from the end of the period fitted to the end of the one predicted. By default 5.
        With 0 nothing drifts.
    period
        The years that a count covers, such as 5 for residence five years ago. Longer periods are
        steadier.
    earlier
        ``area``, ``migrants`` and ``population`` in an earlier period, counted in the same way, for
        any of the fit's areas. The changes since then set the size of the drift, but no trend. With
        the covariates too, they also inform the slopes' share. By default the drift is like that of
        New Zealand, Barcelona and Greenland.
    years_before
        The years from `earlier` to the period fitted.
    slope_share
        How much of a slope between areas holds for a change within one area, from 0 to 1. By
        default it is uncertain, with a mean of 0.3 and an SD of 0.3. Give 1 for a scenario in which
        the slopes are causes.
    seed
        The same seed gives the same result.

    Returns
    -------
    by_area : pandas.DataFrame
        area, lower, median, upper and ``extrapolates``. ``attrs["all_areas"]`` is the interval of
        the areas' sum, and ``attrs["notes"]`` names any ages left out. Where effects are kept,
        ``attrs["drift"]`` has the ``years_ahead``, the SDs of an area's ``own`` and of the
        ``shared`` change in the log rate over those years, and the mean ``slope_share``.
    by_age : pandas.DataFrame
        area, age, lower, median and upper.

    Examples
    --------
    >>> from rantau.migration import fit_integrated, fit_schedules
    >>> from rantau.tables import load
    >>> ages = load("examples/migrants")  # invented
    >>> ages["age"] = ages["age"].str.extract("([0-9]+)").astype(int)
    >>> areas = load("examples/areas")
    >>> fit = fit_integrated(areas, fit_schedules(ages))
    >>> soon, by_age = predict_migrants(fit, areas, ages, years_ahead=1)
    >>> late, by_age = predict_migrants(fit, areas, ages, years_ahead=10)
    >>> bool((late["upper"] > soon["upper"]).all())
    True
    """
    check_seed(seed)
    if fit.schedules is None:
        raise InputError("predicting by age needs an integrated fit")
    drift.check_drift(years_ahead, period, years_before, slope_share)
    if (earlier is None) != (years_before is None):
        raise InputError("earlier and years_before go together; give both")
    keep = keep_area_effects or period != 1
    keep |= any(option is not None for option in (years_ahead, earlier, slope_share))
    years = drift.YEARS_AHEAD if years_ahead is None else years_ahead
    weight = float(fit.diagnostics["weight"].item()) if "weight" in fit.diagnostics else 1.0

    names, ages = list(fit.data.columns[3:]), fit.schedules.data
    covariates = complete_numbers(covariates, names)
    population = complete_numbers(population, ["age", "population"])
    refuse_rows(covariates, covariates["area"].duplicated(), "duplicate area {area}")
    unknown = ~covariates["area"].isin(fit.data["area"])
    refuse_rows(covariates, unknown, "{area} is not an area of the fit, so it has no schedule")
    require_same_areas(covariates["area"], population["area"], ("the covariates", "the population"))
    notes: list[str] = []
    series = at_fitted_ages(population, ages, notes)
    people = pd.Series({key["area"]: rows["population"].sum() for key, rows in series})
    check_growth(fit.data, ages, people)
    later = covariates.set_index("area").loc[people.index, names]
    extrapolates = _extrapolating(later, fit.data)

    rng = np.random.default_rng(seed)
    flat = {name: np.concatenate(x) for name, x in posterior_arrays(fit).items()}
    slopes = pd.DataFrame(flat.pop("coefficient"), columns=["intercept", *names, *LINKS])
    c, place = flat.pop("dispersion")[:, None], pd.Index(fit.data["area"]).get_indexer(later.index)
    fitted, expected = fit.data.iloc[place], flat.pop("expected")[:, place]
    attrs: dict = {"notes": notes}
    if keep:
        change = None
        if earlier is not None and years_before is not None:
            earlier = drift.read_earlier(earlier, fit.data["area"], names)
            change = drift.past_change(earlier, fit.data, slopes.mean(), years_before, weight)
        moves = drift.draw_drift(len(c), years, period, rng, change=change, slope_share=slope_share)
        implied = slopes[names].to_numpy() @ (later.to_numpy() - fitted[names].to_numpy()).T
        log_rate = _kept_levels(fitted, expected, c, weight, rng) + moves.draw(implied, rng)
        attrs["drift"] = {"years_ahead": years, **moves.summary()}
    else:
        values = dict(later.items()) | {name: flat[name][:, place] for name in LINKS}
        log_rate = log_rates({term: x.to_numpy() for term, x in slopes.items()}, values)
        log_rate += _log_gamma(np.broadcast_to(c, log_rate.shape), c, rng)
    base = base_ratios(fit.data, ages).to_numpy()[place]
    rate = np.exp(np.minimum(log_rate, 200)) * base

    totals, by_age = np.empty(rate.shape), []
    flat["dispersion"] = flat.pop("age_dispersion")
    for i, (key, rows) in enumerate(series):
        schedule = {name: x[:, place[i]] for name, x in flat.items()}
        before = Counts(key, ages[ages["area"] == key["area"]], weight)
        at_risk = rows["population"].to_numpy()
        mean = rate[:, [i]] * at_risk * relative_rates(before, rows, schedule, keep, rng)
        if keep:
            mean = _unsettled(mean, moves.own, weight, rng)
        dispersion = None if keep else schedule["dispersion"][:, None]
        counts = draw_migrants(mean, dispersion, at_risk, weight, rng)
        totals[:, i] = counts.sum(axis=1)
        by_age.append(pd.DataFrame(key | {"age": rows["age"].array} | interval(counts)))
    by_area = pd.DataFrame({"area": people.index, **interval(totals), "extrapolates": extrapolates})
    whole = {name: float(x) for name, x in interval(totals.sum(axis=1)).items()}
    by_area.attrs = attrs | {"all_areas": whole}
    return by_area, pd.concat(by_age, ignore_index=True)


def _log_gamma(shape: np.ndarray, rate: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The logs of gamma draws, which with a tiny shape can be 0."""
    return np.log(np.maximum(rng.gamma(shape, 1 / rate), 1e-300))


def _kept_levels(
    fitted: pd.DataFrame,
    expected: np.ndarray,
    c: np.ndarray,
    weight: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Draws of each area's log rate in the period fitted. Few moves draw it to the regression."""
    one_move = weight * drift.USUAL.clustering
    effect = _log_gamma(c + fitted["migrants"].to_numpy() / one_move, c + expected / one_move, rng)
    return np.log(expected / fitted["population"].to_numpy()) + effect


def _unsettled(
    mean: np.ndarray, own: np.ndarray, weight: float, rng: np.random.Generator
) -> np.ndarray:
    """One area's `mean` by draw and age, after each age's own drift and the households' noise."""
    total = np.maximum(mean.sum(axis=1, keepdims=True), 1e-100)
    # An age drifts against the others about as fast as an area does. That leaves the total alone.
    moved = mean * np.exp(np.clip(rng.normal(0, own[:, None], mean.shape), -20, 20))
    shares = moved / np.maximum(moved.sum(axis=1, keepdims=True), 1e-100)
    extra = weight * (drift.USUAL.clustering - 1)  # the variance per migrant beyond Poisson's
    return shares * rng.gamma(total / extra, extra)


def _extrapolating(later: pd.DataFrame, fitted: pd.DataFrame) -> list[str]:
    """For each area of `later`, its covariates outside the range `fitted`. Each gets a warning."""
    low, high = fitted[later.columns].min(), fitted[later.columns].max()
    beyond = np.maximum(low - later, later - high)
    for name, distance in beyond.items():
        if count := (distance > 0).sum():
            area = distance.idxmax()
            warn(
                f"{name} is outside the fitted range, {low[name]:,.6g} to {high[name]:,.6g}, in "
                f"{count} of {len(later)} areas: {area} has {later.at[area, name]:,.6g}. The "
                "prediction extrapolates there, and the data cannot say whether the slope holds"
            )
    return [", ".join(map(str, later.columns[row])) for row in beyond.to_numpy() > 0]
