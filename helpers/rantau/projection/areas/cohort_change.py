"""What the counts say about the future: fertility, and the change that deaths do not explain."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rantau.projection.areas import vital_rates as vital
from rantau.projection.areas.borders import in_families
from rantau.projection.areas.censuses import Count, regroup, total
from rantau.projection.areas.vital_rates import log_ratio
from rantau.projection.cohort.scenario import STEP
from rantau.projection.vital.mortality import survival_ratios

#: In five years the parent's TFR closes this share of its gap to the long run, in logarithms.
PULL, LONG_RUN_TFR = 0.2, 2.0
#: Outside these limits, a census's children were probably miscounted.
PLAUSIBLE_TFR = (1.0, 8.0)
#: A cohort of this size keeps half its change. The rest is put down to chance.
SMALL_COHORT = 50
#: The share of an area's age pattern that is taken to stay in place, if one census shows it.
STAYING = 0.5
#: From this age the parent's change is mostly misreported ages, which must not add up for decades.
OLDEST = 70


@dataclass(frozen=True, eq=False)
class CohortChange:
    """What is carried on. Each array but `shared` has a row for each area."""

    #: In the five years before the last census, and the parent's.
    tfr: np.ndarray
    parent_tfr: float
    #: Net migrants in five years, and the people that there were before they moved.
    migrants: np.ndarray
    before: np.ndarray
    #: The parent's log factors by age at the end of five years, and each area's gap from them.
    shared: np.ndarray
    gap: np.ndarray

    def tfr_ahead(self, periods: int) -> np.ndarray:
        """The areas keep their ratios to the parent."""
        return self.tfr * (LONG_RUN_TFR / self.parent_tfr) ** (1 - (1 - PULL) ** periods)

    def shared_ahead(self, periods: int) -> np.ndarray:
        """The parent's factors. At the oldest ages they end after ten years."""
        younger = STEP * np.arange(len(self.shared))[:, None] < OLDEST
        return self.shared * (younger | (periods <= 2))


def with_plausible_children(
    censuses: list[Count], life_expectancy: np.ndarray, said: list[str]
) -> list[Count]:
    """`censuses` to learn from. Children who give an implausible TFR in the last two are rescaled.

    They take the TFR of the area's other census if there is one, else that of the other areas.
    """
    last, (low, high) = censuses[-1], PLAUSIBLE_TFR
    pair, tfrs = censuses[-2:], []
    for count in pair:
        survival = survival_ratios(life_expectancy, count.groups)
        tfr = vital.tfr_from_children(count.of(last.areas), survival, count.year)
        tfrs.append(np.where(last.areas.isin(count.areas), tfr, np.nan))
    result = censuses[: -len(pair)]
    for count, own, other in zip(pair, tfrs, tfrs[::-1], strict=True):
        odd = (own < low) | (own > high)
        usual = np.nanmedian(own[~odd]) if np.isfinite(own[~odd]).any() else LONG_RUN_TFR
        better = np.where(np.isnan(other) | (len(pair) == 1), usual, other)
        better = np.where(odd & (low <= better) & (better <= high), better, own)
        for area, found, used in zip(last.areas[odd], own[odd], better[odd], strict=True):
            cure = f"{used:.2f} is used instead" if used != found else "both censuses agree on that"
            said.append(
                f"{area}: the children under 5 in {count.year} give an implausible TFR of "
                f"{found:.2f}; {cure}. Check their count, or state the TFR (--assumptions)"
            )
        people = count.people.copy()
        people[:, 0] *= (better / own)[last.areas.get_indexer(count.areas), None]
        result.append(replace(count, people=people))
    return result


def staying_factors(people: np.ndarray, survival: np.ndarray, growth: np.ndarray) -> np.ndarray:
    """The log factors under which every age group grows by `growth`, so that bulges stay."""
    survivors = vital.advance(people, survival, np.ones(len(people))).after
    factors = log_ratio(people * growth[:, None, None], survivors)
    factors[:, 0] = 0
    return factors


def over_steps(change: np.ndarray, years: int) -> np.ndarray:
    """The cohorts' `change` in `years`, shared evenly among the five-year steps that they took."""
    group = np.arange(change.shape[-2])
    older = group - group[:, None]
    passed = np.clip(years / STEP - older, 0, 1) * (older >= 0)
    return passed / passed.sum(axis=1, keepdims=True) @ change * STEP / years


