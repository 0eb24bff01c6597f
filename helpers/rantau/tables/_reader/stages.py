"""The whole way from a file to a tidy table."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader import roles, wide
from rantau.tables._reader.assemble import assemble
from rantau.tables._reader.choices import Choices
from rantau.tables._reader.columns import letters
from rantau.tables._reader.downloads import spell_out
from rantau.tables._reader.grid import Grid, read_bytes, read_grids
from rantau.tables._reader.header import Header, best_header, find_header, stated_header
from rantau.tables._reader.title_year import title_year
from rantau.tables._reader.unfold import unfold_periods, unfold_sections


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
