"""Reading the table of assumptions for a projection of areas. In it an empty cell has a meaning."""

import re
from collections.abc import Collection, Mapping
from functools import partial
from itertools import islice
from os import PathLike
from pathlib import Path

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.choices import listed
from rantau.tables._reader.files.grid import (
    SEARCHED_ROWS,
    Grid,
    naming_file,
    read_bytes,
    read_grids,
)
from rantau.tables._reader.files.text import folded
from rantau.tables._reader.header.columns import NAMES, letters, option, recognise
from rantau.tables._reader.header.find import Header, best_header, find_header, stated_header
from rantau.tables._reader.header.roles import assign_roles, locate, select_rows
from rantau.tables._reader.summary import describe
from rantau.tables._reader.totals.agreement import series_of
from rantau.tables._reader.values.labels import REMARKS, is_furniture, parse_sex
from rantau.tables._reader.values.numbers import decimal_mark, parse_mark, parse_number

_LIFE = r"(e0|life expectancy( at birth)?|ahh|uhh|(angka |umur |usia )?harapan hidup)"
_INFANT = r"(imr|infant mortality( rate)?|akb|(angka )?kematian bayi)"
_MALE, _FEMALE = "(males?|men|boys|laki laki|l)", "(females?|women|girls|perempuan|p)"
_HEADINGS = {
    "tfr": r"tfr|total fertility( rate)?|angka (kelahiran|fertilitas) total",
    "life_expectancy": rf"{_LIFE}( total)?",
    "e0_male": rf"{_LIFE} {_MALE}",
    "e0_female": rf"{_LIFE} {_FEMALE}",
    "imr": rf"{_INFANT}( total)?",
    "imr_male": rf"{_INFANT} {_MALE}",
    "imr_female": rf"{_INFANT} {_FEMALE}",
    "net_migration": r"net migration( rate)?|(angka )?migrasi (net+o|bersih)",
}
_BY_SEX = {"life_expectancy": "e0", "imr": "imr"}
_PER = r"per 1[.,]?000( (live )?births| kelahiran( hidup)?)?"


def _role(heading: str) -> str | None:
    text = re.sub(rf"\((?!{_MALE}\)|{_FEMALE}\)).*?\)|{_PER}", "", folded(heading))
    words = " ".join(re.findall(r"[^\W_]+", text))
    found = next((name for name, form in _HEADINGS.items() if re.fullmatch(form, words)), None)
    other = {"province": "area"}.get(name := recognise(heading).name or "", name)
    return found or (other if other in ("area", "code", "year", "sex") else None)


def _header(grid: Grid, rows: Collection[int] | None) -> Header:
    """The grid's header, in which the assumptions stand as rates do in any other table."""
    first = islice(grid.rows.values(), SEARCHED_ROWS)
    roles = {letters(cell): "rate" for cells in first for cell in cells if _role(cell) in _HEADINGS}
    return best_header(grid, roles) if rows is None else stated_header(grid, rows, roles)


def _table(found: Header, mark: str | None, notes: list[str]) -> pd.DataFrame:
    header, headings, roles = found.row, [column.heading for column in found.columns], {}
    body = {n: row for n, row in found.grid.rows.items() if n > header and not is_furniture(row)}
    if not {*map(_role, headings)} & {*_HEADINGS}:
        raise InputError(f"no heading names an assumption: {', '.join(_HEADINGS)}")
    for place, heading in enumerate(headings):
        if (column := found.columns[place]).given and not column.name:
            continue
        given = column.name if column.given and column.name in (*NAMES, "year", "sex") else None
        if (role := given or _role(heading)) in roles:
            raise InputError(f"row {header}: two columns hold {role}")
        if role:
            roles[role] = place
        elif heading and not REMARKS.search(folded(heading)):
            raise InputError(
                f"row {header}: the heading {heading!r} is none of area, year, "
                + ", ".join(_HEADINGS)
                + f"; leave it out with {option('--column', 'ignore', heading)}"
            )
    cells = {
        role: {n: "".join(row[place : place + 1]) for n, row in body.items()}
        for role, place in roles.items()
    }
    for number, row in body.items():
        if any(cell and not "".join(headings[i : i + 1]) for i, cell in enumerate(row)):
            raise InputError(f"row {number}: a cell has no heading; is a decimal comma unquoted?")
    numbers = [pair for role in {*roles} & {*_HEADINGS} for pair in cells[role].items()]
    mark = mark or decimal_mark(sorted(numbers), [], [], notes)
    table = pd.DataFrame(index=pd.Index(list(body), name="row"))
    for role, texts in cells.items():
        values: list[object] = []
        for number, cell in texts.items():
            try:
                if role == "sex":
                    values.append(parse_sex(cell or "total"))
                else:
                    values.append(cell or None if role in NAMES else parse_number(cell, mark))
            except InputError as error:
                place_name = f"row {number}, column {headings[roles[role]]!r}"
                raise InputError(f"{place_name}: {error}") from None
        table[role] = values
    table = table.dropna(subset=list({*roles} & {*_HEADINGS}), how="all")
    return _sexes_across(table) if "sex" in table else table


