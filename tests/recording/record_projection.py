"""Projections of areas against later censuses. Run by record_validation.py."""

import numpy as np
import pandas as pd

from rantau.growth import forecast
from rantau.projection import project_areas, score_projection
from rantau.tables import read_table

ORIGINS = (1980, 1990, 2000, 2010)
KEYS = ["area", "year", "sex", "age"]


def read(folder, name):
    return read_table(folder / f"indonesia/{name}.csv", totals=[])


def provinces(folder):
    """The censuses by age, and the totals of the census years."""
    totals = read(folder, "provinces_totals_1971_2020").query("year != 1995")
    return read(folder, "provinces_age_sex_1971_2010"), totals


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
    """The cells wherever a later census has ages, and the totals to 2020."""
    by_totals = score_projection(result, totals)
    if ages["year"].max() == result.totals["year"].min():
        return by_totals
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
    """Ten years ahead from 1980, 1990 and 2000, with the ages from 75 as one group."""
    ages, _ = provinces(folder)

    def cells(table):
        return table.assign(age=table["age"].clip(upper=75)).groupby(KEYS)["population"].sum()

    projected = pd.concat(
        project_areas(ages.query("year <= @origin"), to=origin + 10).population.query(
            "year == @origin + 10"
        )
        for origin in ORIGINS[:-1]
    )
    errors = (100 * (cells(projected) / cells(ages) - 1)).replace(np.inf, np.nan).dropna()
    for age, part in errors.groupby("age"):
        yield {
            "Age": int(age),
            "Count": len(part),
            "Median error": percent(part.abs().median()),
            "Median with sign": percent(part.median()),
        }


def projection_east_java(folder):
    result = project_areas(
        read(folder, "east_java_age_sex_2020"),
        to=2045,
        totals=read(folder, "east_java_totals_2010"),
    )
    indicators = result.indicators.query("area == @result.parent").set_index("year")
    totals = result.totals.set_index(["area", "year"]).sort_index() / 1e6
    areas = totals["population"].unstack().drop(result.parent)
    for year in (2025, 2035, 2045):
        whole, growth = totals.loc[result.parent, year], areas[year] / areas[2020] - 1
        yield {
            "Year": year,
            "Millions": f"{whole['population']:.1f}",
            "95% interval": f"{whole['lower']:.1f} to {whole['upper']:.1f}",
            "Aged 65 and over": f"{indicators.at[year, 'percent_65_plus']:.1f}%",
            "TFR, five years before": f"{indicators.at[year - 5, 'tfr']:.2f}",
            "Areas' growth since 2020": f"{growth.min():+.0%} to {growth.max():+.0%}",
        }
