"""The sheets of an xlsx or xls workbook, with what they hide and what they have not computed."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any

from rantau.tables._reader.files.limits import LIMITS, check_limit
from rantau.tables._reader.files.number_formats import formatted

Place = tuple[int, int]
_WIDEST = 16_384


@dataclass
class Sheet:
    """Rows and columns count from 1. All after `rows` is known only once they have been read."""

    name: str
    hidden: bool
    rows: Iterator[tuple[int, list[str]]] = field(init=False)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[range, range]] = field(default_factory=list)
    uncomputed: list[Place] = field(default_factory=list)

    def visible(self, rows: dict[int, list[str]]) -> dict[int, list[str]]:
        """`rows` less what is hidden. A merged cell shows for as long as any part of it does."""
        if not (self.hidden_rows or self.hidden_columns):
            return rows
        rows = dict(rows)
        for down, across in self.merged:
            row = next((n for n in down if n not in self.hidden_rows), None)
            column = next((n for n in across if n not in self.hidden_columns), None)
            if row and column and (text := rows.get(down[0], [])[across[0] - 1 : across[0]]):
                cells = rows.get(row, [])
                rows[row] = [*(cells + [""] * column)[: column - 1], *text, *cells[column:]]
        kept = {
            row: [cell for n, cell in enumerate(rows[row], 1) if n not in self.hidden_columns]
            for row in sorted(rows.keys() - self.hidden_rows)
        }
        return {row: cells for row, cells in kept.items() if any(cells)}


def xlsx_sheets(data: bytes) -> Iterator[Sheet]:
    """The sheets of an xlsx file."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_limit("bytes unpacked", sum(part.file_size for part in archive.infolist()))
        about = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
        for name in archive.namelist():
            if "worksheets/" in name:
                with archive.open(name) as xml:
                    _check_width(xml)
    import openpyxl

    # A program that cannot compute may store 0 for each formula, and ask Excel to do the rest.
    deferred = bool(re.search(rb'fullCalcOnLoad="(1|true)"', about))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it does not keep
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for source in book.worksheets:
        sheet = Sheet(source.title, source.sheet_state != "visible")
        sheet.rows = _xlsx_rows(source, sheet, deferred)
        yield sheet


def _xlsx_rows(source: Any, sheet: Sheet, deferred: bool) -> Iterator[tuple[int, list[str]]]:
    """Streams by openpyxl's own parser, as its read-only sheets drop what is hidden or merged."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    zeros: list[Place] = []
    computed = False

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            nonlocal computed
            cell = super().parse_cell(element)
            if element.find(FORMULA_TAG) is not None:
                place = cell["row"], cell["column"]
                if cell["value"] is None and element.get("t") != "str":
                    sheet.uncomputed.append(place)
                elif cell["value"] == 0:
                    zeros.append(place)
                else:
                    computed = True
            return cell

    book = source.parent
    with source._get_source() as xml, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        parser = Parser(xml, source._shared_strings, True, book.epoch, book._date_formats)
        for number, row in parser.parse():
            if number > LIMITS["rows"] + 1:
                break
            texts = {
                c["column"]: text
                for c in row
                if c["value"] is not None
                and (text := formatted(c["value"], ReadOnlyCell(source, **c).number_format))
            }
            yield number, [texts.get(n + 1, "") for n in range(max(texts, default=0))]
    if deferred and not computed:
        sheet.uncomputed += zeros
    sheet.hidden_rows = {int(n) for n, row in parser.row_dimensions.items() if _hidden(row)}
    for span in filter(_hidden, parser.column_dimensions.values()):
        last = min(int(span.get("max", span["min"])), LIMITS["columns"])
        sheet.hidden_columns.update(range(int(span["min"]), last + 1))
    for area in parser.merged_cells.mergeCell if parser.merged_cells else []:
        left, top, right, bottom = area.bounds
        sheet.merged.append((range(top, bottom + 1), range(left, right + 1)))


def _check_width(xml: IO[bytes]) -> None:
    """Refuse a huge row before the parser, which holds a whole row in memory, meets it."""
    cells = 0
    while piece := xml.read(1 << 20):
        ended = re.search(rb"</(\w+:)?row>", piece)
        cells = 0 if ended else cells + len(re.findall(rb"<(?:\w+:)?c[ />]", piece))
        if cells > _WIDEST:
            check_limit("columns", cells)


def _hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


def xls_sheets(data: bytes) -> Iterator[Sheet]:
    """The sheets of an xls file, in which a formula's missing value cannot be told from none."""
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
        return formatted(cell.value, pattern and pattern.format_str)

    for source in book.sheets():
        sheet = Sheet(
            source.name,
            bool(source.visibility),
            {n + 1 for n, row in source.rowinfo_map.items() if row.hidden},
            {n + 1 for n, column in source.colinfo_map.items() if column.hidden},
            [(range(a + 1, b + 1), range(c + 1, d + 1)) for a, b, c, d in source.merged_cells],
        )
        sheet.rows = enumerate((list(map(read, row)) for row in source.get_rows()), 1)
        yield sheet
