"""Score predictions of later periods on real counts by age, for ``record_validation.py``.

Errors and widths are shares of the count observed. New Zealand's files have no covariates, so two
are derived from ``nz_vital.csv``: the log of the population, and arrivals from abroad per 100
people in the census year (for 1996, in 1997, where that series starts). Greenland has none.
"""

import warnings
from functools import cache
from itertools import combinations
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from statsmodels.api import WLS, add_constant

from rantau.diagnostics import interval
from rantau.errors import FitWarning
from rantau.migration import fit_integrated, predict_migrants
from rantau.migration.regression import drift
from rantau.migration.regression.age_pattern import relative_rates
from rantau.migration.regression.result import draw_counts
from rantau.migration.schedule.counts import Counts
from rantau_book.preatin2018.schedule_fits import cached_fit

COUNTS = ["migrants", "population"]
#: For each set of data: its country's file, and the columns of migrants and of people.
SOURCES = {
    "New Zealand arrivals": ("nz", "migrants", "population"),
    "New Zealand departures": ("nz", "out_migrants", "survivors_of_origin"),
    "Barcelona arrivals": ("barcelona", "migrants", "population"),
    "Barcelona departures": ("barcelona", "out_migrants", "population"),
    "Greenland arrivals": ("greenland", "in_migrants", "population"),
    "Greenland departures": ("greenland", "migrants", "population"),
}
OURS, ELSEWHERE = "ours", "ours, drift from the other countries"
EARLIER, RELEASED = "ours, drift from an earlier period", "no drift"
FULL, NONE = "slopes in full", "slopes ignored"
FRESH, UNSEEN, NAIVE = "new area effect", "covariates only", "last rates by age"


class Data(NamedTuple):
    country: str
    period: int
    ages: dict[int, pd.DataFrame]
    #: By year, the totals and covariates, indexed by area.
    areas: dict[int, pd.DataFrame]


def covariates(folder, country):
    if country == "barcelona":
        table = pd.read_csv(folder / "migration/barcelona_areas.csv")
        return table.set_index(["year", "area"]).drop(columns=COUNTS)
    vital = pd.read_csv(folder / "migration/nz_vital.csv")
    vital = vital.groupby(["year", "area"])[["population", "arrivals"]].sum()
    abroad = (100 * vital["arrivals"] / vital["population"]).replace(0, np.nan)
    abroad = abroad.groupby("area").bfill()
    return pd.DataFrame({"log_population": np.log(vital["population"]), "from_abroad": abroad})


@cache
def read(folder, name):
    country, *columns = SOURCES[name]
    table = pd.read_csv(folder / f"migration/{country}_ages.csv")
    table["age"] = table["age"].astype(str).str.extract("([0-9]+)")[0].astype(int)
    table = table.groupby(["year", "area", "age"])[columns].sum().set_axis(COUNTS, axis=1)
    areas = table.groupby(["year", "area"]).sum()
    if country != "greenland":
        areas = areas.join(covariates(folder, country))
    ages = table.reset_index(["area", "age"])
    step = 1 if country == "greenland" else 5
    ages["width"] = np.where(ages["age"] == ages["age"].max(), np.inf, step)
    years = ages.index.unique().tolist()
    return Data(
        country,
        5 if country == "nz" else 1,
        {year: ages.loc[year].reset_index(drop=True) for year in years},
        {year: areas.loc[year] for year in years},
    )


@cache
def fitted(folder, name, year):
    data = read(folder, name)
    return fit_integrated(data.areas[year].reset_index(), cached_fit(data.ages[year]))


def log_change(before, after):
    """Each area's change in its log rate, and the variance of that if counts were Poisson."""
    seen = np.log(after.eval("migrants / population") / before.eval("migrants / population"))
    return seen, 1 / before["migrants"] + 1 / after["migrants"]


@cache
def most_likely(folder, countries):
    """The drift that fits these countries best.

    The shared walk is held at its usual value, since a few short series cannot measure it. Every
    pair of periods counts, weighted so that n periods count as n - 1 changes.
    """
    cases = []
    for data in (read(folder, name) for name in SOURCES if SOURCES[name][0] in countries):
        for first, last in combinations(data.areas, 2):
            seen, poisson = log_change(data.areas[first], data.areas[last])
            weight = 2 / len(data.areas)
            cases.append((seen.to_numpy(), poisson.to_numpy(), last - first, data.period, weight))

    def settings(logs):
        return drift.USUAL._replace(own=np.exp(logs[0]), shock=np.exp(logs[1]), clustering=logs[2])

    def deviance(logs):
        total = 0
        with patch.object(drift, "USUAL", settings(logs)):
            for seen, poisson, years, period, weight in cases:
                own, shared = drift.usual_sds(years, period)
                change = drift.Change(seen, 0 * seen, logs[2] * poisson, years)
                total -= weight * drift.log_likelihood(change, own, np.r_[shared], np.r_[0]).item()
        return total

    return settings(minimize(deviance, [-3, -3, 2], bounds=[(-7, 0), (-7, 0), (1.01, 20)]).x)


