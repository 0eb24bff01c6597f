"""What the censuses say about the future: fertility, and the change that deaths do not explain.

Every constant was chosen on Indonesia's provinces, from the censuses of 1971 to 2010.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rantau.errors import InputError
from rantau.migration.schedule.curve import rates
from rantau.projection._areas import vital
from rantau.projection._areas.borders import in_families
from rantau.projection._areas.censuses import Count, regroup
from rantau.projection.cohort import between_steps
from rantau.projection.multiregional_spread import STANDARD
from rantau.projection.scenario import SEXES, STEP

#: Before the data are seen, the SD of a five-year change: of its level, and of its shape by age.
LEVEL_SD, SHAPE_SD = 0.03, 0.02
#: The shape is alike at ages this many years apart, and has this correlation between the sexes.
SHAPE_SPAN, SEXES_ALIKE = 5, 0.7
#: The SD of the error in a cohort's ratio between two counts, and its factor for each decade past.
PARENT_NOISE, AREA_NOISE, OLDER = 0.03, 0.06, 1.5
#: The share of the level that goes on, and the share of any difference that lasts five years more.
LEVEL_KEPT, FADING = 0.6, 0.9
#: In five years the trend of the log TFR halves, and a fifth of its gap to the long run closes.
TREND_KEPT, PULL, LONG_RUN_TFR = 0.5, 0.2, 2.0
#: An area's fertility is judged as if it had this many more births at its parent's rate.
BORROWED_BIRTHS = 50


@dataclass(frozen=True, eq=False)
class Derived:
    """The parent's log TFR and its trend, the log factors by age at the end of five years, and
    each area's differences from both."""

    log_tfr: float
    trend: float
    tfr_gap: np.ndarray
    change: np.ndarray
    change_gap: np.ndarray

    def tfr(self, period: int) -> np.ndarray:
        """Of each area, in the period with this number. The first is 1."""
        value = self.log_tfr
        for number in range(1, period + 1):
            value += self.trend * TREND_KEPT**number
            value += PULL * (np.log(LONG_RUN_TFR) - value)
        return np.exp(value + self.tfr_gap * FADING**period)


class _Evidence(NamedTuple):
    """Log ratios of counted to expected people, which `design` times the log factors explains."""

    design: np.ndarray
    parent: np.ndarray
    areas: np.ndarray
    #: The number of people behind each ratio of each area: 0 where it says nothing.
    expected: np.ndarray
    #: The factor for the noise.
    noise: float


def age_profile(groups: int) -> np.ndarray:
    """The standard schedule as moves in five years by age at their end: about 1 on average."""
    years = np.arange(STEP) + 0.5
    at_move = (np.arange(STEP * max(groups, 12)) + 0.5)[:, None] - years
    moves = (rates(at_move.clip(min=0).ravel(), STANDARD) * (at_move.ravel() >= 0)).reshape(-1, 25)
    profile = moves.mean(axis=1) / moves[:12].mean()
    return np.repeat(profile[:groups, None], len(SEXES), axis=1)


def _tfr(people: np.ndarray, year: int) -> np.ndarray:
    births, mothers = vital.births_and_mothers(people, year)
    if not (births.sum() > 0 and mothers.sum() > 0):
        raise InputError(
            f"{year} needs children under 5 and women aged 15 to 49, to give fertility"
        )
    return (births + BORROWED_BIRTHS) / (mothers + BORROWED_BIRTHS * mothers.sum() / births.sum())


def _from_ages(earlier: Count, later: Count, last: Count) -> _Evidence:
    """Each cohort of a census, against the survivors of the one before."""
    gap, groups = later.year - earlier.year, last.groups
    ratios = vital.assumed_survival(earlier.year + gap / 2, groups)
    own = [regroup(people, groups) for people in (earlier.people, later.of(earlier.areas))]

    def carried(first: np.ndarray, second: np.ndarray, factors: np.ndarray) -> np.ndarray:
        start, end = _tfr(first, earlier.year), _tfr(second, later.year)
        people = first
        for elapsed in range(STEP, gap + STEP, STEP):
            tfr = start * (end / start) ** min(elapsed / gap, 1)
            before, people = people, vital.survivors(people, ratios, tfr, factors) * factors
        return between_steps(before, people, 1 - (-gap % STEP) / STEP).reshape(len(people), -1)

    nobody_moves = np.ones((groups, len(SEXES)))
    first, second = (people.sum(axis=0, keepdims=True) for people in own)
    expected = carried(first, second, nobody_moves)
    parent = np.log((second.ravel() + 0.5) / (expected[0] + 0.5))
    # How each ratio answers to each factor is found by nudging the factors, one at a time.
    nudges = 1e-4 * np.eye(nobody_moves.size).reshape(-1, *nobody_moves.shape)
    design = np.log((carried(first, second, np.exp(nudges)) + 0.5) / (expected + 0.5)).T / 1e-4

    first, second = (in_families(people, earlier) for people in own)
    expected = carried(first, second, nobody_moves)
    areas = np.log((second.reshape(expected.shape) + 0.5) / (expected + 0.5))
    # A cohort that was in a shorter census's open group cannot be followed.
    ends = STEP * np.arange(1, groups + 1.0)
    ends[-1] = np.inf
    opens = [np.inf if c.groups >= groups else STEP * (c.groups - 1) for c in (earlier, later)]
    seen = np.repeat((ends - gap <= opens[0]) & (ends <= opens[1]), len(SEXES))
    rows = earlier.areas.get_indexer(last.areas)
    expected = expected[rows] * (rows >= 0)[:, None]
    noise = OLDER ** ((last.year - later.year) / 10)
    return _Evidence(design[seen], parent[seen], areas[rows][:, seen], expected[:, seen], noise)


