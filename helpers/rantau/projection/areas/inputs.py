"""Sorting a user's tables into what the method learns from and what it must meet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rantau._indonesia import name_key, province_of
from rantau.errors import InputError, warn
from rantau.projection.areas.assumptions import check_assumptions
from rantau.projection.areas.borders import Borders
from rantau.projection.areas.censuses import (
    ALONE,
    Count,
    as_totals,
    by_age,
    check_censuses,
    check_unit,
    checked,
    regroup,
    some,
    total,
)
from rantau.projection.areas.controls import ROUNDING, Controls, check_nested
from rantau.projection.areas.places import Places, codes, nest, under_names
from rantau.projection.cohort.scenario import STEP

#: The most years that are projected.
LONGEST = 100
#: A projection to meet may start this far from the census. More suggests other borders.
_SAME_PLACE = 0.1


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
    """`censuses` and an earlier `total` on the last census's borders, and what the user states."""

    censuses: list[Count]
    places: Places
    controls: Controls
    total: Count | None = None
    assumptions: pd.DataFrame | None = None
    splits: dict[str, str | None] = field(default_factory=dict)
    #: By the name of an area in any table, the code of its province.
    provinces: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def last(self) -> Count:
        return self.censuses[-1]

    @property
    def history(self) -> list[Count]:
        """All the counts, the earliest first."""
        return [*self.censuses[:-1], *([self.total] if self.total else []), self.last]

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table with our names, whose areas' provinces are remembered."""
        table = self.places.named(table)
        rows = table.drop_duplicates("area")
        found = dict(zip(rows["area"], map(province_of, codes(rows)), strict=True))
        self.provinces = found | self.provinces
        return table

    def ours(self, table: pd.DataFrame, what: str) -> pd.DataFrame:
        """The rows about our places. Those that name none are the parent's, if the file is ours."""
        notes: list[str] = []
        table = self.places.ours(table, notes)
        self.notes += [f"in {what}, {text}" for text in notes]
        if notes or (table["area"] == self.places.parent).any():
            table = table[table["area"] != ALONE]
        return table.assign(area=table["area"].replace(ALONE, self.places.parent))

    def elsewhere(self, areas: pd.Index) -> np.ndarray:
        """Which of the `areas` are known to lie in a province that has none of ours."""
        home = {self.provinces[area] for area in self.last.areas}
        return ~areas.map(self.provinces).fillna("").isin([*home, ""]) & ("" not in home)

    def compare(self, earlier: Count, later: Count, borders: Borders | None = None) -> Count | None:
        """`earlier` on the borders of `later`, with a warning of each change."""
        count, said = (borders or Borders(self.splits, self.provinces)).compare(earlier, later)
        for text in said:
            warn(text)
        return count


def _splits(splits: Mapping[str, str | None], names: pd.Series) -> dict[str, str | None]:
    known = {name_key(name): name for name in names} | {name: name for name in names}

    def find(name: str) -> str:
        if (found := known.get(name, known.get(name_key(name)))) is None:
            like = [own for own in names if name_key(name) in name_key(own)]
            hint = f"; did you mean {some(like)}?" * bool(like)
            raise InputError(f"the split names {name}, which is no area of the counts{hint}")
        return found

    return {find(new): None if old is None else find(old) for new, old in splits.items()}


def gather(
    table: pd.DataFrame,
    *,
    assumptions: pd.DataFrame | None,
    totals: pd.DataFrame | None,
    meet: pd.DataFrame | None,
    parent: str,
    splits: Mapping[str, str | None],
    levels: bool | str | Sequence[str],
) -> Inputs:
    """Check the arguments of :func:`project_areas`, and put the counts on the same borders."""
    table, notes = check_censuses(table), list[str]()
    places = nest(table[table["year"] == table["year"].max()], parent, levels)
    table = under_names(table, places.table[: len(places.areas)])
    counts = by_age(table, notes)
    inputs = Inputs(counts[-1:], places, Controls(places), notes=notes)
    known = pd.concat([places.table, table]).drop_duplicates("area")
    inputs.provinces = dict(zip(known["area"], map(province_of, codes(known)), strict=True))
    with within("totals"):
        rows = None if totals is None else inputs.named(checked(totals, ["year", "population"]))
    inputs.splits = _splits(splits, pd.concat([table, rows])["area"].drop_duplicates())
    years = [set(own["area"]) for _, own in pd.concat([table, rows]).groupby("year")]
    for name in inputs.splits:
        if all(name in own for own in years if own & {*places.areas}):
            notes.append(f"the split of {name} is not used, as every count has that area")
    _add_censuses(inputs, counts[:-1])
    if rows is not None:
        with within("totals"):
            _add_earlier_totals(inputs, rows[rows["year"] <= inputs.last.year])
            _add_later_totals(inputs, rows[rows["year"] > inputs.last.year])
    if meet is not None:
        with within("meet"):
            _add_projection(
                inputs, inputs.named(checked(meet, ["year", "sex", "age", "population"]))
            )
    if assumptions is not None:
        with within("assumptions"):
            said: list[str] = []
            inputs.assumptions = check_assumptions(assumptions, places, inputs.last.year, said)
            notes += [f"in the assumptions, {text}" for text in said]
    return inputs


