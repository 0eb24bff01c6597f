"""The rows under a header as labels and counts, with the rows of totals set apart."""

from dataclasses import dataclass

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.choices import Choices
from rantau.tables._reader.header.columns import COUNTS, KEYS, MEASURES, NAMES, Column
from rantau.tables._reader.header.find import Header
from rantau.tables._reader.header.wide import lengthen
from rantau.tables._reader.totals.rows import StatedRows, find_totals, no_ages
from rantau.tables._reader.values import cells, parsing
from rantau.tables._reader.values.body import Body
from rantau.tables._reader.values.units import note_fractions


@dataclass(frozen=True)
class Counted:
    """A long `table`, whose `keys` tell its rows apart, and what its later stages need of the file.

    `numbers` are its columns as they stood, `others` its keys of no role, `parents` the columns of
    larger places, `marks` what tells namesakes apart, and `kinds` what may sort its areas.
    """

    table: pd.DataFrame
    keys: list[str]
    numbers: dict[Column, pd.Series]
    others: list[str]
    parents: dict[int, str]
    marks: pd.DataFrame
    kinds: pd.DataFrame
    totals: StatedRows


def read_counts(
    header: Header, body: Body, chosen: dict[int, Column], choices: Choices, notes: list[str]
) -> Counted:
    """Read the `chosen` columns of `body`."""
    index = pd.Index(list(body.rows), name="row")
    grid = pd.DataFrame(list(body.rows.values()), index, dtype=object)
    cells.move_merged_names(grid, chosen, header)
    plain = {p: column for p, column in chosen.items() if column.name not in MEASURES}
    texts = pd.DataFrame({c.name: grid[p] for p, c in plain.items()}, index, dtype=object)
    covariate = ["age"] * cells.age_is_covariate(texts, choices)
    parents = _parents(header, chosen)
    labels = texts.drop(columns=covariate).assign(**{n: grid[p] for p, n in parents.items()})
    total = find_totals(labels, list(parents.values()))
    total |= (strange := no_ages(labels) & ~total)
    if total.all():
        raise InputError(f"row {total.index[0]}: the table holds nothing but totals")
    in_blocks = [p for p, column in plain.items() if column.name in (*NAMES, "sex", "year")]
    cells.pass_labels_on(grid, in_blocks, total)

    kept = grid[~total]
    names = {p: str(column.name) for p, column in chosen.items() if p not in parents}
    numeric = [
        p
        for p, name in names.items()
        if name in covariate or parsing.holds_numbers(name, kept[p], choices.asks(name))
    ]
    mark = cells.settle_mark(grid, header, chosen, numeric, choices, notes)
    cells.note_marks(kept, numeric, notes)
    table = cells.label_columns(kept, plain, numeric, list(parents), mark, notes)
    measured = {p: column for p, column in chosen.items() if p not in plain}
    numbers = {c: cells.count_column(kept[p], c, table, mark, choices) for p, c in measured.items()}
    stated = {
        column: cells.count_column(grid.loc[total, p], column, texts[total], mark, choices)
        for p, column in measured.items()
        if column.name in COUNTS
    }
    if cells.row_units(table) is not None:
        table = table.drop(columns="unit")
    elif not choices.units:
        note_fractions(numbers, notes)

    marks = cells.area_marks(kept, header, table, body, parents)
    others = cells.other_labels(kept, header, chosen, table.drop(columns=covariate), marks)
    table = table.assign(**{name: others[name] for name in others if name not in table})
    table = _join(table, numbers, choices, notes)
    keys = [n for n in dict.fromkeys([*others, *KEYS]) if n in table and n not in covariate]
    places = [name for name in NAMES if name != "code" and name in table] or ["code"]
    names = {p: name for p, name in names.items() if name in (*keys, *places)} | parents
    names |= {p: c.heading for p, c in enumerate(header.columns) if c.heading in others}
    written = pd.DataFrame({names[p]: grid[p] for p in sorted(names)}, index)
    totals = StatedRows(written, index[total], stated, index[strange], list(others))
    kinds = cells.area_kinds(kept, header)
    return Counted(table, keys, numbers, list(others), parents, marks, kinds, totals)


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
