"""From a file to grids of cells, with no view yet on what the cells mean."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from rantau.errors import InputError
from rantau.tables._reader.limits import LIMITS, check_limit
from rantau.tables._reader.text import decode, plain

SEARCHED_ROWS = 100
_END = "\0"
_PREVIEW = 1_000_000


class Stored(str):
    """A number that a workbook stores as a number, so that its decimal mark is not in doubt."""


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, by their number in the file."""

    rows: dict[int, list[str]]
    sheet: str | None = None
    source: tuple[str, str] | None = None

    def whole(self) -> "Grid":
        """All the rows. Text is split only at its start until its separator is known."""
        return Grid(_filled(_split(*self.source, strict=True))) if self.source else self


def read_bytes(path: Path) -> bytes:
    """A file's content, unless there is too much of it."""
    check_limit("bytes", path.stat().st_size)
    with path.open("rb") as file:
        data = file.read(LIMITS["bytes"] + 1)  # A pipe does not state its size.
    check_limit("bytes", len(data))
    return data


def read_grids(data: bytes, encoding: str | None, notes: list[str]) -> list[Grid]:
    """Every grid that a file may hold: one for each sheet, or one for each separator.

    The kind of file is told from its content, since extensions are often wrong.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        try:
            sheets = _xlsx_sheets(data) if data.startswith(b"PK") else _xls_sheets(data)
        except InputError:
            raise
        except Exception as error:  # A damaged workbook raises errors of many unrelated kinds.
            raise InputError(
                f"this cannot be opened as an Excel workbook ({error}); "
                "save it as .xlsx or CSV, without a password"
            ) from error
        return [Grid(rows, name) for name, rows in sheets.items()]
    text = decode(data, encoding, notes)
    if re.match(r"\s*<(!doctype|html|head|meta|style|table|div|\?xml)", text, re.IGNORECASE):
        raise InputError("this is a web page; open it in a spreadsheet and save it as .xlsx or CSV")
    check_limit("rows", max(text.count("\n"), text.count("\r")) - SEARCHED_ROWS)
    grids = []
    for separator in ",;\t|":
        rows = _split(text[:_PREVIEW], separator, strict=False)
        start = islice(
            ((n, cells[: LIMITS["columns"] + 1]) for n, cells in rows if any(cells)), SEARCHED_ROWS
        )
        grids.append(Grid(dict(start), source=(text, separator)))
    return grids


def _filled(rows: Iterable[tuple[int, list[str]]]) -> dict[int, list[str]]:
    """The rows that hold something, refused as soon as they pass a limit."""
    filled, count = {}, 0
    for number, cells in rows:
        if any(cells):
            if any(cells[LIMITS["columns"] :]):
                check_limit("columns", len(cells))
            filled[number] = cells = cells[: LIMITS["columns"]]
            check_limit("cells", count := count + len(cells))
            check_limit("rows", len(filled))
    return filled


def _split(text: str, separator: str, *, strict: bool) -> Iterable[tuple[int, list[str]]]:
    lines = chain(io.StringIO(text, newline=None), [_END])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = start = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            start, line = line, reader.line_num + 1
            yield start, [plain(cell) for cell in cells]
    except csv.Error:
        start = line
    if strict:
        raise InputError(f'row {start}: a quotation mark (") is never closed')


def _cell(value: Any, pattern: str | None = None) -> str:
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return plain(str(value))
    if not float(value).is_integer():
        return Stored(value)
    digits = len(pattern) if pattern and set(pattern) == {"0"} else 0
    return Stored(str(int(value)).zfill(digits))


def _xlsx_row(row: tuple[Any, ...]) -> list[str]:
    cells = ["" if cell.value is None else _cell(cell.value, cell.number_format) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _xlsx_sheets(data: bytes) -> dict[str, dict[int, list[str]]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_limit("bytes unpacked", sum(part.file_size for part in archive.infolist()))
    import openpyxl

    sheets = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it does not keep
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # The recorded size may be far too small or too large.
            rows = enumerate(islice(sheet.rows, LIMITS["rows"] + 1), 1)
            sheets[sheet.title] = _filled((n, _xlsx_row(row)) for n, row in rows if row)
            check_limit("cells", sum(len(r) for kept in sheets.values() for r in kept.values()))
    return sheets


def _xls_sheets(data: bytes) -> dict[str, dict[int, list[str]]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def read(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        pattern = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _cell(cell.value, pattern and pattern.format_str)

    return {
        s.name: _filled((n, [read(cell) for cell in row]) for n, row in enumerate(s.get_rows(), 1))
        for s in book.sheets()
    }