def _add_censuses(inputs: Inputs, earlier: list[Count]) -> None:
    too_close, borders = [], Borders(inputs.splits, inputs.provinces)
    for count in earlier[::-1]:
        if inputs.censuses[0].year - count.year < STEP:
            too_close.append(count)
        elif compared := inputs.compare(count, inputs.censuses[0], borders):
            inputs.censuses.insert(0, compared)
        else:
            break
    if too_close:
        years = some(count.year for count in too_close[::-1])
        inputs.notes.append(
            f"the ages of {years} are not used, being under five years from a later count"
        )
        if len(inputs.censuses) == 1:
            inputs.total = inputs.compare(too_close[-1], inputs.last)


def _add_earlier_totals(inputs: Inputs, rows: pd.DataFrame) -> None:
    """One is news only if no census by age is as recent. Ten years back serve best."""
    last, places, sums = inputs.last, inputs.places, as_totals(rows)
    since = inputs.censuses[-2].year if len(inputs.censuses) > 1 else -1
    useful = [count for count in sums if since < count.year < last.year]
    best = min(
        useful, key=lambda c: (len(c.areas) == 1, abs(last.year - 10 - c.year)), default=None
    )
    if unused := [count.year for count in sums if count is not best]:
        inputs.notes.append(
            f"the totals of {some(unused)} are not used: only one earlier year's are, and only if "
            "no earlier census by age is as recent"
        )
    if best is None:
        return
    larger = best.areas.isin([ALONE, *places.names[places.larger]])
    if larger.any() and not best.areas.isin(last.areas).any():
        given = inputs.ours(rows[rows["year"] == best.year], "the totals")
        inputs.total = _from_larger_places(as_totals(given)[0], last, places)
        return
    other = ~best.areas.isin([*last.areas, *inputs.splits, *inputs.splits.values()]) & ~larger
    other &= inputs.elsewhere(best.areas)
    if other.any():
        inputs.notes.append(
            f"in the totals, the rows of other places are not used: {some(best.areas[other])}"
        )
    own = ~larger & ~other
    inputs.total = inputs.compare(Count(best.year, best.areas[own], best.people[own]), last)


def _from_larger_places(count: Count, last: Count, places: Places) -> Count:
    """The areas of each place that was counted make one family."""
    family, people = np.full(len(last.areas), -1), np.zeros(len(last.areas))
    now, given = total(last.people), count.totals
    for place in np.flatnonzero(places.names.isin(count.areas))[::-1]:
        members, then = places.members[place], given[places.names[place]]
        check_unit(then / now[members].sum(), f"the people of {count.year}", "the last census")
        family[members], people[members] = place, then * now[members] / now[members].sum()
    known = family >= 0
    return Count(count.year, last.areas[known], people[known, None, None], family[known])


def _later(inputs: Inputs, counts: list[Count]) -> Iterator[tuple[int, int, np.ndarray]]:
    """The year, the position of the place and the people, of each figure to meet."""
    names, sizes = inputs.places.names, inputs.places.sums(total(inputs.last.people))
    for count in counts:
        if 0 < count.year - inputs.last.year <= LONGEST:
            for place, people in zip(names.get_indexer(count.areas), count.people, strict=True):
                what = f"the people of {names[place]} in {count.year}"
                check_unit(people.sum() / sizes[place], what, "its last census")
                yield count.year, int(place), people


def _add_later_totals(inputs: Inputs, rows: pd.DataFrame) -> None:
    for year, place, people in _later(inputs, as_totals(inputs.ours(rows, "the totals"))):
        inputs.controls.totals.setdefault(year, {})[place] = people.sum()
    check_nested(inputs.controls.totals, inputs.places)


def _add_projection(inputs: Inputs, rows: pd.DataFrame) -> None:
    last, places, controls = inputs.last, inputs.places, inputs.controls
    counts = by_age(check_censuses(inputs.ours(rows, "the projection to meet")), [])
    sizes = pd.Series(places.sums(total(last.people)), places.names)
    for count in counts:
        ratios = count.totals / sizes[count.areas]
        for place in ratios.index[((ratios - 1).abs() > _SAME_PLACE) & (count.year == last.year)]:
            check_unit(ratios[place], f"the people of {place} in {last.year}", "its census")
            raise InputError(
                f"{place} has {count.totals[place]:,.0f} people in {last.year}, but "
                f"{sizes[place]:,.0f} in the census; does the census have all its areas?"
            )
    groups = min(count.groups for count in [last, *counts])
    for year, place, people in _later(inputs, counts):
        controls.cells.setdefault(year, {})[place] = regroup(people, groups)
    if not controls.cells:
        raise InputError(f"no year is after the last census, {last.year}")
    for year, cells in controls.cells.items():
        totals = controls.totals.get(year, {})
        for place in set(cells) & set(totals):
            if abs(cells[place].sum() / totals[place] - 1) > ROUNDING:
                raise InputError(
                    f"{places.names[place]} has {cells[place].sum():,.0f} people in {year}, but "
                    f"{totals[place]:,.0f} in the totals"
                )
        check_nested({year: totals | {place: total(own) for place, own in cells.items()}}, places)
