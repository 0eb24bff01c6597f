"""From a file to grids of cells, with no view yet on what the cells mean."""

import csv
import io
import re
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from rantau.errors import InputError
from rantau.tables._reader.files.kinds import check_text, workbook_kind
from rantau.tables._reader.files.limits import LIMITS, check_limit
from rantau.tables._reader.files.text import decode, folded, plain
from rantau.tables._reader.files.workbook import Sheet, xls_sheets, xlsx_sheets
from rantau.tables._reader.values.labels import is_total

SEARCHED_ROWS = 100
_END = "\0"
_ALIGNED = "  "
_CELL = re.compile(r"\S+(?: \S+)*")
_PREVIEW = 1_000_000
_WIDEST = 20_000  # A spreadsheet may pad each row to 16,384 cells.


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, by their number in the file.

    A `fault` matters only if the table turns out to be in this grid.
    """

    rows: dict[int, list[str]]
    sheet: str | None = None
    source: tuple[str, str] | None = None
    fault: str | None = None

    def whole(self) -> "Grid":
        """All the rows. Text is split only at its start until its separator is known."""
        if self.fault:
            raise InputError(self.fault)
        return Grid(_filled(_split(*self.source, strict=True))) if self.source else self

    def without(self, skipped: Container[int]) -> "Grid":
        """The grid less the rows that the user leaves out."""
        if not skipped:
            return self
        return replace(self, rows={n: cells for n, cells in self.rows.items() if n not in skipped})


@contextmanager
def naming_file(path: object, notes: list[str]) -> Iterator[None]:
    """Begin each error with the file's name, and say what the file hides."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except InputError as error:
        hidden = "".join(f" ({text})" for text in notes if text.startswith("hidden "))
        error.args = (f"{path}: {error}{hidden}",)
        raise


def read_bytes(path: Path) -> bytes:
    """A file's content, unless there is too much of it."""
    check_limit("bytes", path.stat().st_size)
    with path.open("rb") as file:
        data = file.read(LIMITS["bytes"] + 1)  # A pipe does not state its size.
    check_limit("bytes", len(data))
    return data


def read_grids(
    data: bytes, encoding: str | None, notes: list[str], sheet: str | None = None
) -> list[Grid]:
    """Every grid that a file may hold: one for each sheet, or one for each separator.

    A hidden sheet is read only if it is the `sheet` that is asked for.
    """
    if kind := workbook_kind(data):
        try:
            return _sheets(xlsx_sheets(data) if kind == "xlsx" else xls_sheets(data), sheet, notes)
        except InputError:
            raise
        except Exception as error:  # A damaged workbook raises errors of many unrelated kinds.
            raise InputError(
                f"this cannot be opened as an Excel workbook ({error}); "
                "save it as .xlsx or CSV, without a password"
            ) from error
    text = decode(data, encoding, notes)
    check_text(text)
    check_limit("rows", max(text.count("\n"), text.count("\r")) - SEARCHED_ROWS)
    grids = []
    for separator in [*",;\t|", *_spacing(text[:_PREVIEW])]:
        rows = _split(text[:_PREVIEW], separator, strict=False)
        start = islice(
            ((n, cells[: LIMITS["columns"] + 1]) for n, cells in rows if any(cells)), SEARCHED_ROWS
        )
        grids.append(Grid(dict(start), source=(text, separator)))
    return grids


def _sheets(sheets: Iterable[Sheet], wanted: str | None, notes: list[str]) -> list[Grid]:
    grids, hidden = [], []
    for sheet in sheets:
        if sheet.hidden if wanted is None else folded(sheet.name) != folded(wanted):
            grids.append(Grid({}, sheet.name))
            hidden += [sheet.name] * (wanted is None)
        else:
            grids.append(_visible(sheet, notes))
            check_limit("cells", sum(len(row) for grid in grids for row in grid.rows.values()))
    if hidden:
        text = f"hidden sheets are not read, unless --sheet names one: {hidden}"
        if not any(grid.rows for grid in grids):
            raise InputError(f"the visible sheets are empty, and {text}")
        notes.append(text)
    return grids


