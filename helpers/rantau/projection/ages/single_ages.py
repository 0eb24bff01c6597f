"""Single ages from five-year groups, and the population of any band of ages."""

import numpy as np
import pandas as pd

from rantau._frames import takes_ages
from rantau.errors import InputError, warn
from rantau.projection.ages.groups import Population, check_population

# The first 13 rows of Table B.1. The last 12 mirror the first 12.
_HALF = np.array(
    [
        [0.3333, -0.1636, -0.0210, 0.0796, -0.0283],
        [0.2595, -0.0780, 0.0130, 0.0100, -0.0045],
        [0.1924, 0.0064, 0.0184, -0.0256, 0.0084],
        [0.1329, 0.0844, 0.0054, -0.0356, 0.0129],
        [0.0819, 0.1508, -0.0158, -0.0284, 0.0115],
        [0.0404, 0.2000, -0.0344, -0.0128, 0.0068],
        [0.0093, 0.2268, -0.0402, 0.0028, 0.0013],
        [-0.0108, 0.2272, -0.0248, 0.0112, -0.0028],
        [-0.0198, 0.1992, 0.0172, 0.0072, -0.0038],
        [-0.0191, 0.1468, 0.0822, -0.0084, -0.0015],
        [-0.0117, 0.0804, 0.1570, -0.0284, 0.0027],
        [-0.0020, 0.0160, 0.2200, -0.0400, 0.0060],
        [0.0050, -0.0280, 0.2460, -0.0280, 0.0050],
    ]
)
PANELS = np.vstack([_HALF, _HALF[-2::-1, ::-1]]).reshape(5, 5, 5)


def _split(groups: pd.Series, repair: bool) -> pd.Series:
    closed = groups.to_numpy(dtype=float)[:-1]
    singles, repaired = [], []
    for place, total in enumerate(closed):
        first = min(max(place - 2, 0), len(closed) - 5)
        five = PANELS[place - first] @ closed[first : first + 5]
        if repair and five.min() < 0:
            five = five.clip(min=0)
            five *= total / five.sum() if five.any() else 0
            repaired.append(f"{groups.index[place]:g}-{groups.index[place] + 4:g}")
        singles.extend(five)
    if repaired:
        column = "" if groups.name is None else f"{groups.name}: "
        warn(
            f"{column}Beers's formula gives negative numbers within ages {', '.join(repaired)}, "
            "where neighbouring groups differ sharply; they were set to zero and the rest of "
            "the group scaled to its total"
        )
    ages = pd.Index(np.arange(int(groups.index[0]), int(groups.index[-1]) + 1), name="age")
    return pd.Series([*singles, groups.iloc[-1]], index=ages, name=groups.name, dtype=float)


@takes_ages
def beers(groups: Population, *, repair: bool = True) -> Population:
    """Split five-year groups into single ages (Badan Pusat Statistik 2010, Table B.1).

    `groups` may start at any age. Its last group is open and is returned as it is; every other
    keeps its total. Where the formula gives a negative number, as it can in a steep old-age tail,
    that age is set to zero, the others of its group are scaled to the group's total, and a
    ``FitWarning`` names the group. With ``repair=False`` the formula's own values are returned.

    >>> groups = pd.Series([500, 450, 400, 350, 300, 700], index=range(20, 50, 5))
    >>> beers(groups).loc[20:24].round(6).tolist()
    [104.0, 102.0, 100.0, 98.0, 96.0]
    """
    check_population(groups, width=5)
    if len(groups) < 6:
        raise InputError(
            "Beers's formula needs five closed five-year groups and an open one, "
            f"and there are {len(groups)} groups in all"
        )
    if isinstance(groups, pd.Series):
        return _split(groups, repair)
    return pd.DataFrame({name: _split(groups[name], repair) for name in groups})


@takes_ages
def age_band(
    population: pd.Series | pd.DataFrame, first: int, last: int | None = None
) -> float | pd.Series:
    """The population aged `first` to `last`, both included, or `first` and over (the guide, B).

    `population` is by single ages or five-year groups, the last open. Groups are split by
    :func:`beers` only if the band cuts one. A table gives a total for each of its columns.

    >>> age_band(pd.Series([500, 450, 400, 350, 300, 700], index=range(0, 30, 5)), 7, 12)
    510.0
    """
    check_population(population)
    ages = population.index
    edges = [first] if last is None else [first, last + 1]
    band = f"{first} and over" if last is None else f"{first}-{last}"
    if any(edge % 1 != 0 for edge in edges) or (last is not None and last < first):
        raise InputError(f"the band {band} must run from one whole age up to another")
    if first < ages[0]:
        raise InputError(f"the band {band} starts below the first age, {ages[0]:g}")
    if edges[-1] > ages[-1]:
        raise InputError(f"the band {band} cuts the open group, {ages[-1]:g} and over")
    if not set(edges) <= set(ages):
        population = beers(population)
    total = population.loc[first:last].sum()
    return total.astype(float) if isinstance(total, pd.Series) else float(total)
