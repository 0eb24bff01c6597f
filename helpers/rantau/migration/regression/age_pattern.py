"""How a prediction divides an area's migrants among the ages of another year."""

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.migration.schedule.counts import Counts
from rantau.migration.schedule.series import Series, age_nodes
from rantau.migration.schedule.table_ages import read_series


def at_fitted_ages(
    population: pd.DataFrame, fitted: pd.DataFrame, notes: list[str]
) -> list[Series]:
    """Each area's `population`, less the rows that lie wholly outside the ages `fitted`."""
    firsts = fitted["age"].groupby(fitted["area"], observed=True).min()
    ends = (fitted["age"] + fitted["width"]).groupby(fitted["area"], observed=True).max()
    population = population.drop(columns="sex", errors="ignore")
    series, outside = [], set()
    for key, rows in read_series(population, ["population"], notes):
        area = key["area"]
        inside = (rows["age"] + rows["width"] > firsts.loc[area]) & (rows["age"] < ends.loc[area])
        if not inside.any():
            raise InputError(f"the population of {area} has none of the ages that were fitted")
        outside |= set(rows["age"][~inside])
        series.append((key, rows[inside]))
    if outside:
        ages = ", ".join(map(str, sorted(outside)))
        notes.append(f"not predicted, as no schedule was fitted there: the rows of age {ages}")
    return series


def relative_rates(
    before: Counts,
    rows: pd.DataFrame,
    schedule: dict[str, np.ndarray],
    keep: bool,
    rng: np.random.Generator,
) -> np.ndarray:
    """Draws of the rate of each of `rows`, over the crude rate of the people fitted `before`.

    Dividing by the old crude rate lets a change in age structure move the total. To `keep` is to
    multiply the curve by each age's gamma effect, so that a peak which it misses is not lost.
    """
    old, new = before.group_rates(schedule), Counts(before.key, rows).group_rates(schedule)
    people = np.where(before.usable, before.rows["population"], 0) / before.weight
    if keep:
        seen = np.where(before.usable, before.rows["migrants"], 0) / before.weight
        c = schedule["dispersion"][:, None]
        effects = rng.gamma(c + seen, 1 / (c + old * people))
        overlap = _overlap(before.rows, rows)
        unseen = np.maximum(1 - overlap.sum(axis=0), 0)
        old, new = old * effects, new * (effects @ overlap + unseen)
    return new / np.maximum(old @ people / people.sum(), 1e-100)[:, None]


def _overlap(old: pd.DataFrame, new: pd.DataFrame) -> np.ndarray:
    """By row of `old` and of `new`, the share of the new row's people that the old row covers."""
    nodes, weights = age_nodes(new["age"], new["width"])
    first, width = (old[name].to_numpy()[:, None] for name in ("age", "width"))
    return ((nodes >= first) & (nodes < first + width)) @ weights.T
