"""From one row for each count to the rows that the caller wants."""

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.choices import Choices
from rantau.tables._reader.header.columns import COUNTS, KEYS, PLACES, Column, recognise
from rantau.tables._reader.header.find import Header
from rantau.tables._reader.header.roles import locate
from rantau.tables._reader.totals import axes
from rantau.tables._reader.totals.agreement import Audit, series_of
from rantau.tables._reader.totals.areas import Areas, find_named_totals
from rantau.tables._reader.values.counts import Counted
from rantau.tables._reader.values.labels import is_total
from rantau.tables._reader.values.places import refuse_namesakes, separate_namesakes


def read_labels(
    table: pd.DataFrame,
    keys: list[str],
    marks: pd.DataFrame,
    chosen: dict[int, Column],
    audit: Audit,
) -> tuple[pd.DataFrame, list[str]]:
    """Read sexes and ages, and leave out the totals on every axis but that of the areas."""
    columns = {str(column.name): column for column in chosen.values()}
    places = pd.concat([table.filter(PLACES), marks.loc[table.index]], axis=1, ignore_index=True)
    table = table.assign(**{"": series_of(places)})
    if "age" in keys and all(map(is_total, table["age"].unique())):
        table, keys = table.drop(columns="age"), [key for key in keys if key != "age"]
    if "sex" in keys:
        table = axes.read_sexes(table, ["", *keys], columns.get("sex", Column("sex")))
    if "age" in keys:
        table = axes.read_ages(table, ["", *keys], columns.get("age", Column("age")), audit)
        keys = [*keys, *["width"] * ("width" in table)]
    for name in keys:
        stays = name == "group" or (name not in (*KEYS, "width") and name in columns)
        if stays and table.filter(COUNTS).shape[1]:
            table = axes.drop_total(table, ["", *keys], name, audit)
    return table.drop(columns=""), keys


def settle_areas(
    table: pd.DataFrame,
    keys: list[str],
    counted: Counted,
    countries: bool,
    choices: Choices,
    audit: Audit,
) -> pd.DataFrame:
    """Leave out the areas that are sums of others, and give each of the rest its own name."""
    marks, kinds = counted.marks, counted.kinds
    name = next((name for name in PLACES if name in table), None)
    if name is None:
        return table
    if (counts := table.filter(COUNTS)).shape[1]:
        labels = marks.loc[table.index].assign(name=table[name])
        areas = Areas(labels, table[keys], counts, kinds.loc[table.index], countries)
        table = table[~find_named_totals(areas, choices.totals, audit)]
        if table.empty:
            raise InputError("the table holds nothing but totals; --total none keeps them")
    table = separate_namesakes(table, name, marks.loc[table.index], keys, audit.notes)
    refuse_namesakes(table, name, keys, audit.notes)
    return table


def labels_to_sum(header: Header, keys: list[str], choices: Choices) -> list[str]:
    """The labels that the user adds up over, by their headings and by their standard names."""
    named = [header.columns[locate(header, h, "--sum")] for h in choices.sums if h not in keys]
    return [*choices.sums, *(column.name or column.heading for column in named)]


def larger_areas(header: Header, parents: dict[int, str], choices: Choices) -> dict[str, str]:
    """The parent that each heading of ``--levels`` names."""
    larger = {}
    for heading in choices.levels:
        position = locate(header, heading, "--levels")
        if position not in parents or heading in ("area", "code"):
            raise InputError(f"--levels: {heading!r} holds the areas themselves, not larger ones")
        larger[heading] = parents[position]
    return larger


def one_year(table: pd.DataFrame, choices: Choices, sums: list[str]) -> pd.DataFrame:
    """The chosen year's rows. A caller that reads no years is given several only to add up."""
    if "year" not in table:
        given = choices.year is not None and choices.wants("year")
        return table.assign(year=choices.year) if given else table
    years = ", ".join(
        str(y).removesuffix(".0") for y in sorted(table["year"].dropna().unique())[:20]
    )
    if choices.year is not None:
        table = table[table["year"] == choices.year]
        if table.empty:
            raise InputError(f"--year: the table has {years}, and not {choices.year}")
    if choices.wants("year") or "year" in sums:
        return table
    if table["year"].nunique() > 1:
        # Migrants over people add up to a rate for each person-year. People alone would repeat.
        pooling = ", or add them up with --sum year" * ("migrants" in table)
        raise InputError(f"the table has the years {years}; choose one with --year{pooling}")
    return table.drop(columns="year")


def add_unused(
    table: pd.DataFrame,
    keys: list[str],
    counted: Counted,
    header: Header,
    choices: Choices,
    notes: list[str],
) -> pd.DataFrame:
    """Add up over the labels that the caller does not use, and to the area that the user chose."""
    marks, parents = counted.marks, counted.parents
    keys = [key for key in keys if key in table]
    sums = labels_to_sum(header, keys, choices)
    place = next((name for name in PLACES if name in table), None)
    unused = [k for k in keys if k in sums or not (choices.wants(k) or k in ("width", "code"))]
    position = None if choices.area is None else locate(header, choices.area, "--area")
    if place and position is not None and position in parents:
        names = list(parents.values())
        outer = marks.loc[table.index, names[names.index(parents[position]) :]]
        finer = table[place].rename("finer")
        table = table.drop(
            columns=["code", *names[: -outer.shape[1]], parents[position]], errors="ignore"
        )
        table = table.assign(**{place: outer.iloc[:, 0]})
        for p, name in parents.items():  # The coarser place may have a code of its own.
            column = recognise(header.columns[p].heading)
            if column.name == "code" and column.level == header.columns[position].level:
                table["code"] = marks.loc[table.index, name]
        apart = outer.iloc[:, 1:].assign(**{"code": table["code"]} if "code" in table else {})
        table = separate_namesakes(table, place, apart, [], notes)
        table = table.assign(**{axes.FINER: finer})
        keys = [*(key for key in keys if key in table), axes.FINER]
        unused.append(axes.FINER)
    for name in sorted(unused, key=lambda name: name not in counted.others):
        table = axes.add_up(table, keys, name, [*sums, *PLACES, *KEYS, axes.FINER], notes)
        keys = [key for key in keys if key in table]
    return table
