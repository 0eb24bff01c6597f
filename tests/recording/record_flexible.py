"""The flexible curve against the plain one and P-splines, on counts that no fit has seen.

Each migrant is put at random in one of two halves. Every method is fitted to the first half, and
scored on the second. The departure's settings were chosen on `trial_counts`, not `scored_counts`.
"""

import warnings

import numpy as np
import pandas as pd
from scipy import stats
from scipy.interpolate import BSpline
from scipy.special import xlogy

from rantau import FitWarning
from rantau.migration.schedule.counts import Counts
from rantau_book.preatin2018.schedule_fits import cached_fit

COLUMNS = ["area", "age", "migrants", "population"]


def read(path, keys=(), **renamed):
    """A file with a series for each value of `keys`, and a number for each age."""
    table = pd.read_csv(path)
    table = table.assign(**{name: table[column] for name, column in renamed.items()})
    table["age"] = table["age"].astype(str).str.extract("([0-9]+)")[0].astype(int)
    table["area"] = table[list(keys)].astype(str).agg(" ".join, axis=1) if keys else "all"
    return table


def thinned(table, migrants, rng):
    """A random sample of each series that holds about this many migrants."""
    share = (migrants / table.groupby("area")["migrants"].transform("sum")).clip(upper=1)
    seen = rng.binomial(table["migrants"].round().astype(int), share)
    return table.assign(migrants=seen, population=table["population"] * share)


def summed(table):
    return table.groupby(["area", "age"], as_index=False)[COLUMNS[2:]].sum()


def respondents(real):
    """Indonesia's counts as records, with weights assumed. Under 5, many are 0 by design."""
    table = read(real / "indonesia_rural_urban.csv", ["area", "year", "sex"]).query("age >= 5")
    weight = np.where(table["year"].isin([2000, 2010]), 10, 200)
    return table.assign(**{name: table[name] / weight for name in COLUMNS[2:]})


def trial_counts(folder):
    rng, real = np.random.default_rng(1), folder / "migration"
    arrivals = read(real / "greenland_ages.csv", ["area"], migrants="in_migrants")
    zealand = read(real / "nz_ages.csv", ["area", "year", "sex"]).query("year == 1996")
    indonesia = respondents(real)
    censuses = read(folder / "brazil_france_five_year.csv", ["area"]).query("5 <= age < 90")
    return {
        "Greenland, arrivals": summed(arrivals),
        "Brazil and France, thinned": thinned(censuses, 100_000, rng),
        "New Zealand, 1996": zealand,
        "Indonesia to 1985, thinned": thinned(indonesia.query("year <= 1985"), 600, rng),
    }


def scored_counts(folder):
    rng, real = np.random.default_rng(2), folder / "migration"
    zealand = read(real / "nz_ages.csv", ["area", "year", "sex"]).query("year > 1996")
    indonesia = respondents(real)
    later, victoria = indonesia.query("year > 1985"), read(real / "victoria_2011_ages.csv")
    return {
        # One series gives a noisy score, so it is split five times.
        "Victoria, five splits": pd.concat(victoria.assign(area=k) for k in "ABCDE"),
        "Greenland, departures": summed(read(real / "greenland_ages.csv", ["area"])),
        "Iceland": read(folder / "iceland_1998_2017.csv", ["area"]),
        "New Zealand, 2001 and 2006": zealand,
        "Indonesia from 1990, thinned to 100": thinned(later, 200, rng),
        "Indonesia from 1990, thinned to 500": thinned(later, 1000, rng),
    }


def halves(table):
    """The table to fit, and the migrants held out of it, in the order of a fit's rows."""
    table = table[COLUMNS].sort_values(["area", "age"], ignore_index=True)
    moved = table["migrants"].round().astype(int)
    seen = np.random.default_rng(0).binomial(moved, 0.5)
    return table.assign(migrants=seen, population=table["population"] / 2), moved - seen


def deviance(y, mean):
    """The Poisson deviance of each count. It averages about 1 if `mean` is the truth."""
    return 2 * (xlogy(y, y / mean) - (y - mean))


def p_spline(rows, criterion):
    """Expected counts from a Poisson P-spline: cubic, with a penalty on second differences.

    Knots are two years apart, or one group. The penalty is the best by "AIC" or "BIC".
    """
    age, y, people = (rows[name].to_numpy(float) for name in COLUMNS[1:])
    step = max(2, np.diff(age).min())
    knots = np.arange(age[0] - 3 * step, age[-1] + 4.5 * step, step)
    basis = BSpline.design_matrix(age, knots, 3).toarray()
    rough = np.diff(np.eye(basis.shape[1]), 2, axis=0)
    price, fits = {"AIC": 2, "BIC": np.log(len(y))}[criterion], []
    log_rate = np.log((y + 0.5) / people)
    for penalty in np.logspace(5, -2, 29):
        for _ in range(50):
            mean, before = people * np.exp(log_rate), log_rate
            information = basis.T * mean @ basis
            inverse = np.linalg.inv(information + penalty * rough.T @ rough)
            log_rate = basis @ inverse @ basis.T @ (mean * log_rate + y - mean)
            if np.abs(log_rate - before).max() < 1e-6:
                break
        mean = people * np.exp(log_rate)
        fits.append((deviance(y, mean).sum() + price * np.trace(inverse @ information), mean))
    return min(fits, key=lambda fit: fit[0])[1]


def covered(fit, held_out):
    """The share of counts in their 95% predictive intervals, with ties shared out fairly."""
    posterior, inside = fit.posterior.posterior.isel(draw=slice(None, None, 8)), []
    for area, rows in fit.data.groupby("area", sort=False):
        draws = {name: np.concatenate(x.values) for name, x in posterior.sel(area=area).items()}
        mean = Counts({}, rows).group_rates(draws) * rows["population"].to_numpy()
        c, y = draws["dispersion"][:, None], held_out[rows.index].to_numpy()
        below, up_to = (stats.nbinom.cdf(k, c, c / (c + mean)).mean(axis=0) for k in (y - 1, y))
        within = (up_to.clip(0.025, 0.975) - below.clip(0.025, 0.975)).clip(0)
        inside += list(within / np.maximum(up_to - below, 1e-12))
    return np.mean(inside)


def score(label, table):
    seen, held_out = halves(table)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        plain, whole = (cached_fit(seen, first_age=0, flexible=f) for f in (False, True))
    means = {
        "Plain": plain.curves["median"] * seen["population"],
        "Flexible": whole.curves["median"] * seen["population"],
    }
    for criterion in ("AIC", "BIC"):
        splines = [p_spline(rows, criterion) for _, rows in seen.groupby("area")]
        means[f"P-spline, {criterion}"] = np.concatenate(splines)
    return {
        "Counts": label,
        "Converged": f"{whole.diagnostics['converged'].sum()} of {len(whole.diagnostics)}",
        **{name: f"{deviance(held_out, mean).mean():.2f}" for name, mean in means.items()},
        "Covered": f"{covered(whole, held_out):.1%}",
    }


def flexible(folder):
    for label, table in scored_counts(folder).items():
        yield score(label, table)


def flexible_trials(folder):
    for label, table in trial_counts(folder).items():
        yield score(label, table)
