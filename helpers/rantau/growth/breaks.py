"""Breaks in series of totals: changes that are not growth, such as a split or a rebasing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rantau._indonesia import ORIGINS, name_key
from rantau.growth.intervals import BASE_RATE, CENSUS_GAP

#: The least jump, in logarithms: for each year of a short step, and down or up between censuses,
#: where real growth can swing widely.
LEAST_JUMP, CENSUS_FALL, CENSUS_RISE = 0.015, 0.2, 0.5
#: A jump is at least this many standard deviations of the other steps.
JUMP_SDS = 5
#: The least fall, in logarithms, that is put down to a new area.
LEAST_SPLIT = 0.05


class Break(NamedTuple):
    """A break just before the total of `year`. Earlier totals times `ratio` join the later ones."""

    area: object
    year: int
    kind: str
    ratio: float
    new_areas: str = ""


def find_breaks(areas: dict[object, pd.Series]) -> list[Break]:
    """The splits and jumps of a table, in its order of areas and then by year."""
    splits = list(_splits(areas))
    found = []
    for area, series in areas.items():
        own = [split for split in splits if split.area == area]
        taken = {split.year for split in own}
        own += [jump for jump in _jumps(area, join(series, own)) if jump.year not in taken]
        found += sorted(own, key=lambda item: item.year)
    return found


def join(series: pd.Series, breaks: list[Break]) -> pd.Series:
    """One area's totals, with those before each of its `breaks` scaled to the level after it."""
    for item in breaks:
        series = series * np.where(series.index < item.year, item.ratio, 1)
    return series


def _steps(series: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The years between successive totals, and the yearly rates of growth in them."""
    gaps = np.diff(series.index.to_numpy())
    return gaps, np.diff(np.log(series.to_numpy())) / gaps


def _nearest(rates: np.ndarray, step: int) -> np.ndarray:
    """The rates of the two steps nearest to `step`."""
    first = max(min(step - 1, len(rates) - 3), 0)
    return np.delete(rates, step)[first : first + 2]


def _jumps(area: object, series: pd.Series) -> Iterator[Break]:
    """Steps that lie far outside the range of the two nearest, the furthest first."""
    if len(series) < 3:
        return
    gaps, rates = _steps(series)
    totals = series.to_numpy()
    # Rounded totals move in tens, hundreds or thousands, and small ones by chance.
    unit = np.gcd.reduce(np.minimum(totals, 1e18).round().astype(np.int64), initial=1000)
    grain = np.maximum(2 * unit / totals[1:], 2 / np.sqrt(totals[1:]))
    for step in np.argsort(-np.abs(rates), kind="stable").tolist():
        near, gap = _nearest(rates, step), gaps[step]
        excess = gap * (rates[step] - min(max(rates[step], near.min()), near.max()))
        if gap < CENSUS_GAP:
            large = abs(excess) > LEAST_JUMP * gap
        else:
            large = excess > CENSUS_RISE or (excess < -CENSUS_FALL and rates[step] < 0)
        if not large or abs(excess) <= grain[step]:
            continue
        others = np.delete(rates, step)
        typical = np.median(others)
        spread = 1.4826 * np.median(np.abs(others - typical))
        least = JUMP_SDS * spread * gap
        # Few steps may be alike by chance, and one shows no scatter: a modest jump needs more.
        if abs(excess) < LEAST_SPLIT * (1 + gap):
            least = least * (1 + 30 / len(others) ** 2) if len(others) > 1 else np.inf
        if abs(excess) > least:
            growth = np.median([*near, typical])
            ratio = float(np.exp(gap * (rates[step] - growth)))
            rates[step] = growth
            yield Break(area, int(series.index[step + 1]), "jump", ratio)


def _splits(areas: dict[object, pd.Series]) -> Iterator[Break]:
    """The areas that lost people in a year in which others appear for the first time."""
    areas = {area: series for area, series in areas.items() if len(series)}
    for year in sorted({int(series.index[0]) for series in areas.values()})[1:]:
        new = {area: series.iloc[0] for area, series in areas.items() if series.index[0] == year}
        old = {area: series for area, series in areas.items() if year in series.index[1:]}
        children = {
            area: [child for child in new if ORIGINS.get(name_key(child)) == name_key(area)]
            for area in old
            if name_key(area) in ORIGINS.values()
        }
        children = {area: own for area, own in children.items() if own}
        free = {
            child: size
            for child, size in new.items()
            if not any(child in own for own in children.values())
        }
        losses = {
            area: loss
            for area, series in old.items()
            if area not in children and 0 < (loss := _loss(series, year)) < 2 * sum(free.values())
        }
        for area, loss in losses.items():
            if own := _match(area, losses, free):
                children[area] = own
            else:
                yield Break(area, year, "split", old[area][year] / (old[area][year] + loss))
        for area, own in children.items():
            ratio = old[area][year] / (old[area][year] + sum(new[child] for child in own))
            yield Break(area, year, "split", ratio, "; ".join(map(str, own)))


def _loss(series: pd.Series, year: int) -> float:
    """The people missing in `year` beside the growth around it, or 0 unless it fell sharply."""
    gaps, rates = _steps(series)
    step = series.index.tolist().index(year) - 1
    near = _nearest(rates, step) if len(rates) > 1 else np.array([BASE_RATE])
    if gaps[step] * (min(near.min(), 0) - rates[step]) < LEAST_SPLIT:
        return 0.0
    return float(series[year] * np.expm1(gaps[step] * (near.mean() - rates[step])))


def _match(area: object, losses: dict[object, float], new: dict[object, float]) -> list[object]:
    """The new areas that make up the loss of `area`, if their sizes leave no doubt."""

    def fits(size: float, loss: float) -> bool:
        return 2 / 3 < size / loss < 3 / 2

    if len(losses) == 1 and fits(sum(new.values()), losses[area]):
        return list(new)
    own = [child for child, size in new.items() if fits(size, losses[area])]
    sure = len(own) == 1 and sum(fits(new[own[0]], loss) for loss in losses.values()) == 1
    return own if sure else []
