"""From the rows under a header to the tidy table."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader import axes, values
from rantau.tables._reader.body import Body, data_rows, name_rows
from rantau.tables._reader.columns import COUNTRY, COUNTS, MEASURES, NAMES, Column, count_unit
from rantau.tables._reader.dates import restore_groups
from rantau.tables._reader.header import Header
from rantau.tables._reader.labels import is_missing, is_total
from rantau.tables._reader.named_totals import find_named_totals
from rantau.tables._reader.numbers import decimal_mark, readings
from rantau.tables._reader.places import kind_of, rank, refuse_namesakes, separate_namesakes
from rantau.tables._reader.roles import choose_columns, locate, require_columns
from rantau.tables._reader.text import unmarked
from rantau.tables._reader.totals import check_sexes, find_totals, note_totals, series_of
from rantau.tables._reader.units import check_size, check_years, settle_units
from rantau.tables._reader.wide import arrange, lengthen

_PLACES = ("area", "region", "province")
_KEYS = ("group", "sex", "age", "year", "origin", "destination")


@dataclass(frozen=True)
class Choices:
    """The columns that the caller wants, and its answers to what a file may leave open."""

    required: Collection[str]
    optional: Collection[str] | None
    mark: str | None
    units: dict[int | None, float]
    year: int | None
    totals: Collection[str] | None
    area: str | None
    sums: Collection[str]

    def wants(self, name: str) -> bool:
        """Whether the result is to have this column, if the file gives it."""
        return self.optional is None or name in (*self.required, *self.optional)


def assemble(header: Header, choices: Choices, notes: list[str]) -> pd.DataFrame:
    """Read the rows under `header` into a long table, leave out its totals, and add it up."""
    chosen = _choose(header, choices, notes)
    body = data_rows(header, notes)
    texts = header.titles + body.footnotes
    chosen = settle_units(chosen, texts, choices.units, notes)
    grid = pd.DataFrame(
        list(body.rows.values()), pd.Index(list(body.rows), name="row"), dtype=object
    )
    _move_merged_names(grid, chosen, header)
    plain = {p: column for p, column in chosen.items() if column.name not in MEASURES}
    cells = pd.DataFrame({c.name: grid[p] for p, c in plain.items()}, grid.index, dtype=object)
    covariate = ["age"] * _age_is_covariate(cells, choices)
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
    mark = _decimal_mark(grid, header, chosen, numeric, choices, notes)
    _note_marks(kept, numeric, notes)
    table = _labels(kept, plain, numeric, mark, notes)
    measured = {p: column for p, column in chosen.items() if p not in plain}
    numbers = {c: _counts(kept[p], c, table, mark, choices) for p, c in measured.items()}
    counts = {_label(c): v for c, v in numbers.items() if c.name in COUNTS}
    sums = {
        _label(c): _counts(grid.loc[total, p], c, cells[total], mark, choices)
        for p, c in measured.items()
        if c.name in COUNTS
    }
    if _units(table) is not None:
        table = table.drop(columns="unit")
    marks = _marks(kept, header, table, body, parents)
    others = _other_labels(kept, header, chosen, table.drop(columns=covariate), marks)
    table = table.assign(**{name: others[name] for name in others if name not in table})
    if any(column.labels for column in numbers):
        table = _drop_sum_columns(table, counts, notes)
        table = lengthen(table, numbers, notes, by_sex=choices.wants("sex"))
    else:
        table = table.assign(**{str(column.name): series for column, series in numbers.items()})
    if {"migrants", "non_migrants"} <= set(table) and "population" not in table:
        notes.append("the population is the sum of migrants and non-migrants")
        table["population"] = table["migrants"] + table["non_migrants"]
    keys = [n for n in dict.fromkeys([*others, *_KEYS]) if n in table and n not in covariate]
    table, keys = _read_labels(table, keys, marks, chosen, notes)
    table = _areas(table, keys, marks, choices, notes)
    rows = table.index.unique()
    note_totals(
        pd.DataFrame(counts, kept.index).loc[rows], pd.DataFrame(sums, grid.index[total]), notes
    )
    keys = [*(name for name in _PLACES if name in table), *keys] or ["code"] * ("code" in table)
    if not any(column.sex for column in numbers):
        check_sexes(table, keys, notes)
    check_size(table, keys, _doubtful_unit(chosen, texts, choices))
    table = _one_year(table, choices)
    table = _add_up(table, keys, list(others), marks, header, parents, choices, notes)
    check_years(table, [key for key in keys if key in table], choices.units, notes)
    table = table[_order(table, chosen, choices)]
    require_columns(header, list(table), choices.required)
    table.attrs["columns"] = _taken(chosen)
    return table


def _choose(header: Header, choices: Choices, notes: list[str]) -> dict[int, Column]:
    optional = choices.optional
    if optional is not None and (choices.year is not None or set(choices.units) - {None}):
        optional = [*optional, "year"]
    chosen = choose_columns(header, choices.required, optional)
    chosen = arrange(chosen, header.row, choices.wants)
    chosen = {
        p: c
        for p, c in chosen.items()
        if header.columns[p].name == c.name or c.name != c.heading or choices.wants(c.heading)
    }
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
    return dict(
        sorted(found.items(), key=lambda item: (-(header.columns[item[0]].level or 0), -item[0]))
    )


def _filled(cells: pd.Series) -> pd.Series:
    return cells.mask(cells == "").ffill().fillna("").map(str)


def _other_labels(
    grid: pd.DataFrame,
    header: Header,
    chosen: dict[int, Column],
    table: pd.DataFrame,
    marks: pd.DataFrame,
) -> pd.DataFrame:
    """The columns of no role that tell rows apart, such as a religion or a half-year."""
    known = pd.concat([table.filter([*NAMES, *_KEYS, "width"]), marks], axis=1, ignore_index=True)
    spare = {
        "year" if c.name == "year" else c.heading: p
        for p, c in enumerate(header.columns)
        if c.heading and not c.across and c.level is None and not (c.given and not c.name)
        if not c.name or (c.name == "year" and p not in chosen)
        if c.heading not in (*NAMES, *_KEYS, *MEASURES) or c.name
    }
    if not known.shape[1] or not known.duplicated().any():
        return pd.DataFrame(index=grid.index)
    others = pd.DataFrame({name: _filled(grid[p]) for name, p in spare.items()}, grid.index)
    return others[axes.find_labels(known, others)]


def _drop_sum_columns(
    table: pd.DataFrame, counts: dict[str, pd.Series], notes: list[str]
) -> pd.DataFrame:
    """Leave out a column of any other name that is the sum of the counts across."""
    summed = pd.DataFrame(counts, table.index).sum(axis=1)
    for name in table.select_dtypes("float").columns.difference(["year", "width"]):
        if len(counts) > 1 and ((table[name] - summed).abs() <= summed * 1e-4).all():
            notes.append(f"left out as a total: the column {name!r}")
            table = table.drop(columns=name)
    return table


def _read_labels(
    table: pd.DataFrame,
    keys: list[str],
    marks: pd.DataFrame,
    chosen: dict[int, Column],
    notes: list[str],
) -> tuple[pd.DataFrame, list[str]]:
    """Read sexes and ages, and leave out the totals on every axis but that of the areas."""
    columns = {str(column.name): column for column in chosen.values()}
    places = pd.concat([table.filter(_PLACES), marks.loc[table.index]], axis=1, ignore_index=True)
    table = table.assign(**{"": series_of(places)})
    if "age" in keys and all(map(is_total, table["age"].unique())):
        table, keys = table.drop(columns="age"), [key for key in keys if key != "age"]
    if "sex" in keys:
        table = axes.read_sexes(table, ["", *keys], columns.get("sex", Column("sex")))
    if "age" in keys:
        table = axes.read_ages(table, ["", *keys], columns.get("age", Column("age")), notes)
        keys = [*keys, *["width"] * ("width" in table)]
    for name in keys:
        if (
            name not in _KEYS
            and name != "width"
            and name in columns
            and len(table.filter(COUNTS).T)
        ):
            table = axes.drop_total(table, ["", *keys], name, notes)
    return table.drop(columns=""), keys


def _doubtful_unit(chosen: dict[int, Column], texts: list[str], choices: Choices) -> str | None:
    """The words that multiplied the population, unless it is of countries or the user chose."""
    countries = any(c.level == COUNTRY and c.name == "area" for c in chosen.values())
    for column in [] if countries or choices.units else chosen.values():
        if column.name == "population" and column.scale > 1:
            found = (t for t in [column.heading, *texts] if count_unit(t) == column.scale)
            return next(found, column.heading)
    return None


def _add_up(
    table: pd.DataFrame,
    keys: list[str],
    others: list[str],
    marks: pd.DataFrame,
    header: Header,
    parents: dict[int, str],
    choices: Choices,
    notes: list[str],
) -> pd.DataFrame:
    """Add up over the labels that the caller does not use, and to the area that the user chose."""
    keys = [key for key in keys if key in table]
    named = [
        header.columns[locate(header, heading, "--sum")]
        for heading in choices.sums
        if heading not in keys
    ]
    sums = [*choices.sums, *(column.name or column.heading for column in named)]
    place = next((name for name in _PLACES if name in table), None)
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
        table = separate_namesakes(table, place, outer.iloc[:, 1:], [], notes)
        table = table.assign(**{"the finer areas": finer})
        keys = [*(key for key in keys if key in table), "the finer areas"]
        unused.append("the finer areas")
    for name in sorted(unused, key=lambda name: name not in others):
        table = axes.add_up(table, keys, name, [*sums, *_PLACES, *_KEYS, "the finer areas"], notes)
        keys = [key for key in keys if key in table]
    return table


def _move_merged_names(grid: pd.DataFrame, chosen: dict[int, Column], header: Header) -> None:
    """A total's label is often merged over the row number or code, and so stands under that."""
    for position, column in chosen.items():
        if column.name in ("area", "region", "age") and position:
            if header.columns[position - 1].name not in (None, "code"):
                continue
            left = grid.loc[grid[position] == "", position - 1]
            rows = [
                row for row, cell in left.items() if cell and (is_total(cell) or rank(cell) > 0)
            ]
            grid.loc[rows, position], grid.loc[rows, position - 1] = left[rows], ""


