"""Control totals: the later totals, and the projections by age and sex, that areas must meet."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from rantau.errors import InputError
from rantau.migration.curve import rates
from rantau.projection.areas.censuses import regroup, total
from rantau.projection.areas.places import Places
from rantau.projection.cohort.scenario import SEXES, STEP
from rantau.projection.multiregional.flows_by_age import STANDARD

#: By year and the position of a place: its total, or its people by age and sex.
Figures = dict[int, dict[int, np.ndarray]]
_ROUNDS = 200
#: Figures for a place and for all its parts may differ by this share, as rounded ones do.
ROUNDING = 0.001


@cache
def migrants_ages(groups: int) -> np.ndarray:
    """The standard schedule as moves in five years by age at their end: about 1 on average."""
    years = np.arange(STEP) + 0.5
    at_move = (np.arange(STEP * max(groups, 12)) + 0.5)[:, None] - years
    moves = (rates(at_move.clip(min=0).ravel(), STANDARD) * (at_move.ravel() >= 0)).reshape(-1, 25)
    profile = moves.mean(axis=1) / moves[:12].mean()
    return np.repeat(profile[:groups, None], len(SEXES), axis=1)


def with_totals(people: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """`people` times exp(k m), for the migrants' ages m and the k that gives each total."""
    ages = migrants_ages(people.shape[-2])
    for _ in range(_ROUNDS):  # Newton's method
        found = total(people)
        if not (found > 0).all() or np.abs(lacking := np.log(wanted / found)).max() < 1e-14:
            break
        people = people * np.exp((lacking * found / total(people * ages))[..., None, None] * ages)
    return people


def shared_out(
    values: np.ndarray, wanted: dict[int, np.ndarray], firm: set[int], places: Places
) -> np.ndarray:
    """The areas' `values`, scaled so that each place has what is `wanted`, the smallest first.

    A `firm` place is not scaled again, so the other areas of a larger place share what is left.
    """
    values, fixed = values.copy(), np.zeros(len(values), dtype=bool)
    for place in sorted(wanted):
        members = places.members[place]
        free = members & ~fixed
        left, have = wanted[place] - values[members & fixed].sum(axis=0), values[free].sum(axis=0)
        values[free] *= np.maximum(left, 0) / np.where(have > 0, have, 1)
        fixed |= members & (place in firm)
    return values


def check_nested(totals: Figures, places: Places) -> None:
    """Refuse a total that the totals of the places inside it leave no way to meet."""
    for year, given in totals.items():
        people, fixed = np.zeros(len(places.areas)), np.zeros(len(places.areas), dtype=bool)
        for place, wanted in sorted(given.items()):
            members = places.members[place]
            taken, free = people[members].sum(), members & ~fixed
            if (taken >= wanted) if free.any() else abs(taken / wanted - 1) > ROUNDING:
                raise InputError(
                    f"in {year} the areas' totals add up to {taken:,.0f}, which does not fit "
                    f"{places.names[place]}'s {wanted:,.0f}"
                )
            people[free] = (wanted - taken) / max(free.sum(), 1)
            fixed |= members


@dataclass(frozen=True, eq=False)
class Controls:
    """The `totals` and `cells` to meet in each year. Those that the user gave are `firm`."""

    places: Places
    totals: Figures = field(default_factory=dict)
    cells: Figures = field(default_factory=dict)
    firm: tuple[Figures, Figures] = ({}, {})

    @property
    def years(self) -> set[int]:
        return {*self.totals, *self.cells}

    def every_year(self, start: int, free: np.ndarray) -> Controls:
        """With figures for the years between, from the `free` projection of each year from `start`.

        A figure's ratio to that moves in a straight line, and holds to the end of its last step.
        """
        sums, filled = self.places.sums(free, axis=1), (Figures(), Figures())
        for given, result in zip((self.totals, self.cells), filled, strict=True):
            for place in {place for figures in given.values() for place in figures}:
                own = {year: given[year][place] for year in sorted(given) if place in given[year]}
                shape = np.shape(own[max(own)])
                ours = regroup(sums[:, place], shape[0]) if shape else total(sums[:, place])
                ratios = [figure / (ours[year - start] + 1e-9) for year, figure in own.items()]
                ratios.insert(0, np.ones(shape))
                for year in range(start + 1, max(own) + (start - max(own)) % STEP + 1):
                    parts = [np.interp(year, [start, *own], row) for row in np.eye(len(ratios))]
                    between = ours[year - start] * np.tensordot(parts, np.array(ratios), 1)
                    result.setdefault(year, {})[place] = own.get(year, between)
        return Controls(self.places, *filled, (self.totals, self.cells))

    def met(self, people: np.ndarray, year: int) -> np.ndarray:
        """`people` fitted to the year's totals by migrants, and to its cells in proportion.

        Where there are both, they are fitted in turn until nothing changes.
        """
        totals, cells = self.totals.get(year, {}), self.cells.get(year, {})
        firm = [set(given.get(year, ())) for given in self.firm]
        for _ in range(_ROUNDS if totals and cells else 1):
            before = people
            if totals:
                wanted = shared_out(total(people), totals, firm[0], self.places)
                people = with_totals(people, wanted.clip(min=1e-9))
            if cells:
                groups = len(cells[max(cells)])
                merged = regroup(people, groups)
                scaled = shared_out(merged, cells, firm[1], self.places)
                factors = scaled / np.where(merged > 0, merged, 1)
                people = people * factors[:, np.arange(people.shape[1]).clip(max=groups - 1)]
            if np.allclose(people, before, rtol=1e-12, atol=0):
                break
        return people

    def unmet(self, start: int, people: np.ndarray) -> list[str]:
        """The places whose given cells the `people` of each year from `start` do not add up to."""
        gaps: dict[str, int] = {}
        for year, given in self.firm[1].items():
            for place, wanted in given.items():
                found = regroup(people[year - start, self.places.members[place]], len(wanted))
                # A place whose parts were all given has their rounding.
                if (np.abs(found.sum(axis=0) - wanted) > 0.5 + ROUNDING * wanted).any():
                    gaps.setdefault(self.places.names[place], year)
        return [
            f"{name} cannot be met in every group in {year}: either its areas have nobody of some "
            "age to scale up, or their own figures leave no room"
            for name, year in gaps.items()
        ]

    def until(self) -> np.ndarray:
        """For each area, the last year in which it or a place around it has a figure to meet."""
        last = np.zeros(len(self.places.areas))
        for year in sorted(self.years):
            given = [*self.totals.get(year, ()), *self.cells.get(year, ())]
            last[self.places.members[given].any(axis=0)] = year
        return last
