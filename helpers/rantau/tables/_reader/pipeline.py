"""The whole way from a file to a tidy table.

1. `files` turns bytes into grids of cells: one for each sheet, or for each possible separator.
2. `header` finds the headings, and gives each column a role and labels.
3. `values` reads the rows below as labels and counts, with one row for each count.
4. `totals` leaves out whatever counts people again, checks the rest against every total that the
   file states, and adds up over the labels that the caller does not use.
"""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.choices import Choices
from rantau.tables._reader.files.downloads import drop_groups, spell_out
from rantau.tables._reader.files.grid import Grid, read_bytes, read_grids
from rantau.tables._reader.header import roles, wide
from rantau.tables._reader.header.columns import (
    COUNTRY,
    PLACES,
    ROLES,
    Column,
    count_unit,
    letters,
)
from rantau.tables._reader.header.find import Header, best_header, find_header, stated_header
from rantau.tables._reader.header.roles import choose_columns, require_columns
from rantau.tables._reader.header.title_year import title_year
from rantau.tables._reader.header.unfold import unfold_periods, unfold_sections
from rantau.tables._reader.header.wide import arrange
from rantau.tables._reader.summary import summarise
from rantau.tables._reader.totals.adding import (
    add_unused,
    labels_to_sum,
    larger_areas,
    one_year,
    read_labels,
    settle_areas,
)
from rantau.tables._reader.totals.agreement import Audit
from rantau.tables._reader.totals.axes import check_sexes
from rantau.tables._reader.totals.columns import check_columns
from rantau.tables._reader.totals.rows import check_rows
from rantau.tables._reader.values.body import Body, data_rows
from rantau.tables._reader.values.counts import Counted, read_counts
from rantau.tables._reader.values.labels import sex_in
from rantau.tables._reader.values.units import check_size, check_years, settle_units

_LEVEL = "level "  # It keeps a larger area's column from being taken for another.


def read(
    path: Path, encoding: str | None, sheet: str | None, choices: Choices, notes: list[str]
) -> pd.DataFrame:
    """Split a file into cells, find its header, give each column a role, and read the rows."""
    grids = spell_out(read_grids(read_bytes(path), encoding, notes, sheet), notes)
    header = _find(grids, sheet, choices)
    header, choices = _name_columns(header, path.stem, choices, notes)
    if choices.dated and choices.year is None:
        choices = replace(choices, year=title_year(header, path.stem, notes))
    return assemble(header, choices, notes)


def assemble(header: Header, choices: Choices, notes: list[str]) -> pd.DataFrame:
    """Read the rows under `header` into a long table, check it against its totals, and add up."""
    before = len(notes)
    audit = Audit(notes, choices.check, choices.year, bool(choices.where or choices.skip))
    chosen = _choose(header, choices, notes)
    body = data_rows(header, notes)
    texts = header.titles + body.footnotes
    if choices.year and "year" not in _taken(chosen) and choices.year in choices.units:
        choices = replace(choices, units={None: choices.units[choices.year]})
    chosen = settle_units(chosen, texts, choices.units, notes)
    counted = read_counts(header, body, chosen, choices, notes)
    level = next((c.level for c in chosen.values() if c.name == "area"), None)

    table, keys = read_labels(counted.table, counted.keys, counted.marks, chosen, audit)
    table = drop_groups(table, chosen, notes) if choices.totals is None else table
    table = settle_areas(table, keys, counted, level == COUNTRY, choices, audit)
    keys = [*(name for name in PLACES if name in table), *keys] or ["code"] * ("code" in table)
    table = check_columns(table, counted.numbers, audit)
    if not any(column.sex for column in counted.numbers):
        check_sexes(table, keys, audit)
    alone = check_rows(table, keys, counted.numbers, counted.totals, audit)
    if len(alone) and not choices.wants("age"):
        del notes[before:]
        return assemble(_all_ages(header, body, alone), choices, notes)
    check_size(table, keys, _doubtful_unit(chosen, texts, choices), level)

    table, levels = _as_wanted(table, keys, header, counted, choices, audit)
    table = table[_order(table, chosen, choices)]
    summary = summarise(table, keys, audit, assumed=any(c.assumed for c in counted.numbers))
    require_columns(header, list(table), choices.required)
    table = table.assign(**levels)
    taken = _taken(chosen) | ({"area": [choices.area]} if choices.area else {})
    table.attrs = {"columns": taken, "summary": summary, "overlap": audit.overlap}
    return table


