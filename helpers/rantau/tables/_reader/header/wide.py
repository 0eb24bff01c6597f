"""Labels across the columns: what such columns count, and turning them into rows."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.files.limits import check_limit
from rantau.tables._reader.files.text import folded
from rantau.tables._reader.header.columns import (
    AXES,
    COUNTS,
    MEASURES,
    NAMES,
    Column,
    as_role,
    option,
    subject,
)
from rantau.tables._reader.header.find import Header
from rantau.tables._reader.values.labels import DIVIDING, REPEATING, is_missing, is_total
from rantau.tables._reader.values.numbers import readings
from rantau.tables._reader.values.units import stated_unit

SOURCE = "source of the row"
_OTHER_TOPIC = re.compile(
    r"\b(persentase|percentage|kepadatan|density|laju|growth|rasio|ratio|indeks|index|luas)\b"
)
_NO_PLACE = re.compile(r"%|\b(no|nomor|id|rate|angka|tingkat|per|persen|penduduk|population)\b")
_SETTLED = re.compile(r"(jumlah )?penduduk (perkotaan|per?desaan)|(urban|rural) population")
_INDICATOR = re.compile(r"(indi[ck]ator|series|(nama )?variab(el|le)|parameter|quantity) ?(name)?")


def name_groups(header: Header, *, forced: bool, notes: list[str]) -> Header:
    """Take unknown headings over numbers for areas, or for groups such as Urban and Rural."""
    counted = [p for p, c in enumerate(header.columns) if c.across or c.name in MEASURES]
    guesses = {p: c.guess for p, c in enumerate(header.columns) if c.guess}
    placed = bool(header.names & set(NAMES))
    # Urban and rural are read beside their total only if they are divided further than it is.
    further = {
        a for g in guesses.values() if DIVIDING.search(folded(str(g.area))) for a in g.labels
    }
    further -= {a for p in counted for a, v in header.columns[p].labels.items() if v != "total"}
    further -= {"area"}
    if counted and placed and not further:
        return header
    # One heading over all the numbers, or over the only ones of people, is their title.
    titled = {p: g for p, g in guesses.items() if subject(str(g.area)) or (forced and placed)}
    if not counted and len({g.area for g in titled.values()}) == 1:
        title = str(next(iter(titled.values())).area)
        name = None if forced else subject(title)
        notes += [f"the numbers under {title!r} are read as {name}"] * (not forced)
        found = {p: replace(g, area=None, name=name) for p, g in titled.items()}
        return replace(header, columns=[found.get(p, c) for p, c in enumerate(header.columns)])
    for p, guess in list(guesses.items()):
        text, cells = folded(str(guess.area)).replace("_", " "), header.cells(p)[:20]
        other = any(words.search(text) for words in (_OTHER_TOPIC, _NO_PLACE, REPEATING))
        other = other and not _SETTLED.fullmatch(text)
        named = forced or str(guess.area)[:1].isupper()
        if other or is_total(text) or not named or not any(map(readings, cells)):
            del guesses[p]
    names = list(dict.fromkeys(str(guess.area) for guess in guesses.values()))
    groups = 2 * sum(bool(DIVIDING.search(folded(name))) for name in names) > len(names)
    labelled = header.names & {"year", "age", "sex"} or any(g.year for g in guesses.values())
    if len(names) < 2 or not (groups or (labelled and not placed)):
        return header
    if counted:  # Then they must be the total of the others, by sex or for both together.
        total, parts = (sum(_first_number(header, p) for p in ps) for ps in (counted, guesses))
        if (groups and not further) or (placed and not groups):
            return header
        if not any(abs(parts - n * total) < 0.02 * parts for n in (1, 2)):
            return header
    notes.append(
        f"the headings {names[0]!r} to {names[-1]!r} are read as "
        f"{'groups' if groups else 'areas'}; if only one holds the counts, name it with "
        "--column population=HEADING"
    )
    if groups:
        guesses = {p: replace(g, area=None, group=g.area) for p, g in guesses.items()}
    return replace(header, columns=[guesses.get(p, c) for p, c in enumerate(header.columns)])


def _mere_numbers(cells: list[str]) -> bool:
    return 2 * sum(bool(readings(cell)) or is_missing(cell) for cell in cells) > len(cells)


def _first_number(header: Header, position: int) -> float:
    found = (readings(cell) for cell in header.cells(position) if not is_missing(cell))
    return max(next(filter(None, found), {"": 0.0}).values())


def spread_counts(header: Header) -> Header:
    """Give each thing counted its own columns, where a column such as Status lists several."""
    columns = header.columns
    counted = [p for p, c in enumerate(columns) if c.across or c.name == "population"]
    for position, column in enumerate(columns):
        if column.name or column.across or column.given or not counted:
            continue
        cells = dict.fromkeys(header.cells(position))
        kinds = {cell: as_role(cell, "population" if is_total(cell) else None) for cell in cells}
        names = {kind.name for kind in kinds.values()}
        if names <= set(COUNTS) and 1 < len(names) == len(kinds):
            break
    else:
        return header
    rest = [p for p in range(len(columns)) if p != position and p not in counted]
    rows: dict[int, list[str]] = {}
    first: dict[tuple[object, ...], int] = {}
    seen: Counter[tuple[object, ...]] = Counter()
    labels = {p: "" for p in rest if columns[p].name or columns[p].level is not None}
    for row, line in header.grid.rows.items():
        line = line + [""] * (len(columns) - len(line))
        if row <= header.row or line[position] not in kinds:
            rows[row] = header.grid.rows[row]
            continue
        labels = {p: line[p] or above for p, above in labels.items()}
        seen[key := (line[position], *labels.values())] += 1
        blank = [labels.get(p, line[p]) for p in rest] + [""] * (len(kinds) * len(counted))
        into = rows.setdefault(first.setdefault((seen[key], *labels.values()), row), blank)
        start = len(rest) + list(kinds).index(line[position]) * len(counted)
        into[start : start + len(counted)] = [line[p] for p in counted]
    spread = [
        replace(
            kind if kind.stated else c, heading=f"{c.heading} {cell}", name=kind.name, **c.labels
        )
        for cell, kind in kinds.items()
        for c in (columns[p] for p in counted)
    ]
    return Header(replace(header.grid, rows=rows), header.rows, [columns[p] for p in rest] + spread)


def name_values(header: Header, values: str | None, name: str, notes: list[str]) -> Header:
    """Say what is counted under headings that give only labels, ``Jumlah`` or ``Value``.

    The file's `name` stands in for a title, as it does in BPS's downloads.
    """
    columns = header.columns
    bare = [p for p, column in enumerate(columns) if column.across and not column.name]
    bare = [p for p in bare if columns[p].labels or _mere_numbers(header.cells(p))]
    named = [column for column in columns if column.name in MEASURES]
    if not bare:
        return header
    assumed = False
    if values is None and named:
        # Parts of a population that is named, or the total of migrants and the rest.
        labels = [columns[p].labels for p in bare]
        parts = {"male", "female"} <= {label.get("sex") for label in labels} or any(
            sum(axis in label for label in labels) > 1 for axis in ("age", "area")
        )
        parts = parts and not any(c.given and c.sex != "total" for c in named)
        names = {column.name for column in named}
        if not (parts and names == {"population"}) and names != {"migrants", "non_migrants"}:
            return header
        values = "population"
    stated = [p for p in range(len(columns)) if _names_the_count(header, p)]
    indicators = list(dict.fromkeys(cell for p in stated for cell in header.cells(p)))
    if len(indicators) == 1 and (scale := stated_unit(indicators[0])):
        unit = {p: replace(columns[p], scale=scale, stated=True) for p in bare}
        columns = [c if c.stated else unit.get(p, c) for p, c in enumerate(columns)]
    if values is None:
        if (
            indicators
            and not any(map(subject, indicators))
            and not any(columns[p].labels for p in bare)
        ):
            return header  # A column headed Value, of something else than people.
        if len(indicators) > 1:
            heading = columns[stated[0]].heading
            example = next(filter(subject, indicators), indicators[0])
            raise InputError(
                f"{heading!r} names {len(indicators)} things that are counted; "
                f"choose one, as in {option('--where', heading, example)}"
            )
        titles = indicators or header.titles
        if not indicators and not any(subject(title) or _is_other(title) for title in titles):
            words = re.sub(r"[_\s-]+", " ", name)
            titled = " " in name or subject(words) or re.match("(?i)jumlah [a-z]{2}", words)
            titles = [words] if titled else []
        topics = [topic for title in titles if (topic := subject(title))]
        other = indicators or any(map(_is_other, titles))
        total = None if topics else _total_of_other(header, bare)
        if len(set(topics)) > 1 or (other and not topics) or total:
            raise InputError(
                f"row {header.row}: neither the title nor {columns[bare[0]].heading!r} settles "
                "what the numbers count"
                + f", and they add up to {total!r}" * bool(total)
                + "; say so with --values, as in --values population, migrants or rate"
            )
        values = topics[0] if topics else "population"
        assumed = not topics
        why = "as the title says" if topics else "as nothing says otherwise; see --values"
        notes.append(f"the numbers under {columns[bare[0]].heading!r} are read as {values}, {why}")
    return replace(
        header,
        columns=[
            replace(c, name=values, assumed=assumed) if p in bare else c
            for p, c in enumerate(columns)
        ],
    )


def _total_of_other(header: Header, bare: list[int]) -> str | None:
    """A heading such as Jumlah KK, if it stands over the sum of the `bare` columns."""
    parts = [p for p in bare if header.columns[p].sex != "total"]
    total = sum(_first_number(header, p) for p in parts)
    for p, column in enumerate(header.columns):
        other = not (column.name or column.across or column.given) and _is_other(column.heading)
        if other and len(parts) > 1 and _first_number(header, p) == total > 0:
            return column.heading
    return None


def _names_the_count(header: Header, position: int) -> bool:
    """Whether a column's cells say what is counted, as an indicator or Migrasi Masuk does."""
    column = header.columns[position]
    if _INDICATOR.fullmatch(folded(column.heading)):
        return True
    spare = not (column.name or column.across or column.given)
    return spare and any(re.match(r"migrasi\b", folded(c)) for c in header.cells(position)[:1])


