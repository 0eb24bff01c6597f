"""Carrying all the areas forward together, so that one's out-migrants are another's arrivals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rantau.errors import InputError
from rantau.projection._areas import vital
from rantau.projection._areas.censuses import Count
from rantau.projection._areas.cohort_change import FADING, Derived, age_profile
from rantau.projection._areas.stated import Path, paths
from rantau.projection.cohort import between_steps
from rantau.projection.scenario import STEP

#: From these ages on, and below these, the parent's change is mostly a matter of deaths, and of
#: children whom a census missed. A stated life expectancy or TFR replaces it there.
OLD, YOUNG = 60, 15
_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class Course:
    """The `people` every five years from `start`, and by period the rates that take them there."""

    start: int
    people: np.ndarray
    tfr: np.ndarray
    life_expectancy: np.ndarray
    #: Net migrants a year for each 1,000 people, by age at the end of the period.
    migration: np.ndarray

    def at(self, year: int) -> np.ndarray:
        period, elapsed = divmod(year - self.start, STEP)
        if not elapsed:
            return self.people[period]
        return between_steps(self.people[period], self.people[period + 1], elapsed / STEP)


def _total(people: np.ndarray) -> np.ndarray:
    return people.sum(axis=(-2, -1), keepdims=True)


def _derived_factors(
    derived: Derived, closed: np.ndarray, period: int, stated: dict[str, Path]
) -> np.ndarray:
    fading = FADING ** (period + 1)
    factors = np.exp(fading * derived.change_gap)
    moved = (closed * factors).sum(axis=0)
    factors *= np.divide(closed.sum(axis=0), moved, out=np.ones_like(moved), where=moved > 0)
    ages = STEP * np.arange(closed.shape[1])[:, None]
    born_since = (ages < YOUNG) & (ages <= STEP * period)
    mortality = np.stack([stated[name].weight[period] for name in ("e0_male", "e0_female")], -1)
    replaced = born_since * stated["tfr"].weight[period][:, None, None]
    replaced = replaced + (ages >= min(OLD, ages.max())) * mortality[:, None, :]
    return factors * np.exp(fading * derived.change * (1 - replaced))


def carry(
    last: Count,
    derived: Derived,
    to: int,
    stated: dict[str, Path] | None = None,
    totals: np.ndarray | None = None,
) -> Course:
    """The course to `to` or just past it. `totals`, by period and area, are met by migration."""
    starts = np.arange(last.year, to, STEP)
    stated = stated or paths(None, last.areas, starts)
    people, profile = last.people, age_profile(last.groups)
    steps = []
    for period, year in enumerate(starts):
        tfr = stated["tfr"].over(derived.tfr(period + 1), period)
        male, female = vital.assumed_life_expectancy(year + STEP / 2)
        e0 = np.c_[stated["e0_male"].over(male, period), stated["e0_female"].over(female, period)]
        ratios = vital.survival(e0, last.groups)
        alive = vital.survivors(people, ratios, tfr, np.ones_like(people))
        own = _derived_factors(derived, alive, period, stated)
        path = stated["net_migration"]
        rate, weight = (part[period][:, None, None] for part in (path.value, path.weight))
        # Migrants have children, and count among the people at risk, so their number is iterated.
        for _ in range(_ROUNDS):
            half = STEP / 2 * rate / 1000
            migrants = half * (_total(people) + _total(alive)) / (1 - half)
            given = (1 + migrants * profile / _total(alive * profile)).clip(min=0)
            given *= (_total(alive) + migrants) / _total(alive * given)
            factors = own + weight * (given - own)
            if totals is not None:
                factors *= totals[period][:, None, None] / _total(alive * factors)
            before, alive = alive, vital.survivors(people, ratios, tfr, factors)
            if np.allclose(alive, before, rtol=1e-13, atol=0):
                break
        after = alive * factors
        for area in last.areas[~(_total(after).ravel() > 0)]:
            raise InputError(f"{area} has nobody left in {year + STEP}")
        years_lived = STEP * (people + after) / 2
        migration = 1000 * (after - alive) / np.where(years_lived > 0, years_lived, 1)
        steps.append((after, tfr, e0, migration))
        people = after
    ends, *assumed = map(np.array, zip(*steps, strict=True))
    return Course(last.year, np.concatenate([last.people[None], ends]), *assumed)