def _sexes_across(table: pd.DataFrame) -> pd.DataFrame:
    """Move the values of each sex into that sex's own columns, in one row for an area and year."""
    for name, short in _BY_SEX.items():
        for sex in ("male", "female") if name in table else ():
            own, before = table[name].where(table["sex"] == sex), table.get(f"{short}_{sex}")
            table[f"{short}_{sex}"] = own if before is None else own.fillna(before)
            table[name] = table[name].mask(table["sex"] == sex)
    labels = [name for name in ("code", "area", "year") if name in table]
    table = table.drop(columns="sex").dropna(axis=1, how="all")
    place = series_of(table.filter(labels))
    # Values that contradict each other keep their rows, for the method to refuse.
    if (table.groupby(place).nunique() > 1).any(axis=None):
        return table
    return table.groupby(place).transform("first")[~pd.Series(place, table.index).duplicated()]


def read_assumptions(
    path: str | PathLike[str],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    header: Collection[int] | None = None,
    columns: Mapping[str, str | Collection[str]] | None = None,
    where: Mapping[str, object] | None = None,
    skip: Collection[int] = (),
    year: int | None = None,
) -> pd.DataFrame:
    """Read a CSV or Excel table of assumptions for :func:`rantau.projection.project_areas`.

    Parameters
    ----------
    path
        A table with any of ``area``, ``code``, ``year``, ``tfr``, ``life_expectancy``,
        ``e0_male``, ``e0_female``, ``imr``, ``imr_male``, ``imr_female`` (infant deaths per 1,000
        births) and ``net_migration``, under English or Indonesian headings. The sexes may also be
        in a column.
    decimal, encoding, sheet, header, columns, where, skip, year
        As for :func:`read_table`.

    Returns
    -------
    pandas.DataFrame
        An empty cell stays missing. The index and ``attrs`` are as for :func:`read_table`.

    Examples
    --------
    >>> from rantau.tables.paths import book_root
    >>> read_assumptions(book_root() / "data/examples/assumptions.csv")["tfr"].dropna().tolist()
    [1.8]
    """
    mark, skipped, notes = parse_mark(decimal), set(skip), list[str]()
    with naming_file(path, notes):
        grids = read_grids(read_bytes(Path(path)), encoding, notes, sheet)
        found = find_header(
            [g.without(skipped) for g in grids], sheet, partial(_header, rows=header)
        )
        # The finder of headers has given no column the user's role, so each is named by its place.
        roles = [
            (h if h.startswith("#") else f"#{locate(found, h, '--column') + 1}", role)
            for role, headings in (columns or {}).items()
            for h in listed(headings)
        ]
        found = assign_roles(found.whole(skipped), roles)
        found = select_rows(found, {h: listed(labels) for h, labels in (where or {}).items()})
        table = _table(found, mark, notes)
        if year is not None:
            table = table[table["year"] == year] if "year" in table else table.assign(year=year)
        if table.empty:
            raise InputError(f"no row below row {found.row} states an assumption")
    stated = ", ".join(name for name in table if name in _HEADINGS)
    table.attrs = {"notes": notes, "summary": "; ".join([stated, *describe(table)])}
    return table
