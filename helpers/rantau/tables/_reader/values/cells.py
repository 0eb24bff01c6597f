"""The columns of a grid as labels and counts, before any row is added or left out."""

from dataclasses import replace

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.choices import Choices
from rantau.tables._reader.files.text import unmarked
from rantau.tables._reader.header.columns import COUNTS, KEYS, MEASURES, NAMES, Column, count_unit
from rantau.tables._reader.header.find import Header
from rantau.tables._reader.totals import axes
from rantau.tables._reader.values import parsing
from rantau.tables._reader.values.body import Body, name_rows
from rantau.tables._reader.values.dates import restore_groups
from rantau.tables._reader.values.labels import is_missing, is_suppressed, is_total
from rantau.tables._reader.values.numbers import decimal_mark, readings
from rantau.tables._reader.values.places import kind_of, rank

_KINDS = 15


def move_merged_names(grid: pd.DataFrame, chosen: dict[int, Column], header: Header) -> None:
    """A total's label is often merged over the row number or code, and so stands under that."""
    for position, column in chosen.items():
        if column.name in ("area", "region", "age") and position:
            if header.columns[position - 1].name not in (None, "code"):
                continue
            left = grid.loc[grid[position] == "", position - 1]
            rows = [
                row for row, cell in left.items() if cell and (is_total(cell) or rank(cell) > 0)
            ]
            grid.loc[rows, position], grid.loc[rows, position - 1] = left[rows], ""


def age_is_covariate(cells: pd.DataFrame, choices: Choices) -> bool:
    """One number for each area, such as a median age, is no age group."""
    if not {"area", "age"} <= set(cells) or not choices.required or "age" in choices.required:
        return False
    areas = cells["area"]
    alone = len(areas) > 1 and (areas != "").all() and areas.nunique() > len(areas) / 2
    return bool(alone and all(readings(cell) or is_missing(cell) for cell in cells["age"]))


def settle_mark(
    grid: pd.DataFrame,
    header: Header,
    chosen: dict[int, Column],
    numeric: list[int],
    choices: Choices,
    notes: list[str],
) -> str:
    if choices.mark:
        return choices.mark
    spare = [p for p, column in enumerate(header.columns) if column.name and p not in chosen]
    spare = [p for p in spare if parsing.holds_numbers(str(header.columns[p].name), grid[p])]
    persons = [p for p, c in chosen.items() if c.name == "population" and c.stated and c.scale == 1]
    # Digits alone are no evidence of either mark.
    heard, others, whole = (
        (cell for p in positions for cell in grid[p].items() if not cell[1].isdecimal())
        for positions in (numeric, spare, persons if set(choices.units.values()) <= {1} else [])
    )
    return decimal_mark(heard, others, whole, notes)


def note_marks(grid: pd.DataFrame, numeric: list[int], notes: list[str]) -> None:
    cells = [(row, cell) for p in numeric for row, cell in grid[p].items() if not cell.isdecimal()]
    rows = [row for row, cell in cells if unmarked(cell) != cell]
    if rows:
        notes.append(f"footnote marks are taken off the numbers in {name_rows(sorted(rows))}")
    withheld = {row: cell for row, cell in cells if is_suppressed(cell)}
    if withheld:
        notes.append(
            f"suppressed cells, such as {withheld[min(withheld)]!r}, are missing values: "
            f"{name_rows(sorted(withheld))}"
        )


def label_columns(
    grid: pd.DataFrame,
    columns: dict[int, Column],
    numeric: list[int],
    parents: list[int],
    mark: str,
    notes: list[str],
) -> pd.DataFrame:
    """Every column but the counts and rates."""
    table = pd.DataFrame(index=grid.index)
    where = {column.name: position for position, column in columns.items()}
    by_age = "age" in where and where["age"] not in numeric
    for position, column in columns.items():
        name, text = str(column.name), grid[position]
        in_blocks = by_age or any(other in where and other != name for other in ("year", "sex"))
        if name == "code" and "area" in where:
            # A code belongs to its area, and never passes to the next.
            block = (grid[where["area"]] != grid[where["area"]].shift()) & (
                grid[where["area"]] != ""
            )
            text = text.mask(text == "").groupby(block.cumsum()).ffill().fillna("")
        elif name == "sex" and (text.iloc[:2] != "").all():
            pass  # The sexes are not in blocks, so an empty cell may stand for both.
        elif name in (*NAMES, "sex", "year") and (
            name != "code" or in_blocks and (text != "").any()
        ):
            allowed = in_blocks or (name in ("province", "year") and "area" in where)
            if name == "area" and not in_blocks:  # A parent's own row leaves the area empty.
                for parent in parents:
                    text = text.mask(text == "", grid[parent])
            text = parsing.fill_blocks(text, column, notes, allowed=allowed)
        elif column.level is not None:
            text = _filled(text)
        if position in numeric:
            table[name] = parsing.number_column(text, column, mark)
        elif name == "age":
            table[name] = restore_groups(text, notes)
        else:
            table[name] = parsing.name_column(text, notes) if name in NAMES else text.map(str)
    return table


