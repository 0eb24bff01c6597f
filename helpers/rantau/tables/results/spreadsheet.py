"""Tables as the sheets of one xlsx workbook, which opens alike under any regional settings."""

import io
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from rantau.errors import InputError

#: The rows that a sheet holds under its header. A longer table goes on in further sheets.
SHEET_ROWS = 2**20 - 1
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write each table, less its index, to the sheet of its name. Text is never a formula."""
    book = Workbook(write_only=True)
    try:
        for name, table in tables.items():
            for part, start in enumerate(range(0, max(len(table), 1), SHEET_ROWS), 1):
                sheet = book.create_sheet(name if part == 1 else f"{name} {part}")
                _fill(sheet, table.iloc[start : start + SHEET_ROWS])
                sheet.close()
        book.save(content := io.BytesIO())
    except OSError as error:  # openpyxl keeps each sheet in a temporary file.
        _abandon(book)
        cause = error.strerror or error
        raise InputError(f"the system's temporary folder cannot be written to: {cause}") from None
    path.write_bytes(content.getbuffer())


def _abandon(book: Any) -> None:
    """Close what a failure left open, which would otherwise print a traceback at exit."""
    for sheet in book.worksheets:
        for stream in (sheet._rows, sheet._writer):
            with suppress(Exception):
                stream.close()


def _fill(sheet: Any, table: pd.DataFrame) -> None:
    sheet.freeze_panes = "A2"
    for number, (heading, column) in enumerate(table.head(1000).items(), 1):
        longest = max(len(text) for text in [str(heading), *column] if isinstance(text, str))
        sheet.column_dimensions[get_column_letter(number)].width = min(max(longest + 2, 12), 50)
    headings = [_text(sheet, str(heading)) for heading in table]
    for cell in headings:
        cell.font = Font(name="Calibri", size=11, bold=True)
    sheet.append(headings)
    for row in table.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if pd.isna(value) is True:
        return None
    if isinstance(value, int | float) and math.isfinite(value):
        return value
    return _text(sheet, str(value))


def _text(sheet: Any, text: str) -> Any:
    cell: Any = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", text))
    cell.data_type = "s"  # Otherwise =1+1 is taken for a formula, and #N/A for an error.
    cell.quotePrefix = True  # It stays text when it is edited, too.
    return cell
