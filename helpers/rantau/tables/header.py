"""Finding the table among a file's grids, and its header among the title rows."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

from rantau.errors import InputError
from rantau.tables.columns import COUNTS, MILLIONS, THOUSANDS, Column, examples, recognise
from rantau.tables.grid import Grid
from rantau.tables.text import folded

_SEARCHED_ROWS = 100
# The columns that may stand in for an absent one. In each tuple only one may be present.
_STAND_INS: dict[str, list[tuple[str, ...]]] = {
    "area": [("region",), ("province",), ("code",)],
    "region": [("area",), ("province",), ("code",)],
    "migrants": [("in_migrants", "out_migrants")],
}


@dataclass(frozen=True)
class Header:
    """The row of a grid that names its columns."""

    grid: Grid
    row: int
    columns: list[Column]

    @property
    def names(self) -> set[str]:
        """The canonical names among the columns."""
        return {column.name for column in self.columns if column.name}


def find_header(grids: list[Grid], sheet: str | None) -> Header:
    """The row, of any grid, that names the most known columns."""
    if sheet is not None:
        sheets = [grid.sheet for grid in grids if grid.sheet]
        grids = [grid for grid in grids if grid.sheet and folded(grid.sheet) == folded(sheet)]
        if not grids:
            raise InputError(f"no sheet is named {sheet!r}; the sheets are {sheets}")
    headers = [_best_row(grid) for grid in grids if grid.rows]
    if not headers:
        raise InputError("the file is empty" if sheet is None else f"sheet {sheet!r} is empty")
    best = max(headers, key=lambda header: len(header.names))
    if best.grid.fault:
        raise InputError(best.grid.fault)
    if not best.names:
        raise InputError(
            f"row {best.row}: no header here or below names a known column, "
            "such as area, age, year or population (wilayah, umur, tahun, penduduk)"
        )
    tables = [h.grid.sheet for h in headers if h.grid.sheet and len(h.names) > 1]
    if len(tables) > 1:
        raise InputError(f"the sheets {tables} each hold a table; choose one with --sheet")
    _refuse_unit_in_title(best)
    return best


def _best_row(grid: Grid) -> Header:
    rows = islice(grid.rows.items(), _SEARCHED_ROWS)
    headers = (Header(grid, row, [recognise(cell) for cell in cells]) for row, cells in rows)
    return max(headers, key=lambda header: len(header.names))


def _refuse_unit_in_title(header: Header) -> None:
    """A title does not say which columns its unit is for."""
    counts = [column for column in header.columns if column.name in COUNTS]
    if not counts or any(column.scale != 1 for column in counts):
        return
    unit = re.compile(rf"(?:\(|\bdalam |\bin |: ?|^)['x ]*(?:{THOUSANDS}|{MILLIONS})")
    for row, cells in header.grid.rows.items():
        if row >= header.row:
            return
        for cell in cells:
            if unit.search(folded(cell)):
                raise InputError(
                    f"row {row}: the title {cell!r} gives a unit; move it into the heading of "
                    "each column that it applies to, as in 'Penduduk (ribu)'"
                )


def choose_columns(
    header: Header, required: Collection[str], optional: Collection[str] | None, notes: list[str]
) -> dict[str, int]:
    """The position of each column to be read, by the name that it will have."""
    names = [column.name or column.heading for column in header.columns]
    asked = {*required, *(optional or ())}
    wanted = asked | {"area"} if optional is None and "region" not in names else asked
    for name in sorted(wanted - set(names)):
        for kind in _STAND_INS.get(name, []):
            present = [other for other in names if other in kind and other not in asked]
            if len(present) == 1:
                names[names.index(present[0])] = name
                break
    headings = [column.heading for column in header.columns]
    for name in required:
        if name not in names:
            raise InputError(
                f"row {header.row}: there is no column for {name} among "
                f"{', '.join(repr(h) for h in headings if h)}; head it one of: {examples(name)}"
            )
    chosen: dict[str, int] = {}
    unused = []
    for position, name in enumerate(names):
        if name in chosen:
            raise InputError(
                f"row {header.row}: the columns {headings[chosen[name]]!r} and "
                f"{headings[position]!r} both give {name}; rename or remove one"
            )
        # A code tells namesakes apart, and a width belongs to its age.
        if name and (optional is None or name in asked or name in ("code", "width")):
            chosen[name] = position
        elif name:
            unused.append(repr(headings[position]))
    if unused:
        notes.append(f"columns not used: {', '.join(unused)}")
    return chosen
