"""Columns of totals, such as Jumlah or L+P, and the columns that each one sums."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from rantau.tables._reader.header.columns import COUNTS, Column, option
from rantau.tables._reader.header.wide import SOURCE, source
from rantau.tables._reader.totals.agreement import Audit, Sums, precision, surplus_run

_SEXES = ("male", "female")


def check_columns(
    table: pd.DataFrame, numbers: dict[Column, pd.Series], audit: Audit
) -> pd.DataFrame:
    """Compare the totals among `numbers` with those in `table`, which then loses its `SOURCE`."""
    if any(column.name == "population" for column in numbers):
        _check_migrants(table, audit)
    if SOURCE in table:
        sources = set(table[SOURCE].unique())
        _check_margins(numbers, {c for c in numbers if source(c) in sources}, audit)
    return table.drop(columns=SOURCE, errors="ignore")


def _check_margins(
    numbers: dict[Column, pd.Series], kept: Collection[Column], audit: Audit
) -> None:
    """Compare each column that has fewer labels than the finest with the `kept` ones under it."""
    counts = {column: values for column, values in numbers.items() if column.name in COUNTS}
    depth = max((len(column.labels) for column in counts), default=0)
    totals = {c: v for c, v in counts.items() if len(c.labels) < depth or c.sex == "total"}
    finest = {_key(c): c for c in counts if c in kept and len(c.labels) == depth}
    margins = {_key(column): column for column in totals}
    for male in [column for column in totals if column.sex == "male"]:
        # The sexes stand beside ages that are not divided by sex.
        if female := margins.get(_key(replace(male, sex="female"))):
            both = replace(male, heading=f"{male.heading} + {female.heading}", sex="total")
            totals[both] = totals[male] + totals[female]
    found: dict[str, list[tuple[Column, list[Column]]]] = {}
    for total in totals:
        own = {item for item in total.labels.items() if item != ("sex", "total")}
        parts = [c for c in finest.values() if c.name == total.name and own <= c.labels.items()]
        parts = [c for c in parts if c is not total and _is_part(c, total, finest)]
        if parts:
            found.setdefault(str(total.name), []).append((total, parts))
    for pairs in found.values():
        blocks = [np.column_stack([counts[column] for column in parts]) for _, parts in pairs]
        stated = pd.concat([totals[t].rename(t.heading) for t, _ in pairs], axis=1)
        sums = Sums(
            stated,
            np.column_stack([np.nansum(block, axis=1) for block in blocks]),
            np.column_stack([(~np.isnan(block)).sum(axis=1) for block in blocks]),
            np.column_stack([np.isnan(block).any(axis=1) for block in blocks]),
            precision(np.column_stack([stated, *blocks])),
        )
        worst = int(np.abs(sums.gaps).sum(axis=0).argmax())
        total, parts = pairs[worst]
        way_on = (
            'leave out columns that count people again, as in --column "ignore=#5-9"; name one '
            'that was not read, as in --column "75+=#20"; or, if this is no total of them, add '
            + option("--column", "ignore", total.heading)
        )
        one = Sums(
            stated.iloc[:, [worst]],
            sums.summed[:, [worst]],
            sums.parts[:, [worst]],
            sums.lacking[:, [worst]],
            sums.step,
        )
        if run := surplus_run(np.nansum(blocks[worst], axis=0), one):
            spare = " ".join(option("--column", "ignore", c.heading) for c in parts[run][:6])
            way_on = f"they would agree with {spare}" if len(parts[run]) <= 6 else way_on
        audit.compare(
            sums,
            f"the columns {parts[0].heading!r} to {parts[-1].heading!r}",
            way_on,
            years=[total.year or 0 for total, _ in pairs],
            kinds=[f"{list(t.labels)} {t.sex == 'total'} {t in counts}" for t, _ in pairs],
        )


def _check_migrants(table: pd.DataFrame, audit: Audit) -> None:
    """Compare a population with the migrants and non-migrants that make it up."""
    if {"population", "migrants", "non_migrants"} <= set(table):
        parts = table[["migrants", "non_migrants"]]
        summed, number = (v.to_numpy()[:, None] for v in (parts.sum(axis=1), parts.count(axis=1)))
        sums = Sums(table[["population"]], summed, number, number < 2, precision(parts))
        way_on = "leave out a column that is no part of it, with --column ignore=HEADING"
        audit.compare(sums, "migrants and non-migrants", way_on)


def _key(column: Column) -> tuple[object, ...]:
    return column.name, *column.labels.items()


def _is_part(column: Column, total: Column, finest: dict[tuple[object, ...], Column]) -> bool:
    """A total of both sexes sums the sexes where both are given, and else their own totals."""
    if column.sex is None or total.sex in _SEXES:
        return True
    both = all(_key(replace(column, sex=sex)) in finest for sex in _SEXES)
    return both == (column.sex != "total")
