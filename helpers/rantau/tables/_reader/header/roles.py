"""Which column plays which role: as the user says, or else as its heading and its cells show."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import dropwhile, islice

from rantau.errors import InputError
from rantau.tables._reader.files.text import folded
from rantau.tables._reader.header.columns import (
    ANY_LEVEL,
    MEASURES,
    PROVINCE,
    ROLES,
    Column,
    letters,
    option,
    stack,
    with_role,
    year_in,
)
from rantau.tables._reader.header.find import Header, unmerged
from rantau.tables._reader.values.labels import DIVIDING, is_age, is_total, parse_age, sex_in
from rantau.tables._reader.values.numbers import readings
from rantau.tables._reader.values.units import stated_unit

# The columns that may stand in for an absent one. In each tuple only one may be present.
_STAND_INS: dict[str, list[tuple[str, ...]]] = {
    "area": [("region",), ("province",), ("code",)],
    "region": [("area",), ("province",), ("code",)],
    "migrants": [("in_migrants", "out_migrants")],
}


_DAY = re.compile(r"(19|20)\d\d-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.](19|20)\d\d\b")
_DATES = re.compile(r"date|tanggal|periode?|(id|kode)[ _]tahun")


class UnknownHeadingError(InputError):
    """An option names a heading that the table does not have."""

    heading = ""


def _headings(header: Header) -> str:
    found = [repr(column.heading) for column in header.columns if column.heading]
    return ", ".join(found[:30]) + ", ..." * (len(found) > 30)


def locate(header: Header, heading: str, flag: str) -> int:
    """The position of the column that an option names: by its heading, its role, or as ``#2``."""
    for position, column in enumerate(header.columns):
        if heading == f"#{position + 1}" or letters(heading) == letters(column.heading) != "":
            return position
    if heading in header.names:
        return [column.name for column in header.columns].index(heading)
    error = UnknownHeadingError(
        f"{flag}: no column is headed {heading!r} among {_headings(header)}"
    )
    error.heading = heading
    raise error


def assign_roles(header: Header, roles: Collection[tuple[str, str]]) -> Header:
    """Give the user's `roles`, by heading or by a range of positions, to no other columns."""
    columns = list(header.columns)
    written = {letters(cell) for row in header.rows for cell in header.grid.rows[row]}
    for heading, role in roles:
        if span := re.fullmatch(r"#(\d{1,4})-#?(\d{1,4})", heading):
            first, last = sorted(locate(header, f"#{n}", "--column") for n in span.groups())
        elif heading.startswith("#") or letters(heading) not in written:
            first = last = locate(header, heading, "--column")
        else:
            continue  # The header has it already.
        for p in range(first, last + 1):
            columns[p] = with_role(replace(columns[p], heading=columns[p].heading or role), role)
    taken = {role for _, role in roles}
    for position, column in enumerate(columns):
        if column.name in taken and not column.given:
            columns[position] = Column(column.heading, level=column.level)
    return replace(header, columns=columns)


def select_rows(header: Header, where: Mapping[str, list[str]]) -> Header:
    """Keep the rows that have the label asked for under each heading, and the footnotes."""
    for heading, values in where.items():
        wanted = set(map(folded, values))
        position, rows, label, seen = locate(header, heading, "--where"), {}, "", {}
        for row, cells in header.grid.rows.items():
            if row > header.row and any(cells[1:]):
                label = "".join(cells[position : position + 1]) or label
                seen[folded(label)] = label
                if folded(label) not in wanted:
                    continue
            rows[row] = cells
        if absent := [value for value in values if folded(value) not in seen]:
            labels = ", ".join(map(repr, list(seen.values())[:20]))
            raise InputError(f"--where: {heading!r} has {labels}, and not {absent[0]!r}")
        header = replace(header, grid=replace(header.grid, rows=rows))
    return header


def keep_rows(header: Header, rows: Collection[int]) -> Header:
    """Keep only the `rows` that the user says are areas, and any note that gives their unit."""
    kept = {
        row: cells
        for row, cells in header.grid.rows.items()
        if row <= header.row or row in rows or (not any(cells[1:]) and stated_unit(cells[0]))
    }
    return replace(header, grid=replace(header.grid, rows=kept))


def name_totals(header: Header, labels: Collection[str]) -> tuple[Header, list[str]]:
    """Read as Total the `labels` that the user says mean one. Those of areas are returned."""
    wanted, met = set(map(folded, labels)), set()
    placed = header.names & {"area", "province", "region"}
    area = next((name for name in ("area", "region", "province") if name in placed), None)
    places = {p for p, column in enumerate(header.columns) if area and column.name == area}
    rows = dict(header.grid.rows)
    for row, cells in header.grid.rows.items():
        found = {p for p, cell in enumerate(cells) if folded(cell) in wanted}
        if found and not found & places and (row > header.row or (placed and row in header.rows)):
            met |= {folded(cells[p]) for p in found}
            rows[row] = ["Total" if p in found else cell for p, cell in enumerate(cells)]
    met -= {folded(cell) for p in places for cell in header.cells(p)}
    columns = list(header.columns)
    for p, parts in enumerate(unmerged([header.grid.rows[row] for row in header.rows])):
        if placed and wanted & set(map(folded, parts)):
            total = stack(["Total" if folded(part) in wanted else part for part in parts], {})
            columns[p] = replace(total, heading=columns[p].heading)
    header = Header(replace(header.grid, rows=rows), header.rows, columns)
    return header, [label for label in labels if folded(label) not in met and not is_total(label)]