def row_units(labels: pd.DataFrame) -> pd.Series | None:
    """Each row's factor, if a column states units."""
    if "unit" not in labels:
        return None
    factors = labels["unit"].map({cell: count_unit(str(cell)) for cell in labels["unit"].unique()})
    return factors.astype(float) if factors.notna().any() else None


def count_column(
    cells: pd.Series, column: Column, labels: pd.DataFrame, mark: str, choices: Choices
) -> pd.Series:
    """A column of counts in persons, whose unit may differ from row to row."""
    by_year = {year: factor for year, factor in choices.units.items() if year}
    stated = None if column.stated or None in choices.units else row_units(labels)
    if column.name not in COUNTS or (stated is None and not (by_year and "year" in labels)):
        return parsing.number_column(cells, column, mark)
    factors = pd.Series(column.scale, cells.index) if stated is None else stated.ffill()
    if "year" in labels:
        factors = pd.to_numeric(labels["year"], errors="coerce").map(by_year).fillna(factors)
    if factors.isna().any():
        raise InputError(f"row {factors.isna().idxmax()}: the unit is not jiwa, ribu or juta")
    counts = pd.Series(index=cells.index, dtype=float)
    for factor in factors.unique():
        rows = factors == factor
        counts[rows] = parsing.number_column(
            cells[rows], replace(column, scale=float(factor)), mark
        )
    return counts


def _filled(cells: pd.Series) -> pd.Series:
    return cells.mask(cells == "").ffill().fillna("").map(str)


def area_marks(
    grid: pd.DataFrame, header: Header, table: pd.DataFrame, body: Body, parents: dict[int, str]
) -> pd.DataFrame:
    """What may tell two areas of one name apart: their kind, their code and their parents."""
    marks = pd.DataFrame(index=table.index)
    if body.kinds:
        marks["kind"] = pd.Series(body.kinds).reindex(table.index).fillna("Kabupaten")
    for position, column in enumerate(header.columns):
        if column.name is None and kind_of(grid[position].iloc[0]):
            cells = _filled(grid[position])
            if all(map(kind_of, labels := cells.unique())):
                marks["kind"] = cells.map({label: kind_of(label) for label in labels})
    if "code" in table:
        marks["code"] = table["code"]
    return marks.assign(
        **{n: parsing.name_column(_filled(grid[p]), []) for p, n in parents.items()}
    )


def other_labels(
    grid: pd.DataFrame,
    header: Header,
    chosen: dict[int, Column],
    table: pd.DataFrame,
    marks: pd.DataFrame,
) -> pd.DataFrame:
    """The columns of no role that tell rows apart, such as a religion or a half-year."""
    known = pd.concat([table.filter([*NAMES, *KEYS, "width"]), marks], axis=1, ignore_index=True)
    spare = {
        "year" if c.name == "year" else c.heading: p
        for p, c in enumerate(header.columns)
        if c.heading and not c.across and c.level is None and not (c.given and not c.name)
        if not c.name or (c.name == "year" and p not in chosen)
        if c.heading not in (*NAMES, *KEYS, *MEASURES) or c.name
    }
    across = any(column.labels for column in chosen.values())
    if not (known.duplicated().any() if known.shape[1] else across):
        return pd.DataFrame(index=grid.index)
    others = pd.DataFrame({name: _filled(grid[p]) for name, p in spare.items()}, grid.index)
    return others[axes.find_labels(known, others)]


def area_kinds(grid: pd.DataFrame, header: Header) -> pd.DataFrame:
    """The columns of no role that have a few labels, as one of Country, Region, District has."""
    spare = {c.heading: p for p, c in enumerate(header.columns) if c.heading and not c.name}
    few = {h: grid[p] for h, p in spare.items() if grid[p].iloc[:200].nunique() <= _KINDS}
    return pd.DataFrame({h: v for h, v in few.items() if 1 < v.nunique() <= _KINDS}, grid.index)


def pass_labels_on(grid: pd.DataFrame, positions: list[int], total: pd.Series) -> None:
    """A block's label may stand on its row of totals alone, and then passes to the next row."""
    for position in positions if total.any() else ():
        cells = grid[position]
        heads = cells.mask(cells == "").where(total, "").ffill().where(total).shift().fillna("")
        heads = heads[~total & (cells == "") & (heads != "")]
        rows = [row for row, label in heads.items() if not is_total(label)]
        grid.loc[rows, position] = heads[rows]
