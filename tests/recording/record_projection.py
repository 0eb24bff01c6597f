"""Projections of areas against later censuses. Run by record_validation.py."""

import numpy as np
import pandas as pd

from rantau._indonesia import ORIGINS as ORIGINS_OF
from rantau._indonesia import name_key
from rantau.growth import forecast
from rantau.projection import project_areas, score_projection
from rantau.tables import read_table

ORIGINS = (1980, 1990, 2000, 2010)
ABROAD = {
    "Brazil's health regions": "brazil_regions",
    "Florida's counties": "florida_counties",
    "Sweden's counties": "sweden_counties",
}
KEYS = ["area", "year", "sex", "age"]


def read(folder, name):
    return read_table(folder / f"indonesia/{name}.csv", totals=[])


def provinces(folder):
    """The censuses by age, and the totals of the census years."""
    totals = read(folder, "provinces_totals_1971_2020").query("year != 1995")
    ages = pd.concat([read(folder, f"provinces_age_sex_{years}") for years in ("1971_2010", 2020)])
    return ages.reset_index(drop=True), totals


def percent(value):
    return "" if pd.isna(value) else f"{value:.1f}"


def rows(origin, scores):
    for score in scores.itertuples():
        yield {
            "From": origin,
            "For": score.year,
            "Level": score.level,
            "Method": score.method,
            "Count": score.count,
            "Median error": percent(score.median_error),
            "Mean error": percent(score.mean_error),
            "Coverage": percent(score.coverage),
            "Width": percent(score.width),
        }


def score_totals(method, estimates, totals):
    """Another method's totals, scored in the columns of `score_projection`."""
    both = estimates.merge(totals, on=["area", "year"])
    for year, areas in both.groupby("year"):
        parent = areas[["estimate", "population"]].sum().to_frame().T
        for level, part in {"totals": areas, "parent": parent}.items():
            errors = 100 * (part["estimate"] / part["population"] - 1).abs()
            score = {"year": year, "level": level, "method": method, "count": len(part)}
            yield score | {"median_error": errors.median(), "mean_error": errors.mean()}


def scored(result, ages, totals):
    """The cells, and then the totals."""
    by_totals = score_projection(result, totals)
    return pd.concat([score_projection(result, ages).query("level == 'cells'"), by_totals])


def projection_errors(folder):
    ages, totals = provinces(folder)
    official = read(folder, "provinces_bps_projection").rename(columns={"population": "estimate"})
    for origin in ORIGINS:
        to = min(origin + 30, 2020)
        result = project_areas(ages.query("year <= @origin"), to=to)
        drift = forecast(totals.query("year <= @origin"), to=to).forecast.query("model == 'drift'")
        others = [*score_totals("drift", drift, totals)]
        if origin == 2010:
            others += score_totals("BPS", official.query("year == 2020"), totals)
        scores = pd.concat([scored(result, ages, totals), pd.DataFrame(others)])
        yield from rows(origin, scores.sort_values(["year", "level"], kind="stable"))


def projection_one_census(folder):
    """One census by age and the totals of the census before it, ten years ahead."""
    ages, totals = provinces(folder)
    for origin in ORIGINS:
        result = project_areas(
            ages.query("year == @origin"), to=origin + 10, totals=totals.query("year < @origin")
        )
        scores = scored(result, ages, totals)
        for level in ("cells", "totals"):
            part = scores[scores["level"] == level].set_index("method")
            if len(part):
                yield {
                    "From": origin,
                    "Level": level,
                    "Median error": percent(part.at["projection", "median_error"]),
                    "Linear, median": percent(part.at["linear", "median_error"]),
                    "Mean error": percent(part.at["projection", "mean_error"]),
                    "Linear, mean": percent(part.at["linear", "mean_error"]),
                    "Coverage": percent(part.at["projection", "coverage"]),
                    "Width": percent(part.at["projection", "width"]),
                }


def projection_by_age(folder):
    """Ten years ahead from each census, with the ages from 75 as one group."""
    ages, _ = provinces(folder)

    def cells(table):
        return table.assign(age=table["age"].clip(upper=75)).groupby(KEYS)["population"].sum()

    projected = pd.concat(
        project_areas(ages.query("year <= @origin"), to=origin + 10).population.query(
            "year == @origin + 10"
        )
        for origin in ORIGINS
    )
    errors = (100 * (cells(projected) / cells(ages) - 1)).replace(np.inf, np.nan).dropna()
    for age, part in errors.groupby("age"):
        yield {
            "Age": int(age),
            "Count": len(part),
            "Median error": percent(part.abs().median()),
            "Median with sign": percent(part.median()),
        }


def rivals(totals, origin, year):
    """By area: the drift from its first total, and an average that is often best in small areas.

    That is two thirds an extrapolation of the last two totals (linear if growing, exponential if
    shrinking), and one third a constant share of the parent's linear total.
    """
    known = totals.loc[:, :origin].dropna(axis=0)
    now = known[origin]

    def extended(start):
        spans, then = (year - origin) / (origin - start), known[start]
        own = (now + (now - then) * spans).where(now >= then, now * (now / then) ** spans)
        return own, now * (1 + (1 - then.sum() / now.sum()) * spans)

    own, share = extended(known.columns[-2])
    return {"Drift": extended(known.columns[0])[0], "Average": (2 * own + share) / 3}


