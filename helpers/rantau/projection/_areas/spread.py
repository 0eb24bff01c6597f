"""The 95% intervals, from the errors that the method would have made at earlier censuses."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from rantau.projection._areas.censuses import Count, regroup
from rantau.projection._areas.cohort_change import derive
from rantau.projection._areas.course import Course, carry
from rantau.projection.scenario import STEP

Z = NormalDist().inv_cdf(0.975)
#: Measured on Indonesia's provinces, 1980 to 2010: the SD of the log error ten years ahead, in a
#: total that grows as its parent does, and in an age group's share of the total, by its age.
TOTAL_SD = 0.06
SHARE_SD = {0: 0.08, 45: 0.08, 75: 0.25, 100: 0.5}
#: A total is less sure, by a factor of √2, if its growth in a decade is this far from the parent's.
UNUSUAL = 0.1
#: Assumed: the correlation between two areas' errors.
SHARED = 0.5
#: These figures weigh as much as the errors of this many areas, or of one more census for SHARED.
WEIGHT = 26


@dataclass(frozen=True, eq=False)
class Backtest:
    """A `course` from an earlier census, and the `actual` people of the next one, `years` later."""

    course: Course
    census: Count
    years: int
    #: Which areas have a count of their own at both ends, and those areas' people.
    kept: np.ndarray
    projected: np.ndarray
    actual: np.ndarray


def backtests(censuses: list[Count]) -> list[Backtest]:
    """From each census that has one before it and one after it, with nothing stated."""
    tests = []
    for n in range(1, len(censuses) - 1):
        origin, later = censuses[n], censuses[n + 1]
        if (kept := origin.alone).any():
            course = carry(origin, derive(censuses[: n + 1]), later.year)
            groups = min(origin.groups, later.groups)
            ends = (course.at(later.year), later.of(origin.areas))
            projected, actual = (regroup(people[kept], groups) for people in ends)
            tests.append(
                Backtest(course, origin, later.year - origin.year, kept, projected, actual)
            )
    return tests


def _unusual(course: Course) -> np.ndarray:
    first, second = course.people[:2].sum(axis=(2, 3))
    gap = np.log(second / first * first.sum() / second.sum()) * 10 / STEP
    return np.hypot(1, gap / UNUSUAL)


@dataclass(frozen=True, eq=False)
class Spread:
    """The SDs ten years ahead, of each area's total and each age's share, and their correlation."""

    total: np.ndarray
    share: np.ndarray
    shared: float

    def of_totals(self, totals: np.ndarray, years: np.ndarray) -> np.ndarray:
        """The SD of the log of `totals`, by year and area, with the parent's in a last column."""
        decades = years[:, None] / 10
        return self._with_parent(totals, self.total * decades, decades)

    def of_cells(self, people: np.ndarray, years: np.ndarray) -> np.ndarray:
        """The same by year, area, age and sex."""
        decades = years[:, None, None, None] / 10
        variance = (self.total[:, None, None] * decades) ** 2 + self.share[:, None] ** 2 * decades
        return self._with_parent(people, np.sqrt(variance) * np.ones_like(people), decades)

    def _with_parent(self, people: np.ndarray, sd: np.ndarray, decades: np.ndarray) -> np.ndarray:
        """A few people also vary as a Poisson count does."""
        parts = people * sd / people.sum(axis=1, keepdims=True).clip(min=1e-9)
        variance = self.shared * parts.sum(axis=1) ** 2 + (1 - self.shared) * (parts**2).sum(axis=1)
        variance = np.concatenate([sd**2, variance[:, None]], axis=1)
        size = np.concatenate([people, people.sum(axis=1, keepdims=True)], axis=1)
        return np.sqrt(variance + decades.clip(max=1) / size.clip(min=1))


def calibrate(course: Course, tests: list[Backtest]) -> Spread:
    """The spread of `course`: the errors of `tests`, pooled with the figures above."""
    groups = course.people.shape[2]
    squares, count = WEIGHT * TOTAL_SD**2, WEIGHT
    by_age = WEIGHT * np.interp(STEP * np.arange(groups), [*SHARE_SD], [*SHARE_SD.values()]) ** 2
    counts = np.full(groups, float(WEIGHT))
    products = []
    for test in tests:
        decades, areas = test.years / 10, len(test.actual)
        errors = np.log(test.actual.sum(axis=(1, 2)) / test.projected.sum(axis=(1, 2)))
        scaled = errors / decades / _unusual(test.course)[test.kept]
        squares, count = squares + (scaled**2).sum(), count + areas
        if areas > 1:
            products.append((scaled.sum() ** 2 - (scaled**2).sum()) / (areas * (areas - 1)))
        cells = np.log((test.actual + 0.5) / (test.projected + 0.5)) - errors[:, None, None]
        beyond_chance = (cells**2 - 1 / test.projected.clip(min=1)).mean(axis=2).sum(axis=0)
        alike = groups if len(beyond_chance) == groups else min(groups, len(beyond_chance)) - 1
        by_age[:alike] += beyond_chance[:alike].clip(min=0) / decades
        counts[:alike] += areas
    variance = squares / count
    shared = np.clip(np.mean([SHARED, *(np.array(products) / variance)]), 0, 1)
    return Spread(np.sqrt(variance) * _unusual(course), np.sqrt(by_age / counts), float(shared))
