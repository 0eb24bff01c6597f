"""From the rows under a header to the tidy table."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader import values
from rantau.tables._reader.body import Body, data_rows, name_rows
from rantau.tables._reader.columns import COUNTS, MEASURES, NAMES, Column, count_unit
from rantau.tables._reader.dates import restore_groups
from rantau.tables._reader.header import Header, choose_columns, require_columns
from rantau.tables._reader.labels import is_missing, is_total
from rantau.tables._reader.named_totals import find_named_totals
from rantau.tables._reader.numbers import decimal_mark, readings
from rantau.tables._reader.places import kind_of, rank, separate_namesakes
from rantau.tables._reader.text import unmarked
from rantau.tables._reader.totals import check_sexes, find_totals, note_totals
from rantau.tables._reader.units import check_years, settle_units
from rantau.tables._reader.wide import arrange, lengthen


@dataclass(frozen=True)
class Choices:
    """The columns that the caller wants, and its answers to what a file may leave open."""

    required: Collection[str]
    optional: Collection[str] | None
    mark: str | None
    units: dict[int | None, float]
    year: int | None
    totals: Collection[str] | None

    def wants(self, name: str) -> bool:
        """Whether the result is to have this column, if the file gives it."""
        return self.optional is None or name in (*self.required, *self.optional)


def assemble(header: Header, choices: Choices, notes: list[str]) -> pd.DataFrame:
    """Read the rows under `header`: labels, then counts, then totals, then years and sexes."""
    chosen = _choose(header, choices, notes)
    body = data_rows(header, notes)
    chosen = settle_units(chosen, header.titles + body.footnotes, choices.units, notes)
    grid = pd.DataFrame(
        list(body.rows.values()), pd.Index(list(body.rows), name="row"), dtype=object
    )
    _move_merged_names(grid, chosen, header)
    plain = {p: column for p, column in chosen.items() if column.name not in MEASURES}
    cells = pd.DataFrame({c.name: grid[p] for p, c in plain.items()}, grid.index, dtype=object)
    covariate = _age_is_covariate(cells, choices)
    total = find_totals(cells.drop(columns=["age"] * covariate))
    if total.all():
        raise InputError(f"row {total.index[0]}: the table holds nothing but totals")
    kept = grid[~total]
    numeric = [
        p
        for p, c in chosen.items()
        if values.holds_numbers(str(c.name), kept[p]) or (covariate and c.name == "age")
    ]
    mark = _decimal_mark(grid, header, chosen, numeric, choices, notes)
    _note_marks(kept, numeric, notes)
    table = _labels(kept, plain, numeric, mark, notes)
    measured = {p: column for p, column in chosen.items() if p not in plain}
    numbers = {c: _counts(kept[p], c, table, mark, choices) for p, c in measured.items()}
    counts = pd.DataFrame(
        {_label(c): v for c, v in numbers.items() if c.name in COUNTS}, table.index
    )
    sums = {
        _label(c): _counts(grid.loc[total, p], c, cells[total], mark, choices)
        for p, c in measured.items()
        if c.name in COUNTS
    }
    if _units(table) is not None:
        table = table.drop(columns="unit")
    keys = [
        n
        for n in ("sex", "age", "year", "origin", "destination")
        if n in table and not (covariate and n == "age")
    ]
    table = _areas(table, keys, counts, _marks(grid, header, table, body), choices, notes)
    note_totals(counts.loc[table.index], pd.DataFrame(sums, grid.index[total]), notes)
    numbers = {column: series.loc[table.index] for column, series in numbers.items()}
    if any(column.sex or column.year for column in numbers):
        table = lengthen(table, numbers, notes, by_sex=choices.wants("sex"))
    else:
        table = table.assign(**{str(column.name): series for column, series in numbers.items()})
        check_sexes(table, [*keys, *table.columns.intersection(NAMES)], notes)
    table = _one_year(table[_order(table, chosen)], choices)
    check_years(table, choices.units, notes)
    return table


def _choose(header: Header, choices: Choices, notes: list[str]) -> dict[int, Column]:
    optional = choices.optional
    if optional is not None and (choices.year is not None or set(choices.units) - {None}):
        optional = [*optional, "year"]
    chosen = arrange(choose_columns(header, choices.required, optional, notes), header.row)
    across = [name for name in ("sex", "year") if any(getattr(c, name) for c in chosen.values())]
    require_columns(header, [*across, *(c.name for c in chosen.values())], choices.required)
    return chosen


def _label(column: Column) -> str:
    return " ".join(str(part) for part in (column.name, column.sex, column.year) if part)


def _order(table: pd.DataFrame, chosen: dict[int, Column]) -> list[str]:
    """The file's order of columns, with years and sexes before the counts that they divide."""
    names: list[str | None] = []
    for column in chosen.values():
        names += ["year"] * bool(column.year) + ["sex"] * bool(column.sex) + [column.name]
        if column.name == "age" and all(c.name != "width" for c in chosen.values()):
            names.append("width")
    return [name for name in dict.fromkeys(names) if name and name in table]


def _move_merged_names(grid: pd.DataFrame, chosen: dict[int, Column], header: Header) -> None:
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


def _age_is_covariate(cells: pd.DataFrame, choices: Choices) -> bool:
    """One number for each area, such as a median age, is no age group."""
    if not {"area", "age"} <= set(cells) or not choices.required or "age" in choices.required:
        return False
    areas = cells["area"]
    alone = len(areas) > 1 and (areas != "").all() and areas.nunique() > len(areas) / 2
    return bool(alone and all(readings(cell) or is_missing(cell) for cell in cells["age"]))