def settle_unstated(header: Header) -> Header:
    """A column Tidak Diketahui after others of no known meaning belongs to them, and is no age."""
    columns = list(header.columns)
    for p, column in enumerate(columns[1:], 1):
        before = columns[p - 1]
        foreign = before.heading and not (before.name or before.across or before.given)
        if foreign and column.age and not column.given and not re.search(r"\d", column.age):
            columns[p] = Column(column.heading)
    return replace(header, columns=columns)


def name_stub(header: Header, notes: list[str]) -> Header:
    """Name the labels at the left from what they hold, if the corner is empty or names the row."""
    corner, *rest = header.columns
    if corner.name == "area" and not corner.given and rest and not rest[0].heading:
        codes, names = header.cells(0)[:20], header.cells(1)[:20]
        if names and all(map(readings, codes)) and not any(map(readings, names)):
            # One heading is merged over the areas' codes and names.
            return replace(header, columns=[replace(corner, name="code"), corner, *rest[1:]])
    names_row = corner.name in ("year", "age", "sex") and not corner.given
    names_row = (
        names_row and sum(c.labels.get(str(corner.name), "total") != "total" for c in rest) > 1
    )
    units = [column for column in rest if (column.guess or column).stated]
    names_row = names_row or (corner.name == "unit" and not corner.given and units == rest)
    if (corner.heading and not names_row) or not (labels := header.cells(0)):
        return header
    ages = any(is_age(label) and not readings(label) for label in labels[:100])
    name = "age" if ages else "year" if year_in(labels[0]) or _DAY.match(labels[0]) else "area"
    name = "sex" if {"male", "female"} <= set(map(sex_in, labels[:3])) else name
    beside = any(c.across or (c.guess and (name != "area" or c.guess.year)) for c in rest[:1])
    beside = beside or (name == "area" and any(c.name == "code" for c in rest[:1]))
    if not beside or name in header.names or (name == "area" and readings(labels[0])):
        return header
    notes.append(f"the first column has no heading, and is read as {name}")
    return replace(header, columns=[Column(name, name), *rest])


def name_by_cells(header: Header, notes: list[str]) -> Header:
    """Name a column of any heading that holds the two sexes, or age groups."""
    columns = list(header.columns)
    for position, column in enumerate(columns):
        if column.name or column.across or column.given or column.level is not None:
            continue
        cells = [cell for cell in dict.fromkeys(header.cells(position)) if not is_total(cell)]
        if len(cells) < 4 and {"male", "female"} == set(map(sex_in, cells)) - {"total"}:
            name = "sex"
        elif len(ages := _age_groups(cells)) > 2:
            name = "age" if min(parse_age(cell)[0] for cell in ages) % 5 == 0 else ""
        else:
            continue
        found = (c.name == name or c.labels.get(name, "total") != "total" for c in columns)
        if name and not any(found):
            notes.append(f"the column {column.heading!r} is read as {name}, from what it holds")
            columns[position] = Column(column.heading or name, name)
    return replace(header, columns=columns)


