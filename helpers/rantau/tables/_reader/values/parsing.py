"""From columns of text to columns of names, sexes, ages and numbers."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.files.text import folded, unmarked
from rantau.tables._reader.header.columns import NAMES, NUMBERS, Column, option, year_in
from rantau.tables._reader.values.labels import REMARKS, is_missing, parse_age, parse_sex
from rantau.tables._reader.values.numbers import cell_reader, readings


def holds_numbers(name: str, cells: pd.Series, asked: bool = True) -> bool:
    """Whether a column is numeric: by its name, or else by most of its cells.

    A stray word among numbers is an error if the caller `asked` for the column, and otherwise
    leaves it as text. A column of notes is text.
    """
    if name in (*NAMES, "sex", "age") or name in NUMBERS:
        return name in NUMBERS
    if REMARKS.search(folded(name)):
        return False
    filled = [cell for cell in cells if not is_missing(cell)]
    if any(len(cell) > 1 and cell.isdigit() and cell.startswith("0") for cell in filled):
        return False
    numbers = sum(bool(readings(cell)) for cell in filled)
    return numbers > len(filled) / 2 and (asked or numbers == len(filled))


def _each(cells: pd.Series, column: Column, parse: Callable[[str], Any]) -> list[Any]:
    values, parse = [], lru_cache(maxsize=4096, typed=True)(parse)
    for row, cell in zip(cells.index.tolist(), cells.tolist(), strict=True):
        try:
            values.append(parse(cell))
        except InputError as error:
            raise InputError(
                f"row {row}, column {column.heading!r}: {error}; if the column is not needed, "
                f"add {option('--column', 'ignore', column.heading)}, or if the row, --skip {row}"
            ) from None
    return values


def whole(values: pd.Series) -> pd.Series:
    """Integers, if all the values are."""
    return values.astype("int64") if ((values % 1 == 0) & (values.abs() < 1e15)).all() else values


def scaled(values: pd.Series, factor: float | pd.Series) -> pd.Series:
    """`values` times `factor`, without the last digit's noise."""
    if isinstance(factor, float) and factor == 1:
        return values
    return (values * factor).map(lambda value: float(f"{value:.15g}"))


def number_column(cells: pd.Series, column: Column, mark: str) -> pd.Series:
    """Numbers in persons, or rates per person, whatever the heading's unit."""
    if column.name == "width":
        cells = cells.mask(open_ended := cells.str.lower() == "inf", "")
    number = cell_reader(column, mark)
    parse = (lambda cell: year_in(cell) or number(cell)) if column.name == "year" else number
    values = pd.Series(_each(cells, column, parse), cells.index, float)
    if column.name == "width":
        return values.mask(open_ended, float("inf"))
    values = scaled(values, column.scale)
    return whole(values) if column.name == "year" else values


def age_columns(cells: pd.Series, column: Column) -> pd.DataFrame:
    """``age`` and ``width``, each NaN where the label does not state it."""
    ages = pd.DataFrame(_each(cells, column, parse_age), cells.index, ["age", "width"])
    groups = ages["width"].between(2, 1000) & cells.str.match(r"\D*\d+\D+\d")
    ends, starts = (ages["age"] + ages["width"])[groups], ages["age"].dropna()
    if (ends - 1).isin(starts).sum() > 1 and not ends.isin(starts).any():
        ages["width"] -= groups  # In 0-5, 5-10, ... a group stops short of its bound.
    else:  # After 70-74, both >74 and >75 mean 75 and over.
        ages["age"] += cells.str.match(r">[^=]") & (ages["age"] + 1).isin(ends)
        # In 15-60, 60+ too, the first group stops short of its bound.
        ends, starts = (ages["age"] + ages["width"])[groups], ages["age"].dropna().unique()
        short = ((ends - 1).isin(starts) & ~ends.isin(starts)).to_numpy()
        short = short & (ends - 1).isin(ages["age"][ages["width"] > 1].unique()).to_numpy()
        ages.loc[groups, "width"] = ages["width"][groups].to_numpy() - short
    single = ages["width"].isna() & cells.str.contains(r"year|^Y\d") & ages["age"].notna()
    if (ages["age"][single] - 1).isin(starts).any():
        ages["width"] = ages["width"].mask(single, 1)
    return ages


def sex_column(cells: pd.Series, column: Column) -> pd.Series:
    """``male``, ``female`` or ``total``."""
    return pd.Series(_each(cells, column, parse_sex), cells.index)


def fill_blocks(cells: pd.Series, column: Column, notes: list[str], *, allowed: bool) -> pd.Series:
    """Carry down a label that is written once for each block of rows, as merged cells leave it."""
    empty = cells == ""
    if not empty.any():
        return cells
    if not allowed or empty.iloc[0] or (~empty & (cells == cells.shift())).any():
        raise InputError(
            f"row {empty.idxmax()}, column {column.heading!r}: the cell is empty; leave out the "
            f"row with --skip {empty.idxmax()}, or the column with "
            + option("--column", "ignore", column.heading)
        )
    notes.append(f"empty cells under {column.heading!r} take the label above them")
    return cells.mask(empty).ffill()


def name_column(cells: pd.Series, notes: list[str]) -> pd.Series:
    """Names as text. Spellings that differ only in letter case are one name."""
    names = cells.map({cell: unmarked(str(cell)) for cell in cells.unique()})
    first = names.groupby(names.str.casefold()).transform("first")
    if (changed := first != names).any():
        row = changed.idxmax()
        notes.append(f"{names[row]!r} in row {row} is taken to be {first[row]!r}")
    return first
