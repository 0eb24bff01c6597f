"""The one reader of users' tables: bytes, then a grid of cells, then a header, then values."""

from collections.abc import Collection
from os import PathLike
from pathlib import Path

import pandas as pd

from rantau.errors import InputError
from rantau.tables import values
from rantau.tables.body import data_rows
from rantau.tables.columns import COUNTS, NAMES
from rantau.tables.grid import read_grids
from rantau.tables.header import Header, choose_columns, find_header
from rantau.tables.numbers import MARKS, decimal_mark
from rantau.tables.totals import find_totals, note_totals


def read_table(
    path: str | PathLike[str],
    *,
    required: Collection[str] = (),
    optional: Collection[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx or xls table, as people save it, into a tidy table.

    Indonesian and English headings become ``area``, ``code``, ``sex``, ``age``, ``year``,
    ``population``, ``migrants``, ``rate`` and so on; other columns keep their headings. ``age``
    is a group's lower bound, NaN for ``TT`` (not stated). ``width`` appears if any age label
    states one: infinite for an open group, NaN for a bare age. Counts are in persons, NaN where
    missing. Titles, footnotes and total rows are left out.

    The index is the row's number in the file. ``attrs["notes"]`` lists what was left out or
    decided from evidence in the file.

    Parameters
    ----------
    required, optional
        The columns that must be there, and the others to read. By default all are read.
    decimal
        ``"point"`` or ``"comma"``, for a file that does not show whether 1.234 is over a thousand.
    encoding
        For text that is not Unicode or Windows-1252.
    sheet
        For a workbook with tables on several sheets.

    Raises
    ------
    InputError
        Naming the file, the place and the cause.
    """
    marks = {word: mark for mark, word in MARKS.items()}
    if decimal is not None and decimal not in marks:
        raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
    notes: list[str] = []
    try:
        header = find_header(read_grids(Path(path).read_bytes(), encoding, notes), sheet)
        chosen = choose_columns(header, required, optional, notes)
        table = _tidy(header, chosen, marks.get(decimal or ""), notes)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    table.attrs["notes"] = notes
    return table


def _tidy(
    header: Header, chosen: dict[str, int], mark: str | None, notes: list[str]
) -> pd.DataFrame:
    rows = data_rows(header, notes)
    grid = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="row"), dtype=object)
    cells = pd.DataFrame({name: grid[position] for name, position in chosen.items()}, dtype=object)
    columns = {name: header.columns[position] for name, position in chosen.items()}
    total = find_totals(cells)
    if total.all():
        raise InputError(f"row {total.index[0]}: the table holds nothing but totals")
    numeric = [name for name in cells if values.holds_numbers(name, cells.loc[~total, name])]
    if mark is None:
        spare = [p for p, c in enumerate(header.columns) if c.name and p not in chosen.values()]
        spare = [p for p in spare if values.holds_numbers(str(header.columns[p].name), grid[p])]
        mark = decimal_mark(
            (cell for name in numeric for cell in cells[name].items()),
            (cell for position in spare for cell in grid[position].items()),
            notes,
        )

    table = pd.DataFrame(index=cells.index[~total])
    for name, text in cells[~total].items():
        column = columns[name]
        if name in (*NAMES, "sex", "year"):
            in_blocks = "age" in cells or ("year" in cells and name != "year")
            if name != "code" or in_blocks and (text != "").any():
                text = values.fill_blocks(text, column, notes, allowed=in_blocks)
        if name == "age":
            ages = values.age_columns(text, column)
            table = table.join(ages[["age"]] if "width" in cells else ages)
        elif name == "sex":
            table[name] = values.sex_column(text, column)
        elif name in numeric:
            table[name] = values.number_column(text, column, mark)
        else:
            table[name] = values.name_column(text, notes) if name in NAMES else text.map(str)
    sums = {
        name: values.number_column(cells.loc[total, name], columns[name], mark)
        for name in cells.columns.intersection(COUNTS)
    }
    note_totals(table, pd.DataFrame(sums, cells.index[total]), notes)
    return values.separate_namesakes(table)