def _with_parent(values: np.ndarray, count: Count) -> np.ndarray:
    return np.concatenate([in_families(values, count), values.sum(axis=0, keepdims=True)])


def _from_ages(
    earlier: Count, last: Count, life_expectancy: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For the areas of `earlier` and then the parent: net migrants for each person, and factors.

    The parent's factors are its own, and an area's are its gap from those.
    """
    years, groups = last.year - earlier.year, min(earlier.groups, last.groups)
    ends = (earlier.people, last.of(earlier.areas))
    first, second = (_with_parent(regroup(people, groups), earlier) for people in ends)
    size = total(ends[1])[:, None]
    levels = _with_parent(life_expectancy * size, earlier) / _with_parent(size, earlier)
    survival = survival_ratios(levels, groups)
    tfrs = (
        vital.tfr_from_children(first, survival, earlier.year),
        vital.tfr_from_children(second, survival, last.year),
    )
    expected = vital.carried(first, survival, tfrs, years)
    # The parent expects the sum of its areas, which have their own rates.
    summed = np.tensordot(total(ends[0]) / total(first[:-1]), expected[:-1], 1)
    change = log_ratio(second, np.concatenate([expected[:-1], [summed]]))
    growth = (total(second) / total(first)) ** (STEP / years)
    staying = staying_factors(np.sqrt(first * second), survival, growth)
    for values in (change, staying):
        values[:-1] -= values[-1]
    explained = log_ratio(vital.carried(first, survival, tfrs, years, np.exp(staying)), expected)
    change[:, 0] = explained[:, 0] = 0  # The youngest gave the TFR, and can show nothing more.
    # How much of the age pattern stayed in place: a regression through the origin, from 0 to 1.
    weight = expected / (expected + SMALL_COHORT)
    share = total(weight * change * explained) / (total(weight * explained**2) + 0.005)
    share = share.clip(0, 1)[:, None, None]
    factors = weight * (share * staying + over_steps(change - share * explained, years))
    older = np.repeat(factors[:, -1:], last.groups - groups, axis=1)
    migrants = (1 - np.append(total(expected[:-1]), summed.sum()) / total(second)) * STEP / years
    return migrants, np.concatenate([factors, older], axis=1)


def _from_totals(
    earlier: Count, last: Count, life_expectancy: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The same from an earlier total, against what the last census implies if nobody moved."""
    years, people = last.year - earlier.year, last.of(earlier.areas)
    survival = survival_ratios(life_expectancy, last.groups)
    closed = _with_parent(vital.totals_before(people, survival, years), earlier)
    counted = _with_parent(earlier.totals.to_numpy(), earlier)
    growth = (_with_parent(total(people), earlier) / counted) ** (STEP / years)
    people = np.concatenate([people, people.sum(axis=0, keepdims=True)])
    staying = staying_factors(people, np.concatenate([survival, [survival.mean(0)]]), growth)
    # Under five years is too short to tell migration from error, so it is not scaled up.
    migrants = (1 - counted / closed) * STEP / max(years, STEP)
    return migrants, STAYING * (staying - staying[-1]) * people / (people + SMALL_COHORT)


def derive(
    censuses: list[Count], counted: Count | None, life_expectancy: np.ndarray
) -> CohortChange:
    """From the last two `censuses`, and perhaps the totals `counted` between them or before one.

    An area without an earlier count takes its parent's migration.
    """
    last = censuses[-1]
    survival = survival_ratios(life_expectancy, last.groups)
    tfr = vital.tfr_from_children(last.people, survival, last.year)
    whole = last.people.sum(axis=0)
    parent_tfr = float(vital.tfr_from_children(whole, survival.mean(axis=0), last.year))
    now = total(last.people)
    result = CohortChange(tfr, parent_tfr, 0 * now, now, 0 * whole, 0 * last.people)
    by_age = censuses[-2] if len(censuses) > 1 else None
    for earlier, method in ((by_age, _from_ages), (counted, _from_totals)):
        if earlier is None:
            continue
        own = life_expectancy[last.areas.get_indexer(earlier.areas)]
        rates, factors = method(earlier, last, own)
        rows = earlier.areas.get_indexer(last.areas)  # -1, the parent's, for an area not counted
        before = np.where(rows >= 0, earlier.totals.to_numpy()[rows], now)
        result = replace(result, migrants=rates[rows] * now, before=before)
        if earlier is (by_age or counted):
            gap = factors[rows] * (rows >= 0)[:, None, None]
            result = replace(result, shared=factors[-1], gap=gap)
    return result
