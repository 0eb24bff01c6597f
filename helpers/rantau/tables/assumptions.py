"""Reading the table of assumptions for a projection of areas. In it an empty cell has a meaning."""

import re
from os import PathLike
from pathlib import Path

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.columns import NAMES, recognise
from rantau.tables._reader.grid import Grid, read_bytes, read_grids
from rantau.tables._reader.labels import is_furniture, parse_sex
from rantau.tables._reader.numbers import MARKS, decimal_mark, parse_number
from rantau.tables._reader.text import folded
from rantau.tables._reader.totals import series_of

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
_REMARKS = r"(source|sumber|keterangan|catatan|notes?|remarks?|comments?)$"


def _role(heading: str) -> str | None:
    text = re.sub(rf"\((?!{_MALE}\)|{_FEMALE}\)).*?\)|{_PER}", "", folded(heading))
    words = " ".join(re.findall(r"[^\W_]+", text))
    found = next((name for name, form in _HEADINGS.items() if re.fullmatch(form, words)), None)
    other = {"province": "area"}.get(name := recognise(heading).name or "", name)
    return found or (other if other in ("area", "code", "year", "sex") else None)


def _header(grids: list[Grid]) -> tuple[Grid, int]:
    """The grid and the row with the most known headings, of which one is an assumption."""
    rows = [(grid, n, cells) for grid in grids for n, cells in list(grid.rows.items())[:20]]
    scores = [
        len(roles) if (roles := {*map(_role, cells)} - {None}) & {*_HEADINGS} else 0
        for _, _, cells in rows
    ]
    if not any(scores):
        raise InputError(f"no heading names an assumption: {', '.join(_HEADINGS)}")
    grid, number, _ = rows[scores.index(max(scores))]
    return grid.whole(), number


def _table(grid: Grid, header: int, mark: str | None, notes: list[str]) -> pd.DataFrame:
    headings, roles = grid.rows[header], {}
    body = {n: row for n, row in grid.rows.items() if n > header and not is_furniture(row)}
    for place, heading in enumerate(headings):
        if (role := _role(heading)) in roles:
            raise InputError(f"row {header}: two columns hold {role}")
        if role:
            roles[role] = place
        elif heading and not re.search(_REMARKS, folded(heading)):
            raise InputError(
                f"row {header}: the heading {heading!r} is none of area, year, "
                + ", ".join(_HEADINGS)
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
    for role, column in cells.items():
        values: list[object] = []
        for number, cell in column.items():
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
    path: str | PathLike[str], *, decimal: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """Read a CSV or Excel table of assumptions for :func:`rantau.projection.project_areas`.

    The columns are any of ``area``, ``code``, ``year``, ``tfr``, ``life_expectancy``, ``e0_male``,
    ``e0_female``, ``imr``, ``imr_male``, ``imr_female`` (infant deaths per 1,000 births) and
    ``net_migration``, under English or Indonesian headings. The sexes may also be in a column.
    An empty cell stays missing. `decimal`, `encoding` and ``attrs["notes"]`` are as for
    :func:`read_table`.

    >>> from rantau.tables.paths import book_root
    >>> read_assumptions(book_root() / "data/examples/assumptions.csv")["tfr"].dropna().tolist()
    [1.8]
    """
    marks = {word: mark for mark, word in MARKS.items()}
    if decimal is not None and decimal not in marks:
        raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
    notes: list[str] = []
    try:
        grid, header = _header(read_grids(read_bytes(Path(path)), encoding, notes))
        table = _table(grid, header, marks.get(decimal or ""), notes)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if table.empty:
        raise InputError(f"{path}: no row below row {header} states an assumption")
    table.attrs["notes"] = notes
    return table