def _find(grids: list[Grid], sheet: str | None, choices: Choices) -> Header:
    named = {letters(h): role for h, role in choices.roles if not h.startswith("#")}

    def within(grid: Grid) -> Header:
        if choices.header is None:
            return best_header(grid, named)
        return stated_header(grid, choices.header, named)

    header = find_header([grid.without(choices.skip) for grid in grids], sheet, within)
    header = header.whole(choices.skip)
    labelled = any(c.guess and (c.guess.sex or c.guess.year) for c in header.columns)
    if not (header.score or labelled or choices.roles):
        raise InputError(
            f"row {header.row}: no header names a known column, such as area, age, year or "
            "population (wilayah, umur, tahun, penduduk); say what the columns hold with "
            '--column ROLE=HEADING, as in --column "area=#1", and their rows with --header ROWS'
        )
    return header


def _name_columns(
    header: Header, name: str, choices: Choices, notes: list[str]
) -> tuple[Header, Choices]:
    """What the user states comes first, then what the headings and cells show."""
    header = roles.assign_roles(header, choices.roles)
    if choices.area_rows is not None:
        header = roles.keep_rows(header, choices.area_rows)
    header = roles.settle_rivals(roles.name_stub(roles.settle_unstated(header), notes))
    if choices.totals:
        header, areas = roles.name_totals(header, choices.totals)
        choices = replace(choices, totals=areas or None)
    if choices.area_rows is not None:
        choices = replace(choices, totals=choices.totals or [])
    header = roles.name_dates(header) if choices.dated else header
    header = unfold_periods(unfold_sections(header, notes), notes)
    header = roles.name_parent(roles.name_by_cells(header, notes), choices.area, "--area")
    for heading in choices.levels:
        header = roles.name_parent(header, heading, "--levels")
    header = wide.spread_counts(roles.select_rows(header, choices.where))
    header = wide.name_groups(header, forced=choices.values is not None, notes=notes)
    return wide.name_values(header, choices.values, name, notes), choices


def _all_ages(header: Header, body: Body, totals: pd.Index) -> Header:
    """Where only the total of all ages is given, it is read as the one age group."""
    rows = dict(header.grid.rows)
    for row in totals:
        rows[row] = list(body.rows[row])
        for p, column in enumerate(header.columns):
            if column.name == "age":
                rows[row][p] = "0+"
            elif column.name == "sex" and not sex_in(rows[row][p]):
                rows[row][p] = "total"
    return replace(header, grid=replace(header.grid, rows=rows))


def _as_wanted(
    table: pd.DataFrame,
    keys: list[str],
    header: Header,
    counted: Counted,
    choices: Choices,
    audit: Audit,
) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """The caller's year, added up over the labels that it does not use, and the larger areas."""
    if audit.overlap and choices.check and (choices.area or not any(map(choices.wants, PLACES))):
        raise InputError(audit.overlap)
    table = one_year(table, choices, labels_to_sum(header, keys, choices))
    larger = larger_areas(header, counted.parents, choices)
    table = table.assign(
        **{_LEVEL + h: counted.marks.loc[table.index, n] for h, n in larger.items()}
    )
    table = add_unused(table, keys, counted, header, choices, audit.notes)
    check_years(table, [key for key in keys if key in table], choices.units, audit.notes)
    if lost := [heading for heading in larger if _LEVEL + heading not in table]:
        raise InputError(f"--levels: the places under {lost[0]!r} do not contain the areas")
    levels = {heading: table.pop(_LEVEL + heading) for heading in larger}
    return table, levels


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
    larger = [*choices.levels, *filter(None, [choices.area])]
    used = {*chosen, *(roles.locate(header, heading, "--levels") for heading in larger)}
    if unused := [
        repr(c.heading) for p, c in enumerate(header.columns) if c.heading and p not in used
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


def _doubtful_unit(chosen: dict[int, Column], texts: list[str], choices: Choices) -> str | None:
    """The words that multiplied the population, unless it is of countries or the user chose."""
    countries = any(c.level == COUNTRY and c.name == "area" for c in chosen.values())
    for column in [] if countries or choices.units else chosen.values():
        if column.name == "population" and column.scale > 1:
            found = (t for t in [column.heading, *texts] if count_unit(t) == column.scale)
            return next(found, column.heading)
    return None