def _is_other(title: str) -> bool:
    """Whether a title whose subject is not known names something else than a population."""
    text = re.sub(r"^tab(el|le) ?[\d.]*:? ", "", folded(title).replace("_", " "))
    # In BPS's titles, what is counted stands before Menurut.
    counts = re.match(r"(jumlah|banyaknya|number of|angka|rata|(?!rekap|data).+ menurut)\b", text)
    people = re.search(
        r"penduduk|population|people|persons|residents|inhabitants|warga|seluruh|jiwa$", text
    )
    some = re.search(
        r"migra|\brates?\b|penduduk\b.* (miskin|yang|bekerja|datang|pindah|wajib)\b", text
    )
    return bool(_OTHER_TOPIC.search(text) or some or (counts and not people))


def arrange(chosen: dict[int, Column], row: int, wants: Callable[[str], bool]) -> dict[int, Column]:
    """Keep a label on the columns only where all the counts are divided by it."""
    counted = [c for c in chosen.values() if c.name in MEASURES]
    groups = [[c for c in counted if c.name == name] for name in {c.name for c in counted}]
    given = {str(c.name) for c in chosen.values()}
    divided = {}
    for axis in AXES:
        found = [{c.labels.get(axis) for c in group} - {None, "total"} for group in groups]
        alone = axis not in given and len({c.labels.get(axis) for c in counted}) == 1
        several = axis == "sex" or any(len(labels) > 1 for labels in found)
        divided[axis] = all(found) and (several or (alone and all(c.across for c in counted)))
    if not wants("age") and all(any(not c.age for c in group) for group in groups):
        divided["age"] = False  # The total of all ages is there, and the ages may be only some.
    arranged: dict[int, Column] = {}
    seen: dict[tuple[object, ...], int] = {}
    for position, column in chosen.items():
        if column.name in MEASURES:
            if divided["year"] and column.year is None and column.sex != "total":
                raise InputError(
                    f"row {row}: the column {column.heading!r} has no year, unlike the others; "
                    f"leave it out with {option('--column', 'ignore', column.heading)}"
                )
            spare: dict[str, Any] = {axis: None for axis in column.labels if not divided[axis]}
            part = "age" in spare or ("sex" in spare and column.sex != "total")
            if part and not (column.given and sum(c.name == column.name for c in counted) == 1):
                column = Column(column.heading, column.heading)
            else:
                column = replace(column, **spare)
                column = replace(column, sex=column.sex or "total") if divided["sex"] else column
            for axis in given.intersection(column.labels):
                other = next(c.heading for c in chosen.values() if c.name == axis)
                raise InputError(
                    f"row {row}: {axis} is given both by a column and by the heading "
                    f"{column.heading!r}; leave one out, as with "
                    + option("--column", "ignore", other)
                )
        if (key := (column.name, *column.labels.items())) in seen:
            role = (
                column.name if column.name in (*MEASURES, *AXES) and not column.labels else "ignore"
            )
            raise InputError(
                f"row {row}: the columns {chosen[seen[key]].heading!r} and {column.heading!r} both "
                f"give {column.name}; settle it by a column's heading or number, as with "
                + option("--column", role, f"#{position + 1}")
            )
        seen[key], arranged[position] = position, column
    return arranged


