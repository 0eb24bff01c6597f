"""The real counts by age that the ``record_real_*.py`` scripts measure, and how they score a curve.

The files are Stats NZ's, Barcelona's and Statistics Greenland's, and stay outside the project.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import xlogy

from rantau.migration.regression.integrated import stored_draws
from rantau.migration.schedule.counts import Counts

NEW_ZEALAND, BARCELONA, GREENLAND = "New Zealand", "Barcelona", "Greenland"


class Period(NamedTuple):
    """A table for ``fit_schedules``, and one of the same areas' totals and covariates."""

    ages: pd.DataFrame
    areas: pd.DataFrame


class Stream(NamedTuple):
    """One kind of move, in the `base` period that is fitted and in the `later` one."""

    data: str
    name: str
    base: Period
    later: Period

    @property
    def key(self):
        return {"data": self.data, "stream": self.name}


def period(rows, migrants, population, covariates=None):
    """The columns `migrants` and `population` of `rows`, added up by area and age label."""
    sums = rows.groupby(["area", "age"], sort=False, as_index=False)[[migrants, population]].sum()
    ages = sums.set_axis(["area", "label", "migrants", "population"], axis=1)
    label = ages.pop("label")
    bounds = label.str.extract(r"(\d+)(?:-(\d+))?").astype(float)
    width = (bounds[1] - bounds[0] + 1).fillna(1).mask(label.str.endswith("+"), np.inf)
    ages = ages.assign(age=bounds[0].astype(int), width=width)
    ages = ages.sort_values(["area", "age"], ignore_index=True)
    areas = ages.groupby("area")[["migrants", "population"]].sum().round()
    return Period(ages, (areas if covariates is None else areas.join(covariates)).reset_index())


def new_zealand(folder):
    """The censuses of 2001 and 2006. The covariates date from before the five years of moves."""
    ages, vital = (pd.read_csv(folder / f"migration/nz_{x}.csv") for x in ("ages", "vital"))

    def covariates(year):
        then = vital[vital["year"] == year - 5]
        old = then["age"].str.extract(r"(\d+)")[0].astype(int) >= 65
        people, aged = (rows.groupby("area")["population"].sum() for rows in (then, then[old]))
        return pd.DataFrame({"log_size": np.log(people), "aged_65_per_100": 100 * aged / people})

    kinds = {
        "arrivals": ("migrants", "population"),
        "departures": ("out_migrants", "survivors_of_origin"),
    }
    for kind, columns in kinds.items():
        for sex, people in {"female": "women", "male": "men"}.items():
            own = ages[ages["sex"] == sex]
            both = (period(own[own["year"] == y], *columns, covariates(y)) for y in (2001, 2006))
            yield Stream(NEW_ZEALAND, f"{kind} of {people}", *both)


def barcelona(folder):
    """The years 2015 and 2016, each with its own covariates."""
    ages, areas = (pd.read_csv(folder / f"migration/barcelona_{x}.csv") for x in ("ages", "areas"))
    covariates = areas.set_index(["year", "area"]).drop(columns=["migrants", "population"])
    for kind, column in {"arrivals": "migrants", "departures": "out_migrants"}.items():
        both = (
            period(ages[ages["year"] == year], column, "population", covariates.loc[year])
            for year in (2015, 2016)
        )
        yield Stream(BARCELONA, kind, *both)


def greenland(folder):
    """The sums of 2011 to 2015 and of 2016 to 2020, by single age and without covariates."""
    ages = pd.read_csv(folder / "migration/greenland_ages.csv")
    halves = ages[ages["year"] <= 2015], ages[ages["year"] > 2015]
    for kind, column in {"arrivals": "in_migrants", "departures": "migrants"}.items():
        yield Stream(GREENLAND, kind, *(period(rows, column, "population") for rows in halves))


def streams(folder):
    """The six streams that have covariates."""
    return [*new_zealand(folder), *barcelona(folder)]


def every_third(stream):
    """A third of the areas, in alphabetical order, for the measures that fit each many times."""
    kept = stream.base.areas["area"][::3]
    base, later = (
        Period(*(table[table["area"].isin(kept)].reset_index(drop=True) for table in both))
        for both in (stream.base, stream.later)
    )
    return stream._replace(base=base, later=later)


def later_deviance(rates, later):
    """For each area, the mean Poisson deviance of an age's count in `later`.

    `rates` is indexed by area and age. Each area's are scaled to its later total, so that the score
    is of their shape. A perfect shape scores about 1.
    """
    rows = later.set_index(["area", "age"])
    y, mean = rows["migrants"], rates.loc[rows.index] * rows["population"]
    mean *= y.groupby("area").transform("sum") / mean.groupby("area").transform("sum")
    assert mean.notna().all()
    return (2 * (xlogy(y, y) - xlogy(y, mean))).groupby("area").mean()


def fitted_rates(fit):
    """The median rate of each row of a fit, from its draws, by area and age."""
    areas, found = fit.diagnostics["area"], {}
    draws = stored_draws(fit, areas)
    for i, (area, rows) in enumerate(fit.data.groupby("area", sort=False)):
        rates = Counts({}, rows).group_rates({name: x[i] for name, x in draws.items()})
        found[area] = pd.Series(np.median(rates, axis=0), rows["age"])
    return pd.concat(found, names=["area"])


def rounded(row):
    """`row` with five significant figures, which keeps the files small."""
    return {k: float(f"{v:.5g}") if isinstance(v, float) else v for k, v in row.items()}
