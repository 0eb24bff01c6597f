"""Finding the table among a file's grids, and its header among the title rows."""

import re
from collections.abc import Callable, Collection, Container, Mapping
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from rantau.errors import InputError
from rantau.tables._reader.files.grid import SEARCHED_ROWS, Grid
from rantau.tables._reader.files.limits import check_limit
from rantau.tables._reader.files.text import folded
from rantau.tables._reader.header.columns import (
    MEASURES,
    NAMES,
    Column,
    as_role,
    count_unit,
    letters,
    recognise,
    stack,
    year_in,
)
from rantau.tables._reader.values.labels import is_furniture, is_missing, sex_in
from rantau.tables._reader.values.numbers import readings

_DEEPEST = 5
_SETTLEMENTS = {"kota": "Perkotaan", "desa": "Perdesaan"}
_UNIT = re.compile(
    r"(\W|dalam|in|x|ribu(an)?|juta|thousands?|millions?|1?000s?|jiwa|orang|persons?|people"
    r"|number|count|per ?cent|persen|per 1[.,]?000?)+"
)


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

    def whole(self, skipped: Container[int] = ()) -> "Header":
        """The header over all the rows of its grid, less those `skipped`."""
        grid = self.grid.whole().without(skipped)
        if not self.row:
            grid = replace(grid, rows={0: [column.heading for column in self.columns]} | grid.rows)
        return replace(self, grid=grid)

    @property
    def titles(self) -> list[str]:
        """The text of the rows above the header."""
        above = islice(self.grid.rows.items(), SEARCHED_ROWS)
        return [cell for row, cells in above if row < self.rows[0] for cell in cells if cell]

    def cells(self, position: int) -> list[str]:
        """What stands in a column below the header, in rows that are no mere notes."""
        rows = self.grid.rows.items()
        return [
            cells[position]
            for row, cells in rows
            if row > self.row and any(cells[1:]) and len(cells) > position and cells[position]
        ]


class SeveralSheetsError(InputError):
    """Several sheets each hold a table, and none is chosen."""


def find_header(grids: list[Grid], sheet: str | None, within: Callable[[Grid], Header]) -> Header:
    """The header, of any grid, that names the most. `within` gives the best of one grid."""
    if sheet is not None:
        sheets = [grid.sheet for grid in grids if grid.sheet]
        grids = [grid for grid in grids if grid.sheet and folded(grid.sheet) == folded(sheet)]
        if not grids:
            raise InputError(f"no sheet is named {sheet!r}; the sheets are {sheets}")
    headers = [within(grid) for grid in grids if grid.rows]
    if not headers:
        raise InputError("the file is empty" if sheet is None else f"sheet {sheet!r} is empty")
    best = max(headers, key=lambda header: (header.score, _counts(header), len(header.columns)))
    tables = [h.grid.sheet for h in headers if h.grid.sheet and h.score > 1 and _counts(h)]
    tables = tables or [h.grid.sheet for h in headers if h.grid.sheet and h.score > 1]
    if len(tables) > 1:
        raise SeveralSheetsError(f"the sheets {tables} each hold a table; choose with --sheet")
    check_limit("columns", len(best.columns))
    return best


def stated_header(grid: Grid, rows: Collection[int], roles: Mapping[str, str]) -> Header:
    """The header in the `rows` that the user gives. With none, columns have only their numbers."""
    if not rows:
        headings = [f"column {n + 1}" for n in range(max(map(len, grid.rows.values())))]
        return Header(grid, [0], [Column(heading) for heading in headings])
    if not (numbers := sorted(grid.rows.keys() & set(rows))):
        raise InputError(
            f"--header: row {min(rows)} is empty, or not among the first {SEARCHED_ROWS} rows"
        )
    return Header(grid, numbers, _columns(unmerged([grid.rows[n] for n in numbers]), roles))


def _columns(headings: list[list[str]], roles: Mapping[str, str]) -> list[Column]:
    """The columns under `headings`, which may pack their labels, as in ``Male ; North ;``."""
    whole = [" ".join(parts) for parts in headings]
    packed = {
        p: [label.strip() for part in parts for label in part.split(" ;") if label.strip()]
        for p, parts in enumerate(headings)
        if " ; " in whole[p] and letters(whole[p]) not in roles
    }
    title = {labels[0] for labels in packed.values()}
    if len(packed) > 1 and len(title) == 1 and not recognise(title.pop()).name:
        packed = {p: labels[1:] for p, labels in packed.items()}
    headings = [packed.get(p, parts) for p, parts in enumerate(headings)]
    spanning = {letters(parts[0]) for parts in headings if len(parts) > 1} - set(roles)
    if spanning >= _SETTLEMENTS.keys():
        headings = [[_SETTLEMENTS.get(letters(h), h) for h in p[:-1]] + p[-1:] for p in headings]
    columns = [stack(parts, roles) for parts in headings]
    return [
        replace(c, heading=heading, guess=c.guess and replace(c.guess, heading=heading))
        for c, heading in zip(columns, whole, strict=True)
    ]


def _counts(header: Header) -> bool:
    return any(column.across or column.name in MEASURES for column in header.columns)


def _is_value(cell: str) -> bool:
    return bool(cell) and (is_missing(cell) or (bool(readings(cell)) and not year_in(cell)))


