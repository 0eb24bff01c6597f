"""Preparing a base population (Badan Pusat Statistik 2010, sections A.4.2 and A.4.3)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rantau._frames import takes_ages
from rantau.errors import InputError, warn
from rantau.projection.ages.groups import (
    Population,
    check_population,
    check_sexes,
    five_year_groups,
)
from rantau.projection.vital.fertility import AGES as MOTHERS
from rantau.projection.vital.mortality import BIRTHS

_WEIGHTS = np.array([-1, 4, 10, 4, -1]) / 16
# Table A.8a: the per cent aged 75 and over, by the per cent aged 70 and over. The rest are 70-74.
_OVER_70 = np.linspace(1, 5, 9)
_OVER_75 = np.array([0.38, 0.60, 0.84, 1.09, 1.36, 1.64, 1.92, 2.22, 2.52])


def _named(column: pd.Series) -> str:
    return "" if column.name is None else f"{column.name}: "


@takes_ages
def prorate(
    population: Population,
    *,
    unknown: float | pd.Series | None = None,
    total: float | pd.Series | None = None,
) -> Population:
    """Share out people of `unknown` age in proportion (Badan Pusat Statistik 2010, A.4.2).

    Give `total` instead to scale the population to it. For a table, either is a Series with a
    value for each column.

    >>> prorate(pd.Series([60, 40], index=[0, 5]), unknown=10).round(6).tolist()
    [66.0, 44.0]
    """
    check_population(population)
    given = total if unknown is None else unknown
    if given is None or (unknown is not None and total is not None):
        raise InputError("prorating needs exactly one of unknown and total")
    option = "total" if unknown is None else "unknown"
    if isinstance(population, pd.DataFrame):
        if not isinstance(given, pd.Series) or set(given.index) != set(population):
            raise InputError(f"{option} needs a value for each of {list(population)}")
        return pd.DataFrame({c: prorate(population[c], **{option: given[c]}) for c in population})
    if isinstance(given, pd.Series) or not 0 <= given < np.inf:
        raise InputError(f"{_named(population)}{option} must be a number, 0 or more")
    known = population.sum()
    if given and not known:
        raise InputError(f"{_named(population)}nobody has a stated age, so there is no proportion")
    return population / (known or 1) * (given if unknown is None else known + given)


def _smooth(groups: pd.Series, use_open_group: bool, keep_total: bool) -> pd.Series:
    counts = groups.to_numpy(dtype=float, copy=True)
    formula = np.convolve(counts if use_open_group else counts[:-1], _WEIGHTS, mode="valid")
    inner = slice(2, 2 + len(formula))
    if (formula < 0).any():
        ages = ", ".join(f"{age:g}-{age + 4:g}" for age in groups.index[inner][formula < 0])
        warn(
            f"{_named(groups)}UN smoothing turns negative at ages {ages}, as a group ten years "
            "away is far larger; the reported count stands in for the formula there"
        )
    smooth = np.where(formula > 0, formula, counts[inner])
    if keep_total and smooth.any():
        smooth = smooth / smooth.sum() * counts[inner].sum()
    counts[inner] = smooth
    return pd.Series(counts, groups.index, name=groups.name)


@takes_ages
def un_smooth(
    groups: Population, *, use_open_group: bool = False, keep_total: bool = True
) -> Population:
    """Smooth five-year groups with the UN's five weights (Badan Pusat Statistik 2010, A.4.3).

    `groups` may start at any age. The first two, the last two closed groups and the open one are
    left as they are. `keep_total` scales the smoothed groups back to their reported sum; without
    it the result is DemoTools'. The guide also treats the open group as five years wide, and so
    smooths one group more: ``use_open_group=True, keep_total=False``. Where the formula is not
    positive the reported count stands in, and a ``FitWarning`` names any negative group.

    >>> groups = pd.Series([100, 100, 116, 100, 100, 300], index=range(45, 75, 5))
    >>> un_smooth(groups, keep_total=False).tolist()
    [100.0, 100.0, 110.0, 100.0, 100.0, 300.0]
    """
    check_population(groups, width=5)
    if len(groups) < (least := 5 if use_open_group else 6):
        raise InputError(f"UN smoothing needs {least} five-year groups, not {len(groups)}")
    if isinstance(groups, pd.Series):
        return _smooth(groups, use_open_group, keep_total)
    return pd.DataFrame({c: _smooth(groups[c], use_open_group, keep_total) for c in groups})


@takes_ages
def adjust_old_ages(groups: Population, *, percent: float | None = None) -> Population:
    """Divide 70+ into 70-74 and 75+ as in a stable population (Badan Pusat Statistik 2010, A.8a).

    The table is read at each column's own per cent aged 70 and over, which keeps its total. The
    table runs from 1 to 5, and an older population is refused. Giving `percent` imposes that
    share, as the guide imposes 5, and so changes the total. The result ends at 75+.

    >>> adjust_old_ages(pd.Series([700] * 14 + [200], range(0, 75, 5))).loc[70:].round().tolist()
    [116.0, 84.0]
    """
    if isinstance(groups, pd.DataFrame):
        return pd.DataFrame({c: adjust_old_ages(groups[c], percent=percent) for c in groups})
    counts = five_year_groups(groups).astype(float)
    if counts.index[0] != 0 or counts.index[-1] < 70 or not counts.any():
        raise InputError("the old-age adjustment needs a whole population, from 0 to 70 and over")
    share = 100 * counts.loc[70:].sum() / counts.sum() if percent is None else percent
    if not 1 <= round(share, 9) <= 5:
        raise InputError(
            f"{_named(counts)}{share:.2f}% aged 70 and over is outside the stable-population "
            "table, which runs from 1% to 5%: keep the reported counts"
        )
    oldest = np.interp(share, _OVER_70, _OVER_75)
    adjusted = counts.reindex(pd.Index(range(0, 80, 5), name="age"))
    adjusted.loc[[70, 75]] = np.array([share - oldest, oldest]) * counts.sum() / 100
    return adjusted


def _at(values: pd.Series, ages: list[int], what: str, most: float = np.inf) -> pd.Series:
    chosen = values.reindex(ages).astype(float)
    if not (valid := np.isfinite(chosen) & chosen.between(0, most)).all():
        limit = "0 or more" if most == np.inf else f"from 0 to {most:g}"
        raise InputError(f"{what} at age {valid.idxmin()} must be a number, {limit}")
    return chosen


@takes_ages
def adjust_young_ages(
    groups: pd.DataFrame,
    *,
    women: pd.Series,
    fertility: Sequence[pd.Series],
    survival: Sequence[pd.DataFrame],
    sex_ratio: float = 105,
) -> pd.DataFrame:
    """Replace ages 0-9 by the survivors of ten years' births (Badan Pusat Statistik 2010, A.11-13).

    `women` is the female population ten years earlier, by five-year groups from 5-9 to 45-49.
    `fertility` (yearly births per woman, 15-19 to 45-49) and `survival` (a column of
    ``west_survival`` for each sex) are pairs: the earlier five years, then the later. `sex_ratio`
    is boys born per 100 girls. The method assumes no migration, and it changes the total.

    >>> groups = pd.DataFrame({"male": 100, "female": 100}, index=range(0, 55, 5))
    >>> rates = pd.Series(0.06, index=range(15, 50, 5))  # 210 births in five years
    >>> no_deaths = pd.DataFrame({"male": 1, "female": 1}, index=range(-5, 55, 5))
    >>> adjusted = adjust_young_ages(
    ...     groups, women=groups["female"], fertility=[rates] * 2, survival=[no_deaths] * 2
    ... )
    >>> adjusted.loc[0].round(1).to_dict()
    {'male': 107.6, 'female': 102.4}
    """
    check_sexes(groups, "the young-age adjustment")
    check_population(groups, width=5)
    if groups.index[0] != 0 or len(groups) < 3:
        raise InputError("the young-age adjustment needs the closed groups 0-4 and 5-9")
    if len(fertility) != 2 or len(survival) != 2:
        raise InputError("fertility and survival are pairs: the earlier five years, then the later")
    if not 0 < sex_ratio < np.inf:
        raise InputError(f"the sex ratio at birth must be above 0, not {sex_ratio:g}")
    check_population(women, width=5)
    ages = [5, 10, *MOTHERS]
    start = _at(women, ages, "the number of women")
    adjusted = groups[["male", "female"]].astype(float)
    for rates, ratios in zip(fertility, survival, strict=True):
        check_sexes(ratios, "survival")
        end = (start * _at(ratios["female"], ages, "the survival ratio", 1)).shift(1)
        mothers = ((start + end) / 2).loc[MOTHERS]
        births = 5 * (mothers * _at(rates, MOTHERS, "fertility per woman", 1)).sum()
        for sex, weight in (("male", sex_ratio), ("female", 100)):
            infants, children = _at(ratios[sex], [BIRTHS, 0], "the survival ratio", 1)
            # The second pass moves the first period's children up into 5-9.
            adjusted.loc[5, sex] = adjusted[sex].loc[0] * children
            adjusted.loc[0, sex] = births * weight / (100 + sex_ratio) * infants
        start = end
    return adjusted
