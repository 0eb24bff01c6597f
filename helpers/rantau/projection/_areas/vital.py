"""Births and deaths: what is assumed about them, and the fertility that a census implies."""

from functools import lru_cache

import numpy as np

from rantau.projection.cohort import aged
from rantau.projection.mortality import west_level, west_survival
from rantau.projection.scenario import FERTILE_AGES, SEXES, STEP

#: Assumed: round figures for the life expectancy of Indonesians, by year. Women have two years
#: more and men two less. The ratios of two censuses are too rough to give a level.
LIFE_EXPECTANCY = {1970: 52.0, 1990: 62.0, 2010: 70.0, 2050: 77.0, 2100: 83.0}
#: Assumed: the shares of a woman's children that are born at 15-19, 20-24, ... 45-49.
FERTILITY_PATTERN = np.array([0.10, 0.27, 0.28, 0.20, 0.11, 0.035, 0.005])
BORN = np.array([105, 100]) / 205
_MOTHERS = slice(FERTILE_AGES.start // STEP, FERTILE_AGES.stop // STEP)


def assumed_life_expectancy(year: float) -> np.ndarray:
    """For men and for women."""
    return np.interp(year, [*LIFE_EXPECTANCY], [*LIFE_EXPECTANCY.values()]) + np.array([-2, 2])


@lru_cache(maxsize=4096)
def _ratios(sex: str, life_expectancy: float, groups: int) -> np.ndarray:
    level = west_level(sex, life_expectancy=life_expectancy)
    return west_survival(sex, level, open_age=STEP * (groups - 1)).to_numpy()


def survival(life_expectancy: np.ndarray, groups: int) -> np.ndarray:
    """The West ratios, births first, for each pair of life expectancies."""
    tables = [
        np.column_stack([_ratios(sex, e0, groups) for sex, e0 in zip(SEXES, pair, strict=True)])
        for pair in life_expectancy.reshape(-1, len(SEXES))
    ]
    return np.reshape(tables, (*life_expectancy.shape[:-1], groups + 1, len(SEXES)))


def assumed_survival(year: float, groups: int) -> np.ndarray:
    return survival(assumed_life_expectancy(year), groups)


def survivors(
    people: np.ndarray, ratios: np.ndarray, tfr: np.ndarray, factors: np.ndarray
) -> np.ndarray:
    """The age groups five years on, before migration multiplies them by `factors`.

    It is the step of :func:`rantau.projection.project`, for many areas at once. Women who move
    have their children where they go.
    """
    entering = np.concatenate([np.zeros_like(people[..., :1, :]), people], axis=-2)
    alive = aged(entering * ratios) * np.ones_like(factors)
    women = (people + alive * factors)[..., _MOTHERS, 1] / 2
    births = tfr * (women @ FERTILITY_PATTERN)
    alive[..., 0, :] = births[..., None] * BORN * ratios[..., 0, :]
    return alive


def births_and_mothers(people: np.ndarray, year: int) -> tuple[np.ndarray, np.ndarray]:
    """By reverse survival, the births of the five years before, and those that a TFR of 1 gives."""
    ratios = assumed_survival(year - STEP / 2, people.shape[-2])
    women = people[..., 1]
    before = women[..., 1:] / ratios[1:-1, 1]
    mothers = (women[..., _MOTHERS] + before[..., _MOTHERS]) / 2 @ FERTILITY_PATTERN
    return (people[..., 0, :] / ratios[0]).sum(axis=-1), mothers


def totals_before(people: np.ndarray, year: int, earlier: int) -> np.ndarray:
    """By reverse survival, the totals that an earlier year had if nobody moved since."""
    totals = [people.sum(axis=(-2, -1))]
    for end in range(year, earlier, -STEP):
        ratios = assumed_survival(end - STEP / 2, people.shape[-2])
        # The open group came from the two oldest, in the proportions of the life table.
        oldest = np.array([1 - ratios[-1], ratios[-2]])
        oldest = people[..., -1:, :] * oldest / (oldest * ratios[-2:]).sum(axis=0)
        people = np.concatenate([people[..., 1:-1, :] / ratios[1:-2], oldest], axis=-2)
        totals.append(people.sum(axis=(-2, -1)))
    part = (earlier - year) % STEP / STEP
    return (1 - part) * totals[-1] + part * totals[-2]