def _has_values(cells: list[str]) -> bool:
    """Whether a row holds numbers other than years, or ages that rise in even steps."""
    found = list(dict.fromkeys(filter(_is_value, cells)))
    if len(found) > 2 and all(re.fullmatch(r"\d{1,3}", cell) for cell in found):
        steps = {int(b) - int(a) for a, b in pairwise(found)}
        return not (
            steps in ({1}, {5}) and (int(found[0]) == 0 or int(found[0]) > 1 < len(found) - 6)
        )
    return bool(found)


def _row_score(cells: list[str], roles: Mapping[str, str]) -> float:
    columns = [as_role(cell, roles.get(letters(cell))) for cell in cells if cell]
    names = {column.name for column in columns if column.name}
    labels = sum(column.across or " ; " in column.heading for column in columns)
    across = labels > bool(cells[0]) and not _has_values(cells)
    return len(names) + across / 2


def best_header(grid: Grid, roles: Mapping[str, str]) -> Header:
    """A short title may name as much as one row of the header, so whole headers are compared."""
    rows = dict(islice(grid.rows.items(), SEARCHED_ROWS))
    numbers = [n for n, row in rows.items() if not is_furniture(row) or count_unit(" ".join(row))]
    numbers = numbers or list(rows)
    scores = [_row_score(grid.rows[number], roles) for number in numbers]
    likely = [i for i, score in enumerate(scores) if score and score >= max(scores) - 0.5]
    likely = sorted(sorted(likely, key=lambda i: -scores[i])[:_DEEPEST])
    # With no known word, the header is the row above the first numbers.
    first = next((i for i, n in enumerate(numbers) if _has_values(grid.rows[n][1:])), 0)
    headers = [_header_around(grid, numbers, i, roles) for i in likely or [max(first - 1, 0)]]
    return max(
        headers,
        key=lambda h: (
            h.score,
            sum(bool(c.name or c.across) + bool(c.guess) / 2 for c in h.columns),
        ),
    )


def _header_around(grid: Grid, numbers: list[int], start: int, roles: Mapping[str, str]) -> Header:
    rows = [grid.rows[number] for number in numbers]
    top = bottom = start
    main = rows[top]
    if _row_score(main, roles):
        while bottom + 1 < min(len(rows), top + _DEEPEST) and _continues(rows[bottom + 1], main):
            if _is_section(rows[bottom + 1], rows[bottom + 2 :]):
                break
            bottom += 1
        while top > max(0, bottom + 1 - _DEEPEST) and _spans(rows[top - 1], main):
            top -= 1
    headings = unmerged(rows[top : bottom + 1])
    columns = _columns(headings, roles)
    if _has_values(main):
        columns = [Column(c.heading) if _is_value(c.heading) else c for c in columns]
    below = rows[bottom + 1] if bottom + 1 < len(rows) else []
    if units := _units(below, columns):
        bottom += 1
        for p in units:
            role = columns[p].name if columns[p].given else None
            whole = f"{columns[p].heading} ({below[p]})"
            columns[p] = as_role(whole, role) if role else stack([*headings[p], below[p]], roles)
    return Header(grid, numbers[top : bottom + 1], columns)


def _is_section(cells: list[str], below: list[list[str]]) -> bool:
    """Whether one sex stands alone in a row, and the other in a later row, each over its block."""
    alone = [[cell for cell in row if cell] for row in [cells, *below]]
    sexes = [sex_in(row[0]) if len(row) == 1 else None for row in alone]
    return bool(sexes[0]) and {"male", "female"} <= set(sexes)


def _units(cells: list[str], columns: list[Column]) -> list[int]:
    """Where a row of words under the header gives the units of counts."""
    if any(readings(cell) for cell in cells):
        return []
    return [
        position
        for position, (cell, column) in enumerate(zip(cells, columns, strict=False))
        if (column.across or column.name in MEASURES)
        and _UNIT.fullmatch(folded(cell))
        and not is_missing(cell)
    ]


def _continues(cells: list[str], main: list[str]) -> bool:
    """Whether a row below the `main` row of headings holds more headings."""
    if is_furniture(cells) or _has_values(cells):
        return False
    pairs = list(zip(main, cells, strict=False))
    if sum(map(bool, cells)) == 1 and any(b and recognise(a).name in NAMES for a, b in pairs):
        return False
    if any(b and recognise(a).name in ("age", "year") and a != b for a, b in pairs) and _units(
        cells, [recognise(cell) for cell in main]
    ):
        return False
    if all(recognise(a).across and year_in(b) for a, b in pairs if a) and len({*cells} - {""}) == 1:
        return True
    above, stub = next(((a, b) for a, b in pairs if a), ("", ""))
    name = recognise(stub).name
    if not main[0] and recognise(above).across:
        return not cells[0]
    return stub in ("", above) or (name is not None and name in (recognise(above).name, "code"))


def _spans(cells: list[str], main: list[str]) -> bool:
    """Whether a row above the `main` row of headings groups them, and is no title."""
    if is_furniture(cells) or _has_values(cells):
        return False
    first = next(position for position, cell in enumerate(main) if cell)
    if first and any(cells[first:]) and recognise(cells[0]).name in (*NAMES, "age", "year"):
        return True  # It heads the labels, for which the `main` row has no heading.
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


def unmerged(rows: list[list[str]]) -> list[list[str]]:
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
