"""Reading a square table of people by where they live and where they lived before."""

import math
import re
from collections import Counter
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rantau.errors import InputError
from rantau.projection.multiregional_spread import ABROAD
from rantau.tables._reader.columns import count_unit, recognise
from rantau.tables._reader.grid import Grid, read_bytes, read_grids
from rantau.tables._reader.labels import is_furniture, is_total
from rantau.tables._reader.numbers import MARKS, decimal_mark, parse_number, readings
from rantau.tables._reader.text import folded, unmarked
from rantau.tables._reader.units import parse_unit

_ENDS = {
    "destination": r"\b(sekarang|kini|saat ini|tujuan|ke|now|current|present|destination|to)\b",
    "origin": r"\b(lalu|sebelumnya|asal|dari|ago|earlier|previous|origin|from)\b",
}
_ABROAD = re.compile(r"luar ?negeri|abroad|overseas|foreign")
_UNSTATED = re.compile(r"t\.?t\.?$|(tidak|tak) (terjawab|tahu|diketahui)|not stated|unknown")
_TOTAL, _UNKNOWN = "total", "not stated"


class _Frame(NamedTuple):
    """Where a matrix lies: the row that names its columns, and the column that names its rows."""

    shared: int
    grid: Grid
    header: int
    stub: int


def _key(cell: str) -> str:
    """A name as it is compared between the two sides, or the word for a margin."""
    text = folded(_name(cell))
    if _ABROAD.match(text):
        return ABROAD
    if _UNSTATED.match(text):
        return _UNKNOWN
    return _TOTAL if is_total(text) or text == "indonesia" else re.sub(r"[\W_]", "", text)


def _name(cell: str) -> str:
    return re.sub(r"^\d+\.? (?=[^\W\d])", "", unmarked(cell))


def _frames(grid: Grid) -> list[_Frame]:
    """The first rows, each with the number of its names that recur down one of the columns."""
    rows = list(grid.rows.items())[:100]
    keys = [[_key(cell) for cell in cells] for _, cells in rows]
    frames = []
    for n, (number, cells) in enumerate(rows[:20]):
        if {"origin", "destination", "migrants"} <= {recognise(cell).name for cell in cells}:
            return []
        for stub in range(min(4, len(cells))):
            below = {row[stub] for row in keys[n + 1 :] if len(row) > stub} - {"", _TOTAL}
            frames.append(_Frame(len(below.intersection(keys[n][stub + 1 :])), grid, number, stub))
    return frames


def _find(path: Path, encoding: str | None, sheet: str | None, notes: list[str]) -> list[_Frame]:
    """The matrix on each sheet that has one."""
    grids = read_grids(read_bytes(path), encoding, notes, sheet)
    if sheet is not None and any(grid.sheet for grid in grids):
        grids = [grid for grid in grids if folded(grid.sheet or "") == folded(sheet)]
    frames = [frame for grid in grids for frame in _frames(grid) if frame.shared > 1]
    ranked = sorted(frames, key=lambda frame: (frame.shared, -frame.header))
    return list({frame.grid.sheet: frame for frame in ranked}.values())


def is_flow_matrix(path: Path, encoding: str | None, sheet: str | None) -> bool:
    """Whether a file names the same regions across and down. One that cannot be read does not."""
    try:
        return bool(_find(path, encoding, sheet, []))
    except (OSError, InputError):
        return False


def _sides(frame: _Frame) -> tuple[dict[int, str], dict[int, list[str]]]:
    """The headings by position and the rows by number, once both name the same regions."""
    rows = frame.grid.whole().rows
    head = rows[frame.header]
    across = {p: cell for p, cell in enumerate(head) if p > frame.stub and cell}
    body = {}
    for number, cells in rows.items():
        cells = cells + [""] * (len(head) - len(cells))
        counted = any(readings(cells[p]) for p in across)
        named = cells[frame.stub] and _key(cells[frame.stub]) in map(_key, across.values())
        if number <= frame.header or not (counted or named) or is_furniture(cells):
            continue
        if cells != head and not any(map(is_total, cells[: frame.stub])):
            body[number] = cells
    sides = {
        "column": {p + 1: cell for p, cell in across.items()},
        "row": {number: cells[frame.stub] for number, cells in body.items()},
    }
    for side, other in (("row", "column"), ("column", "row")):
        seen = Counter(map(_key, sides[side].values()))
        allowed = {*map(_key, sides[other].values()), ABROAD, _TOTAL, _UNKNOWN}
        for place, cell in sides[side].items():
            if _key(cell) not in allowed:
                raise InputError(f"{side} {place}: no {other} has the name {cell!r}")
            if seen[_key(cell)] > 1 and _key(cell) != _TOTAL:
                raise InputError(f"{side} {place}: another {side} has the name {cell!r} too")
    return across, body