def _age_is_covariate(cells: pd.DataFrame, choices: Choices) -> bool:
    """One number for each area, such as a median age, is no age group."""
    if not {"area", "age"} <= set(cells) or not choices.required or "age" in choices.required:
        return False
    areas = cells["area"]
    alone = len(areas) > 1 and (areas != "").all() and areas.nunique() > len(areas) / 2
    return bool(alone and all(readings(cell) or is_missing(cell) for cell in cells["age"]))


def _decimal_mark(
    grid: pd.DataFrame,
    header: Header,
    chosen: dict[int, Column],
    numeric: list[int],
    choices: Choices,
    notes: list[str],
) -> str:
    if choices.mark:
        return choices.mark
    spare = [p for p, column in enumerate(header.columns) if column.name and p not in chosen]
    spare = [p for p in spare if values.holds_numbers(str(header.columns[p].name), grid[p])]
    persons = [p for p, c in chosen.items() if c.name == "population" and c.stated and c.scale == 1]
    # Digits alone are no evidence of either mark.
    heard, others, whole = (
        (cell for p in positions for cell in grid[p].items() if not cell[1].isdecimal())
        for positions in (numeric, spare, persons if set(choices.units.values()) <= {1} else [])
    )
    return decimal_mark(heard, others, whole, notes)


