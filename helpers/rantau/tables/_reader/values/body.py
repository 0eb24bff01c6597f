"""Telling the rows of data from the footnotes and other furniture around them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile

from rantau.errors import InputError
from rantau.tables._reader.files.limits import check_limit
from rantau.tables._reader.files.text import folded
from rantau.tables._reader.header.columns import MEASURES, NAMES, NUMBERS, recognise, year_in
from rantau.tables._reader.header.find import Header
from rantau.tables._reader.values.labels import (
    is_age,
    is_date,
    is_furniture,
    is_missing,
    is_suppressed,
    is_total,
)
from rantau.tables._reader.values.numbers import readings
from rantau.tables._reader.values.places import kind_of

# The colon matters: Sumber is also the name of several places.
_NOTE = re.compile(
    r"(sumber|sources?|catatan|(foot)?notes?|keterangan|ket)\b[^:]{0,20}:|\*+\)? |\d\) |<su"
)
_NUMBERING = re.compile(r"(\w{1,2}|[IVX]+)\.?")


@dataclass(frozen=True)
class Body:
    """The rows of data, the section (Kabupaten or Kota) of each that has one, and the footnotes."""

    rows: dict[int, list[str]]
    kinds: dict[int, str]
    footnotes: list[str]


def name_rows(rows: Iterable[int]) -> str:
    """A few row numbers, for a message.

    >>> name_rows([7]), name_rows(range(2, 10))
    ('row 7', 'rows 2, 3, 4, 5, 6 and 3 more')
    """
    rows = list(dict.fromkeys(rows))
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:5]))}{more}"


def data_rows(header: Header, notes: list[str]) -> Body:
    """The rows of data under `header`, each as long as the header."""
    headings = [column.heading for column in header.columns]
    width = len(headings)
    check_limit("cells", width * len(header.grid.rows))
    repeated = [header.grid.rows[row] for row in header.rows]
    rows: dict[int, list[str]] = {}
    kinds, kind = {}, None
    for row, cells in header.grid.rows.items():
        if row <= header.row or cells in repeated or is_furniture(cells):
            continue
        if section := kind_of(lone_text(cells)):
            kind = section
            continue
        if not rows and not any(cells[1:]) and recognise(cells[0]).name in (*NAMES, "age"):
            continue  # The heading of the labels, on a row of its own.
        rows[row] = cells if len(cells) >= width else cells + [""] * (width - len(cells))
        if kind:
            kinds[row] = kind
    footnotes: dict[int, str] = {}
    notes_from = _notes_begin(rows, header)
    top = next(iter(rows.values()), [])
    while rows and (
        next(reversed(rows)) >= notes_from
        or not _is_data(last := rows[next(reversed(rows))], header)
        or _is_earlier(last, top, header)
    ):
        row, cells = rows.popitem()
        footnotes[row] = " ".join(filter(None, cells))
    if not rows:
        raise InputError(f"row {header.row}: there are no rows of data under this header")
    if footnotes:
        notes.append(f"left out as footnotes: {name_rows(reversed(footnotes))}")
    counted = [p for p, column in enumerate(header.columns) if column.name in MEASURES]
    wordy = list(takewhile(lambda row: _has_words(rows[row], counted), rows))
    if 0 < len(wordy) < len(rows):
        span = f"{wordy[0]}-{wordy[-1]}" if len(wordy) > 1 else wordy[0]
        raise InputError(
            f"row {wordy[0]}: {rows[wordy[0]][counted[0]]!r} is not a number; if it describes its "
            f"column, add --skip {span}, or give all the rows of headings with --header ROWS"
        )
    named = max(position for position, heading in enumerate(headings) if heading) + 1
    for row, cells in rows.items():
        if header.grid.sheet is None and (any(cells[width:]) or any(map(readings, cells[named:]))):
            raise InputError(
                f"row {row}: there are more values than the header's {named} columns; "
                "a name or number that contains the separator needs quotation marks, "
                f"or leave the row out with --skip {row}"
            )
        if not _is_data(cells, header) and not _is_empty_area(cells, header):
            raise InputError(
                f"row {row}: {_first(cells)!r} stands inside the table with no values; "
                f"if it is no label of the rows below it, leave it out with --skip {row}"
            )
        del cells[width:]
    return Body(rows, kinds, list(footnotes.values()))


def _notes_begin(rows: dict[int, list[str]], header: Header) -> float:
    """The first row such as ``Notes:`` below the last number. All that follows it is notes."""
    first, start = math.inf, int(header.columns[0].name not in MEASURES)  # Notes may be numbered.
    for row, cells in reversed(rows.items()):
        if any(map(readings, cells[start:])):
            return first
        first = row if _NOTE.match(folded(_first(cells))) else first
    return math.inf


def lone_text(cells: list[str]) -> str:
    """The text of a row such as ``B. | Kota``, which holds no more than that and its number."""
    filled = [cell for cell in cells if cell]
    alone = len(filled) == 1 or (len(filled) == 2 and _NUMBERING.fullmatch(filled[0]))
    value = alone and (is_missing(filled[-1]) or (len(filled) == 2 and readings(filled[-1])))
    return filled[-1] if alone and not value else ""


def _has_words(cells: list[str], counted: list[int]) -> bool:
    return len(counted) > 1 and all(
        cells[p] and not (readings(cells[p]) or is_missing(cells[p]) or is_suppressed(cells[p]))
        for p in counted
    )


def _first(cells: list[str]) -> str:
    return next(cell for cell in cells if cell)


def _is_data(cells: list[str], header: Header) -> bool:
    known = [(c.name, cell) for c, cell in zip(header.columns, cells, strict=False) if c.name]
    if _NOTE.match(folded(_first(cells))):
        return False
    labels = [cell for name, cell in known if name not in MEASURES]
    if (all(cell for _, cell in known) and len(known) > 1) or (all(labels) and len(labels) > 1):
        return True
    if is_total(_first(cells)) and any(map(readings, cells)):
        return True
    for name, cell in known:
        if cell and name in NUMBERS and (readings(cell) or is_missing(cell)):
            return True
        if cell and name == "age" and (is_age(cell) or is_date(cell)):
            return True
    # With no known column of numbers, any number marks a row of data.
    return not header.names & {*NUMBERS, "age"} and any(map(readings, cells))


def _is_earlier(cells: list[str], top: list[str], header: Header) -> bool:
    """Whether a row gives another year's total, as yearbooks do below the areas or ages."""
    labels = [p for p, column in enumerate(header.columns) if column.name in ("area", "age")]
    return any(
        year_in(cells[p]) and (header.columns[p].name == "age" or not readings(top[p]))
        for p in labels
    )


def _is_empty_area(cells: list[str], header: Header) -> bool:
    """Whether a row names an area and has no values, where no block of rows can belong to it."""
    named = [cell for c, cell in zip(header.columns, cells, strict=False) if c.name == "area"]
    label = recognise(_first(cells))
    plain = not (label.across or header.names & {"age", "sex", "year"})
    return any(named) and plain and not _NOTE.match(folded(_first(cells)))
