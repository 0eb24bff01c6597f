"""Several files or sheets, such as one for each year, as one table."""

from pathlib import Path

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.files.grid import naming_file, read_bytes, read_grids
from rantau.tables._reader.header.columns import COUNTS, KEYS, PLACES, option
from rantau.tables._reader.header.find import best_header
from rantau.tables._reader.values.parsing import name_column
from rantau.tables._reader.values.places import separate_namesakes
from rantau.tables._reader.values.units import check_years


def sheets_with_tables(path: Path, encoding: str | None) -> list[str]:
    """The visible sheets that have a header of labels and counts. Text has no sheets."""
    with naming_file(path, []):
        grids = read_grids(read_bytes(path), encoding, [])
    return [g.sheet for g in grids if g.sheet and g.rows and best_header(g, {}).score > 1]


def join_tables(
    tables: list[tuple[object, pd.DataFrame]], units: dict[int | None, float]
) -> pd.DataFrame:
    """The named tables in one, which must count the same things and no people twice.

    A row is known by its number and its table's name.
    """
    (first, head), parts = tables[0], []
    by_sex = any("sex" in table for _, table in tables)
    for name, table in tables:
        for label in (*PLACES, *KEYS, *COUNTS):
            if label != "sex" and (label in table) != (label in head):
                has, lacks = (name, first) if label in table else (first, name)
                way = f"; give it with {option('--for', lacks)} --year YEAR" * (label == "year")
                raise InputError(f"{has} has {label}, but {lacks} has none{way}")
        part = table.assign(sex="total") if by_sex and "sex" not in table else table.copy()
        part.attrs = {}
        parts.append(
            part.set_axis(pd.Index([f"{row} of {name}" for row in table.index], name="row"))
        )
    table = pd.concat(parts, keys=range(len(parts)))
    source, table = table.index.get_level_values(0), table.droplevel(0)
    keys = [name for name in (*PLACES, *KEYS) if name in table]
    if "area" in table:
        table["area"] = name_column(table["area"], [])
        twice = table.duplicated(keys, keep=False)
        codes = table.filter(["code"]).where(table["area"].isin(table["area"][twice]), axis=0)
        table = separate_namesakes(table, "area", codes.fillna(""), keys, [])
    # A table of both sexes holds the people of any table of one.
    labels = [name for name in keys if name != "sex"]
    rows = table[keys].assign(source=source, same=0)
    twice = rows.groupby([*keys, "same"], dropna=False)["source"].transform("min") < source
    if by_sex:
        both = (rows["sex"] == "total").groupby([rows[n] for n in [*labels, "same"]], dropna=False)
        earlier = rows.groupby([*labels, "same"], dropna=False)["source"].transform("min") < source
        twice |= both.transform("any") & earlier
    if twice.any():
        at = int(twice.to_numpy().argmax())
        said = ", ".join(f"{name} {table[name].iloc[at]}" for name in keys)
        raise InputError(
            f"row {table.index[at]}: an earlier table has these people too ({said}); give each "
            "table its own year or sex, as in --for NAME --year 2020 or --for NAME --column "
            "male=HEADING, or leave one out"
        )
    if "year" in table:
        check_years(table, keys, units, [])
    table.attrs["columns"] = head.attrs["columns"]
    return table
