"""Making the projections of areas add up to the projection of their parent."""

import numpy as np
import pandas as pd

from rantau._frames import takes_frames
from rantau.errors import InputError

_ROUNDS, _CLOSE = 1000, 1e-10


@takes_frames
def scale_to_parent(
    areas: pd.DataFrame, parent: pd.Series, *, area_totals: pd.Series | None = None
) -> pd.DataFrame:
    """Scale `areas`, one a column, so that every row adds up to the same row of `parent`.

    A row is any cell that both share: a year, an age group, or a year, sex and age. With
    `area_totals`, the columns are held to those totals too, by scaling rows and columns in turn.
    Badan Pusat Statistik (2010, section A.5) asks for such an iteration and gives no formula.

    >>> scale_to_parent(pd.DataFrame({"A": [10], "B": [30]}), pd.Series([60]))
          A     B
    0  15.0  45.0
    """
    rows = _matched(parent, areas.index, "the parent")
    cells = areas.to_numpy(dtype=float)
    for row, column in np.argwhere(~(np.isfinite(cells) & (cells >= 0))):
        raise InputError(f"{areas.columns[column]}, {areas.index[row]}: missing or negative")
    cells = _scaled(cells, rows, areas.index)
    if area_totals is None:
        return pd.DataFrame(cells, areas.index, areas.columns)
    columns = _matched(area_totals, areas.columns, "the area totals")
    if not np.isclose(columns.sum(), rows.sum(), rtol=_CLOSE):
        raise InputError(
            f"the area totals add up to {columns.sum():,.12g} and the parent to {rows.sum():,.12g}"
        )
    for _ in range(_ROUNDS):
        cells = _scaled(_scaled(cells.T, columns, areas.columns).T, rows, areas.index)
        if np.allclose(cells.sum(axis=0), columns, rtol=10 * _CLOSE):
            return pd.DataFrame(cells, areas.index, areas.columns)
    raise InputError("the empty cells leave no way to meet both the parent and the area totals")


def _matched(totals: pd.Series, labels: pd.Index, name: str) -> np.ndarray:
    for label in totals.index[totals.index.duplicated()].append(labels[labels.duplicated()]):
        raise InputError(f"{label} is given twice")
    for label in set(labels).symmetric_difference(totals.index):
        raise InputError(f"{label} must be in both the areas and {name}")
    values = totals.reindex(labels).to_numpy(dtype=float)
    for label in labels[~(np.isfinite(values) & (values >= 0))]:
        raise InputError(f"{name}, {label}: missing or negative")
    return values


def _scaled(cells: np.ndarray, totals: np.ndarray, labels: pd.Index) -> np.ndarray:
    sums = cells.sum(axis=1)
    for label in labels[(sums == 0) & (totals > 0)]:
        raise InputError(f"{label}: there is nobody to scale up to the total")
    return cells / np.where(sums > 0, sums, 1)[:, None] * totals[:, None]
