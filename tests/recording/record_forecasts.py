"""Forecasts of totals against later counts, and their breaks. Run by record_validation.py."""

import warnings

import numpy as np
import pandas as pd

from rantau.errors import FitWarning
from rantau.growth import forecast
from rantau.growth.breaks import find_breaks
from rantau.growth.totals import split_areas
from rantau.tables import load, read_table

PROVINCES = "indonesia/provinces_totals_1971_2020.csv"
WEST_JAVA = "bps-tables/more/west_java_open_data.csv"


def totals(table):
    return table.groupby(["area", "year"], as_index=False)["population"].sum()


def score(label, table, origin, first, last, alone=False):
    """Forecast from `origin`, and compare with the totals from `first` to `last`."""
    known = table.query("year <= @origin")
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        parts = [rows for _, rows in known.groupby("area")] if alone else [known]
        rows = pd.concat(forecast(part, to=last).forecast for part in parts)
    rows = rows.query("chosen and year >= @first").merge(table, on=["area", "year"])
    ends = known.query("population > 0").groupby("area")
    start, end = (ends.agg(which).loc[rows["area"]].reset_index() for which in ("first", "last"))
    gain = (end["population"] - start["population"]) / (end["year"] - start["year"])
    naive = end["population"] + gain * (rows["year"] - origin)
    return {
        "Series": label + ", each alone" * alone,
        "From": origin,
        "For": f"{first} to {last}" if first < last else last,
        "Mean error": f"{(rows['estimate'] / rows['population'] - 1).abs().mean():.1%}",
        "Plain drift": f"{(naive / rows['population'] - 1).abs().mean():.1%}",
        "Inside": f"{rows.eval('lower <= population <= upper').sum()} of {len(rows)}",
        "Median width": f"{rows.eval('(upper - lower) / population').median():.0%}",
    }


def forecast_errors(folder):
    provinces = totals(pd.read_csv(folder / PROVINCES))
    for alone in (False, True):
        for year in (2000, 2010, 2020):
            yield score("Provinces", provinces, year - 10, year, year, alone)
    west_java = totals(read_table(folder / WEST_JAVA))
    for alone in (False, True):
        for origin in (2016, 2019, 2021):
            yield score("West Java", west_java, origin, origin + 1, 2024, alone)
    jember = load("agustin2019/population").assign(area="Jember")
    for origin in (1997, 2002, 2007):
        yield score("Jember", jember, origin, origin + 1, origin + 10)


def forecast_breaks(folder):
    def row(label, tables, true):
        found = [{b.area for b in find_breaks(areas)} for areas in tables]
        count = sum(map(len, tables))
        return {
            "Series": label,
            "Count": count,
            "With a break": true,
            "Named": sum(map(len, found)),
        }

    published = split_areas(read_table(folder / "bps-tables/01_province_1971_2010.xls"))
    merged = pd.read_csv(folder / PROVINCES).query("year <= 2010")
    yield row("Provinces to 2010, as published", [published], 7)
    yield row("The same, each alone", [dict([item]) for item in published.items()], 7)
    yield row("Provinces to 2010, on the borders of 1971", [split_areas(merged)], 0)
    yield row("West Java, yearly", [split_areas(read_table(folder / WEST_JAVA))], "1 known")
    rng = np.random.default_rng(1)
    for size, noise, jump in [
        *((size, noise, 0) for size in (5, 10, 30) for noise in (0.5, 2)),
        *((10, 0.5, jump) for jump in (3, 5, 10)),
    ]:
        rates = rng.normal(1, noise, (1000, size))
        rates[:, size // 2] += jump
        series = (1e5 * np.exp(rates.cumsum(axis=1) / 100)).round()
        label = f"Simulated, {size} years, shocks of {noise}%" + f", a jump of {jump}%" * (jump > 0)
        yield row(label, [{0: pd.Series(values)} for values in series], 1000 * (jump > 0))
