"""From a file to grids of cells, with no view yet on what the cells mean."""

import csv
import io
import re
import warnings
from dataclasses import dataclass
from typing import Any

from rantau.errors import InputError
from rantau.tables.text import decode, plain

_END = "\0"


class Stored(str):
    """A number that a workbook stores as a number, so that its decimal mark is not in doubt."""


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, by their number in the file."""

    rows: dict[int, list[str]]
    sheet: str | None = None
    fault: str | None = None


def read_grids(data: bytes, encoding: str | None, notes: list[str]) -> list[Grid]:
    """Every grid that a file may hold: one for each sheet, or one for each separator.

    The kind of file is told from its content, since extensions are often wrong.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        try:
            sheets = _xlsx_sheets(data) if data.startswith(b"PK") else _xls_sheets(data)
        except Exception as error:  # A damaged workbook raises errors of many unrelated kinds.
            raise InputError(
                f"this cannot be opened as an Excel workbook ({error}); "
                "save it as .xlsx or CSV, without a password"
            ) from error
        return [Grid(_filled(dict(enumerate(rows, 1))), name) for name, rows in sheets.items()]
    text = decode(data, encoding, notes)
    if re.match(r"\s*<(!doctype|html|head|meta|style|table|div|\?xml)", text, re.IGNORECASE):
        raise InputError("this is a web page; open it in a spreadsheet and save it as .xlsx or CSV")
    return [_split(text, separator) for separator in ",;\t|"]


def _filled(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    return {number: cells for number, cells in rows.items() if any(cells)}


def _split(text: str, separator: str) -> Grid:
    lines = [*io.StringIO(text, newline=None), _END]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows: dict[int, list[str]] = {}
    line = start = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return Grid(_filled(rows))
            start, line = line, reader.line_num + 1
            rows[start] = [plain(cell) for cell in cells]
    except csv.Error:
        start = line
    return Grid(_filled(rows), fault=f'row {start}: a quotation mark (") is never closed')


def _cell(value: Any, pattern: str | None = None) -> str:
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return plain(str(value))
    if not float(value).is_integer():
        return Stored(value)
    digits = len(pattern) if pattern and set(pattern) == {"0"} else 0
    return Stored(str(int(value)).zfill(digits))


def _xlsx_sheets(data: bytes) -> dict[str, list[list[str]]]:
    import openpyxl

    sheets = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it does not keep
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs record too small a size.
            sheets[sheet.title] = [
                [_cell(cell.value, cell.number_format) for cell in row] for row in sheet.rows
            ]
    return sheets


def _xls_sheets(data: bytes) -> dict[str, list[list[str]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def read(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        pattern = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _cell(cell.value, pattern and pattern.format_str)

    return {s.name: [[read(cell) for cell in row] for row in s.get_rows()] for s in book.sheets()}
