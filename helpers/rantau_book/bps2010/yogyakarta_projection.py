"""The guide's projection of DI Yogyakarta: ours from its deck, beside what it prints."""

from dataclasses import replace

import pandas as pd

from rantau.projection.cohort import Projection, project
from rantau.projection.scenario import SEXES, Scenario, in_period
from rantau.tables import load
from rantau.tables.paths import book_root
from rantau.tables.scenario import read_scenario

STEPS = [2005, 2010, 2015]


def example(suffix: str = "prn") -> Scenario:
    """The guide's inputs, from the deck (``prn``) or from the scenario with variants (``toml``)."""
    return read_scenario(book_root() / "data" / "examples" / f"yogyakarta.{suffix}")


def printed() -> pd.DataFrame:
    """Tables A.33 and A.34 in persons, shaped like a projection's population."""
    sexes = {}
    for sex in SEXES:
        table = load(f"bps2010/projection/{sex}").query("age != 'total'")
        long = table.melt("age", var_name="year").astype(int)
        sexes[sex] = 1000.0 * long.set_index(["year", "age"])["value"]
    return pd.DataFrame(sexes)


def printed_indicators() -> pd.DataFrame:
    """Table A.32, shaped like a projection's indicators."""
    return load("bps2010/projection/indicators").set_index("indicator").T.rename(index=int)


def gaps(result: Projection) -> pd.DataFrame:
    """By how many per cent `result` exceeds Tables A.33 and A.34."""
    return 100 * (result.population / printed() - 1).dropna()


def largest_gaps(result: Projection, years: list[int] = STEPS) -> pd.DataFrame:
    """For each year and sex, the gap in the total, the worst closed group and the open group."""
    cells, theirs = gaps(result), printed()
    rows = {}
    for year in years:
        for sex in SEXES:
            column = cells.xs(year)[sex]
            total = result.population.xs(year)[sex].sum() / theirs.xs(year)[sex].sum()
            rows[year, sex] = {
                "total": 100 * (total - 1),
                "worst closed group": max(column.iloc[:-1], key=abs),
                "open group": column.iloc[-1],
            }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["year", "sex"])


def one_step_from_print(year: int) -> Projection:
    """Five years on from the printed column of `year`, so that earlier gaps do not carry over."""
    start = pd.DataFrame(printed().xs(year))
    return project(replace(example(), population=start, start_year=year, end_year=year + 5))


def annual_misses(result: Projection) -> pd.Series:
    """The mean miss, in persons, in the years between steps: along cohorts, or along ages."""
    theirs = printed().unstack("age")
    ours = result.population.unstack("age").loc[theirs.index]
    between = theirs.index.difference([2000, *STEPS])
    straight = ours.drop(between).reindex(ours.index).interpolate()
    ways = {"cohorts": ours, "ages": straight}
    return pd.Series({way: (ways[way] - theirs).loc[between].abs().mean().mean() for way in ways})


def migration_readings() -> pd.DataFrame:
    """The male cohorts that migration changes most, in 2005, under three readings of the rates."""
    scenario = example()
    ages = [15, 20, 25, 30]
    rates = 5 * in_period(scenario.net_migration, 2000)["male"] / 1000
    survivors = project(replace(scenario, net_migration=None)).population.xs(2005)["male"]
    table = {
        "rate of the group left": survivors * (1 + rates.shift()),
        "rate of the group entered": survivors * (1 + rates),
        "mean of the two": project(scenario).population.xs(2005)["male"],
        "Table A.33": printed().xs(2005)["male"],
    }
    return pd.DataFrame(table).loc[ages] / 1000


def censuses() -> pd.Series:
    """The province's census totals of 2010 and 2020."""
    return load("census/totals").query("area == 'DI Yogyakarta'").set_index("year")["population"]