def _visible(sheet: Sheet, notes: list[str]) -> Grid:
    """What a sheet shows, with notes on the rest."""
    from openpyxl.utils import get_column_letter as letter

    stored = _filled(sheet.rows)
    rows = sheet.visible(stored)
    columns = [n for n in sheet.hidden_columns if any(any(r[n - 1 : n]) for r in stored.values())]
    for what, hidden in (
        ("rows", list(map(str, sorted(sheet.hidden_rows & stored.keys())))),
        ("columns", list(map(letter, sorted(columns)))),
    ):
        if hidden:
            notes.append(
                f"hidden {what} of sheet {sheet.name!r} are left out: {_some(hidden)}; "
                "to have them read, unhide them"
            )
    uncomputed = [
        f"{letter(column)}{row}"
        for row, column in sheet.uncomputed
        if row not in sheet.hidden_rows
        and column not in sheet.hidden_columns
        and not any(is_total(cell) for cell in rows.get(row, [])[:3] if cell)
    ]
    fault = uncomputed and (
        f"sheet {sheet.name!r} has formulas with no saved value, in {_some(uncomputed)}; "
        "open the workbook in Excel or LibreOffice, let it calculate, and save it"
    )
    return Grid(rows, sheet.name, fault=fault or None)


def _some(names: list[str]) -> str:
    return ", ".join(names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)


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


def _spacing(text: str) -> list[str]:
    """The separator of text whose columns are aligned with spaces, or parted by single ones."""
    lines = [line.strip() for line in text.splitlines()[:SEARCHED_ROWS] if line.strip()]
    for separator, pattern in (
        (_ALIGNED, r"[^;\t|]*[^,\s]  +[^;\t|]+"),
        (" ", r"[^;\t|,]+ [^;\t|,]+"),
    ):
        if 2 * sum(bool(re.fullmatch(pattern, line[:300])) for line in lines) > len(lines) > 1:
            return [separator]
    return []


def _split(text: str, separator: str, *, strict: bool) -> Iterable[tuple[int, list[str]]]:
    source = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")
    if separator == _ALIGNED:
        yield from _aligned(source)
        return
    separators = 0

    def lines() -> Iterator[str]:
        """A huge row is refused before it is split, which would take far more memory than it."""
        nonlocal separators
        for line in source:
            if len(line) > _WIDEST:
                line = line.rstrip(f"{separator}\n") + "\n"
            if (separators := separators + line.count(separator)) > _WIDEST and strict:
                check_limit("columns", separators)
            yield line
        yield _END

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    line = start = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            start, line, separators = line, reader.line_num + 1, 0
            yield start, [cell if cell.isdigit() else plain(cell) for cell in cells]
    except csv.Error:
        start = line
    if strict:
        raise InputError(f'row {start}: a quotation mark (") is never closed')


def _aligned(lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """Cells are parted by two spaces or more. In a short row, each goes to the nearest column."""
    rows = []
    for line in lines:
        cells = list(islice(_CELL.finditer(line), LIMITS["columns"] + 1))
        rows.append([(cell.start(), cell.end(), plain(cell[0])) for cell in cells])
    full = max(rows[:SEARCHED_ROWS][::-1], key=len, default=[])
    for number, row in enumerate(rows, 1):
        texts = [text for _, _, text in row]
        if len(row) < len(full):
            places = [
                min(range(len(full)), key=lambda p: min(abs(full[p][0] - a), abs(full[p][1] - b)))
                for a, b, _ in row
            ]
            if len(set(places)) == len(places) and (len(row) > 1 or row and row[0][0] > full[0][1]):
                found = dict(zip(places, texts, strict=True))
                texts = [found.get(p, "") for p in range(len(full))]
        yield number, texts
