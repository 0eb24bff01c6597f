"""Rows that sum other rows: found, checked against their parts, and left out."""

import pandas as pd

from rantau.tables.body import name_rows
from rantau.tables.columns import COUNTS, NAMES
from rantau.tables.labels import is_total

# Published parts are rounded one by one, so their sum may miss the published total a little.
_ROUNDING = 1e-3


def find_totals(cells: pd.DataFrame) -> pd.Series:
    """Which rows are totals. Both sexes together are a series of their own, not a total row."""
    found = pd.Series(False, cells.index)
    for name in cells.columns.intersection([*NAMES, "age", "year"]):
        labels = cells[name]
        if name in NAMES and "age" in cells:
            # A total's own block of ages may carry its label on the first row alone.
            heads = labels.mask((labels == "") & (cells["age"] != ""))
            blocks = heads.mask(cells["age"].map(is_total) | (cells["age"] == "")).ffill()
            labels = heads.fillna(blocks).fillna("")
        marked = labels.map(is_total)
        if not marked.all():
            found |= marked
    if "sex" in cells and "age" in cells:
        found |= cells["sex"].map(is_total) & (cells["age"] == "")
    return found


def note_totals(parts: pd.DataFrame, totals: pd.DataFrame, notes: list[str]) -> None:
    """Note the total rows, and any count in which they are no multiple of the rows kept.

    Totals by area and a grand total together hold each person twice, hence the multiple.
    """
    if totals.empty:
        return
    notes.append(f"left out as totals: {name_rows(totals.index)}")
    for name in totals.columns.intersection(COUNTS):
        stated, summed = totals[name].sum(), parts[name].sum()
        if stated > 0 and summed > 0:
            times = max(round(stated / summed), 1)
            if abs(stated / times / summed - 1) > _ROUNDING:
                notes.append(
                    f"the total rows give {stated:.10g} for {name}, "
                    f"but the other rows add up to {summed:.10g}"
                )
