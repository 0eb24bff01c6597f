"""The one reader of users' tables: bytes, then a grid of cells, then a header, then values."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.assemble import assemble
from rantau.tables._reader.choices import Choices
from rantau.tables._reader.columns import MEASURES, ROLES, letters
from rantau.tables._reader.downloads import spell_out
from rantau.tables._reader.grid import read_bytes, read_grids
from rantau.tables._reader.header import find_header
from rantau.tables._reader.numbers import MARKS
from rantau.tables._reader.roles import (
    assign_roles,
    name_by_cells,
    name_parent,
    name_stub,
    select_rows,
    settle_rivals,
)
from rantau.tables._reader.unfold import unfold_periods, unfold_sections
from rantau.tables._reader.units import parse_unit
from rantau.tables._reader.wide import name_groups, name_values, spread_counts


def _listed(labels: object) -> list[str]:
    several = isinstance(labels, Collection) and not isinstance(labels, str)
    return list(map(str, labels if several else [labels]))  # type: ignore[call-overload]


def read_table(
    path: str | PathLike[str],
    *,
    required: Collection[str] = (),
    optional: Collection[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    unit: str | None = None,
    values: str | None = None,
    year: int | None = None,
    totals: Collection[str] | None = None,
    columns: Mapping[str, str | Collection[str]] | None = None,
    area: str | None = None,
    where: Mapping[str, object] | None = None,
    sum_over: Collection[str] = (),
    skip: Collection[int] = (),
    levels: Collection[str] = (),
) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx or xls table, as people save it, into a tidy table.

    Indonesian and English headings become ``area``, ``code``, ``sex``, ``age``, ``year``,
    ``population``, ``migrants``, ``rate`` and so on; other columns keep their headings. ``age``
    is a group's lower bound, NaN for ``TT`` (not stated). ``width`` appears if any age label
    states one: infinite for an open group, NaN for a bare age. Counts are in persons, NaN where
    missing. Titles, footnotes and totals are left out. Labels across the columns become rows.
    Of nested places the finest is the ``area``.

    The index is the row's number in the file, and repeats where one row gave several.
    ``attrs["notes"]`` lists what was left out or decided from evidence in the file, and
    ``attrs["columns"]`` the headings from which each column comes.

    >>> from rantau.tables.paths import book_root
    >>> table = read_table(book_root() / "data/examples/messy_migrants.csv")
    >>> table[["age", "migrants", "population"]].iloc[0].tolist()  # 5 - 9;1.066;41,3 (thousands)
    [5.0, 1066.0, 41300.0]

    Parameters
    ----------
    required
        The columns that must be there.
    optional
        The other columns to read. By default all are read. Counts are added up over the labels
        that are not read, unless those may count the same people again.
    decimal
        ``"point"`` or ``"comma"``, for a file that does not show whether 1.234 is over a thousand.
    encoding
        For text that is not Unicode or Windows-1252.
    sheet
        For a workbook with tables on several sheets.
    unit
        Of all counts: ``"persons"``, ``"thousands"`` or ``"millions"``; or by year, as in
        ``"1971-1990=thousands,2000=persons"``.
    values
        What is counted under headings that give only a year or a sex, such as ``"migrants"``.
    year
        The one year to read, or the year of a table that states none.
    totals
        The areas that are sums of others. By default they are searched for; ``[]`` keeps all.
    columns
        The heading, or headings, of a role, as in ``{"population": "Banyaknya"}``. ``"#2"`` is the
        second column, and the role ``"ignore"`` leaves a column out.
    area
        The heading of a coarser place, to which the counts are added up.
    where
        The label, or labels, that rows must have under a heading, as in ``{"Semester": 2}``.
    sum_over
        The headings of labels that divide people, over which the counts are added up.
    skip
        The numbers of rows to leave out, counted from 1 as in the file.
    levels
        The headings of larger places, such as ``["Provinsi"]``, to keep as columns of text under
        those headings.

    Raises
    ------
    InputError
        Naming the file, the place and the cause.
    """
    marks = {word: mark for mark, word in MARKS.items()}
    if decimal is not None and decimal not in marks:
        raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
    if values is not None and values not in MEASURES:
        raise InputError(f"values must be one of {', '.join(MEASURES)}, not {values!r}")
    totals = [totals] if isinstance(totals, str) else totals
    roles = {
        heading: role
        for role, headings in (columns or {}).items()
        for heading in ([headings] if isinstance(headings, str) else headings)
    }
    if unknown := set(roles.values()) - set(ROLES):
        raise InputError(f"--column: {unknown.pop()!r} is not one of the roles {', '.join(ROLES)}")
    sums = [sum_over] if isinstance(sum_over, str) else sum_over
    mark = marks.get(decimal or "")
    choices = Choices(required, optional, mark, parse_unit(unit), year, totals, area, sums, levels)
    notes: list[str] = []
    skipped = set(skip)
    try:
        grids = spell_out(read_grids(read_bytes(Path(path)), encoding, notes, sheet), notes)
        by_letters = {letters(h): role for h, role in roles.items() if not h.startswith("#")}
        header = find_header([grid.without(skipped) for grid in grids], sheet, by_letters)
        header = assign_roles(replace(header, grid=header.grid.without(skipped)), roles)
        header = settle_rivals(name_stub(header, notes))
        header = unfold_periods(unfold_sections(header, notes), notes)
        header = name_parent(name_by_cells(header, notes), area, "--area")
        for heading in levels:
            header = name_parent(header, heading, "--levels")
        header = select_rows(header, {h: _listed(labels) for h, labels in (where or {}).items()})
        header = name_groups(spread_counts(header), forced=values is not None, notes=notes)
        table = assemble(name_values(header, values, notes), choices, notes)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except InputError as error:
        hidden = "".join(f" ({text})" for text in notes if text.startswith("hidden "))
        error.args = (f"{path}: {error}{hidden}",)
        raise
    table.attrs["notes"] = notes
    return table