def lengthen(
    table: pd.DataFrame, numbers: dict[Column, pd.Series], notes: list[str], *, by_sex: bool
) -> pd.DataFrame:
    """One row for each set of labels across a row of `table`, less the columns of totals.

    The total of both sexes is kept where a sex is missing, and everywhere without `by_sex`.
    Under `SOURCE` each row has the `source` of the columns that it came from.
    """
    axes = [axis for axis in AXES if any(axis in column.labels for column in numbers)]
    blocks: dict[tuple[Any, ...], dict[str, Any]] = {}
    for column, values in numbers.items():
        if len(column.labels) == len(axes):
            block = blocks.setdefault(tuple(column.labels.values()), {SOURCE: source(column)})
            block[str(column.name)] = values
    if not blocks:
        headings = ", ".join(repr(column.heading) for column in list(numbers)[:8])
        raise InputError(
            f"no column gives {' and '.join(axes)} together, among {headings}; "
            'leave some out, as in --column "ignore=#5-9"'
        )
    totals = [
        repr(c.heading)
        for c in numbers
        if len(c.labels) < len(axes)
        or (c.sex == "total" and (*tuple(c.labels.values())[:-1], "male") in blocks)
    ]
    if totals:
        more = f" and {len(totals) - 5} more" * (len(totals) > 5)
        notes.append(f"columns left out as totals: {', '.join(totals[:5])}{more}")
    check_limit("rows", len(table) * len(blocks))
    check_limit("cells", table.size * len(blocks))
    frames = {key: pd.DataFrame(block) for key, block in blocks.items()}
    for key, total in frames.items():
        male, female = (frames.get((*key[:-1], sex)) for sex in ("male", "female"))
        if by_sex and key[-1:] == ("total",) and male is not None and female is not None:
            missing = (total.notna() & (male + female).reindex_like(total).isna()).filter(COUNTS)
            frames[key] = total[missing.any(axis=1)] if missing.shape[1] else total
    ranks = [
        {label: n for n, label in enumerate(dict.fromkeys(ls))} for ls in zip(*frames, strict=True)
    ]
    for axis, rank in zip(axes, ranks, strict=True):
        rank |= {"male": 0, "female": 1, "total": 2} if axis == "sex" else {}
        rank |= {year: year for year in rank} if axis == "year" else {}
    order = sorted(frames, key=lambda key: [r[label] for r, label in zip(ranks, key, strict=True)])
    long = pd.concat(
        [
            frames[key].assign(**dict(zip(axes, key, strict=True)))
            for key in order
            if len(frames[key])
        ]
    )
    long = long.iloc[np.argsort(long.index, kind="stable")]
    return table.loc[long.index].assign(**{name: long[name].to_numpy() for name in long})


def source(column: Column) -> int:
    """A number that the columns with the same labels share, whatever their sex."""
    return hash((column.area, column.group, column.year, column.age))
