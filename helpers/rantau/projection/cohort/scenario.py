"""A base population and the assumptions that carry it forward."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rantau._frames import in_order, plain, within_argument
from rantau.errors import InputError

STEP = 5
SEXES = ["male", "female"]
FERTILE_AGES = range(15, 50, STEP)
MIGRATION_AGES = ("current", "end")
_LONGEST, _HIGHEST_TFR = 500, 15


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenario:
    """What :func:`project` needs, after Badan Pusat Statistik (2010, section A.5).

    Whatever changes with time is keyed by the first year of each five-year period. Make a variant
    with ``dataclasses.replace``.

    Attributes
    ----------
    population
        Columns ``male`` and ``female`` by five-year age group, in any unit. The last group is open,
        and starts at 50 or later.
    start_year
        The date of `population`.
    end_year
        A whole number of five-year periods later.
    tfr
        Children for each woman: one number, or a Series by year.
    fertility_pattern
        Fertility at ages 15 to 45, in any unit, as it is scaled to `tfr`. One Series by age, or a
        mapping from year to such a Series.
    life_expectancy
        Years at birth, for the West life tables: ``male`` and ``female`` by year.
    survival
        In place of `life_expectancy`, five-year survival ratios for ``male`` and ``female``. The
        first row is for births, and one follows for each age group. The last is the share of the
        open group alive five years on. One table, or a mapping by year.
    net_migration
        Net migrants a year for each 1,000 people, shaped like `population`. One table, or a mapping
        by year. None means no migration.
    migration_age
        What the ages of `net_migration` mean. With ``"current"``, the guide's way, a cohort takes
        the mean rate of the two groups that it passes through. With ``"end"`` they are ages at the
        end of the period, as a census counts migrants: each group gains five times its rate times
        the mean of its first and last size. By default a table from :func:`net_migration_rates` is
        read as ``"end"``, and any other as ``"current"``.
    boys_per_100_girls
        The sex ratio at birth.
    name
        The area, for titles.
    variants
        Other scenarios, by name, to set beside this one.
    notes
        How a file was understood, if the scenario came from one.
    """

    population: pd.DataFrame
    start_year: int
    end_year: int
    tfr: float | pd.Series
    fertility_pattern: pd.Series | Mapping[int, pd.Series]
    life_expectancy: pd.DataFrame | None = None
    survival: pd.DataFrame | Mapping[int, pd.DataFrame] | None = None
    net_migration: pd.DataFrame | Mapping[int, pd.DataFrame] | None = None
    migration_age: str | None = None
    boys_per_100_girls: float = 105.0
    name: str = ""
    variants: Mapping[str, Scenario] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            # The rows of survival are known by their places, so its labels may be in any order.
            change = plain if name == "survival" else in_order
            object.__setattr__(self, name, within_argument(value, change))


def by_age(columns: Mapping[str, Sequence[float]]) -> pd.DataFrame:
    """A table of five-year groups from age 0."""
    table = pd.DataFrame(dict(columns), dtype=float)
    return table.set_axis(pd.Index(STEP * np.arange(len(table)), name="age"))


def period_starts(start_year: int, end_year: int) -> range:
    """The first year of each five-year period."""
    span = end_year - start_year
    if not 0 < span <= _LONGEST or span % STEP:
        raise InputError(
            f"end_year must be 5, 10, ... or {_LONGEST} years after {start_year}, not {end_year}"
        )
    return range(start_year, end_year, STEP)


def base_population(scenario: Scenario) -> np.ndarray:
    """The checked population, by age and sex."""
    ages = list(scenario.population.index)
    if ages != list(range(0, STEP * len(ages), STEP)) or len(ages) * STEP <= FERTILE_AGES.stop:
        raise InputError(
            "the population needs every five-year group from age 0 to an open age of 50 or more, "
            f"but its ages are {', '.join(map(str, ages)) or 'missing'}"
        )
    people = within(scenario.population, "population", 0, np.inf)
    if not people.any():
        raise InputError("the population is 0 at every age")
    return people


def within(table: pd.DataFrame, name: str, low: float, high: float) -> np.ndarray:
    """The columns of both sexes, refusing a value that is missing or out of range."""
    if not set(SEXES) <= set(table.columns):
        raise InputError(f"{name} needs the columns male and female")
    values = table[SEXES].to_numpy(dtype=float)
    for row, sex in np.argwhere(~(np.isfinite(values) & (values >= low) & (values <= high))):
        limits = f"{low:g} or more" if high == np.inf else f"from {low:g} to {high:g}"
        raise InputError(
            f"{name}, {SEXES[sex]}, age {table.index[row]}: {values[row, sex]:g} is not {limits}"
        )
    return values


def in_period(assumption: Any, year: int) -> Any:
    """An age schedule in the period from `year`, whether or not it changes with time."""
    return dated(assumption, year, "schedule") if isinstance(assumption, Mapping) else assumption


def dated(path: Any, year: int, name: str) -> Any:
    """The entry for `year` in a mapping, or in a Series or table indexed by year."""
    try:
        return path[year] if isinstance(path, Mapping) else path.loc[year]
    except KeyError:
        raise InputError(f"no {name} is given for this period") from None


def fertility_rates(scenario: Scenario, year: int) -> np.ndarray:
    """Births a year for each woman, in every age group."""
    tfr = dated(scenario.tfr, year, "TFR") if isinstance(scenario.tfr, pd.Series) else scenario.tfr
    if not 0 <= tfr <= _HIGHEST_TFR:
        raise InputError(f"the TFR, {tfr:g}, is not from 0 to {_HIGHEST_TFR} children a woman")
    pattern = in_period(scenario.fertility_pattern, year)
    if list(pattern.index) != list(FERTILE_AGES):
        raise InputError("the fertility pattern needs the seven ages 15, 20, ... 45")
    if not (np.isfinite(pattern).all() and pattern.min() >= 0 and pattern.sum() > 0):
        raise InputError("the fertility pattern is all 0, or has a negative or missing value")
    shares = (pattern / pattern.sum()).reindex(scenario.population.index, fill_value=0)
    return tfr / STEP * shares.to_numpy(dtype=float)


def migration_rates(scenario: Scenario, year: int) -> np.ndarray:
    """Net migrants a year for each person, by age and sex."""
    rates = in_period(scenario.net_migration, year)
    if rates is None:
        return np.zeros((len(scenario.population), len(SEXES)))
    if list(rates.index) != list(scenario.population.index):
        raise InputError("net migration needs the same age groups as the population")
    return within(rates, "net migration for each 1,000", -1000, 1000) / 1000


def migration_age(scenario: Scenario, year: int) -> str:
    """What the ages of the period's migration rates mean: as stated, or as their table says."""
    age = scenario.migration_age
    if age is None:
        marks = getattr(in_period(scenario.net_migration, year), "attrs", {})
        age = marks.get("migration_age", "current")
    if age not in MIGRATION_AGES:
        raise InputError(f'migration_age must be "current" or "end", not {age!r}')
    return age
