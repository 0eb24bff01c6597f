"""Age groups that a spreadsheet turned into dates, restored where the other groups prove them."""

import math
import re
from datetime import date, timedelta
from itertools import combinations

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.files.text import folded
from rantau.tables._reader.values.labels import MONTHS, is_date, parse_age


def _groups(cell: str) -> set[tuple[int, int]]:
    """The first and last age of each group that may have become this date."""
    text = folded(cell)
    if text.isdecimal():
        text = str(date(1899, 12, 30) + timedelta(int(text)))
    parts = [int(part) for part in re.findall(r"\d+", re.sub(r"[ t]\d+:.*", "", text))]
    parts += [n for n, month in enumerate(MONTHS, 1) if re.search(month, text)]
    if len(parts) == 3:
        year = parts.pop(0 if parts[0] > 31 else 2 if re.match(r"\d+\W\d+\W", text) else 1)
        if 1 in parts:  # 10-14 may be taken for October 2014, and stored as its first day.
            parts.append(year)
    return {(a, b) for a, b in combinations(sorted(part % 100 for part in parts), 2) if a < b}


def restore_groups(cells: pd.Series, notes: list[str]) -> pd.Series:
    """Replace each date by the one group that exactly fills a gap between the others."""
    labels = cells.unique()
    dates = {cell: _groups(cell) for cell in labels if is_date(cell)}
    if not dates or len(labels) > 1000:
        return cells
    try:
        ages = [parse_age(cell) for cell in labels if cell not in dates]
    except InputError:
        return cells
    stated = [(a, a + (1 if math.isnan(w) else w)) for a, w in ages if not math.isnan(a)]
    free = {
        cell: {(a, b) for a, b in groups if all(b < low or high <= a for low, high in stated)}
        for cell, groups in dates.items()
    }
    spans = {*stated, *((a, b + 1) for groups in free.values() for a, b in groups)}
    starts, ends = {low for low, _ in spans}, {high for _, high in spans}
    restored = {}
    for cell, groups in free.items():
        fitting = [(a, b) for a, b in groups if b + 1 in starts and a in {*ends, min(starts)}]
        if len(fitting) == 1:
            restored[cell] = "{}-{}".format(*fitting[0])
            notes.append(
                f"the date {cell!r} in row {(cells == cell).idxmax()} is read as the age group "
                f"{restored[cell]}, which fills the gap between the others"
            )
    return cells.map(lambda cell: restored.get(cell, cell)).astype(object)
