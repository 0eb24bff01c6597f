"""Finding the table among a file's grids, and its header among the title rows."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import islice

from rantau.errors import InputError
from rantau.tables._reader.columns import (
    MEASURES,
    NAMES,
    Column,
    examples,
    recognise,
    stack,
    year_in,
)
from rantau.tables._reader.grid import SEARCHED_ROWS, Grid
from rantau.tables._reader.labels import is_furniture, is_missing
from rantau.tables._reader.limits import check_limit
from rantau.tables._reader.numbers import readings
from rantau.tables._reader.text import folded

_DEEPEST = 5
# The columns that may stand in for an absent one. In each tuple only one may be present.
_STAND_INS: dict[str, list[tuple[str, ...]]] = {
    "area": [("region",), ("province",), ("code",)],
    "region": [("area",), ("province",), ("code",)],
    "migrants": [("in_migrants", "out_migrants")],
}


@dataclass(frozen=True)
class Header:
    """The rows of a grid that name its columns, and the columns that they name together."""

    grid: Grid
    rows: list[int]
    columns: list[Column]

    @property
    def row(self) -> int:
        """The last row of the header."""
        return self.rows[-1]

    @property
    def names(self) -> set[str]:
        """The canonical names among the columns."""
        return {column.name for column in self.columns if column.name}

    @property
    def score(self) -> int:
        """How many kinds of thing the header is known to name."""
        return len(self.names) + any(column.across for column in self.columns)

    @property
    def titles(self) -> list[str]:
        """The text of the rows above the header."""
        above = islice(self.grid.rows.items(), SEARCHED_ROWS)
        return [cell for row, cells in above if row < self.rows[0] for cell in cells if cell]


def find_header(grids: list[Grid], sheet: str | None) -> Header:
    """The header, of any grid, that names the most known columns."""
    if sheet is not None:
        sheets = [grid.sheet for grid in grids if grid.sheet]
        grids = [grid for grid in grids if grid.sheet and folded(grid.sheet) == folded(sheet)]
        if not grids:
            raise InputError(f"no sheet is named {sheet!r}; the sheets are {sheets}")
    headers = [_best_header(grid) for grid in grids if grid.rows]
    if not headers:
        raise InputError("the file is empty" if sheet is None else f"sheet {sheet!r} is empty")
    best = max(headers, key=lambda header: (header.score, len(header.columns)))
    best = replace(best, grid=best.grid.whole())
    if not best.score:
        raise InputError(
            f"row {best.row}: no header here or below names a known column, "
            "such as area, age, year or population (wilayah, umur, tahun, penduduk)"
        )
    tables = [h.grid.sheet for h in headers if h.grid.sheet and h.score > 1]
    if len(tables) > 1:
        raise InputError(f"the sheets {tables} each hold a table; choose one with --sheet")
    check_limit("columns", len(best.columns))
    return best


def _is_value(cell: str) -> bool:
    return bool(cell) and (is_missing(cell) or (bool(readings(cell)) and not year_in(cell)))


def _row_score(cells: list[str]) -> float:
    columns = [recognise(cell) for cell in cells if cell]
    names = {column.name for column in columns if column.name}
    across = sum(column.across for column in columns) > 1 and not any(map(_is_value, cells))
    return len(names) + across / 2


def _best_header(grid: Grid) -> Header:
    """A short title may name as much as one row of the header, so whole headers are compared."""
    numbers = list(islice(grid.rows, SEARCHED_ROWS))
    scores = [_row_score(grid.rows[number]) for number in numbers]
    likely = [i for i, score in enumerate(scores) if score and score >= max(scores) - 0.5]
    headers = [_header_around(grid, numbers, i) for i in likely[:_DEEPEST] or [0]]
    return max(headers, key=lambda h: (h.score, sum(bool(c.name or c.across) for c in h.columns)))


def _header_around(grid: Grid, numbers: list[int], start: int) -> Header:
    rows = [grid.rows[number] for number in numbers]
    top = bottom = start
    main = rows[top]
    if _row_score(main):
        while bottom + 1 < min(len(rows), top + _DEEPEST) and _continues(rows[bottom + 1], main):
            bottom += 1
        while top > max(0, bottom + 1 - _DEEPEST) and _spans(rows[top - 1], main):
            top -= 1
    columns = [stack(parts) for parts in _unmerged(rows[top : bottom + 1])]
    return Header(grid, numbers[top : bottom + 1], columns)


def _continues(cells: list[str], main: list[str]) -> bool:
    """Whether a row below the `main` row of headings holds more headings."""
    if is_furniture(cells) or any(map(_is_value, cells)):
        return False
    pairs = list(zip(main, cells, strict=False))
    if sum(map(bool, cells)) == 1 and any(b and recognise(a).name in NAMES for a, b in pairs):
        return False
    above, stub = next(((a, b) for a, b in pairs if a), ("", ""))
    name = recognise(stub).name
    if not main[0] and recognise(above).across:
        return not cells[0]
    return stub in ("", above) or (name is not None and name in (recognise(above).name, "code"))


def _spans(cells: list[str], main: list[str]) -> bool:
    """Whether a row above the `main` row of headings groups them, and is no title."""
    if is_furniture(cells) or any(map(_is_value, cells)):
        return False
    first = next(position for position, cell in enumerate(main) if cell)
    if not any(recognise(cell).across for cell in main):
        # Plain headings need a row above only to tell apart those that repeat.
        filled = [cell for cell in main if cell]
        if len(set(filled)) == len(filled):
            return False
    if not main[0] and recognise(main[first]).across:
        return any(cells[1:]) or recognise(cells[0]).name in (*NAMES, "age", "year")
    stub = cells[first] if first < len(cells) else ""
    same = stub in ("", main[first]) or recognise(stub).name == (recognise(main[first]).name or "")
    return same and any(cells[first + 1 :])


def _unmerged(rows: list[list[str]]) -> list[list[str]]:
    """Each column's headings from the top down. A merged cell leaves its text at its left end."""
    width = max(map(len, rows))
    written = [[row[i] if i < len(row) else "" for row in rows] for i in range(width)]
    columns = [list(column) for column in written]
    for i in range(1, width):
        for level in range(len(rows) - 1):
            left = columns[i - 1][level]
            if written[i][level] and written[i][level] != left:
                break
            if any(written[i][level + 1 :]) and any(written[i - 1][level + 1 :]):
                columns[i][level] = left
    return [list(dict.fromkeys(filter(None, column))) for column in columns]


