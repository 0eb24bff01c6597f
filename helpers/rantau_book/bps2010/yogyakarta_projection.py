"""The guide's projection of DI Yogyakarta: its inputs, and the results that it prints."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rantau.projection.cohort import project
from rantau.projection.cohort.scenario import SEXES, Scenario, dated, in_period
from rantau.projection.vital.mortality import west_level, west_survival
from rantau.tables import load
from rantau.tables.paths import book_root
from rantau.tables.scenarios.scenario import read_scenario


def example(suffix: str = "prn") -> Scenario:
    """The guide's inputs, from the deck (``prn``) or from the scenario with variants (``toml``)."""
    return read_scenario(book_root() / "data" / "examples" / f"yogyakarta.{suffix}")


def with_newborn_migration(share: float) -> pd.DataFrame:
    """The guide's projection when the newborn take only `share` of their usual migration.

    By period: the ``net_migration_rate``, and the ``children`` aged 0-4 at its end.
    """
    scenario, periods = example(), {}
    people = scenario.population
    for year in range(scenario.start_year, scenario.end_year, 5):
        step = project(replace(scenario, population=people, start_year=year, end_year=year + 5))
        after = pd.DataFrame(step.population.xs(year + 5)).copy()
        gain = 2.5 * in_period(scenario.net_migration, year).loc[0] / 1000
        removed = after.loc[0] * (1 - share) * gain / (1 + gain)
        after.loc[0] -= removed
        migrants = step.indicators["net_migrants"][year] - removed.to_numpy().sum()
        lived = 2.5 * (people.to_numpy().sum() + after.to_numpy().sum())
        periods[year] = 1000 * migrants / lived, after.iloc[0].sum()
        people = after
    return pd.DataFrame(periods, ["net_migration_rate", "children"]).T


def along_cohorts() -> pd.DataFrame:
    """The guide's projection, with the years between steps filled in as its tables suggest.

    Each cohort changes linearly while a fifth of it moves up a group each year.
    """
    scenario = example()
    people = project(scenario).population.copy()
    for year in range(scenario.start_year, scenario.end_year, 5):
        start, end = people.xs(year).to_numpy(), people.xs(year + 5).to_numpy()
        e0 = dated(scenario.life_expectancy, year, "life expectancy")
        survival = [west_survival(s, west_level(s, life_expectancy=e0[s]))[75] for s in SEXES]
        migration = 1 + 5 * in_period(scenario.net_migration, year).loc[75].to_numpy() / 1000
        oldest = start[-1] * survival * migration
        # A row for each cohort, from those born in the period to those already in the open group.
        before, after = np.vstack([[0, 0], start]), np.vstack([end[:-1], end[-1] - oldest, oldest])
        for elapsed in range(1, 5):
            part = elapsed / 5
            cohorts = (1 - part) * before + part * after
            groups = (1 - part) * cohorts[1:] + part * cohorts[:-1]
            groups[0] += (1 - part) * cohorts[0]
            groups[-1] += part * cohorts[-1]
            people.loc[year + elapsed] = groups
    return people


def printed_population() -> pd.DataFrame:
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
