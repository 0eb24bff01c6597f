"""Sorting a user's tables into what the method learns from and what it must meet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import pandas as pd

from rantau.errors import InputError, refuse_rows, warn
from rantau.projection._areas.borders import Borders
from rantau.projection._areas.censuses import (
    ALONE,
    Count,
    as_totals,
    by_age,
    check_censuses,
    check_unit,
    checked,
    name_key,
    some,
    under_names,
)
from rantau.projection.scenario import STEP


class ArgumentError(InputError):
    """Bad input in the table that is passed as `argument`, so that a command can name its file."""

    def __init__(self, argument: str, cause: str) -> None:
        super().__init__(argument, cause)
        self.argument, self.cause = argument, cause

    def __str__(self) -> str:
        return f"{self.argument}: {self.cause}"


@contextmanager
def within(argument: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise ArgumentError(argument, str(error)) from None


@dataclass(eq=False)
class Inputs:
    """`censuses` and an earlier `total` on the last census's borders, and the `later` totals."""

    censuses: list[Count]
    names: pd.DataFrame
    parent: str
    splits: dict[str, str | None]
    total: Count | None = None
    later: pd.DataFrame = field(default_factory=pd.DataFrame)
    notes: list[str] = field(default_factory=list)

    @property
    def last(self) -> Count:
        return self.censuses[-1]

    @property
    def history(self) -> list[Count]:
        """All the counts, the earliest first."""
        return [*self.censuses[:-1], *([self.total] if self.total else []), self.last]

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """A :func:`checked` table with our names. Rows that name no area are the parent's."""
        parent = pd.DataFrame({"area": [self.parent]})
        table = table.assign(area=table["area"].replace(ALONE, self.parent))
        return under_names(table, pd.concat([self.names, parent]))

    def compare(self, earlier: Count, later: Count, borders: Borders | None = None) -> Count | None:
        """`earlier` on the borders of `later`, with a warning of each change."""
        count, said = (borders or Borders(self.splits)).compare(earlier, later)
        for text in said:
            warn(text)
        return count


def _splits(splits: Mapping[str, str | None], names: pd.Series) -> dict[str, str | None]:
    known = {name_key(name): name for name in names} | {name: name for name in names}

    def find(name: str) -> str:
        if (found := known.get(name, known.get(name_key(name)))) is None:
            raise InputError(f"the split names {name}, which is no area of the counts")
        return found

    return {find(new): None if old is None else find(old) for new, old in splits.items()}


def gather(
    table: pd.DataFrame,
    totals: pd.DataFrame | None,
    parent: str,
    splits: Mapping[str, str | None],
) -> Inputs:
    table, notes = check_censuses(table), list[str]()
    names = table[table["year"] == table["year"].max()].filter(["area", "code"]).drop_duplicates()
    table = under_names(table, names)
    counts = by_age(table, notes)
    last = counts[-1]
    if len(last.areas) == 1:
        parent = last.areas[0]
    elif name_key(parent) in map(name_key, last.areas):
        raise InputError(f"{parent} is one of the areas, so it cannot be their parent's name too")
    inputs = Inputs([last], names, parent, {}, notes=notes)
    with within("totals"):
        rows = None if totals is None else inputs.named(checked(totals, ["year", "population"]))
        sums = [] if rows is None else as_totals(rows)
    inputs.splits = _splits(splits, pd.concat([table, rows])["area"].drop_duplicates())

    too_close, borders = [], Borders(inputs.splits)
    for count in counts[-2::-1]:
        if inputs.censuses[0].year - count.year < STEP:
            too_close.append(count)
        elif earlier := inputs.compare(count, inputs.censuses[0], borders):
            inputs.censuses.insert(0, earlier)
        else:
            break
    if too_close:
        years = some(count.year for count in too_close[::-1])
        notes.append(f"the ages of {years} are not used, being under five years from a later count")
        if len(inputs.censuses) == 1:
            inputs.total = inputs.compare(too_close[-1], last)
    if rows is not None:
        with within("totals"):
            _add_totals(inputs, rows, sums)
    return inputs


def _add_totals(inputs: Inputs, rows: pd.DataFrame, sums: list[Count]) -> None:
    last, parent = inputs.last, inputs.parent
    unknown = (rows["year"] > last.year) & ~rows["area"].isin([*last.areas, parent])
    cause = f"{{area}} is no area of {last.year}; if it is their parent, name it with --parent"
    refuse_rows(rows, unknown, cause)
    inputs.later = pd.DataFrame({c.year: c.totals for c in sums if c.year > last.year}).T
    sizes = pd.concat([last.totals, pd.Series({parent: last.totals.sum()})]).to_dict()
    for area, totals in inputs.later.items():
        for year, total in totals.dropna().items():
            check_unit(total / sizes[area], f"the people of {area} in {year}", "its last census")
    # An earlier total is news only if no census by age is as recent. Ten years back serve best.
    since = inputs.censuses[-2].year if len(inputs.censuses) > 1 else -1
    useful = [count for count in sums if since < count.year < last.year]
    best = min(
        useful, key=lambda c: (len(c.areas) == 1, abs(last.year - 10 - c.year)), default=None
    )
    if best is not None:
        own = best.areas != parent
        if own.any():
            inputs.total = inputs.compare(Count(best.year, best.areas[own], best.people[own]), last)
        else:  # The parent's alone: its areas make one family.
            check_unit(
                best.people.sum() / sizes[parent], f"the people of {best.year}", "the last census"
            )
            shares = (last.totals / last.totals.sum()).to_numpy()[:, None, None]
            family = 0 * last.areas.get_indexer(last.areas)
            inputs.total = Count(best.year, last.areas, best.people * shares, family)
    if unused := [count.year for count in sums if count.year <= last.year and count is not best]:
        inputs.notes.append(f"the totals of {some(unused)} are not used, as other counts say more")
