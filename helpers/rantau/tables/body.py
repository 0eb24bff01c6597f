"""Telling the rows of data from the footnotes and other furniture around them."""

import re
from collections.abc import Iterable

from rantau.errors import InputError
from rantau.tables.columns import NUMBERS
from rantau.tables.header import Header
from rantau.tables.labels import is_missing, is_total, parse_age
from rantau.tables.numbers import readings
from rantau.tables.text import folded

# The colon matters: Sumber is also the name of several places.
_NOTE = re.compile(
    r"(sumber|sources?|catatan|notes?|keterangan|ket)\b[^:]{0,20}:|\*+\)? |\d\) |<su"
)
_FURNITURE = re.compile(r"\(\d+\)|[-=_]{3,}|[(\[]?(jiwa|orang|persons?|people|tahun|years?)[)\]]?")


def name_rows(rows: Iterable[int]) -> str:
    """A few row numbers, for a message.

    >>> name_rows([7]), name_rows(range(2, 10))
    ('row 7', 'rows 2, 3, 4, 5, 6 and 3 more')
    """
    rows = list(rows)
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:5]))}{more}"


def data_rows(header: Header, notes: list[str]) -> dict[int, list[str]]:
    """The rows of data under `header`, each as long as the header."""
    headings = [column.heading for column in header.columns]
    width = len(headings)
    rows = {
        row: cells + [""] * (width - len(cells))
        for row, cells in header.grid.rows.items()
        if row > header.row and cells != headings and not _is_furniture(cells)
    }
    footnotes = []
    while rows and not _is_data(rows[last := next(reversed(rows))], header):
        footnotes.append(last)
        del rows[last]
    if not rows:
        raise InputError(f"row {header.row}: there are no rows of data under this header")
    if footnotes:
        notes.append(f"left out as footnotes: {name_rows(reversed(footnotes))}")
    named = max(position for position, heading in enumerate(headings) if heading) + 1
    for row, cells in rows.items():
        if header.grid.sheet is None and (any(cells[width:]) or any(map(readings, cells[named:]))):
            raise InputError(
                f"row {row}: there are more values than the header's {named} columns; "
                "a name or number that contains the separator needs quotation marks"
            )
        if not _is_data(cells, header):
            raise InputError(
                f"row {row}: {_first(cells)!r} stands inside the table with no values; "
                "give the table one header row, and move notes above or below it"
            )
    return {row: cells[:width] for row, cells in rows.items()}


def _first(cells: list[str]) -> str:
    return next(cell for cell in cells if cell)


def _is_furniture(cells: list[str]) -> bool:
    """A comment, a ruled line, or the (1) (2) (3) or (jiwa) that BPS prints under headings."""
    filled = [cell for cell in cells if cell]
    return (filled[0].startswith("#") and not any(map(readings, filled[1:]))) or all(
        _FURNITURE.fullmatch(folded(cell)) for cell in filled
    )


def _is_data(cells: list[str], header: Header) -> bool:
    known = [(c.name, cell) for c, cell in zip(header.columns, cells, strict=False) if c.name]
    if _NOTE.match(folded(_first(cells))):
        return False
    if all(cell for _, cell in known) and len(known) > 1:
        return True
    if is_total(_first(cells)) and any(map(readings, cells)):
        return True
    for name, cell in known:
        if cell and name in NUMBERS and (readings(cell) or is_missing(cell)):
            return True
        if cell and name == "age" and _is_age(cell):
            return True
    # With no known column of numbers, any number marks a row of data.
    return not header.names & {*NUMBERS, "age"} and any(map(readings, cells))


def _is_age(cell: str) -> bool:
    try:
        parse_age(cell)
    except InputError:
        return False
    return True
