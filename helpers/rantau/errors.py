"""The error of bad input, the warning of a doubtful fit, and the check of a table's rows."""

from __future__ import annotations

import inspect
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class FitWarning(UserWarning):
    """A result was computed but should not be trusted as it stands. The message says why."""


def warn(message: str) -> None:
    """Give a :class:`FitWarning` at the caller's own line, however deep in the library it arose."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("rantau."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, FitWarning, stacklevel=level)


def refuse_rows(table: pd.DataFrame, bad: pd.Series, cause: str) -> None:
    """Raise :class:`InputError` for the first row of `table` where `bad` is true.

    The row is named by its index label, which is its line in the file for a table from
    ``rantau.tables``. `cause` may name the row's cells in braces, as in ``"{age:g} is negative"``.
    The row's area is named too, if it has one and `cause` does not do so.
    """
    if not (found := bad.to_numpy(dtype=bool)).any():
        return
    rows = table[found]
    others = len(rows) - 1
    more = f" (and {others} more row{'s' * (others > 1)})" if others else ""
    cells = {str(name): value for name, value in rows.iloc[0].items()}
    place = next((name for name in ("area", "region", "origin") if name in cells), None)
    area = cells[place] if place and f"{{{place}}}" not in cause else None
    where = f" ({place} {area})" if isinstance(area, str | int) and area not in ("", "all") else ""
    raise InputError(f"row {rows.index[0]}: {cause.format(**cells)}{where}{more}")


def check_seed(seed: int) -> None:
    """Refuse a seed that NumPy cannot take."""
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