def trial(name, ages, origin, year, earlier=None, changed=()):
    """One row of `projection_sets`. `earlier` totals stand in for an earlier census by age."""
    result = project_areas(ages.query("year <= @origin"), to=year, totals=earlier)
    later = ages.query("year == @year")
    cells = score_projection(result, later).query("level == 'cells'").set_index("method")
    counts = pd.concat([ages, None if earlier is None else earlier.query("year < @origin")])
    totals = counts.pivot_table("population", "area", "year", aggfunc="sum")
    ours = result.totals.query("year == @year").set_index("area")
    actual = totals[[origin, year]].dropna().drop(list(changed), errors="ignore")[year]
    inside = actual.between(ours["lower"][actual.index], ours["upper"][actual.index])
    small = inside[totals[origin][actual.index] < 100_000]
    estimates = {"Ours": ours["population"], **rivals(totals, origin, year)}
    return {
        "Areas": name,
        "From": origin,
        "For": year,
        "Count": len(actual),
        **{
            method: f"{100 * (values[actual.index] / actual - 1).abs().mean():.2f}"
            for method, values in estimates.items()
        },
        "Covered": percent(100 * inside.mean()),
        "Under 100,000": len(small),
        "Of those covered": percent(100 * small.mean()),
        "Cells": percent(cells.at["projection", "median_error"]),
        "Hamilton-Perry": percent(cells["median_error"].get("Hamilton-Perry")),
        "Same shares": percent(cells.at["linear", "median_error"]),
        "Cells covered": percent(cells.at["projection", "coverage"]),
    }


def projection_sets(folder):
    """About ten years ahead, in every set of areas that has two counts and a later one."""
    ages, _ = provinces(folder)
    for origin in ORIGINS:
        yield trial("Indonesia's provinces", ages, origin, origin + 10)
    first, later = (read(folder, f"regencies_age_sex_{n}") for n in ("2010_raked", "2020_half"))
    split = [area for area in first["area"].unique() if name_key(area) in ORIGINS_OF.values()]
    earlier = read(folder, "regencies_totals_2000_2010")
    ages = pd.concat([first, later], ignore_index=True)
    yield trial("Indonesia's regencies", ages, 2010, 2020, earlier, split)
    for name, stem in ABROAD.items():
        ages = read_table(folder / f"small-areas/{stem}.csv", totals=[])
        years = sorted(ages["year"].unique())
        for origin, year in zip(years[1:], years[2:], strict=False):
            yield trial(name, ages, origin, year)


def projection_indonesia(folder):
    """2045, from the provinces' six censuses, beside BPS's projection. People are in millions."""
    closed = pd.DataFrame({"area": ["Indonesia"], "net_migration": 0})
    runs = {"Ours, with nothing stated": None, "Ours, with no net migration from abroad": closed}

    def row(name, cells, whole):
        values = {
            "Total": cells["population"].sum(),
            "Lower": whole.get("lower"),
            "Upper": whole.get("upper"),
            "Aged 75+": cells.query("age >= 75")["population"].sum(),
        }
        return {"Projection": name} | {k: percent(v and v / 1e6) for k, v in values.items()}

    for name, stated in runs.items():
        result = project_areas(provinces(folder)[0], to=2045, assumptions=stated)
        cells = result.population.query("area == 'Total' and year == 2045")
        yield row(name, cells, result.totals.iloc[-1])
    yield row("BPS", read(folder, "provinces_bps_projection_2020_2050").query("year == 2045"), {})


def projection_east_java(folder):
    result = project_areas(
        read(folder, "east_java_age_sex_2020"),
        to=2045,
        totals=read(folder, "east_java_totals_2010"),
    )
    indicators = result.indicators.query("area == @result.parent").set_index("year")
    totals = (
        result.totals.set_index(["area", "year"]).sort_index()[["population", "lower", "upper"]]
        / 1e6
    )
    areas = totals["population"].unstack().drop(result.parent)
    for year in (2025, 2035, 2045):
        whole, growth = totals.loc[result.parent, year], areas[year] / areas[2020] - 1
        yield {
            "Year": year,
            "Millions": f"{whole['population']:.1f}",
            "95% interval": f"{whole['lower']:.1f} to {whole['upper']:.1f}",
            "Aged 65 and over": f"{indicators.at[year, 'percent_65_plus']:.1f}%",
            "Life expectancy, five years before": f"{indicators.at[year - 5, 'e0_total']:.1f}",
            "TFR, five years before": f"{indicators.at[year - 5, 'tfr']:.2f}",
            "Areas' growth since 2020": f"{growth.min():+.0%} to {growth.max():+.0%}",
        }