def _decimal_mark(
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
    spare = [p for p in spare if values.holds_numbers(str(header.columns[p].name), grid[p])]
    persons = [p for p, c in chosen.items() if c.name == "population" and c.stated and c.scale == 1]
    # Digits alone are no evidence of either mark.
    heard, others, whole = (
        (cell for p in positions for cell in grid[p].items() if not cell[1].isdecimal())
        for positions in (numeric, spare, persons if set(choices.units.values()) <= {1} else [])
    )
    return decimal_mark(heard, others, whole, notes)


def _note_marks(grid: pd.DataFrame, numeric: list[int], notes: list[str]) -> None:
    rows = [row for p in numeric for row, cell in grid[p].items() if unmarked(cell) != cell]
    if rows:
        notes.append(f"footnote marks are taken off the numbers in {name_rows(sorted(rows))}")


def _labels(
    grid: pd.DataFrame, columns: dict[int, Column], numeric: list[int], mark: str, notes: list[str]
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
        elif name in (*NAMES, "sex", "year") and (
            name != "code" or in_blocks and (text != "").any()
        ):
            allowed = in_blocks or (name in ("province", "year") and "area" in where)
            text = values.fill_blocks(text, column, notes, allowed=allowed)
        if position in numeric:
            table[name] = values.number_column(text, column, mark)
        elif name == "age":
            ages = values.age_columns(restore_groups(text, notes), column)
            table = table.join(ages[["age"]] if "width" in where else ages)
        elif name == "sex":
            table[name] = values.sex_column(text, column)
        else:
            table[name] = values.name_column(text, notes) if name in NAMES else text.map(str)
    return table


def _units(labels: pd.DataFrame) -> pd.Series | None:
    """Each row's factor, if a column states units."""
    if "unit" not in labels:
        return None
    factors = labels["unit"].map({cell: count_unit(str(cell)) for cell in labels["unit"].unique()})
    return factors.astype(float) if factors.notna().any() else None


def _counts(
    cells: pd.Series, column: Column, labels: pd.DataFrame, mark: str, choices: Choices
) -> pd.Series:
    """A column of counts in persons, whose unit may differ from row to row."""
    by_year = {year: factor for year, factor in choices.units.items() if year}
    stated = None if column.stated or None in choices.units else _units(labels)
    if column.name not in COUNTS or (stated is None and not (by_year and "year" in labels)):
        return values.number_column(cells, column, mark)
    factors = pd.Series(column.scale, cells.index) if stated is None else stated.ffill()
    if "year" in labels:
        factors = pd.to_numeric(labels["year"], errors="coerce").map(by_year).fillna(factors)
    if factors.isna().any():
        raise InputError(f"row {factors.isna().idxmax()}: the unit is not jiwa, ribu or juta")
    counts = pd.Series(index=cells.index, dtype=float)
    for factor in factors.unique():
        rows = factors == factor
        counts[rows] = values.number_column(cells[rows], replace(column, scale=float(factor)), mark)
    return counts


def _marks(grid: pd.DataFrame, header: Header, table: pd.DataFrame, body: Body) -> pd.DataFrame:
    """What may tell two areas of one name apart: their kind, their code and their province."""
    marks = pd.DataFrame(index=table.index)
    if body.kinds:
        marks["kind"] = pd.Series(body.kinds).reindex(table.index).fillna("Kabupaten")
    if "code" in table:
        marks["code"] = table["code"]
    for position, column in enumerate(header.columns):
        if column.name is None or column.name == "province":
            cells = grid.loc[table.index, position]
            cells = cells.mask(cells == "").ffill().fillna("")
            if column.name:
                marks["province"] = cells.str.upper()
            elif all(map(kind_of, labels := cells.unique())):
                marks["kind"] = cells.map({label: kind_of(label) for label in labels})
    return marks


def _areas(
    table: pd.DataFrame,
    keys: list[str],
    counts: pd.DataFrame,
    marks: pd.DataFrame,
    choices: Choices,
    notes: list[str],
) -> pd.DataFrame:
    """Leave out the areas that are sums of others, and give each of the rest its own name."""
    name = next((name for name in ("area", "region", "province") if name in table), None)
    if name is None:
        return table
    if counts.shape[1]:
        labels = marks.assign(name=table[name])
        table = table[~find_named_totals(labels, table[keys], counts, choices.totals, notes)]
        if table.empty:
            raise InputError("the table holds nothing but totals")
    return separate_namesakes(table, name, marks, keys, notes)


def _one_year(table: pd.DataFrame, choices: Choices) -> pd.DataFrame:
    """The chosen year's rows. A caller that reads no years must not be given several."""
    if "year" not in table:
        given = choices.year is not None and choices.wants("year")
        return table.assign(year=choices.year) if given else table
    years = ", ".join(f"{year:g}" for year in sorted(table["year"].dropna().unique())[:20])
    if choices.year is not None:
        table = table[table["year"] == choices.year]
        if table.empty:
            raise InputError(f"--year: the table has {years}, and not {choices.year}")
    if choices.wants("year"):
        return table
    if table["year"].nunique() > 1:
        raise InputError(f"the table has the years {years}; choose one with --year")
    return table.drop(columns="year")