def _from_totals(earlier: Count, last: Count) -> _Evidence:
    """Each earlier total, against the one that the last census implies if nobody moved."""
    closed = vital.totals_before(last.of(earlier.areas), last.year, earlier.year)
    counted = earlier.totals.to_numpy()
    parent = np.log([closed.sum() / counted.sum()])
    closed, counted = (in_families(totals, earlier) for totals in (closed, counted))
    shares = last.people.sum(axis=0).reshape(1, -1) / last.people.sum()
    rows = earlier.areas.get_indexer(last.areas)
    areas, size = np.log(closed / counted)[rows, None], (counted[rows] * (rows >= 0))[:, None]
    # A total is the mean of many cohorts, and has that much less noise.
    noise = float(np.sqrt((shares**2).sum()))
    return _Evidence(shares * (last.year - earlier.year) / STEP, parent, areas, size, noise)


def _shrunk(
    designs: np.ndarray, ratios: np.ndarray, weights: np.ndarray, people: np.ndarray
) -> np.ndarray:
    """The log factors that fit `ratios` by penalised least squares, with their level cut back."""
    profile, ages = age_profile(people.shape[1]), STEP * np.arange(people.shape[1])
    near = np.exp(-0.5 * ((ages[:, None] - ages) / SHAPE_SPAN) ** 2)
    prior = SHAPE_SD**2 * np.kron(near, [[1, SEXES_ALIKE], [SEXES_ALIKE, 1]])
    prior += LEVEL_SD**2 * np.outer(profile, profile)
    precision = (designs.T * weights[:, None, :]) @ designs + np.linalg.inv(prior)
    change = np.linalg.solve(precision, ((weights * ratios) @ designs)[..., None])
    change = change.reshape(people.shape)
    level = (change * people).sum(axis=(1, 2)) / (profile * people).sum(axis=(1, 2))
    return change - (1 - LEVEL_KEPT) * level[:, None, None] * profile


def derive(censuses: list[Count], total: Count | None = None) -> Derived:
    """From censuses on the borders of the last, and perhaps an earlier count of totals."""
    last = censuses[-1]
    parent = last.people.sum(axis=0, keepdims=True)
    log_tfr, trend = float(np.log(_tfr(parent, last.year))[0]), 0.0
    if len(censuses) > 1:
        before = censuses[-2]
        now = _tfr(last.of(before.areas).sum(axis=0), last.year)
        then = _tfr(before.people.sum(axis=0), before.year)
        trend = float(np.log(now / then)) * STEP / (last.year - before.year)
    tfr_gap = np.log(_tfr(last.people, last.year)) - log_tfr

    evidence = [_from_ages(*pair, last) for pair in zip(censuses, censuses[1:], strict=False)]
    evidence += [_from_totals(total, last)] if total else []
    if not evidence:
        return Derived(log_tfr, trend, tfr_gap, 0 * parent, 0 * last.people)
    designs = np.vstack([part.design for part in evidence])
    shared = np.concatenate([part.parent for part in evidence])[None]
    gaps = np.hstack([part.areas for part in evidence]) - shared
    expected = np.hstack([part.expected for part in evidence])
    noise = np.concatenate([np.full(len(part.parent), part.noise) for part in evidence])

    def weights(people: np.ndarray, sd: float) -> np.ndarray:
        """The inverse of the variance, to which few people add that of a Poisson count."""
        return people / (people * (sd * noise) ** 2 + 1)

    change = _shrunk(designs, shared, weights(expected.sum(axis=0)[None], PARENT_NOISE), parent)
    change_gap = _shrunk(designs, gaps, weights(expected, AREA_NOISE), last.people)
    return Derived(log_tfr, trend, tfr_gap, change, change_gap)
