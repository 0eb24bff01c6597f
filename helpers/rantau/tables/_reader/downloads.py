"""What Eurostat's and the United Nations' bulk files leave to their documentation."""

import re

from rantau.tables._reader.grid import Grid

_THOUSANDS = {
    "PopMale": "Population male",
    "PopFemale": "Population female",
    "PopTotal": "Population",
    "TPopulation1July": "Population",
    "TPopulationMale1July": "Population male",
    "TPopulationFemale1July": "Population female",
    "Births": "Births",
    "Deaths": "Deaths",
}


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
        if {"LocID", "Location", "Time"} <= set(head):
            notes.append("read as the UN's World Population Prospects, which counts in thousands")
            head = [f"{_THOUSANDS[c]} (thousands)" if c in _THOUSANDS else c for c in head]
            return [Grid(grid.whole().rows | {row: head}, grid.sheet)]
    return grids
