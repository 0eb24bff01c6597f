"""Years and sexes across the columns: what such columns count, and turning them into rows."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.body import name_rows
from rantau.tables._reader.columns import COUNTS, MEASURES, Column, subject
from rantau.tables._reader.header import Header
from rantau.tables._reader.limits import check_limit
from rantau.tables._reader.text import folded
from rantau.tables._reader.totals import disagree

_OTHER_TOPIC = re.compile(
    r"\b(persentase|percentage|kepadatan|density|laju|growth|rasio|ratio|indeks|index|luas)\b"
)


def name_values(header: Header, values: str | None, notes: list[str]) -> Header:
    """Say what is counted under headings that give only a year, a sex or ``Jumlah``."""
    columns = header.columns
    bare = [p for p, column in enumerate(columns) if column.across and not column.name]
    named = [column for column in columns if column.name in MEASURES]
    sexes = {columns[p].sex for p in bare}
    if not bare:
        return header
    if values is None and named:
        # Only L and P beside Jumlah Penduduk are parts of a column that is named.
        if {c.name for c in named} != {"population"} or not {"male", "female"} <= sexes:
            return header
        values = "population"
    if values is None:
        topics = [topic for title in header.titles if (topic := subject(title))]
        other = next((t for t in header.titles if _OTHER_TOPIC.search(folded(t))), None)
        if len(set(topics)) > 1 or (other and not topics):
            raise InputError(
                f"row {header.row}: neither the title nor {columns[bare[0]].heading!r} settles "
                "what the numbers count; say so with --values, as in --values population"
            )
        values = topics[0] if topics else "population"
        why = "as the title says" if topics else "as nothing says otherwise; see --values"
        notes.append(f"the numbers under {columns[bare[0]].heading!r} are read as {values}, {why}")
    return replace(
        header, columns=[replace(c, name=values) if p in bare else c for p, c in enumerate(columns)]
    )


def arrange(chosen: dict[int, Column], row: int) -> dict[int, Column]:
    """Keep a year or a sex on the columns only where all the counts are divided by it."""
    counted = [c for c in chosen.values() if c.name in MEASURES]
    groups = [[c for c in counted if c.name == name] for name in {c.name for c in counted}]
    years = [{c.year for c in group} - {None} for group in groups]
    given = {c.name for c in chosen.values()}
    by_year = all(years) and (
        any(len(found) > 1 for found in years)
        or (
            "year" not in given
            and len({c.year for c in counted}) == 1
            and all(c.across for c in counted)
        )
    )
    by_sex = all(any(c.sex in ("male", "female") for c in group) for group in groups)
    arranged: dict[int, Column] = {}
    seen: dict[tuple[object, ...], str] = {}
    for position, column in chosen.items():
        if column.name in MEASURES:
            if by_year and column.year is None and column.sex != "total":
                raise InputError(
                    f"row {row}: the column {column.heading!r} has no year, unlike the others"
                )
            if not by_sex and column.sex in ("male", "female"):
                column = Column(column.heading, column.heading)
            else:
                sex = (column.sex or "total") if by_sex else None
                column = replace(column, sex=sex, year=column.year if by_year else None)
            for name in ("sex", "year"):
                if getattr(column, name) and name in given:
                    raise InputError(
                        f"row {row}: {name} is given both by a column and by the heading "
                        f"{column.heading!r}; remove one"
                    )
        if (key := (column.name, column.sex, column.year)) in seen:
            raise InputError(
                f"row {row}: the columns {seen[key]!r} and {column.heading!r} both give "
                f"{column.name}; rename or remove one"
            )
        seen[key], arranged[position] = column.heading, column
    return arranged


def lengthen(
    table: pd.DataFrame, numbers: dict[Column, pd.Series], notes: list[str], *, by_sex: bool
) -> pd.DataFrame:
    """One row for each year and sex of a row of `table`. Total columns are checked and left out.

    A total is kept where a sex is missing. Without `by_sex`, only the totals are kept.
    """
    dated = any(column.year for column in numbers)
    blocks: dict[tuple[int | None, str | None], dict[str, pd.Series]] = {}
    for column, values in numbers.items():
        if dated and column.year is None:
            parts = [
                v
                for c, v in numbers.items()
                if c.year and (c.name, c.sex) == (column.name, column.sex)
            ]
            _check(column, values, parts, notes)
        else:
            blocks.setdefault((column.year, column.sex), {})[str(column.name)] = values
    check_limit("rows", len(table) * len(blocks))
    check_limit("cells", table.size * len(blocks))
    frames = {key: pd.DataFrame(block) for key, block in blocks.items()}
    for year in dict.fromkeys(year for year, _ in blocks):
        male, female, total = (frames.get((year, sex)) for sex in ("male", "female", "total"))
        if male is None or female is None:
            continue
        summed = (male + female).filter(COUNTS)
        if total is not None and summed.shape[1]:
            for column, values in numbers.items():
                if (column.year, column.sex) == (year, "total") and column.name in summed:
                    _check(column, values, [male[column.name], female[column.name]], notes)
            needed = (total.notna() & summed.reindex_like(total).isna()).filter(COUNTS).any(axis=1)
            frames[year, "total"] = total[needed] if by_sex else total.combine_first(summed)
        elif not by_sex and total is None:
            frames[year, "total"] = summed
    if not by_sex and any(sex for _, sex in frames):
        frames = {(year, None): frame for (year, sex), frame in frames.items() if sex == "total"}
        if not frames:
            raise InputError("the columns give no total of both sexes; add one headed Jumlah")
        notes.append("the sexes are taken together")
    order = [None, "male", "female", "total"]
    pieces = []
    for year, sex in sorted(frames, key=lambda key: (key[0] or 0, order.index(key[1]))):
        frame = frames[year, sex]
        labels = {name: value for name, value in (("year", year), ("sex", sex)) if value}
        pieces.append(table.loc[frame.index].assign(**labels).join(frame))
    long = pd.concat([piece for piece in pieces if len(piece)])
    return long.iloc[np.argsort(long.index, kind="stable")]


def _check(column: Column, total: pd.Series, parts: list[pd.Series], notes: list[str]) -> None:
    text = f"left out as a total: the column {column.heading!r}"
    if parts:
        summed = pd.concat(parts, axis=1).sum(axis=1, skipna=False)
        if (wrong := disagree(total, summed, parts)).any():
            row = wrong.idxmax()
            text += (
                f", which is not the sum of its parts in {name_rows(total.index[wrong])} "
                f"({total[row]:.10g} against {summed[row]:.10g})"
            )
    notes.append(text)
