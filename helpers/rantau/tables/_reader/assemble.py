"""From the rows under a header to the tidy table."""

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader import values
from rantau.tables._reader.body import data_rows
from rantau.tables._reader.cells import (
    age_is_covariate,
    area_marks,
    count_column,
    label_columns,
    move_merged_names,
    note_marks,
    other_labels,
    row_units,
    settle_mark,
)
from rantau.tables._reader.choices import Choices
from rantau.tables._reader.columns import (
    COUNTRY,
    COUNTS,
    KEYS,
    MEASURES,
    PLACES,
    ROLES,
    Column,
    count_unit,
)
from rantau.tables._reader.downloads import drop_groups
from rantau.tables._reader.header import Header
from rantau.tables._reader.long import (
    add_unused,
    labels_to_sum,
    larger_areas,
    one_year,
    read_labels,
    settle_areas,
)
from rantau.tables._reader.roles import choose_columns, require_columns
from rantau.tables._reader.totals import check_sexes, find_totals, note_totals
from rantau.tables._reader.units import check_size, check_years, note_fractions, settle_units
from rantau.tables._reader.wide import arrange, lengthen

_LEVEL = "level "  # It keeps a larger area's column from being taken for another.


def assemble(header: Header, choices: Choices, notes: list[str]) -> pd.DataFrame:
    """Read the rows under `header` into a long table, leave out its totals, and add it up."""
    chosen = _choose(header, choices, notes)
    body = data_rows(header, notes)
    texts = header.titles + body.footnotes
    chosen = settle_units(chosen, texts, choices.units, notes)
    grid = pd.DataFrame(
        list(body.rows.values()), pd.Index(list(body.rows), name="row"), dtype=object
    )
    move_merged_names(grid, chosen, header)
    plain = {p: column for p, column in chosen.items() if column.name not in MEASURES}
    cells = pd.DataFrame({c.name: grid[p] for p, c in plain.items()}, grid.index, dtype=object)
    covariate = ["age"] * age_is_covariate(cells, choices)
    parents = _parents(header, chosen)
    outer = {name: grid[p] for p, name in parents.items()}
    total = find_totals(cells.drop(columns=covariate).assign(**outer), list(outer))
    if total.all():
        raise InputError(f"row {total.index[0]}: the table holds nothing but totals")
    kept = grid[~total]
    numeric = [
        p
        for p, c in chosen.items()
        if p not in parents and (values.holds_numbers(str(c.name), kept[p]) or c.name in covariate)
    ]
    mark = settle_mark(grid, header, chosen, numeric, choices, notes)
    note_marks(kept, numeric, notes)
    table = label_columns(kept, plain, numeric, list(parents), mark, notes)
    measured = {p: column for p, column in chosen.items() if p not in plain}
    numbers = {c: count_column(kept[p], c, table, mark, choices) for p, c in measured.items()}
    counts = {_label(c): v for c, v in numbers.items() if c.name in COUNTS}
    sums = {
        _label(c): count_column(grid.loc[total, p], c, cells[total], mark, choices)
        for p, c in measured.items()
        if c.name in COUNTS
    }
    if row_units(table) is not None:
        table = table.drop(columns="unit")
    elif not choices.units:
        note_fractions(numbers, notes)
    marks = area_marks(kept, header, table, body, parents)
    others = other_labels(kept, header, chosen, table.drop(columns=covariate), marks)
    table = table.assign(**{name: others[name] for name in others if name not in table})
    table = _join(table, numbers, choices, notes)
    keys = [n for n in dict.fromkeys([*others, *KEYS]) if n in table and n not in covariate]
    table, keys = read_labels(table, keys, marks, chosen, notes)
    table = drop_groups(table, chosen, notes) if choices.totals is None else table
    table = settle_areas(table, keys, marks, choices, notes)
    rows = table.index.unique()
    note_totals(
        pd.DataFrame(counts, kept.index).loc[rows], pd.DataFrame(sums, grid.index[total]), notes
    )
    keys = [*(name for name in PLACES if name in table), *keys] or ["code"] * ("code" in table)
    if not any(column.sex for column in numbers):
        check_sexes(table, keys, notes)
    level = next((c.level for c in chosen.values() if c.name == "area"), None)
    check_size(table, keys, _doubtful_unit(chosen, texts, choices), level)
    table = one_year(table, choices, labels_to_sum(header, keys, choices))
    larger = larger_areas(header, parents, choices)
    table = table.assign(**{_LEVEL + h: marks.loc[table.index, n] for h, n in larger.items()})
    table = add_unused(table, keys, list(others), marks, header, parents, choices, notes)
    check_years(table, [key for key in keys if key in table], choices.units, notes)
    if lost := [heading for heading in larger if _LEVEL + heading not in table]:
        raise InputError(f"--levels: the places under {lost[0]!r} do not contain the areas")
    levels = {heading: table[_LEVEL + heading] for heading in larger}
    table = table.drop(columns=[_LEVEL + heading for heading in larger])
    table = table[_order(table, chosen, choices)].assign(**levels)
    require_columns(header, list(table), choices.required)
    table.attrs["columns"] = _taken(chosen) | ({"area": [choices.area]} if choices.area else {})
    return table


