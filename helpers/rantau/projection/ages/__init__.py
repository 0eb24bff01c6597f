"""Everything that one area's table by age allows: indices, smoothed groups and single ages.

1. `check_ages` refuses a table that is not whole, and `groups` makes its five-year groups.
2. `quality` measures the heaping on digits, and the irregularity of ages and sexes.
3. `smoothing` spreads the unstated ages and smooths the groups.
4. `single_ages` splits the groups into single years.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rantau.errors import InputError, refuse_rows
from rantau.projection.ages.groups import five_year_groups
from rantau.projection.ages.quality import myers_index, un_age_sex_index, whipple_index
from rantau.projection.ages.single_ages import beers
from rantau.projection.ages.smoothing import prorate, un_smooth

_UN_PARTS = ("un_age_sex", "sex_ratio_score", "age_ratio_score_male", "age_ratio_score_female")


class Review(NamedTuple):
    """One area's results, a column for each sex. `problem` says why any part is missing."""

    indices: pd.DataFrame
    reported: pd.DataFrame | None = None
    smoothed: pd.DataFrame | None = None
    single_ages: pd.DataFrame | None = None
    problem: str = ""


def check_ages(rows: pd.DataFrame, keys: Sequence[str] = ()) -> None:
    """Refuse rows of sex, age and population that make no whole table for each value of `keys`."""
    refuse_rows(rows, rows["population"].isna(), "the population is missing; write 0 for none")
    refuse_rows(rows, rows["population"] < 0, "the population, {population:g}, is negative")
    rows = rows.assign(part=rows.groupby(list(keys)).ngroup() if keys else 0)
    parts = rows.groupby("part")
    refuse_rows(rows, parts["age"].transform("count") == 0, "no row of this area states an age")
    stated = rows.assign(sexes=parts["sex"].transform("nunique"))[rows["age"].notna()]
    refuse_rows(stated, stated["age"] % 1 != 0, "the age {age:g} is not a whole number")
    twice = stated.duplicated(["part", "sex", "age"])
    hint = "" if "year" in keys else "; give one year at a time"
    refuse_rows(stated, twice, "age {age:g} ({sex}) is given twice" + hint)
    alone = stated.groupby(["part", "age"])["sex"].transform("size") < stated["sexes"]
    refuse_rows(stated, alone, "age {age:g} is given for {sex} but not for every sex")
    ordered = stated.sort_values("age")
    step = -ordered.groupby(["part", "sex"])["age"].diff(-1)
    width = ordered["width"] if "width" in ordered else pd.Series(np.nan, ordered.index)
    apart = width.notna() & step.notna() & (width != step)
    refuse_rows(ordered, apart, "the group at age {age:g} does not end where the next one starts")
    # A bare age spans 1 or 5 years, or 4 in the group 1-4; any other step is a missing row.
    usual = step.isin([1, 5]) | ((ordered["age"] == 1) & (step == 4))
    refuse_rows(ordered, width.isna() & step.notna() & ~usual, "ages are missing after {age:g}")


def by_age_and_sex(rows: pd.DataFrame) -> pd.DataFrame:
    """One area's rows of sex, age and population as a table, with unstated ages prorated."""
    check_ages(rows)
    table = rows[rows["age"].notna()].pivot(index="age", columns="sex", values="population")
    table = table.set_axis(table.index.astype(int)).rename_axis(columns=None)
    unknown = rows[rows["age"].isna()].groupby("sex")["population"].sum()
    return prorate(table, unknown=unknown.reindex(table.columns, fill_value=0))


def _attempt(compute: Callable[[], Any], note: str = "") -> tuple[Any, str]:
    try:
        return compute(), note
    except InputError as error:
        return None, str(error)


def _indices(population: pd.DataFrame) -> pd.DataFrame:
    columns = dict(population)
    if {"male", "female"} <= set(columns):
        columns["total"] = population["male"] + population["female"]
    last = int(np.clip(population.index[-1] // 10 * 10 - 1, 49, 99))
    taper = last < 89
    span = f"ages 10 to {last}" + ", the last ten blended out" * taper
    rows = []
    for sex, counts in columns.items():
        myers = partial(myers_index, counts, last_age=last, taper=taper)
        rows.append((sex, "whipple", *_attempt(partial(whipple_index, counts))))
        rows.append((sex, "myers", *_attempt(myers, span)))
    scores, note = _attempt(partial(un_age_sex_index, population))
    rows += [("total", part, None if scores is None else scores[part], note) for part in _UN_PARTS]
    return pd.DataFrame(rows, columns=["sex", "index", "value", "note"]).astype({"value": float})


def review(population: pd.DataFrame) -> Review:
    """The indices that `population` can give, its smoothed groups, and their single ages."""
    indices = _indices(population)
    try:
        groups = five_year_groups(population)
        smoothed = un_smooth(groups)
        return Review(indices, groups, smoothed, beers(smoothed))
    except InputError as error:
        return Review(indices, problem=str(error))
