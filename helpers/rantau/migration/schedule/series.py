"""Tables by age: splitting them into series, and what ages each row stands for."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rantau.errors import InputError, refuse_rows

#: The name of the only area of a table without an ``area`` column.
ONLY_AREA = "all"
OLDEST_AGE = 130

#: A series' key and its rows.
Series = tuple[dict, pd.DataFrame]


def split_series(table: pd.DataFrame, values: list[str]) -> Iterator[Series]:
    """Yield each series of `table` in order of appearance: its key and its rows, sorted by age.

    The key holds ``area``, and ``sex`` where the table has it. The rows keep their index and
    gain ``width`` (see :func:`age_widths`) and whether it was ``stated``. `values` are the columns
    that must hold numbers of at least 0; a missing value stays NaN.
    """
    missing = [name for name in ["age", *values] if name not in table]
    if missing:
        raise InputError(
            f"no column {', '.join(missing)}; the columns are {', '.join(map(str, table.columns))}"
        )
    if table.empty:
        raise InputError("the table has no rows")
    table = table.copy() if "area" in table else table.assign(area=ONLY_AREA)
    keys = [name for name in ("area", "sex") if name in table]
    for name in [*keys, "age"]:
        refuse_rows(table, table[name].isna(), f"the {name} is missing")
    for name in ["age", *values]:
        numbers = pd.to_numeric(table[name], errors="coerce").astype(float)
        unread = table[name].notna() & ~np.isfinite(numbers)
        refuse_rows(table, unread, f"{name} is '{{{name}}}', which is not a number")
        table[name] = numbers
        refuse_rows(table, numbers < 0, f"{name} is negative ({{{name}:g}})")
    odd = (table["age"] % 1 != 0) | (table["age"] > OLDEST_AGE)
    refuse_rows(table, odd, f"age {{age:g}} is not a whole number of years up to {OLDEST_AGE}")
    table["age"] = table["age"].astype(int)
    table["stated"] = table["width"].notna() if "width" in table else False

    for labels, rows in table.groupby(keys, sort=False, observed=True):
        key = dict(zip(keys, labels, strict=True))
        if not rows["age"].is_unique:
            repeats = rows[rows["age"].duplicated()]
            age = repeats["age"].iloc[0]
            first = rows.index[rows["age"] == age][0]
            raise InputError(
                f"row {repeats.index[0]}: duplicate age {age} in {describe(key)}, "
                f"already given in row {first}"
            )
        rows = rows.sort_values("age")
        rows["width"] = age_widths(rows)
        overlaps = rows["age"] + rows["width"] > rows["age"].shift(-1)
        refuse_rows(rows, overlaps, "the group from age {age} overlaps the next one")
        yield key, rows


def describe(key: dict) -> str:
    """A series' key as it reads in a message."""
    labels = [str(label) for label in key.values() if label != ONLY_AREA]
    return ", ".join(labels) or "the table"


def require_ages(key: dict, rows: pd.DataFrame, usable: int, parameters: int) -> None:
    """Refuse a series that has no more usable ages than the schedule has parameters."""
    if usable <= parameters:
        first, last = rows.index[0], rows.index[-1]
        place = f"row {first}" if len(rows) == 1 else f"row {first} to row {last}"
        raise InputError(
            f"{place}: too few ages in {describe(key)}: {usable} with data, and a schedule of "
            f"{parameters} parameters needs at least {parameters + 1}"
        )


def age_widths(rows: pd.DataFrame) -> np.ndarray:
    """The number of years that each row of one sorted series covers; ``inf`` for an open group.

    A ``width`` column is believed. Otherwise a row reaches to the next age, but no further than
    the usual step, so that a gap means missing ages; only a run of equal five- or ten-year gaps
    is read as wider groups. The last row is as wide as the one before.
    """
    ages = rows["age"].to_numpy()
    gaps = np.diff(ages)
    widths = np.ones(len(ages))
    if len(gaps):
        step = np.bincount(gaps).argmax()
        alike = gaps[1:] == gaps[:-1]
        in_run = np.r_[alike, False] | np.r_[False, alike]
        grouped = in_run & (gaps % 5 == 0) & (ages[:-1] % 5 == 0)
        widths[:-1] = np.where(grouped, gaps, np.minimum(gaps, step))
        widths[-1] = widths[-2]
    if "width" not in rows:
        return widths
    stated = pd.to_numeric(rows["width"], errors="coerce").astype(float)
    odd = (stated < 1) | (np.isfinite(stated) & ((stated % 1 != 0) | (stated > OLDEST_AGE)))
    refuse_rows(rows, odd, "the width {width} is not a whole number of years")
    return np.where(stated.isna(), widths, stated)


def age_span(rows: pd.DataFrame) -> tuple[int, int]:
    """The first and last whole age of one sorted series. An open group counts as its first age."""
    age, width = rows["age"].iloc[-1], rows["width"].iloc[-1]
    return int(rows["age"].iloc[0]), int(age if np.isinf(width) else age + width - 1)


def age_nodes(ages: ArrayLike, widths: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Consecutive whole ages, and the weights that average a curve at them over each group.

    ``weights @ curve(nodes)`` is the mean rate of each group. A closed group weighs its ages
    equally. An open one runs to age 99 and is assumed to thin by 2% a year plus a death rate
    that is 10% at age 80 and rises 9% a year.
    """
    first = np.asarray(ages, dtype=float)[:, None]
    width = np.asarray(widths, dtype=float)[:, None]
    end = np.where(np.isinf(width), np.maximum(first + 1, 100), first + width)
    nodes = np.arange(first.min(), end.max())
    thinning = np.exp(-0.02 * nodes - 0.1 / 0.09 * np.exp(0.09 * (nodes - 80)))
    weights = ((nodes >= first) & (nodes < end)) * np.where(np.isinf(width), thinning, 1.0)
    return nodes, weights / weights.sum(axis=1, keepdims=True)