def _choose(header: Header, choices: Choices, notes: list[str]) -> dict[int, Column]:
    optional = choices.optional
    if optional is not None and (choices.year is not None or set(choices.units) - {None}):
        optional = [*optional, "year"]
    chosen = choose_columns(header, choices.required, optional)
    chosen = arrange(chosen, header.row, choices.wants)
    chosen = {p: c for p, c in chosen.items() if c.name in ROLES or choices.wants(c.heading)}
    found = {*_taken(chosen), *["year"] * (choices.year is not None)}
    require_columns(
        header, found | {"population"} if "non_migrants" in found else found, choices.required
    )
    if unused := [
        repr(c.heading) for p, c in enumerate(header.columns) if c.heading and p not in chosen
    ]:
        notes.append(f"columns not used: {', '.join(unused[:30])}")
    return chosen


def _taken(chosen: dict[int, Column]) -> dict[str, list[str]]:
    """The headings from which each column of the result comes."""
    taken: dict[str, list[str]] = {}
    for column in chosen.values():
        for name in (*column.labels, str(column.name)):
            taken.setdefault(name, []).append(column.heading)
    return taken


def _label(column: Column) -> str:
    return " ".join(map(str, (column.name, *column.labels.values())))


def _order(table: pd.DataFrame, chosen: dict[int, Column], choices: Choices) -> list[str]:
    """The file's order of columns, with labels before the counts that they divide."""
    names = list(_taken(chosen))
    if "age" in names and "width" not in names:
        names.insert(names.index("age") + 1, "width")
    names = [name for name in dict.fromkeys([*names, *table]) if name in table]
    return [name for name in names if choices.wants(name) or name in ("code", "width")]


def _parents(header: Header, chosen: dict[int, Column]) -> dict[int, str]:
    """The columns of other places beside the area, from the finest, with their names."""
    found = {
        p: str(chosen[p].name) if p in chosen else column.name or column.heading
        for p, column in enumerate(header.columns)
        if column.level is not None
    }
    found = {p: name for p, name in found.items() if name not in ("area", "region", "code")}
    if not any(c.name in ("area", "region") for c in chosen.values()):
        found = {p: name for p, name in found.items() if name != "province" or p not in chosen}
    fineness = {p: (len(set(header.cells(p))), header.columns[p].level, p) for p in found}
    return {p: found[p] for p in sorted(found, key=fineness.__getitem__, reverse=True)}


def _join(
    table: pd.DataFrame, numbers: dict[Column, pd.Series], choices: Choices, notes: list[str]
) -> pd.DataFrame:
    """The labels with their counts, one row for each."""
    if any(column.labels for column in numbers):
        summed = sum(numbers.values())
        for name in table.select_dtypes("float").columns.difference(["year", "width"]):
            if len(numbers) > 1 and ((table[name] - summed).abs() <= summed * 1e-4).all():
                notes.append(f"left out as a total: the column {name!r}")
                table = table.drop(columns=name)
        table = lengthen(table, numbers, notes, by_sex=choices.wants("sex"))
    else:
        table = table.assign(**{str(column.name): series for column, series in numbers.items()})
    if {"migrants", "non_migrants"} <= set(table) and "population" not in table:
        notes.append("the population is the sum of migrants and non-migrants")
        table["population"] = table["migrants"] + table["non_migrants"]
    return table


def _doubtful_unit(chosen: dict[int, Column], texts: list[str], choices: Choices) -> str | None:
    """The words that multiplied the population, unless it is of countries or the user chose."""
    countries = any(c.level == COUNTRY and c.name == "area" for c in chosen.values())
    for column in [] if countries or choices.units else chosen.values():
        if column.name == "population" and column.scale > 1:
            found = (t for t in [column.heading, *texts] if count_unit(t) == column.scale)
            return next(found, column.heading)
    return None