def choose_columns(
    header: Header, required: Collection[str], optional: Collection[str] | None, notes: list[str]
) -> dict[int, Column]:
    """The columns to be read, by position, each with the name that it will have."""
    names = [column.name or column.heading for column in header.columns]
    asked = {*required, *(optional or ())}
    wanted = asked | {"area"} if optional is None and "region" not in names else asked
    for name in sorted(wanted - set(names)):
        for kind in _STAND_INS.get(name, []):
            present = {other for other in names if other in kind and other not in asked}
            if len(present) == 1:
                names = [name if other in present else other for other in names]
                break
    # A code tells namesakes apart, a width belongs to its age, and a unit to its count.
    always = ("code", "width", "unit")
    chosen = {
        position: replace(column, name=name)
        for position, (name, column) in enumerate(zip(names, header.columns, strict=True))
        if name and (optional is None or name in asked or name in always)
    }
    for position, column in chosen.items():
        if column.name not in MEASURES:
            chosen[position] = replace(column, sex=None, year=None)
    if unused := [
        repr(c.heading) for p, c in enumerate(header.columns) if c.heading and p not in chosen
    ]:
        notes.append(f"columns not used: {', '.join(unused)}")
    return chosen


def require_columns(
    header: Header, found: Collection[str | None], required: Collection[str]
) -> None:
    """Refuse a table that lacks a `required` column."""
    for name in required:
        if name not in found:
            headings = ", ".join(repr(c.heading) for c in header.columns if c.heading)
            raise InputError(
                f"row {header.row}: there is no column for {name} among {headings}; "
                f"head it one of: {examples(name)}"
            )


def name_stub(header: Header, notes: list[str]) -> Header:
    """Name the labels at the left of a wide table whose corner is empty, from what they hold."""
    columns = header.columns
    if columns[0].heading or not any(column.across for column in columns[1:2]):
        return header
    labels = [
        cells[0]
        for row, cells in islice(header.grid.rows.items(), SEARCHED_ROWS)
        if row > header.row
    ]
    ages = any(re.fullmatch(r"\d+ ?(- ?\d+|\+)", folded(label)) for label in labels)
    name = "age" if ages else "year" if labels and year_in(labels[0]) else "area"
    if name == "area" and labels and readings(labels[0]):
        return header
    notes.append(f"the first column has no heading, and is read as {name}")
    return replace(header, columns=[Column(name, name), *columns[1:]])
