"""What the files of Eurostat, the UN and the World Bank leave to their documentation."""

import re

import pandas as pd

from rantau.tables._reader.files.grid import Grid
from rantau.tables._reader.header.columns import COUNTRY, Column

_THOUSANDS = {
    "PopMale": "Population male",
    "PopFemale": "Population female",
    "PopTotal": "Population",
    "TPopulation1July": "Population",
    "TPopulationMale1July": "Population male",
    "TPopulationFemale1July": "Population female",
    "Births": "Births",
    "Deaths": "Deaths",
    "Value": "Value",
}
_PROSPECTS = [{"LocID", "Location", "Time"}, {"Country or Area", "Year(s)", "Variant"}]
_WORLD_BANK = (
    "AFE|AFW|ARB|CEB|CSS|EAP|EAR|EAS|ECA|ECS|EMU|EUU|FCS|HIC|HPC|IBD|IBT|IDA|IDB|IDX|LAC|LCN"
    "|LDC|LIC|LMC|LMY|LTE|MEA|MIC|MNA|NAC|OED|OSS|PRE|PSS|PST|SAS|SSA|SSF|SST|TEA|TEC|TLA|TMN"
    "|TSA|TSS|UMC|WLD"
)
_EUROSTAT = r"(EU|EA|EEA)\d\d|EFTA$|European (Union|Economic Area|Free Trade)|Euro area"
# The codes of groups of countries, and the headings under which their publishers give them.
_GROUPS = rf"{_WORLD_BANK}|9\d\d|\d{{4,}}"
_CODES = ("country code", "locid", "location code")


def spell_out(grids: list[Grid], notes: list[str]) -> list[Grid]:
    """The grids, or the one plain grid that a publisher's bulk file stands for."""
    for grid in grids:
        row, head = next(iter(grid.rows.items()), (0, [""]))
        if re.fullmatch(r"(\w+,)+\w+\\(time|TIME_PERIOD)", head[0]):
            # Eurostat packs the labels into one cell, and puts flags after the numbers.
            rows = {
                n: cells[0].partition("\\")[0].split(",")
                + [re.sub(r" [a-z]+$", "", cell) for cell in cells[1:]]
                for n, cells in grid.whole().rows.items()
            }
            return [Grid(rows)]
        if any(headings <= set(head) for headings in _PROSPECTS):
            notes.append("read as the UN's World Population Prospects, which counts in thousands")
            head = [f"{_THOUSANDS[c]} (thousands)" if c in _THOUSANDS else c for c in head]
            return [Grid(grid.whole().rows | {row: head}, grid.sheet)]
    return grids


def drop_groups(table: pd.DataFrame, chosen: dict[int, Column], notes: list[str]) -> pd.DataFrame:
    """Leave out the groups of countries that stand among countries, and count them again."""
    columns = {column.name: column for column in chosen.values()}
    if "area" not in columns or columns["area"].level != COUNTRY:
        return table
    groups = table["area"].str.match(_EUROSTAT)
    if "code" in columns and columns["code"].heading.casefold() in _CODES:
        groups |= table["code"].str.fullmatch(_GROUPS)
    if groups.all() or not groups.any():
        return table
    names = list(map(repr, table["area"][groups].unique()))
    shown = ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
    notes.append(f"left out as groups of countries: {shown}; --total none keeps them")
    return table[~groups]
