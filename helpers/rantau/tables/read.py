"""The one reader of users' tables."""

from collections.abc import Collection, Mapping
from os import PathLike
from pathlib import Path

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.choices import Choices, listed
from rantau.tables._reader.files.grid import naming_file
from rantau.tables._reader.header.columns import MEASURES, ROLES, is_role
from rantau.tables._reader.pipeline import read
from rantau.tables._reader.values.numbers import parse_mark
from rantau.tables._reader.values.units import parse_unit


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
    header: Collection[int] | None = None,
    area_rows: Collection[int] | None = None,
    dated: bool = False,
    check: bool = True,
) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx or xls table, as people save it, into a tidy table.

    Indonesian and English headings become ``area``, ``code``, ``sex``, ``age``, ``year``,
    ``population``, ``migrants``, ``rate`` and so on; other columns keep their headings. ``age``
    is a group's lower bound, NaN for ``TT`` (not stated). ``width`` appears if any age label
    states one: infinite for an open group, NaN for a bare age. Counts are in persons, NaN where
    missing. Titles and footnotes are left out, and so are totals, with which the counts must agree.
    Labels across the columns become rows. Of nested places the finest is the ``area``.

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
        The areas or other labels that mean a total. By default areas that are sums of others are
        searched for; ``[]`` keeps all.
    columns
        The heading, or headings, of a role, as in ``{"population": "Banyaknya"}``. ``"#2"`` is the
        second column and ``"#5-9"`` a range. The role ``"ignore"`` leaves a column out, and a
        year or an age group, such as ``"75+"``, labels it.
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
    header
        The numbers of the rows of headings, or ``[]`` if there are none.
    area_rows
        The numbers of the rows that are areas. No others are read.
    dated
        Whether a table with no years takes one from its title, its sheet's name or its file's
        name. It always does if ``year`` is `required`.
    check
        If false, counts that disagree with the file's totals give a note, and no error.

    Returns
    -------
    pandas.DataFrame
        The index is the row's number in the file, and repeats where one row gave several.
        ``attrs["summary"]`` says in one line what was read, ``attrs["notes"]`` lists what was left
        out or decided from evidence in the file, and ``attrs["columns"]`` gives the headings from
        which each column comes.

    Raises
    ------
    InputError
        Naming the file, the place and the cause.

    Examples
    --------
    >>> from rantau.tables.paths import book_root
    >>> table = read_table(book_root() / "data/examples/messy_migrants.csv")
    >>> table[["age", "migrants", "population"]].iloc[0].tolist()  # 5 - 9;1.066;41,3 (thousands)
    [5.0, 1066.0, 41300.0]
    """
    if values is not None and values not in MEASURES:
        raise InputError(f"values must be one of {', '.join(MEASURES)}, not {values!r}")
    roles = [(h, role) for role, headings in (columns or {}).items() for h in listed(headings)]
    if unknown := [role for _, role in roles if not is_role(role)]:
        raise InputError(
            f"--column: {unknown[0]!r} is no year or age group, and not one of the roles "
            + ", ".join(ROLES)
        )
    choices = Choices(
        required=required,
        optional=optional,
        mark=parse_mark(decimal),
        units=parse_unit(unit),
        values=values,
        year=year,
        dated=dated or "year" in required,
        totals=None if totals is None else listed(totals),
        roles=roles,
        area=area,
        where={heading: listed(labels) for heading, labels in (where or {}).items()},
        sums=listed(sum_over),
        skip=set(skip),
        levels=listed(levels),
        header=header,
        area_rows=None if area_rows is None else set(area_rows),
        check=check,
    )
    notes: list[str] = []
    with naming_file(path, notes):
        table = read(Path(path), encoding, sheet, choices, notes)
    table.attrs["notes"] = notes
    return table
