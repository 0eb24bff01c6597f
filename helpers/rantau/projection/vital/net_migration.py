"""Net migration rates from a census (Badan Pusat Statistik 2010, section A.4.4)."""

import numpy as np
import pandas as pd

from rantau._frames import takes_ages
from rantau.errors import InputError
from rantau.projection.cohort.scenario import SEXES


def _checked(table: pd.DataFrame, name: str, ages: list[int]) -> pd.DataFrame:
    for sex in SEXES:
        if sex not in table:
            raise InputError(f"{name}: there is no column {sex!r}")
    if [age for age in table.index if age != 0 or 0 in ages] != ages:
        raise InputError(f"{name}: the ages must be {ages[0]}, {ages[1]}, ... {ages[-1]}")
    counts = table.loc[ages, SEXES].astype(float)
    for sex in SEXES:
        for age, count in counts[sex].items():
            if not 0 <= count < np.inf:
                raise InputError(f"{name}, {sex}, age {age}: the count is negative or missing")
    return counts


@takes_ages
def net_migration_rates(
    arrivals: pd.DataFrame,
    departures: pd.DataFrame,
    population: pd.DataFrame,
    *,
    children_per_woman: float = 0.25,
) -> pd.DataFrame:
    """Net migrants per 1,000 people per year, by age and sex (Badan Pusat Statistik 2010, A.4.4).

    Each table has columns ``male`` and ``female`` and five-year ages, to 50 or beyond. `arrivals`
    and `departures` count people by their age at the census who lived elsewhere five years before;
    `population` is that of the middle of those five years.

    Children under five were not yet born, so any counts at age 0 are not used. They are taken as
    `children_per_woman` times the net migrant women aged 15 to 49, with 105 boys per 100 girls.
    (The guide's formula for boys has a symbol for men, but its key defines only that for women.)

    The ages are those at the *end* of the period. The table says so in its ``attrs``, and
    :func:`project` then puts the migrants back in the groups where they were counted. Arithmetic
    keeps that mark, but a file or a newly built table does not: give the :class:`Scenario`
    ``migration_age="end"``, or write ``age = "end"`` under ``[migration]`` in a scenario file.

    >>> people = pd.DataFrame({"male": 1000, "female": 1000}, index=range(0, 55, 5))
    >>> net_migration_rates(people * 0.03, people * 0.01, people).loc[20].round(6).tolist()
    [4.0, 4.0]
    """
    if not 0 <= children_per_woman < np.inf:
        raise InputError(f"children_per_woman must be 0 or more, not {children_per_woman:g}")
    ages = list(range(0, 5 * max(len(population), 11), 5))
    people = _checked(population, "population", ages)
    for sex in SEXES:
        if people[sex].min() == 0:
            raise InputError(
                f"population, {sex}, age {people[sex].idxmin()}: 0 people give no rate"
            )
    net = _checked(arrivals, "arrivals", ages[1:]) - _checked(departures, "departures", ages[1:])
    children = children_per_woman * net["female"].loc[15:45].sum()
    net.loc[0] = [children * 105 / 205, children * 100 / 205]
    rates = (1000 * net.sort_index() / (5 * people)).rename_axis("age")
    rates.attrs = {"migration_age": "end"}
    return rates