def others(country):
    return tuple(sorted({source[0] for source in SOURCES.values()} - {country}))


def predictions(folder, name, first, last):
    """Each method's totals and counts by age for the year `last`, from the year `first`."""
    data, fit = read(folder, name), fitted(folder, name, first)

    def predict(**options):
        later = data.areas[last].reset_index()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* is outside the fitted range", FitWarning)
            return predict_migrants(fit, later, data.ages[last], **options)

    ahead = {"years_ahead": last - first, "period": data.period}
    yield OURS, predict(**ahead)
    yield FRESH, predict()
    yield UNSEEN, covariates_only(data, first, last)
    rates = data.ages[first].eval("migrants / population").fillna(0)
    yield NAIVE, at_rates(data.ages[last], rates)
    if last - first > data.period:
        return
    yield RELEASED, without_drift(fit, data.areas[last], data.ages[last])
    if len(fit.data.columns) > 3:
        yield FULL, predict(**ahead, slope_share=1)
        yield NONE, predict(**ahead, slope_share=0)
    with patch.object(drift, "USUAL", most_likely(folder, others(data.country))):
        elsewhere = predict(**ahead)
    yield ELSEWHERE, elsewhere
    if (year := first - data.period) in data.areas:
        earlier = data.areas[year].reset_index()
        yield EARLIER, predict(**ahead, earlier=earlier, years_before=data.period)


def at_rates(ages, rates):
    by_age = ages[["area", "age"]].assign(median=rates * ages["population"])
    return by_age.groupby("area", as_index=False)["median"].sum(), by_age


def covariates_only(data, first, last):
    """Least squares on the other areas' log rates, spread by those areas' rates by age.

    A new area effect still knows the area's W6 and W7. With five areas, these nearly fix its level.
    """
    before, after, rates = data.areas[first], data.areas[last], []
    old, new = (table.drop(columns=COUNTS).assign(constant=1.0) for table in (before, after))
    for area, rows in data.ages[last].groupby("area"):
        y = np.log(before.eval("migrants / population").drop(area))
        level = np.exp(new.loc[area] @ np.linalg.lstsq(old.drop(area), y, rcond=None)[0])
        rest = data.ages[first][data.ages[first]["area"] != area].groupby("age")[COUNTS].sum()
        shares = rest / rest.sum()
        rates.append(level * rows["age"].map(shares.eval("migrants / population")))
    return at_rates(data.ages[last], pd.concat(rates))


def without_drift(fit, areas, ages):
    """The area's effect as fitted, the slopes in full, and the curve alone by age."""
    effects = fit.posterior.posterior
    names = list(fit.data.columns[3:])
    change = (areas[names] - fit.data.set_index("area")[names]).loc[fit.data["area"]]
    draws = {name: np.concatenate(x.to_numpy()) for name, x in effects.items()}
    slopes = np.concatenate(effects["coefficient"].sel(term=names).to_numpy())
    c, rng = draws.pop("dispersion")[:, None], np.random.default_rng(0)
    del draws["coefficient"]
    effect = rng.gamma(c + fit.data["migrants"].to_numpy(), 1 / (c + draws["expected"]))
    rate = draws["expected"] / fit.data["population"].to_numpy() * effect
    rate *= np.exp(slopes @ change.to_numpy().T)
    totals, by_age = [], []
    for i, area in enumerate(fit.data["area"]):
        before, rows = (table[table["area"] == area] for table in (fit.schedules.data, ages))
        own = {name: x[:, i] for name, x in draws.items()}
        shape = relative_rates(Counts({"area": area}, before), rows, own, False, rng)
        mean = rate[:, [i]] * shape * rows["population"].to_numpy()
        counts = draw_counts(mean, own["age_dispersion"][:, None], rng)
        totals.append({"area": area, **interval(counts.sum(axis=1))})
        by_age.append(rows[["area", "age"]].assign(**interval(counts)))
    return pd.DataFrame(totals), pd.concat(by_age)


