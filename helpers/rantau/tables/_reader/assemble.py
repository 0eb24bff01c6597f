"""From the rows under a header to the tidy table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader import values
from rantau.tables._reader.axes import check_sexes, counted_once
from rantau.tables._reader.body import data_rows, name_rows
from rantau.tables._reader.cells import (
    age_is_covariate,
    area_kinds,
    area_marks,
    count_column,
    label_columns,
    move_merged_names,
    note_marks,
    other_labels,
    pass_labels_on,
    row_units,
    settle_mark,
)
from rantau.tables._reader.choices import Choices
from rantau.tables._reader.columns import (
    COUNTRY,
    COUNTS,
    KEYS,
    MEASURES,
    NAMES,
    PLACES,
    ROLES,
    Column,
    count_unit,
)
from rantau.tables._reader.downloads import drop_groups
from rantau.tables._reader.header import Header
from rantau.tables._reader.labels import sex_in
from rantau.tables._reader.long import (
    add_unused,
    labels_to_sum,
    larger_areas,
    one_year,
    read_labels,
    settle_areas,
)
from rantau.tables._reader.roles import choose_columns, require_columns
from rantau.tables._reader.summary import summarise
from rantau.tables._reader.total_columns import check_columns, check_migrants
from rantau.tables._reader.total_rows import find_totals, fits, no_ages, sum_rows
from rantau.tables._reader.totals import Audit
from rantau.tables._reader.units import check_size, check_years, note_fractions, settle_units
from rantau.tables._reader.wide import SOURCE, arrange, lengthen, source

_LEVEL = "level "  # It keeps a larger area's column from being taken for another.


def assemble(header: Header, choices: Choices, notes: list[str]) -> pd.DataFrame:
    """Read the rows under `header` into a long table, check it against its totals, and add up."""
    audit = Audit(notes, choices.check)
    chosen = _choose(header, choices, notes)
    body = data_rows(header, notes)
    texts = header.titles + body.footnotes
    if choices.year and "year" not in _taken(chosen) and choices.year in choices.units:
        choices = replace(choices, units={None: choices.units[choices.year]})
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
    strange = no_ages(cells.drop(columns=covariate)) & ~total
    total |= strange
    if total.all():
        raise InputError(f"row {total.index[0]}: the table holds nothing but totals")
    pass_labels_on(grid, [p for p, c in plain.items() if c.name in (*NAMES, "sex", "year")], total)
    kept = grid[~total]
    numeric = [
        p
        for p, c in chosen.items()
        if p not in parents
        and (
            values.holds_numbers(str(c.name), kept[p], choices.asks(str(c.name)))
            or c.name in covariate
        )
    ]
    mark = settle_mark(grid, header, chosen, numeric, choices, notes)
    note_marks(kept, numeric, notes)
    table = label_columns(kept, plain, numeric, list(parents), mark, notes)
    measured = {p: column for p, column in chosen.items() if p not in plain}
    numbers = {c: count_column(kept[p], c, table, mark, choices) for p, c in measured.items()}
    sums = {
        c: count_column(grid.loc[total, p], c, cells[total], mark, choices)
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
    read = {name: set(table[name].unique()) for name in others}
    table, keys = read_labels(table, keys, marks, chosen, audit)
    level = next((c.level for c in chosen.values() if c.name == "area"), None)
    table = drop_groups(table, chosen, notes) if choices.totals is None else table
    kinds = area_kinds(kept, header)
    table = settle_areas(table, keys, marks, kinds, level == COUNTRY, choices, audit)
    keys = [*(name for name in PLACES if name in table), *keys] or ["code"] * ("code" in table)
    if SOURCE in table:
        sources = set(table.pop(SOURCE).unique())
        check_columns(numbers, {column for column in numbers if source(column) in sources}, audit)
    if not any(column.sex for column in numbers):
        check_sexes(table, keys, audit)
    if any(column.name == "population" for column in numbers):
        check_migrants(table, audit)
    if total.any():
        names = {p: c.name for p, c in plain.items() if c.name in keys} | parents
        names |= {p: c.heading for p, c in enumerate(header.columns) if c.heading in others}
        labels = pd.DataFrame({names[p]: grid[p] for p in sorted(names)}, grid.index)
        vague = read | {"age": {*cells["age"][strange]}} if strange.any() else read
        unfit = _check_rows(table, keys, labels, vague, numbers, sums, strange, audit)
        if len(unfit):  # They are no totals, so their ages are refused.
            values.age_columns(
                cells["age"][unfit], next(c for c in plain.values() if c.name == "age")
            )
    check_size(table, keys, _doubtful_unit(chosen, texts, choices), level)
    table = one_year(table, choices, labels_to_sum(header, keys, choices))
    larger = larger_areas(header, parents, choices)
    table = table.assign(**{_LEVEL + h: marks.loc[table.index, n] for h, n in larger.items()})
    if audit.overlap and choices.check and (choices.area or not any(map(choices.wants, PLACES))):
        raise InputError(audit.overlap)
    table = add_unused(table, keys, list(others), marks, header, parents, choices, notes)
    check_years(table, [key for key in keys if key in table], choices.units, notes)
    if lost := [heading for heading in larger if _LEVEL + heading not in table]:
        raise InputError(f"--levels: the places under {lost[0]!r} do not contain the areas")
    levels = {heading: table[_LEVEL + heading] for heading in larger}
    table = table.drop(columns=[_LEVEL + heading for heading in larger])
    summary = summarise(table[_order(table, chosen, choices)], keys, audit)
    table = table[_order(table, chosen, choices)].assign(**levels)
    require_columns(header, list(table), choices.required)
    table.attrs["columns"] = _taken(chosen) | ({"area": [choices.area]} if choices.area else {})
    table.attrs |= {"summary": summary, "overlap": audit.overlap}
    return table


def _check_rows(
    table: pd.DataFrame,
    keys: list[str],
    labels: pd.DataFrame,
    vague: dict[str, set[str]],
    numbers: dict[Column, pd.Series],
    totals: dict[Column, pd.Series],
    strange: pd.Series,
    audit: Audit,
) -> pd.Index:
    """Compare the rows of totals with those kept. Returns the `strange` rows that sum nothing."""
    if not totals:
        audit.notes.append(f"left out as totals: {name_rows(labels.index.difference(table.index))}")
        return strange.index[strange]
    stated = pd.concat([v.rename(c.heading) for c, v in totals.items()], axis=1)
    counts = pd.concat([numbers[c].rename(c.heading) for c in totals], axis=1)
    axes = [key for key in keys if key in labels and key not in (*NAMES, "age", "year")]
    once = {name: table.index[counted_once(table, keys, name)] for name in axes if name != "width"}
    if "sex" in labels:
        vague = vague | {"sex": {c for c in labels["sex"].unique() if sex_in(c) in (None, "total")}}
    labels = labels.drop(columns="width", errors="ignore")
    sums, beside = sum_rows(labels, stated, counts.loc[table.index.unique()], once, vague)
    if strange.any():
        share = pd.Series(fits(sums), stated.index).groupby(labels["age"][stated.index]).mean()
        if len(unfit := strange.index[strange & labels["age"].isin(share.index[share <= 0.5])]):
            return unfit
    audit.notes.append(f"left out as totals: {name_rows(stated.index)}")
    years = [f"{c.name} {c.year}" for c in totals]
    if "year" in labels:
        years = np.add.outer(labels["year"][stated.index].to_numpy(object), np.array(years, object))
    years = np.broadcast_to(years, stated.shape)
    way_on = (
        "name the rows that count people again with --total LABEL or --skip ROWS, "
        "or say which are areas with --area-rows ROWS or --where HEADING=VALUE"
    )
    audit.compare(sums.of(~beside), "the rows that it sums", way_on, years[~beside])
    audit.compare(sums.of(beside), "the rows beside it", way_on, stop=False)
    if (alone := ~sums.parts.any(axis=1) & stated.notna().any(axis=1)).any():
        audit.notes.append(f"no row that is read belongs to {name_rows(stated.index[alone])}")
    return strange.index[:0]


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
