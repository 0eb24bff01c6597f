"""The error of bad input, the warning of a doubtful fit, and the check of a table's rows."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class FitWarning(UserWarning):
    """A result was computed but should not be trusted as it stands. The message says why."""


def refuse_rows(table: pd.DataFrame, bad: pd.Series, cause: str) -> None:
    """Raise :class:`InputError` for the first row of `table` where `bad` is true.

    The row is named by its index label, which is its line in the file for a table from
    ``rantau.tables``. `cause` may name the row's cells in braces, as in ``"{age:g} is negative"``.
    """
    rows = table[bad.to_numpy(dtype=bool)]
    if rows.empty:
        return
    others = len(rows) - 1
    more = f" (and {others} more row{'s' * (others > 1)})" if others else ""
    cells = {str(name): value for name, value in rows.iloc[0].items()}
    raise InputError(f"row {rows.index[0]}: {cause.format(**cells)}{more}")


def check_seed(seed: int) -> None:
    """Refuse a seed that NumPy cannot take."""
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