def _note_marks(grid: pd.DataFrame, numeric: list[int], notes: list[str]) -> None:
    rows = [row for p in numeric for row, cell in grid[p].items() if unmarked(cell) != cell]
    if rows:
        notes.append(f"footnote marks are taken off the numbers in {name_rows(sorted(rows))}")


def _labels(
    grid: pd.DataFrame, columns: dict[int, Column], numeric: list[int], mark: str, notes: list[str]
) -> pd.DataFrame:
    """Every column but the counts and rates."""
    table = pd.DataFrame(index=grid.index)
    where = {column.name: position for position, column in columns.items()}
    by_age = "age" in where and where["age"] not in numeric
    for position, column in columns.items():
        name, text = str(column.name), grid[position]
        in_blocks = by_age or any(other in where and other != name for other in ("year", "sex"))
        if name == "code" and "area" in where:
            # A code belongs to its area, and never passes to the next.
            block = (grid[where["area"]] != grid[where["area"]].shift()) & (
                grid[where["area"]] != ""
            )
            text = text.mask(text == "").groupby(block.cumsum()).ffill().fillna("")
        elif name in (*NAMES, "sex", "year") and (
            name != "code" or in_blocks and (text != "").any()
        ):
            allowed = in_blocks or (name in ("province", "year") and "area" in where)
            text = values.fill_blocks(text, column, notes, allowed=allowed)
        elif column.level is not None:
            text = _filled(text)
        if position in numeric:
            table[name] = values.number_column(text, column, mark)
        elif name == "age":
            table[name] = restore_groups(text, notes)
        else:
            table[name] = values.name_column(text, notes) if name in NAMES else text.map(str)
    return table


