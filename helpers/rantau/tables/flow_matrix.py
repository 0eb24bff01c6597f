"""Reading a square table of people by where they live and where they lived before."""

import math
import re
from collections import Counter
from itertools import islice
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.projection.multiregional.flows_by_age import ABROAD
from rantau.tables._reader.files.grid import (
    SEARCHED_ROWS,
    Grid,
    naming_file,
    read_bytes,
    read_grids,
)
from rantau.tables._reader.files.text import folded, unmarked
from rantau.tables._reader.header.columns import Column, count_unit, recognise
from rantau.tables._reader.header.find import Header, SeveralSheetsError, find_header
from rantau.tables._reader.summary import describe
from rantau.tables._reader.totals.agreement import Audit, Sums
from rantau.tables._reader.values.labels import is_furniture, is_total
from rantau.tables._reader.values.numbers import decimal_mark, parse_mark, parse_number, readings
from rantau.tables._reader.values.units import parse_unit

_ENDS = {
    "destination": r"\b(sekarang|kini|saat ini|tujuan|ke|now|current|present|destination|to)\b",
    "origin": r"\b(lalu|sebelumnya|asal|dari|ago|earlier|previous|origin|from)\b",
}
_ABROAD = re.compile(r"luar ?negeri|abroad|overseas|foreign")
_UNSTATED = re.compile(r"t\.?t\.?$|(tidak|tak) (terjawab|tahu|diketahui)|not stated|unknown")
_TOTAL, _UNKNOWN = "total", "not stated"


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


def _header(grid: Grid) -> Header:
    """The row with the most names that recur down one column, which is then that of the areas."""
    rows = list(islice(grid.rows.items(), SEARCHED_ROWS))
    keys = [[_key(cell) for cell in cells] for _, cells in rows]
    best, header = 1, Header(grid, [rows[0][0]], [])
    for n, (number, cells) in enumerate(rows[:20]):
        if {"origin", "destination", "migrants"} <= {recognise(cell).name for cell in cells}:
            return Header(grid, [number], [])
        for stub in range(min(4, len(cells))):
            below = {row[stub] for row in keys[n + 1 :] if len(row) > stub} - {"", _TOTAL}
            if (shared := len(below.intersection(keys[n][stub + 1 :]))) > best:
                columns = [Column(cell, across=p > stub) for p, cell in enumerate(cells)]
                columns[stub] = Column(cells[stub], "area")
                best, header = shared, Header(grid, [number], columns)
    return header


def _find(path: Path, encoding: str | None, sheet: str | None, notes: list[str]) -> Header:
    grids = read_grids(read_bytes(path), encoding, notes, sheet)
    return find_header(grids, sheet if any(grid.sheet for grid in grids) else None, _header)


def _stub(header: Header) -> int:
    return [column.name for column in header.columns].index("area")


def is_flow_matrix(path: Path, encoding: str | None, sheet: str | None) -> bool:
    """Whether a file names the same regions across and down. One that cannot be read does not."""
    try:
        return bool(_find(path, encoding, sheet, []).score)
    except SeveralSheetsError:
        return True
    except (OSError, InputError):
        return False


def _sides(header: Header) -> tuple[dict[int, str], dict[int, list[str]]]:
    """The headings by position and the rows by number, once both name the same regions."""
    rows = header.grid.whole().rows
    head, stub = rows[header.row], _stub(header)
    across = {p: cell for p, cell in enumerate(head) if p > stub and cell}
    body = {}
    for number, cells in rows.items():
        cells = cells + [""] * (len(head) - len(cells))
        counted = any(readings(cells[p]) for p in across)
        named = cells[stub] and _key(cells[stub]) in map(_key, across.values())
        if number <= header.row or not (counted or named) or is_furniture(cells):
            continue
        if cells != head and not any(map(is_total, cells[:stub])):
            body[number] = cells
    sides = {
        "column": {p + 1: cell for p, cell in across.items()},
        "row": {number: cells[stub] for number, cells in body.items()},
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


def _rows_are(header: Header, across: dict[int, str], down: list[str]) -> str:
    """What the rows are, by the heading over their names or else by the side that has abroad."""
    stub = _stub(header)
    above = [cells for number, cells in header.grid.rows.items() if number <= header.row + 1]
    corner = [
        folded(cell).replace("_", " ")
        for cells in above[-4:]
        if sum(map(bool, cells)) > 1  # A title names both sides, or neither.
        for cell in cells[: stub + 1]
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
    header: Header, rows: str | None, mark: str | None, scale: float | None, audit: Audit
) -> pd.DataFrame:
    notes, stub = audit.notes, _stub(header)
    across, body = _sides(header)
    down = {number: cells[stub] for number, cells in body.items()}
    rows = rows or _rows_are(header, across, list(down.values()))
    columns = "origin" if rows == "destination" else "destination"
    notes.append(f"read as a matrix with {rows}s down and {columns}s across")
    cells = [(number, body[number][p]) for number in body for p in across]
    titles = [cell for n, row in header.grid.rows.items() if n <= header.row for cell in row]
    if (scale := scale or count_unit(" ".join(titles)) or 1.0) != 1:
        notes.append(f"the counts are multiplied by {scale:,.0f}")
    mark = mark or decimal_mark(cells, [], cells if scale == 1 else [], notes)
    names = {_key(cell): _name(cell) for cell in down.values()} | {ABROAD: ABROAD}
    found, index, margins = [], [], {}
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
        margins[number] = total, parts
    stated, summed = np.array(list(margins.values())).T[:, :, None] * scale
    totals = pd.DataFrame(stated, list(margins), ["migrants"])
    sums = Sums(totals, summed, np.full(summed.shape, 2 * len(across)), np.isnan(summed), scale)
    audit.compare(sums, "its cells", "see that every region has its column")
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
    check: bool = True,
) -> pd.DataFrame:
    """Read a matrix of origins by destinations into ``origin``, ``destination``, ``migrants``.

    Parameters
    ----------
    path
        A table that names the same regions across and down. A dash is 0.
    rows
        ``"destination"``, as BPS prints it, or ``"origin"``. By default the heading over the names
        decides, or else the side that lists *Luar Negeri*, which becomes the origin ``abroad``.
    decimal, encoding, sheet, unit, check
        As for :func:`read_table`.

    Returns
    -------
    pandas.DataFrame
        Those who stayed are kept, and totals are left out. The index and ``attrs`` are as for
        :func:`read_table`.

    Examples
    --------
    >>> from rantau.tables.paths import book_root
    >>> read_flow_matrix(book_root() / "data/examples/flow_matrix.csv").iloc[1].to_dict()
    {'origin': 'Invented Coast', 'destination': 'Invented City', 'migrants': 9400.0}
    """
    mark = parse_mark(decimal)
    if rows is not None and rows not in _ENDS:
        raise InputError(f"rows must be 'destination' or 'origin', not {rows!r}")
    notes: list[str] = []
    with naming_file(path, notes):
        if not (header := _find(Path(path), encoding, sheet, notes)).score:
            raise InputError("no row of headings names the same regions as the rows below it")
        flows = _flows(header, rows, mark, parse_unit(unit).get(None), Audit(notes, check))
    moved = flows["migrants"][flows["origin"] != flows["destination"]].sum()
    summary = "; ".join(["migrants", *describe(flows)]) + f". In all: {moved:,.0f} moved"
    flows.attrs = {"notes": notes, "summary": summary}
    return flows
