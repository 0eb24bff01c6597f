"""Labels with no column of their own: in section rows, or in one cell with the year."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from rantau.tables._reader.files.text import folded
from rantau.tables._reader.header.columns import (
    ANY_LEVEL,
    NAMES,
    PROVINCE,
    Column,
    recognise,
    subject,
    year_in,
)
from rantau.tables._reader.header.find import Header
from rantau.tables._reader.values.body import lone_text
from rantau.tables._reader.values.labels import (
    DIVIDING,
    REPEATING,
    is_age,
    is_date,
    is_furniture,
    is_total,
    sex_in,
)
from rantau.tables._reader.values.numbers import readings
from rantau.tables._reader.values.places import kind_of, rank

_TESTS: dict[str, Callable[[str], object]] = {"sex": sex_in, "year": year_in, "age": is_age}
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
    below = (c for row, c in header.grid.rows.items() if row > header.row and not is_furniture(c))
    if not (first := next(below, None)) or not (lone_text(first) or _heading(first, header)):
        return header
    sections: dict[int, str] = {}
    labels: dict[int, str] = {}
    body = _body(header)
    for row, cells in body.items():
        if text := _heading(cells, header):
            sections[row] = text
        elif kind_of(lone_text(cells)):
            continue
        elif sections:
            labels[row] = sections[next(reversed(sections))]
        else:
            return header
    last = max(labels, default=0)
    sections = {row: text for row, text in sections.items() if row < last}
    names = list(dict.fromkeys(sections.values()))
    totals = {row: ["Total", *body[row][1:]] for row in sections if not lone_text(body[row])}
    starts = {body[after][0] for row, after in pairwise(body) if row in totals}
    if not names or set(names) != set(labels.values()) or len(starts) > 1:
        return header
    # A column of areas that holds nothing but the section rows gives way to them.
    columns = [
        Column(c.heading, given=True) if c.name == "area" and {*header.cells(p)} <= {*names} else c
        for p, c in enumerate(header.columns)
    ]
    if not (column := _role(columns, names)) or (totals and not column.name):
        return header
    notes.append(
        f"the section rows {names[0]!r} to {names[-1]!r} are read as the column "
        f"{column.name or column.heading!r}"
    )
    rows = {n: cells for n, cells in header.grid.rows.items() if n in totals or n not in sections}
    header = Header(replace(header.grid, rows=rows | totals), header.rows, columns)
    return _with_column(header, column, labels | {row: sections[row] for row in totals})


def _heading(cells: list[str], header: Header) -> str:
    """The text of a row that may head a block: alone, or among the ages with the block's total."""
    text = lone_text(cells)
    if text and is_total(text) and "sex" not in header.names:
        return text
    text = text or cells[0] * (header.columns[0].name == "age")
    own = any(role in header.names and test(text) for role, test in _TESTS.items())
    return "" if not text or own or kind_of(text) or is_total(text) or is_date(text) else text


def _role(columns: list[Column], names: list[str]) -> Column | None:
    """What section rows hold, or None if they may be notes, or areas with no values."""
    present = {column.name for column in columns}
    for role, test in _TESTS.items():
        if all(map(test, names)):
            return Column("section", role)
    if len(names) < 2:
        return None
    if any(words.search(folded(name)) for name in names for words in (DIVIDING, REPEATING)):
        return Column("section")
    if any(map(subject, names)):
        return Column("section")
    if not present & set(NAMES):
        return Column("section", "area")
    levels = [
        PROVINCE if rank(n) > 0 else recognise(n.split()[0]).level or ANY_LEVEL for n in names
    ]
    if any(c.name == "area" and max(levels) < (c.level or 0) < ANY_LEVEL for c in columns):
        return Column("section", level=max(levels))
    return Column("section") if present & set(_TESTS) else None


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