def _age_groups(cells: list[str]) -> list[str]:
    """The age groups among `cells`, if nine in ten are. The rest must then prove to be totals."""
    cells = list(dropwhile(readings, reversed(cells)))  # Footnotes may be numbered.
    others = (cell for cell in cells if readings(cell) or not is_age(cell))
    strange = set(islice(others, spare := min(len(cells) // 10, 5) + 1))
    return [cell for cell in cells if cell not in strange] if len(strange) < spare else []


def name_dates(header: Header) -> Header:
    """Take the years from a column of dates, where no other has them."""
    if "year" in header.names or any(column.year for column in header.columns):
        return header
    for p, column in enumerate(header.columns):
        dated = _DATES.fullmatch(folded(column.heading)) and not column.given
        if dated and all(year_in(cell) or _DAY.match(cell) for cell in header.cells(p)[:20]):
            columns = [
                *header.columns[:p],
                Column(column.heading, "year"),
                *header.columns[p + 1 :],
            ]
            return replace(header, columns=columns)
    return header


def settle_rivals(header: Header) -> Header:
    """Leave one column in each role. Of nested places the finest is the area, with its own code."""
    columns = list(header.columns)

    def rivals(*names: str) -> dict[int, set[str]]:
        found = [p for p, column in enumerate(columns) if column.name in names]
        return {p: set(header.cells(p)) if len(found) > 1 else set() for p in found}

    def level(position: int) -> int:
        return ANY_LEVEL if (found := columns[position].level) is None else found

    def demote(position: int, *, place: bool = False) -> None:
        columns[position] = Column(
            columns[position].heading, level=level(position) if place else None
        )

    places = rivals("area", "province")
    for p, cells in list(places.items()) if len(places) > 1 else []:
        words = [cell for cell in cells if not (readings(cell) or is_total(cell))]
        if not columns[p].given and all(DIVIDING.fullmatch(folded(word)) for word in words):
            demote(p)  # Such as Kota over numbers, or Area over Urban and Rural.
            del places[p]
    if places:
        known = [max((p for p in places if level(p) < ANY_LEVEL), key=level, default=-1)]
        finalists = [p for p in places if level(p) == ANY_LEVEL] + [p for p in known if p >= 0]
        area = max(finalists, key=lambda p: len(places[p]))
        if level(area) <= PROVINCE and len(places[finalists[0]]) == 1:
            area = finalists[0]  # Namesakes in several provinces.
        area = next((p for p in places if columns[p].given and columns[p].name == "area"), area)
        parents = [p for p in places if p != area]
        province = next((p for p in [area, *parents] if columns[p].name == "province"), None)
        for p in parents:
            if p != province:
                demote(p, place=True)
    codes = [p for p, column in enumerate(columns) if column.name == "code"]
    own = [p for p in codes if columns[p].given or not places or level(p) >= level(area)]
    own = own or [p for p in codes if level(area) == ANY_LEVEL and len(places) == 1]
    code = max(own, key=lambda p: level(p) % ANY_LEVEL if len(own) > 1 else 0, default=None)
    for p in codes:
        if p != code:
            demote(p, place=True)
    for p, column in enumerate(columns):
        vague = column.name == "year" and re.search("time|period", folded(column.heading))
        if vague and not column.given and not any(map(year_in, header.cells(p)[:20])):
            demote(p)  # It holds dates or half-years.
    for name in ("age", "sex", "year", "unit"):
        # A label may be given twice, as a code and in words.
        twins = {p: len(cells) for p, cells in rivals(name).items()}
        most = max(twins.values(), default=0)
        for p in sorted(twins, key=lambda p: -twins[p])[1:]:
            if not twins[p] or (twins[p] == most and (most > 1 or name != "age")):
                demote(p)
    return replace(header, columns=columns)


def name_parent(header: Header, heading: str | None, flag: str) -> Header:
    """Count the column that the option `flag` names among the places, whatever its heading."""
    columns = list(header.columns)
    if heading is not None:
        column = columns[position := locate(header, heading, flag)]
        if column.across or column.name not in (None, "area", "province", "region"):
            raise InputError(f"{flag}: the column {heading!r} does not hold the names of places")
        if column.level is None and (column.name != "region" or "area" in header.names):
            name = column.name if header.names & {"area", "province"} else "area"
            columns[position] = Column(column.heading, name if name != "region" else None, level=0)
    return replace(header, columns=columns)


def choose_columns(
    header: Header, required: Collection[str], optional: Collection[str] | None
) -> dict[int, Column]:
    """The columns to be read, by position, each with the name that it will have."""
    names = [
        column.name or (f"{column.heading} (2)" if column.heading in ROLES else column.heading)
        for column in header.columns
    ]
    for position, name in enumerate(names):  # Such as the % beside each count.
        if name and not header.columns[position].name and name in names[:position]:
            names[position] = f"{name} #{position + 1}"
    asked = {*required, *(optional or ())}
    wanted = asked | {"area"} if optional is None and "region" not in names else asked
    for name in sorted(wanted - set(names)):
        for kind in _STAND_INS.get(name, []):
            present = {other for other in names if other in kind and other not in asked}
            if len(present) == 1:
                names = [name if other in present else other for other in names]
                break
    # A code tells namesakes apart, a width belongs to its age, and a unit to its count.
    always = ("code", "width", "unit", "area", "sex", "age", "non_migrants")
    places = () if "area" in names else ("region", "province")
    if "non_migrants" in names and "population" not in names:
        asked.add("migrants")
    chosen = {}
    for position, (name, column) in enumerate(zip(names, header.columns, strict=True)):
        ignored = column.given and not column.name
        if (
            name
            and not ignored
            and (optional is None or name in asked or name in (*always, *places))
        ):
            bare = Column(column.heading, level=column.level)
            chosen[position] = replace(column if name in MEASURES else bare, name=name)
    return chosen


def require_columns(
    header: Header, found: Collection[str | None], required: Collection[str]
) -> None:
    """Refuse a table that lacks a `required` column."""
    for name in sorted(required, key=lambda name: name not in MEASURES):
        if name not in found:
            kin = [c.heading for c in header.columns if re.search(f"_{name}$", c.name or "")]
            counted = sorted(header.names.intersection(MEASURES))
            ways = " or ".join(option("--column", name, heading) for heading in kin or ["HEADING"])
            raise InputError(
                f"row {header.row}: there is no column for {name} among {_headings(header)}"
                + f", which give {', '.join(counted)}" * bool(counted and name in MEASURES)
                + f"; name it with {ways}" * (name in ROLES)
                + ", or date the whole table with --year" * (name == "year")
            )