@cache
def cases(folder, name):
    """A row for each pair of periods, method and area."""
    data, found = read(folder, name), []
    for first, last in combinations(data.areas, 2):
        seen = data.areas[last]["migrants"]
        for method, (totals, by_age) in predictions(folder, name, first, last):
            totals = totals.set_index("area").reindex(columns=["lower", "median", "upper"])
            cells = by_age.reindex(columns=["area", "age", *totals]).merge(data.ages[last])
            gaps = (cells["median"] - cells["migrants"]).abs()
            scores = {
                "total_error": (totals["median"] / seen - 1).abs(),
                "age_error": gaps.groupby(cells["area"]).sum() / seen,
                "coverage": inside(totals, seen),
                "width": (totals["upper"] - totals["lower"]) / seen,
                "age_coverage": inside(cells, cells["migrants"]).groupby(cells["area"]).mean(),
            }
            labels = {"data": name, "method": method, "years_ahead": last - first}
            found.append(pd.DataFrame(scores).assign(**labels))
    return pd.concat(found)


def inside(bounds, seen):
    return seen.between(bounds["lower"], bounds["upper"]).astype(float).where(bounds["lower"] >= 0)


def scored(table, by):
    means = dict.fromkeys(["total_error", "age_error", "coverage", "width", "age_coverage"], "mean")
    groups = table.groupby(by, sort=False)
    scores = groups.agg(means | {"width": "median"}).round(4).assign(cases=groups.size())
    scores = scores.reset_index()
    uses = scores["method"].isin([OURS, EARLIER, FULL, NONE])
    return scores.assign(used_for_settings=uses.astype(int))


def prediction_later(folder):
    """The next period, from each period but the last."""
    table = pd.concat(cases(folder, name) for name in SOURCES)
    nearest = table["years_ahead"] == table.groupby("data")["years_ahead"].transform("min")
    return scored(table[nearest], ["data", "method"])


def prediction_horizon(folder):
    table = pd.concat(cases(folder, name) for name in SOURCES if "Barcelona" not in name)
    table = table[table["method"].isin([OURS, FRESH, UNSEEN, NAIVE])]
    return scored(table, ["data", "years_ahead", "method"])


def prediction_slopes(folder):
    """Slopes between areas, from the integrated model, and within them, from the next period.

    Those within are weighted least squares of the change in the log rate, with an intercept for
    the shared change. `all together` regresses it on the change that the slopes between imply,
    so it is 1 if they hold over time, and 0 if they say nothing.
    """
    rows, shares = [], []
    for name in (name for name, source in SOURCES.items() if source[0] != "greenland"):
        data = read(folder, name)
        for first in list(data.areas)[:-1]:
            before, after = data.areas[first], data.areas[first + data.period]
            seen, poisson = log_change(before, after)
            weights = 1 / (drift.USUAL.own**2 * data.period + drift.USUAL.clustering * poisson)
            change = (after - before).drop(columns=COUNTS)
            between = fitted(folder, name, first).coefficients.set_index("parameter")
            implied = (change @ between["median"][change.columns]).to_frame("all together")
            found = [(k, "between", *between.loc[k, ["median", "lower", "upper"]]) for k in change]
            for design in (change, implied):
                within = WLS(seen, add_constant(design), weights).fit()
                found += [
                    (k, "within", within.params[k], *within.conf_int().loc[k]) for k in design
                ]
            shares.append((within.params.iloc[1], within.bse.iloc[1]))
            rows += [(name, first, *row, len(seen)) for row in found]
    share, error = np.transpose(shares)
    mean, error = np.average(share, weights=error**-2), np.sum(error**-2) ** -0.5
    pooled = mean + 1.96 * error * np.r_[0, -1, 1]
    rows.append(("all", pd.NA, "all together", "within", *pooled, pd.NA))
    columns = ["data", "year", "covariate", "kind", "slope", "lower", "upper", "areas"]
    return pd.DataFrame(rows, columns=columns).round(4)


def prediction_drift(folder):
    """The library's usual drift, beside the most likely one with and without each country."""
    names = {"nz": "New Zealand", "barcelona": "Barcelona", "greenland": "Greenland"}
    found = {"the default": drift.USUAL, "all three": most_likely(folder, others(None))}
    found |= {f"without {name}": most_likely(folder, others(k)) for k, name in names.items()}
    table = pd.DataFrame(found.values(), pd.Index(found, name="data"))
    return table.drop(columns="slope_share").round(4).reset_index()
