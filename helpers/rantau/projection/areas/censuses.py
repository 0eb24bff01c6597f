"""From tidy tables to arrays of counts.

An array of people has the axes area, five-year age group and sex. Its last age group is open.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rantau.errors import InputError, refuse_rows
from rantau.projection.ages import check_ages
from rantau.projection.cohort.scenario import SEXES, STEP
from rantau.projection.vital.mortality import OLDEST_OPEN_AGE

#: The area of a table that names none.
ALONE = "all"
_LOWEST_OPEN_AGE = 55  # Fertility needs the women who were under 50 five years before.


@dataclass(frozen=True, eq=False)
class Count:
    """The `people` of some `areas` in a year. A count of totals has one age group and one sex.

    On today's borders, areas with the same number in `family` were counted as one.
    """

    year: int
    areas: pd.Index
    people: np.ndarray
    family: np.ndarray | None = None

    @property
    def totals(self) -> pd.Series:
        return pd.Series(total(self.people), self.areas)

    @property
    def groups(self) -> int:
        return self.people.shape[1]

    @property
    def alone(self) -> np.ndarray:
        """Which areas have a count of their own."""
        family = np.arange(len(self.areas)) if self.family is None else self.family
        return np.bincount(family)[family] == 1

    def of(self, areas: pd.Index) -> np.ndarray:
        """The people of `areas`, with nobody in those that were not counted."""
        rows = self.areas.get_indexer(areas)
        return self.people[rows] * (rows >= 0)[:, None, None]


def total(people: np.ndarray) -> np.ndarray:
    """The sum over ages and sexes."""
    return people.sum(axis=(-2, -1))


def regroup(people: np.ndarray, groups: int) -> np.ndarray:
    """`people` in so many age groups: the oldest are merged, or empty ones are added."""
    result = np.zeros((*people.shape[:-2], groups, people.shape[-1]))
    result[..., : people.shape[-2], :] = people[..., :groups, :]
    result[..., -1, :] += people[..., groups:, :].sum(axis=-2)
    return result


def some(names: Iterable[object]) -> str:
    """The first few names, for a message."""
    listed = list(map(str, names))
    return ", ".join(listed[:8]) + f" and {len(listed) - 8} more" * (len(listed) > 8)


def check_unit(ratio: float, what: str, others: str) -> None:
    """Refuse counts that are so far from others that their units must differ."""
    if not 1 / 20 < ratio < 20:
        raise InputError(
            f"{what} are {ratio:.2g} times {others}; give all in persons, or state a unit such as "
            "(ribu) or (thousands) in the heading"
        )


def checked(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """`table` with an area in each row, less the years in which an area has no people at all."""
    for name in columns:
        if name not in table:
            raise InputError(f"there is no column {name!r}; it needs {', '.join(columns)}")
        if name != "sex" and len(table) and not pd.api.types.is_numeric_dtype(table[name]):
            raise InputError(f"the column {name!r} must hold numbers, as read_table gives them")
    table = table.assign(area=table.get("area", ALONE))
    refuse_rows(table, table["area"].isna(), "the area is missing")
    refuse_rows(table, table["year"] % 1 != 0, "the year is missing, or is not a whole number")
    refuse_rows(table, table["population"] < 0, "the population, {population:g}, is negative")
    refuse_rows(table, table["population"] == np.inf, "the population is infinite")
    table = table.astype({"area": str, "year": int})
    if "code" in table:  # A regency and a city may share a name.
        shared = table.groupby(["area", "year"])["code"].transform("nunique") > 1
        told = table.loc[shared, "area"] + " (" + table.loc[shared, "code"].astype(str) + ")"
        table["area"] = table["area"].mask(shared, told)
    table = table[(table.groupby(["area", "year"])["population"].transform("sum") > 0).to_numpy()]
    if table.empty:
        raise InputError("nobody is counted")
    return table


def check_censuses(table: pd.DataFrame) -> pd.DataFrame:
    """A :func:`checked` table in which every area has both sexes and all ages in its years."""
    table = checked(table, ["year", "sex", "age", "population"])
    refuse_rows(table, ~table["sex"].isin(SEXES), "the sex must be male or female, not {sex}")
    check_ages(table, ["area", "year"])
    parts = table.groupby(["area", "year"])
    refuse_rows(table, parts["sex"].transform("nunique") < 2, "{year} needs both sexes")
    first, last = (parts["age"].transform(end) for end in ("min", "max"))
    refuse_rows(table, (table["age"] == first) & (first != 0), "the ages start at {age:g}, not 0")
    cause = f"the last age group starts at {{age:g}}, but must start at {_LOWEST_OPEN_AGE} or later"
    refuse_rows(table, (table["age"] == last) & (last < _LOWEST_OPEN_AGE), cause)
    group = table["age"] // STEP * STEP
    fives = table.assign(start=table["age"] == group).groupby(["area", "year"])["start"]
    broken = fives.transform("sum") != len(SEXES) * (last // STEP + 1)
    refuse_rows(table, broken, "the ages of {year} cannot be put into five-year groups")
    return table


def by_age(table: pd.DataFrame, notes: list[str]) -> list[Count]:
    """The censuses of a table from :func:`check_censuses`, the earliest first."""
    counts = []
    for year, rows in table.groupby("year"):
        place, areas = pd.factorize(rows["area"])
        ends = rows.groupby("area", sort=False)["age"].max() // STEP * STEP
        open_age = int(min(ends.min(), OLDEST_OPEN_AGE))
        if ends.min() < min(ends.max(), OLDEST_OPEN_AGE):
            lowest = some(ends.index[ends == open_age])
            notes.append(f"in {year} the open group is {open_age}+ for all, as it is in {lowest}")
        # The place after the open group holds those of no stated age.
        group = (rows["age"].clip(upper=open_age) // STEP).fillna(open_age // STEP + 1)
        people = np.zeros((len(areas), open_age // STEP + 2, len(SEXES)))
        cells = (place, group.to_numpy(dtype=int), (rows["sex"] == SEXES[1]).to_numpy(dtype=int))
        np.add.at(people, cells, rows["population"].to_numpy(dtype=float))
        stated, unstated = people[:, :-1], people[:, -1:]
        if unstated.any():
            notes.append(f"in {year} the people of no stated age are spread over the ages")
            stated = stated * (1 + unstated / stated.sum(axis=1, keepdims=True).clip(min=1e-9))
        counts.append(Count(int(str(year)), pd.Index(areas), stated))
    return counts


def as_totals(table: pd.DataFrame) -> list[Count]:
    """The totals of a :func:`checked` table in each of its years, the earliest first."""
    labels = [name for name in ("area", "year", "sex", "age") if name in table]
    refuse_rows(table, table.duplicated(labels), "{year} is given twice")
    refuse_rows(table, table["population"].isna(), "the population is missing")
    counts = []
    for year, rows in table.groupby("year"):
        sums = rows.groupby("area", sort=False)["population"].sum()
        counts.append(Count(int(str(year)), sums.index, sums.to_numpy(dtype=float)[:, None, None]))
    return counts
