"""Rows that sum other rows: found, checked against their parts, and left out."""

import numpy as np
import pandas as pd

from rantau.tables._reader.body import name_rows
from rantau.tables._reader.columns import COUNTS, NAMES
from rantau.tables._reader.labels import is_total

# Published parts are rounded one by one, so their sum may miss the published total a little.
_ROUNDING = 1e-3


def precision(counts: pd.DataFrame) -> float:
    """The largest power of ten that divides every count: what they may have been rounded to."""
    values = counts.to_numpy(float).ravel()
    values = values[np.abs(values) < 1e15]
    steps = (10.0**power for power in range(6, -3, -1))
    return next((s for s in steps if np.allclose(values / s, np.round(values / s), 0, 1e-7)), 1e-3)


def disagree(total: pd.Series, summed: pd.Series, parts: list[pd.Series]) -> pd.Series:
    """Where a total misses the sum of its parts by more than their rounding explains."""
    step = precision(pd.concat([total, *parts], axis=1))
    slack = (total.abs() * 0.02).clip(upper=step * (len(parts) + 1) / 2)
    return (total - summed).abs() > slack + 1e-6


def series_of(labels: pd.DataFrame) -> np.ndarray:
    """A number for each row, shared by the rows that have the same labels."""
    if not labels.shape[1]:
        return np.zeros(len(labels), int)
    return labels.groupby(list(labels), sort=False, dropna=False).ngroup().to_numpy()


def equals_sum(table: pd.DataFrame, parts: pd.Series, others: list[str]) -> pd.Series:
    """The rows whose counts are the sum of two or more `parts` with the same `others` labels."""
    counts, series = table.filter(COUNTS), series_of(table[others])
    summed = counts.mul(parts, axis=0).groupby(series).transform("sum")
    number = parts.groupby(series).transform("sum")
    slack = np.minimum(
        counts.abs() * 0.005, (number.to_numpy()[:, None] + 1) * precision(counts) / 2
    )
    wrong = ((counts - summed).abs() > slack + 1e-6).any(axis=1)
    return ~wrong & ~parts & (number > 1) & counts.notna().any(axis=1)


def find_totals(cells: pd.DataFrame, places: list[str]) -> pd.Series:
    """Which rows are totals. Both sexes together are a series of their own, not a total row."""
    found = pd.Series(False, cells.index)
    for name in cells.columns.intersection([*NAMES, *places, "age", "year"]):
        labels = cells[name]
        if name in NAMES and "age" in cells:
            # A total's own block of ages may carry its label on the first row alone.
            heads = labels.mask((labels == "") & (cells["age"] != ""))
            blocks = heads.mask(cells["age"].map(is_total) | (cells["age"] == "")).ffill()
            labels = heads.fillna(blocks).fillna("")
        marked = labels.isin([label for label in labels.unique() if is_total(label)])
        if not marked.all():
            found |= marked
    if "sex" in cells and "age" in cells:
        found |= cells["sex"].map(is_total) & (cells["age"] == "")
    return found


def check_sexes(table: pd.DataFrame, keys: list[str], notes: list[str]) -> None:
    """Note the rows of both sexes beside those of each, and any that is not their sum."""
    if "sex" not in table or table["sex"].nunique() < 3:
        return
    both = table["sex"] == "total"
    notes.append(f"kept with sex 'total', beside each sex: {name_rows(table.index[both])}")
    groups = [table[key] for key in keys if key != "sex"] or [pd.Series(0, table.index)]
    for name in table.columns.intersection(COUNTS):
        summed = table[name].mask(both).groupby(groups, dropna=False).transform("sum")
        if (wrong := both & disagree(table[name], summed, [table[name]] * 2)).any():
            notes.append(f"{name} is not the sum of the sexes in {name_rows(table.index[wrong])}")


def note_totals(parts: pd.DataFrame, totals: pd.DataFrame, notes: list[str]) -> None:
    """Note the total rows, and any count in which they are no multiple of the rows kept.

    Totals by area and a grand total together hold each person twice, hence the multiple.
    """
    if totals.empty:
        return
    notes.append(f"left out as totals: {name_rows(totals.index)}")
    for name in totals:
        stated, summed = totals[name].sum(), parts[name].sum()
        if stated > 0 and summed > 0:
            times = min(max(round(stated / summed), 1), len(totals))
            if abs(stated / times / summed - 1) > _ROUNDING:
                notes.append(
                    f"the total rows give {stated:.10g} for {name}, "
                    f"but the other rows add up to {summed:.10g}"
                )
