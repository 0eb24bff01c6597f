"""Labels with no column of their own: in section rows, or in one cell with the year."""

import re
from dataclasses import replace

from rantau.tables._reader.body import lone_text
from rantau.tables._reader.columns import ANY_LEVEL, NAMES, Column, year_in
from rantau.tables._reader.header import Header
from rantau.tables._reader.labels import DIVIDING, REPEATING, is_age, is_furniture, sex_in
from rantau.tables._reader.numbers import readings
from rantau.tables._reader.places import kind_of, rank
from rantau.tables._reader.text import folded

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?=(?:[01]\d)?(?!\d))")


def _with_column(header: Header, column: Column, labels: dict[int, str]) -> Header:
    width, rows = len(header.columns), dict(header.grid.rows)
    for row, label in labels.items():
        rows[row] = [*(rows[row] + [""] * width)[:width], label, *rows[row][width:]]
    return Header(replace(header.grid, rows=rows), header.rows, [*header.columns, column])


def _body(header: Header) -> dict[int, list[str]]:
    """The rows from the header to the last number, without ruled lines and repeated headers."""
    repeated = [header.grid.rows[row] for row in header.rows]
    rows = {
        row: cells
        for row, cells in header.grid.rows.items()
        if row > header.row and cells not in repeated and not is_furniture(cells)
    }
    while rows and not any(map(readings, rows[next(reversed(rows))])):
        rows.popitem()
    return rows


def unfold_sections(header: Header, notes: list[str]) -> Header:
    """Make a column of the rows, such as ``Laki-laki``, that each label the block below them."""
    below = (cells for row, cells in header.grid.rows.items() if row > header.row)
    if not lone_text(next((cells for cells in below if not is_furniture(cells)), [])):
        return header
    sections: dict[int, str] = {}
    labels: dict[int, str] = {}
    for row, cells in _body(header).items():
        text = lone_text(cells)
        if kind_of(text):
            continue
        if text and not (is_age(text) and "age" in header.names):
            sections[row] = text
        elif sections:
            labels[row] = sections[next(reversed(sections))]
        else:
            return header
    names = list(dict.fromkeys(sections.values()))
    if set(names) != set(labels.values()) or not (column := _role(header, names)):
        return header
    notes.append(
        f"the section rows {names[0]!r} to {names[-1]!r} are read as the column "
        f"{column.name or column.heading!r}"
    )
    header = _with_column(header, column, labels)
    rows = {row: cells for row, cells in header.grid.rows.items() if row not in sections}
    return replace(header, grid=replace(header.grid, rows=rows))


def _role(header: Header, names: list[str]) -> Column | None:
    """What section rows hold, or None if they may be notes, or areas with no values."""
    for role, test in (("sex", sex_in), ("year", year_in), ("age", is_age)):
        if all(map(test, names)) and role not in header.names:
            return Column("section", role)
    if len(names) < 2:
        return None
    if any(words.search(folded(name)) for name in names for words in (DIVIDING, REPEATING)):
        return Column("section")
    if not header.names & set(NAMES):
        return Column("section", "area")
    areas = [p for p, column in enumerate(header.columns) if column.name == "area"]
    inside = [rank(cell) for p in areas for cell in header.cells(p) if cell not in names]
    if inside and min(map(rank, names)) > max(0, sorted(inside)[len(inside) // 2]):
        return Column("section", level=ANY_LEVEL)
    return Column("section") if header.names & {"age", "sex", "year"} else None


def unfold_periods(header: Header, notes: list[str]) -> Header:
    """Part a year from the rest of its cell, as in ``2020 Semester 1`` or ``2020-12-31``."""
    for position, column in enumerate(header.columns):
        if column.name != "year":
            continue
        parts = {
            cell: (years[0], _YEAR.sub("", cell).strip(" -/.,()"))
            for cell in set(header.cells(position))
            if len(years := _YEAR.findall(cell)) == 1 and not year_in(cell)
            if cell.isdecimal() or not readings(cell)
        }
        if not parts:
            continue
        rows, labels, period = dict(header.grid.rows), {}, ""
        for row, cells in _body(header).items():
            if cell := "".join(cells[position : position + 1]):
                year, period = parts.get(cell, (cell, "year"))
                rows[row] = [*cells[:position], year, *cells[position + 1 :]]
            labels[row] = period
        notes.append(f"what stands beside the year under {column.heading!r} is the column 'period'")
        header = replace(header, grid=replace(header.grid, rows=rows))
        return _with_column(header, Column("period"), labels)
    return header
