"""Carrying all the areas forward together: by the method alone, and then with what is stated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rantau.errors import InputError
from rantau.projection.areas import vital_rates as vital
from rantau.projection.areas.assumptions import Path, stated_life_expectancy
from rantau.projection.areas.censuses import Count, total
from rantau.projection.areas.cohort_change import CohortChange
from rantau.projection.areas.controls import Controls, shared_out, with_totals
from rantau.projection.cohort import Step, aged, between_steps
from rantau.projection.cohort.scenario import STEP
from rantau.projection.vital.mortality import survival_ratios

#: From these ages on, and below these, the parent's change is mostly a matter of deaths, and of
#: children whom a census missed. A stated life expectancy or TFR replaces it there.
OLD, YOUNG = 60, 15
#: Migrants have children, who may have to meet a total too, so each step is repeated until settled.
_ROUNDS, _SETTLED = 50, 1e-13


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The `people` every five years from `start`, and by period the rates that take them there."""

    start: int
    people: np.ndarray
    tfr: np.ndarray
    life_expectancy: np.ndarray
    #: Net migrants a year for each 1,000 people, by age at the end of the period.
    migration: np.ndarray
    steps: list[Step]

    def yearly(self) -> np.ndarray:
        """The people in every year."""
        pairs = zip(self.people, self.people[1:], strict=False)
        years = [between_steps(*pair, part / STEP) for pair in pairs for part in range(STEP)]
        return np.array([*years, self.people[-1]])


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.ones_like(part), where=whole > 0)


def migration_factors(
    people: np.ndarray,
    change: CohortChange,
    life_expectancy: np.ndarray,
    growth: np.ndarray,
    weight: np.ndarray,
) -> np.ndarray:
    """By period, area, age and sex, what migration multiplies the survivors by.

    The ages of migration are those of `change`. Its level gives each area the mean of two totals:
    natural increase plus the past net migrants, and, with `weight`, the `growth` of a line.
    """
    result = []
    for period, levels in enumerate(life_expectancy):
        survival, tfr = survival_ratios(levels, people.shape[1]), change.tfr_ahead(period + 1)
        closed, now = vital.advance(people, survival, tfr).after, total(people)
        # The gaps only share the parent's people out.
        by_age = np.exp(change.gap)
        by_age *= _ratio(closed.sum(axis=0), (closed * by_age).sum(axis=0))
        by_age *= np.exp(change.shared_ahead(period + 1))
        # A gain goes on in numbers, and a loss in proportion.
        migrants = change.migrants * np.where(change.migrants < 0, now / change.before, 1)
        components = np.maximum(total(closed) + migrants, total(closed) / 10)
        wanted = components + weight[period] * (now * growth[period] - components)
        factors = by_age
        for _ in range(_ROUNDS):
            alive = aged(vital.advance(people, survival, tfr, factors).survivors)
            after = with_totals(alive * by_age, wanted)
            before, factors = factors, _ratio(after, alive)
            if np.allclose(factors, before, rtol=_SETTLED, atol=0):
                break
        result.append(factors)
        people = after
    return np.array(result)


def _replaced(stated: dict[str, Path], groups: int) -> np.ndarray:
    """By period, area, age and sex, how far a stated rate replaces the parent's change."""
    ages, fertility = STEP * np.arange(groups)[:, None], stated["tfr"].reach
    born_since = (ages < YOUNG) & (ages <= STEP * np.arange(len(fertility))[:, None, None, None])
    mortality = np.stack([stated[name].reach for name in ("e0_male", "e0_female")], axis=-1)
    old = ages >= min(OLD, ages.max())
    return born_since * fertility[..., None, None] + old * mortality[:, :, None, :]


def _with_stated_migration(
    path: Path, period: int, people: np.ndarray, alive: np.ndarray, after: np.ndarray
) -> np.ndarray:
    """An area's stated migrants replace ours. A larger place's are added to ours as needed."""
    weight, half = path.weight[period], STEP / 2 * path.value[period] / 1000
    if not weight.any():
        return after
    places, areas = path.places, len(people)
    start, closed = places.sums(total(people)), places.sums(total(alive))
    wanted = closed + half * (start + closed) / (1 - half)
    after = after + weight[:areas, None, None] * (with_totals(alive, wanted[:areas]) - after)
    wanted += (1 - weight) * (places.sums(total(after)) - wanted)
    given = {place: wanted[place] for place in np.flatnonzero(weight).tolist()}
    return with_totals(after, shared_out(total(after), given, set(given), places).clip(min=1e-9))


def carry(
    last: Count,
    change: CohortChange,
    factors: np.ndarray,
    life_expectancy: np.ndarray,
    stated: dict[str, Path],
    controls: Controls | None = None,
) -> Trajectory:
    """The projection with our `factors`, where nothing is `stated` or has to meet `controls`."""
    people, periods, steps = last.people, [], []
    shared = np.array([change.shared_ahead(period + 1) for period in range(len(factors))])
    factors = factors * np.exp(-shared[:, None] * _replaced(stated, last.groups))
    for period, (ours, levels) in enumerate(zip(factors, life_expectancy, strict=True)):
        year, after, used = last.year + STEP * (period + 1), people, ours
        for _ in range(_ROUNDS):
            mothers = (people + after)[..., 1] @ vital.fertility(last.groups)
            tfr = stated["tfr"].over(change.tfr_ahead(period + 1), period, mothers)
            e0 = stated_life_expectancy(stated, levels, period, tfr * mothers + 1e-12)
            moved = vital.advance(people, survival_ratios(e0, last.groups), tfr, used)
            before, alive = after, aged(moved.survivors)
            after = _with_stated_migration(
                stated["net_migration"], period, people, alive, alive * ours
            )
            # A scenario's yearly rate cannot take away more than all of a group's mean size.
            after = np.maximum(after, (alive - 2.4 * people) / 3.4)
            after = controls.met(after, year) if controls else after
            used = _ratio(after, alive)
            if np.allclose(after, before, rtol=_SETTLED, atol=0):
                break
        for area in last.areas[~(total(after) > 0)]:
            raise InputError(f"{area} has nobody left in {year}")
        years_lived = STEP * (people + after) / 2
        migration = 1000 * (after - alive) / np.where(years_lived > 0, years_lived, 1)
        # Only a figure to meet that all but empties a group needs a rate beyond a scenario's limit.
        periods.append((after, tfr, e0, migration.clip(min=-1000) * (1 - 1e-14)))
        steps.append(moved._replace(after=after))
        people = after
    ends, tfrs, levels, rates = map(np.array, zip(*periods, strict=True))
    everyone = np.concatenate([last.people[None], ends])
    return Trajectory(last.year, everyone, tfrs, levels, rates, steps)
