"""From a table of totals to one series for each area."""

import numpy as np
import pandas as pd

from rantau.errors import InputError, refuse_rows

#: The name of the one area of a table that has no ``area`` column.
UNNAMED = "all"


def split_areas(
    table: pd.DataFrame, *, both_sexes: bool = False, from_year: int | None = None
) -> dict[object, pd.Series]:
    """Each area's totals by year, in the table's order of areas, without the missing years.

    Years before `from_year` are left out, and so are zeros from before an area existed.

    With a ``sex`` column, a year's figure is its total, or else males plus females. A table
    of one sex alone is taken as it is, unless `both_sexes` are required.
    """
    if missing := [name for name in ("year", "population") if name not in table]:
        raise InputError(f"the table has no column {missing[0]!r}")
    if table.empty:
        raise InputError("the table has no rows")
    rows = table.filter(["area", "sex", "year", "population"])
    rows = rows if "area" in rows else rows.assign(area=UNNAMED)
    years, people = (
        pd.to_numeric(rows[name], errors="coerce").astype(float) for name in ("year", "population")
    )
    given = rows["population"].notna()
    refuse_rows(rows, rows["area"].isna() | (rows["area"] == ""), "the area is missing")
    refuse_rows(rows, rows["year"].isna(), "the year is missing")
    refuse_rows(rows, ~years.between(0, 9999) | (years % 1 != 0), "{year} is not a whole year")
    if from_year is not None:
        given &= years >= from_year
    refuse_rows(rows, given & ~np.isfinite(people), "the population {population} is not a number")
    first = years.where(people > 0).groupby(rows["area"].to_numpy()).transform("min")
    given &= (people != 0) | (years >= first)
    cause = "the population must be above zero, not {population}"
    refuse_rows(rows, given & (people <= 0), cause)
    rows = rows.assign(year=years.astype(int), population=people)
    twice = rows.drop(columns="population").duplicated()
    refuse_rows(rows, twice, "duplicate year {year}; give one total for each area and year")
    totals = _both_sexes(rows[given], both_sexes) if "sex" in rows else rows[given]
    found = {
        area: part.set_index("year")["population"].sort_index()
        for area, part in totals.groupby("area", observed=True)
    }
    return {area: found.get(area, pd.Series(dtype=float)) for area in rows["area"].unique()}


def _both_sexes(rows: pd.DataFrame, required: bool) -> pd.DataFrame:
    known = rows["sex"].isin(["male", "female", "total"])
    refuse_rows(rows, ~known, "the sex must be male, female or total, not {sex}")
    if rows.empty or (rows["sex"].nunique() == 1 and not required):
        return rows
    total = rows["sex"] == "total"
    rows = rows[total | ~rows.assign(t=total).groupby(["area", "year"])["t"].transform("any")]
    groups = rows.groupby(["area", "year"], observed=True)["population"]
    alone = (rows["sex"] != "total") & (groups.transform("size") == 1)
    refuse_rows(rows, alone, "{year} has a figure for one sex only; give both, or their total")
    return groups.sum().reset_index()
