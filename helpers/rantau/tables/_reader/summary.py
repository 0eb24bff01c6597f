"""One line that says what was read, so that a misreading shows at a glance."""

import numpy as np
import pandas as pd

from rantau.tables._reader.header.columns import COUNTS, KEYS, MEASURES, PLACES
from rantau.tables._reader.totals.agreement import Audit
from rantau.tables._reader.totals.axes import counted_once, divides_people


def summarise(table: pd.DataFrame, keys: list[str], audit: Audit, *, assumed: bool) -> str:
    """What is counted, or `assumed` to be; the areas, years, sexes and ages; the latest totals."""
    keys = [key for key in keys if key in table]
    counted = [name for name in table if name in MEASURES]
    parts = [
        ", ".join(counted) + " (assumed)" * assumed or f"{len(table):,} rows with no counts",
        *describe(table),
    ]
    others = [key for key in keys if key not in (*KEYS, *PLACES, "width", "code")]
    parts += [f"by {key!r}" for key in [*others, *["group"] * ("group" in keys)]]
    text = "; ".join(parts)
    if not (counts := [name for name in counted if name in COUNTS]):
        return text
    if audit.doubted:
        return f"{text}. No total, as one area may contain others"
    when = ""
    if "year" in table and len(years := table["year"][table[counts].notna().any(axis=1)].dropna()):
        table, when = table[table["year"] == years.max()], f" in {years.max():g}"
    for name in [*others, *(key for key in keys if key in ("sex", "group"))]:
        once = counted_once(table, keys, name)
        if name in others and once.all() and not divides_people(table, name):
            return f"{text}. No total, as {name!r} may count the same people again"
        table = table[once]
    if len(table) > 1 and (not keys or table.duplicated(keys).any()):
        return f"{text}. No total, as the labels do not tell all rows apart"
    sums = ", ".join(
        f"{table[name].sum():,.0f}" + f" {name}" * (len(counted) > 1) for name in counts
    )
    gaps = int(table[counts].isna().sum().sum())
    checked = (
        "a note says where the file's totals differ"
        if audit.differed
        else "the file's totals agree"
        if audit.agreed
        else "no total in the file checks this"
    )
    return f"{text}. In all{when}: {sums}{f', with {gaps:,} missing' * bool(gaps)} ({checked})"


def describe(table: pd.DataFrame) -> list[str]:
    """The areas, years, sexes and ages of a table."""
    parts = []
    for name in ("area", "region", "origin", "destination"):
        if name in table and len(places := table[name].dropna().unique()):
            span = f"{len(places):,} {name}s, {places[0]} to {places[-1]}"
            parts.append(span if len(places) > 1 else f"{name} {places[0]}")
    if "year" in table and (years := [f"{y:g}" for y in sorted(table["year"].dropna().unique())]):
        span = f"{len(years)} years, {years[0]} to {years[-1]}"
        parts.append(span if len(years) > 2 else " and ".join(years))
    if "sex" in table:
        sexes = [sex for sex in ("male", "female") if (table["sex"] == sex).any()]
        parts.append(" and ".join(sexes) + " only" * (len(sexes) == 1) or "both sexes together")
    if "age" in table and len(ages := np.sort(table["age"].dropna().unique())):
        width = table["width"][table["age"] == ages[-1]].max() if "width" in table else np.nan
        last = f"{ages[-1]:g}+" if width == np.inf else f"{ages[-1] + np.fmax(width, 1) - 1:g}"
        parts.append(f"ages {ages[0]:g} to {last}, in {len(ages)} group{'s' * (len(ages) > 1)}")
    return parts