def _rows_are(frame: _Frame, across: dict[int, str], down: list[str]) -> str:
    """What the rows are, by the heading over their names or else by the side that has abroad."""
    above = [cells for number, cells in frame.grid.rows.items() if number <= frame.header + 1]
    corner = [
        folded(cell).replace("_", " ")
        for cells in above[-4:]
        if sum(map(bool, cells)) > 1  # A title names both sides, or neither.
        for cell in cells[: frame.stub + 1]
    ]
    said = [end for end, words in _ENDS.items() if re.search(words, " ".join(corner))]
    if len(said) != 1:
        sides = {"destination": across.values(), "origin": down}
        said = [end for end, names in sides.items() if ABROAD in map(_key, names)]
    if len(said) != 1:
        raise InputError(
            "the headings do not say whether a row is where people live now or where they came "
            "from; add --rows destination or --rows origin"
        )
    return said[0]


def _count(cell: str, mark: str, scale: float, place: str, *, needed: bool) -> float:
    try:
        value = 0.0 if folded(cell) == "-" else parse_number(cell, mark, scale, count=True)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if value < 0 or (needed and math.isnan(value)):
        raise InputError(f"{place}: {cell!r} is not a count; write 0 or - for nobody")
    return value


def _flows(
    frame: _Frame, rows: str | None, mark: str | None, scale: float | None, notes: list[str]
) -> pd.DataFrame:
    across, body = _sides(frame)
    down = {number: cells[frame.stub] for number, cells in body.items()}
    rows = rows or _rows_are(frame, across, list(down.values()))
    columns = "origin" if rows == "destination" else "destination"
    notes.append(f"read as a matrix with {rows}s down and {columns}s across")
    cells = [(number, body[number][p]) for number in body for p in across]
    titles = [cell for n, row in frame.grid.rows.items() if n <= frame.header for cell in row]
    if (scale := scale or count_unit(" ".join(titles)) or 1.0) != 1:
        notes.append(f"the counts are multiplied by {scale:,.0f}")
    mark = mark or decimal_mark(cells, [], cells if scale == 1 else [], notes)
    names = {_key(cell): _name(cell) for cell in down.values()} | {ABROAD: ABROAD}
    found, index = [], []
    for number, label in down.items():
        parts, total = 0.0, math.nan
        for p, heading in across.items():
            ends = {rows: _key(label), columns: _key(heading)}
            kept = not {_TOTAL, _UNKNOWN} & {*ends.values()} and ends["destination"] != ABROAD
            place = f"row {number}, column {heading!r}"
            value = _count(
                body[number][p], mark, scale, place, needed=kept and ends[rows] != ends[columns]
            )
            if ends[columns] == _TOTAL:
                total = value
            else:
                parts += value
            if kept and not math.isnan(value):
                found.append((names[ends["origin"]], names[ends["destination"]], value * scale))
                index.append(number)
        if abs(total - parts) > len(across):  # Weighted counts are rounded cell by cell.
            notes.append(f"row {number} adds up to {parts:,.0f}, but its total is {total:,.0f}")
    for side, labels in ((rows, down), (columns, across)):
        dropped = (_TOTAL, _UNKNOWN, *[ABROAD] * (side == "destination"))
        notes += [f"the {side} {c!r} is left out" for c in labels.values() if _key(c) in dropped]
    return pd.DataFrame(found, pd.Index(index, name="row"), ["origin", "destination", "migrants"])


def read_flow_matrix(
    path: str | PathLike[str],
    *,
    rows: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    unit: str | None = None,
) -> pd.DataFrame:
    """Read a matrix of origins by destinations into ``origin``, ``destination``, ``migrants``.

    `rows` is ``"destination"``, as BPS prints it, or ``"origin"``. By default the heading over the
    names decides, or else the side that lists *Luar Negeri*, which becomes the origin ``abroad``.
    Those who stayed are kept, totals are left out, and a dash is 0.
    The other options, the index and ``attrs["notes"]`` are those of :func:`read_table`.

    >>> from rantau.tables.paths import book_root
    >>> read_flow_matrix(book_root() / "data/examples/flow_matrix.csv").iloc[1].to_dict()
    {'origin': 'Invented Coast', 'destination': 'Invented City', 'migrants': 9400.0}
    """
    marks = {word: mark for mark, word in MARKS.items()}
    if decimal is not None and decimal not in marks:
        raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
    if rows is not None and rows not in _ENDS:
        raise InputError(f"rows must be 'destination' or 'origin', not {rows!r}")
    notes: list[str] = []
    try:
        if not (frames := _find(Path(path), encoding, sheet, notes)):
            raise InputError("no row of headings names the same regions as the rows below it")
        if len(frames) > 1:
            sheets = ", ".join(str(frame.grid.sheet) for frame in frames)
            raise InputError(f"the sheets {sheets} each hold a matrix; name one with --sheet")
        flows = _flows(frames[0], rows, marks.get(decimal or ""), parse_unit(unit).get(None), notes)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    flows.attrs["notes"] = notes
    return flows
