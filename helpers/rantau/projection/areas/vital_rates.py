"""Births and deaths: what is assumed about them, and what two censuses can tell."""

from __future__ import annotations

from functools import cache

import numpy as np

from rantau.errors import InputError
from rantau.projection.areas.censuses import Count, regroup, total
from rantau.projection.cohort import Step, aged, between_steps, step
from rantau.projection.cohort.scenario import FERTILE_AGES, STEP
from rantau.projection.vital.mortality import survival_ratios

#: Indonesia's life expectancy. That of 2020 is official: BPS's Long Form of the census gives 71.25
#: for men and 75.60 for women. The others are assumed round figures.
LIFE_EXPECTANCY = {1950: 42, 1970: 52, 1990: 62, 2010: 70, 2020: 73.425, 2050: 78.5, 2100: 84}
LIFE_EXPECTANCY |= {2200: 87.8}
BY_SEX = np.array([-2.175, 2.175])
#: From this age, cohorts change mostly by deaths. A life table that fits them this closely, in
#: logarithms, replaces Indonesia's figure if it is so many years away. A smaller gap may only mean
#: that one census counted more completely: the provinces' censuses to 2010 give gaps up to 7.5.
MOSTLY_DEATHS, CLOSE_FIT, CLEAR_GAP = 50, 0.05, 8
#: Assumed: the shares of a woman's children that are born at 15-19, 20-24, ... 45-49.
FERTILITY_PATTERN = np.array([0.10, 0.27, 0.28, 0.20, 0.11, 0.035, 0.005])
BORN = np.array([105, 100]) / 205
#: An area's fertility is judged as if it had this many more births at its parent's rate.
BORROWED_BIRTHS = 50
_MOTHERS = slice(FERTILE_AGES.start // STEP, FERTILE_AGES.stop // STEP)


def indonesian_life_expectancy(year: float) -> float:
    """Of both sexes together."""
    return float(np.interp(year, [*LIFE_EXPECTANCY], [*LIFE_EXPECTANCY.values()]))


def gain(life_expectancy: float, years: float) -> float:
    """The rise in `years`, which is what Indonesia's was or will be from the same level."""
    reached = np.interp(life_expectancy, [*LIFE_EXPECTANCY.values()], [*LIFE_EXPECTANCY])
    return indonesian_life_expectancy(reached + years) - indonesian_life_expectancy(reached)


@cache
def fertility(groups: int) -> np.ndarray:
    """The yearly rates in each age group that give a TFR of 1."""
    rates = np.zeros(groups)
    rates[_MOTHERS] = FERTILITY_PATTERN / STEP
    return rates


def advance(
    people: np.ndarray, survival: np.ndarray, tfr: np.ndarray, factors: np.ndarray | float = 1.0
) -> Step:
    """One step, in which migration multiplies each age group at the end by its factor."""
    rates = tfr[..., None] * fertility(people.shape[-2])
    return step(people, survival, rates, BORN, lambda survivors: aged(survivors) * factors)


def carried(
    people: np.ndarray,
    survival: np.ndarray,
    tfrs: tuple[np.ndarray, np.ndarray],
    years: int,
    factors: np.ndarray | float = 1.0,
) -> np.ndarray:
    """A census `years` later, while the TFR goes from the first of `tfrs` to the second."""
    for elapsed in range(STEP, years + STEP, STEP):
        tfr = tfrs[0] * (tfrs[1] / tfrs[0]) ** min(elapsed / years, 1)
        before, people = people, advance(people, survival, tfr, factors).after
    return between_steps(before, people, 1 - (-years % STEP) / STEP)


def log_ratio(counted: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Half a person keeps it finite."""
    return np.log((counted + 0.5) / (expected + 0.5))


def life_expectancy_between(earlier: Count, later: Count) -> float | None:
    """The level whose life table best fits the parent's older cohorts, if clearly not Indonesia's.

    Misreported ages and migrants spoil the fit, and then the censuses cannot tell the level.
    """
    years, groups = later.year - earlier.year, min(earlier.groups, later.groups)
    ends = (earlier.people, later.of(earlier.areas))
    first, second = (regroup(people.sum(axis=0), groups) for people in ends)
    levels = np.arange(42.5, 87.8, 0.1)
    survival, tfr = survival_ratios(levels[:, None] + BY_SEX, groups), np.ones(len(levels))
    expected = carried(first * tfr[:, None, None], survival, (tfr, tfr), years)
    misfit = np.sqrt((log_ratio(second, expected)[:, MOSTLY_DEATHS // STEP :] ** 2).mean((1, 2)))
    best = float(levels[misfit.argmin()])
    gap = abs(best - indonesian_life_expectancy(earlier.year + years / 2))
    return best if misfit.min() < CLOSE_FIT and gap > CLEAR_GAP else None


def tfr_from_children(people: np.ndarray, survival: np.ndarray, year: int) -> np.ndarray:
    """By reverse survival: the births of five years, over those that a TFR of 1 would give."""
    women = people[..., 1]
    before = women[..., 1:] / survival[..., 1:-1, 1]
    mothers = (women[..., _MOTHERS] + before[..., _MOTHERS]) / 2 @ FERTILITY_PATTERN
    births = (people[..., 0, :] / survival[..., 0, :]).sum(axis=-1)
    if not (births.sum() > 0 and mothers.sum() > 0):
        raise InputError(
            f"{year} needs children under 5 and women aged 15 to 49, to give fertility"
        )
    return (births + BORROWED_BIRTHS) / (mothers + BORROWED_BIRTHS * mothers.sum() / births.sum())


def totals_before(people: np.ndarray, survival: np.ndarray, years: int) -> np.ndarray:
    """By reverse survival, the totals of so many `years` earlier if nobody moved since."""
    totals = [total(people)]
    # The open group came from the two oldest, in the proportions of the life table.
    oldest = np.stack([1 - survival[..., -1, :], survival[..., -2, :]], axis=-2)
    oldest /= (oldest * survival[..., -2:, :]).sum(axis=-2, keepdims=True)
    for _ in range(0, years, STEP):
        younger = people[..., 1:-1, :] / survival[..., 1:-2, :]
        people = np.concatenate([younger, people[..., -1:, :] * oldest], axis=-2)
        totals.append(total(people))
    part = -years % STEP / STEP
    return (1 - part) * totals[-1] + part * totals[-2]