def _units(labels: pd.DataFrame) -> pd.Series | None:
    """Each row's factor, if a column states units."""
    if "unit" not in labels:
        return None
    factors = labels["unit"].map({cell: count_unit(str(cell)) for cell in labels["unit"].unique()})
    return factors.astype(float) if factors.notna().any() else None


def _counts(
    cells: pd.Series, column: Column, labels: pd.DataFrame, mark: str, choices: Choices
) -> pd.Series:
    """A column of counts in persons, whose unit may differ from row to row."""
    by_year = {year: factor for year, factor in choices.units.items() if year}
    stated = None if column.stated or None in choices.units else _units(labels)
    if column.name not in COUNTS or (stated is None and not (by_year and "year" in labels)):
        return values.number_column(cells, column, mark)
    factors = pd.Series(column.scale, cells.index) if stated is None else stated.ffill()
    if "year" in labels:
        factors = pd.to_numeric(labels["year"], errors="coerce").map(by_year).fillna(factors)
    if factors.isna().any():
        raise InputError(f"row {factors.isna().idxmax()}: the unit is not jiwa, ribu or juta")
    counts = pd.Series(index=cells.index, dtype=float)
    for factor in factors.unique():
        rows = factors == factor
        counts[rows] = values.number_column(cells[rows], replace(column, scale=float(factor)), mark)
    return counts


def _marks(
    grid: pd.DataFrame, header: Header, table: pd.DataFrame, body: Body, parents: dict[int, str]
) -> pd.DataFrame:
    """What may tell two areas of one name apart: their kind, their code and their parents."""
    marks = pd.DataFrame(index=table.index)
    if body.kinds:
        marks["kind"] = pd.Series(body.kinds).reindex(table.index).fillna("Kabupaten")
    for position, column in enumerate(header.columns):
        if column.name is None and kind_of(grid[position].iloc[0]):
            cells = _filled(grid[position])
            if all(map(kind_of, labels := cells.unique())):
                marks["kind"] = cells.map({label: kind_of(label) for label in labels})
    if "code" in table:
        marks["code"] = table["code"]
    return marks.assign(**{n: values.name_column(_filled(grid[p]), []) for p, n in parents.items()})


def _areas(
    table: pd.DataFrame, keys: list[str], marks: pd.DataFrame, choices: Choices, notes: list[str]
) -> pd.DataFrame:
    """Leave out the areas that are sums of others, and give each of the rest its own name."""
    name = next((name for name in _PLACES if name in table), None)
    if name is None:
        return table
    if (counts := table.filter(COUNTS)).shape[1]:
        labels = marks.loc[table.index].assign(name=table[name])
        table = table[~find_named_totals(labels, table[keys], counts, choices.totals, notes)]
        if table.empty:
            raise InputError("the table holds nothing but totals; --total none keeps them")
    table = separate_namesakes(table, name, marks.loc[table.index], keys, notes)
    refuse_namesakes(table, name, keys, notes)
    return table


def _one_year(table: pd.DataFrame, choices: Choices) -> pd.DataFrame:
    """The chosen year's rows. A caller that reads no years must not be given several."""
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
    if choices.wants("year"):
        return table
    if table["year"].nunique() > 1:
        raise InputError(f"the table has the years {years}; choose one with --year")
    return table.drop(columns="year")
