"""The labels of a long table: which tell its rows apart, which are totals, and adding them up."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.files.text import folded
from rantau.tables._reader.header.columns import COUNTS, PLACES, Column, option
from rantau.tables._reader.totals.agreement import Audit, series_of, sum_parts
from rantau.tables._reader.totals.overlaps import drop_overlaps
from rantau.tables._reader.values import parsing
from rantau.tables._reader.values.body import name_rows
from rantau.tables._reader.values.labels import DIVIDING, REPEATING, is_total, sex_in
from rantau.tables._reader.values.numbers import readings

FINER = "the finer areas"


def _words(text: str) -> str:
    return folded(text).replace("_", " ")


def find_labels(known: pd.DataFrame, others: pd.DataFrame) -> list[str]:
    """The `others` columns that tell apart the rows which share their `known` labels."""
    series, found = series_of(known), []
    if series.max() + 1 == len(series):
        return []
    common = pd.Series(series).duplicated(keep=False).mean() >= 0.5

    def doubt(name: str) -> int:
        if name == "year" or REPEATING.search(_words(name)) or DIVIDING.search(_words(name)):
            return 0
        return 2 if readings(others[name].iloc[0]) else 1

    for name in sorted(others, key=lambda name: (doubt(name), others[name].nunique())):
        finer = series_of(pd.DataFrame({"series": series, "label": others[name].to_numpy()}))
        few = others[name].nunique() <= min(len(series) / 2, 12)
        if finer.max() > series.max() and (True, common, common and few)[doubt(name)]:
            series = finer
            found.append(name)
    return found


def _without(keys: list[str], *names: str) -> list[str]:
    return [key for key in keys if key not in names]


def _leave_out(table: pd.DataFrame, rows: pd.Series, what: str, notes: list[str]) -> pd.DataFrame:
    if rows.any():
        notes.append(f"left out as the sum of {what}: {name_rows(table.index[rows])}")
    return table[~rows]


def _sum_labels(table: pd.DataFrame, name: str, parts: pd.Series, others: list[str]) -> pd.Series:
    """The rows whose label under `name` is the sum of two or more `parts` in most of its rows."""
    if table.filter(COUNTS).empty:
        return pd.Series(False, table.index)
    sums = sum_parts(table, ~parts, parts, others)
    known = (sums.parts > 1).any(axis=1) & (sums.stated > 0).any(axis=1).to_numpy()
    close = np.abs(sums.summed - sums.stated.to_numpy()) <= sums.stated.abs().to_numpy() * 0.005
    equal = sums.whole.any(axis=1) & ((close & (sums.gaps == 0)) | ~sums.whole).all(axis=1)
    share = pd.Series(equal[known]).groupby(table[name][~parts].to_numpy()[known]).mean()
    return table[name].isin(share.index[share > 0.5])


def read_sexes(table: pd.DataFrame, keys: list[str], column: Column) -> pd.DataFrame:
    """Read the sexes. Any other label that is their sum means both."""
    cells = table["sex"]
    sexes = cells.map({cell: sex_in(cell) for cell in cells.unique()})
    if sexes.isna().any():
        both = _sum_labels(table, "sex", sexes.isin(["male", "female"]), _without(keys, "sex"))
        cells = cells.mask(both & sexes.isna(), "total")
    return table.assign(sex=parsing.sex_column(cells, column))


def check_sexes(table: pd.DataFrame, keys: list[str], audit: Audit) -> None:
    """Compare the rows of both sexes with those of each."""
    if "sex" not in table or table["sex"].nunique() < 3 or table.filter(COUNTS).empty:
        return
    both = table["sex"] == "total"
    audit.notes.append(f"kept with sex 'total', beside each sex: {name_rows(table.index[both])}")
    sums = sum_parts(table, both, ~both, _without(keys, "sex"))
    years = table.loc[both, ["year"]].to_numpy() if "year" in table else 0
    way_on = "read only some of these rows, with --where sex=LABEL or --skip ROWS"
    audit.compare(replace(sums, lacking=sums.parts < 2), "the sexes", way_on, years=years)


def read_ages(table: pd.DataFrame, keys: list[str], column: Column, audit: Audit) -> pd.DataFrame:
    """Read the ages, leaving out the groups that overlap narrower ones."""
    others = _without(keys, "age")
    found = parsing.age_columns(table["age"], column)
    table = table.assign(age=found["age"], width=table.get("width", found["width"]))
    if (last := table["age"].isna() & (table["width"] == np.inf)).any():
        # An open class that states no age begins where the counts of its series end.
        series, counted = series_of(table[others]), table.filter(COUNTS).notna().any(axis=1)
        ends = table["age"] + table["width"].fillna(1)
        end = ends.where(counted).groupby(series).transform("max").fillna(ends.max())
        table = table.assign(age=table["age"].mask(last, end))[last | ~(table["age"] >= end)]
    table = drop_overlaps(table, others, audit)
    table = table.assign(age=parsing.whole(table["age"]))
    return table if table["width"].notna().any() else table.drop(columns="width")


def mark_total(table: pd.DataFrame, keys: list[str], name: str) -> pd.Series:
    """The rows of a label's total: the level that is called so, or that is the sum of the rest."""
    total = table[name].isin([label for label in table[name].unique() if is_total(str(label))])
    if total.any() or name == "sex" or REPEATING.search(_words(name)):
        return total
    if table[name].nunique() < 3:
        return total
    largest = table.filter(COUNTS).sum(axis=1).groupby(table[name].to_numpy()).sum().idxmax()
    return _sum_labels(table, name, table[name] != largest, _without(keys, name))


def counted_once(table: pd.DataFrame, keys: list[str], name: str) -> pd.Series:
    """The rows that hold everyone once under `name`: its total if there is one, else its parts."""
    if not (total := mark_total(table, keys, name)).any():
        return ~total
    total &= table.filter(COUNTS).notna().any(axis=1)
    return total | ~total.groupby(series_of(table[_without(keys, name)])).transform("any")


def divides_people(table: pd.DataFrame, name: str) -> bool:
    """Whether a label is known to count nobody twice, as a religion does."""
    levels = [str(level) for level in table[name].unique()]
    known = any(DIVIDING.search(_words(text)) for text in [name, *levels])
    return len(levels) == 1 or (known and not REPEATING.search(_words(name)))


def drop_total(table: pd.DataFrame, keys: list[str], name: str, audit: Audit) -> pd.DataFrame:
    """Leave out the total of a label that stays, wherever its parts make it up."""
    if not (total := mark_total(table, keys, name)).any():
        return table
    sums = sum_parts(table, total, ~total, _without(keys, name))
    way_on = f"read the totals alone, with {option('--where', name, table[name][total].iloc[0])}"
    # Parts that fall short are only some, and then the total stays under its own label.
    some = np.asarray((sums.gaps < 0).any(axis=1) | ~sums.whole.any(axis=1))
    audit.compare(sums.of(~some), f"the other labels under {name!r}", way_on)
    spare = total.to_numpy().copy()
    spare[spare] = ~some
    return _leave_out(table, pd.Series(spare, table.index), repr(name), audit.notes)


def _note_ages(table: pd.DataFrame, notes: list[str]) -> None:
    """Note it if the ages that are to be added are not all."""
    width = table["width"].fillna(1) if "width" in table else 1
    low, high = table["age"].min(), (table["age"] + width).max()
    if low > 0 or ("width" in table and high < np.inf):
        span = f"{low:g} and over" if high == np.inf else f"{low:g} to {high - 1:g}"
        notes.append(f"the ages added are only {span}")


def add_up(
    table: pd.DataFrame, keys: list[str], name: str, parts: Collection[str], notes: list[str]
) -> pd.DataFrame:
    """Add the counts over the label `name`, if it divides people, as those in `parts` do.

    Its total is taken where the table has one. Other columns stay if they do not vary with it.
    """
    own = [name, "width"] if name == "age" else [name]
    others, counts = _without(keys, *own), [c for c in table if c in COUNTS]
    series = series_of(table[others])
    if series.max() + 1 == len(table):
        return table.drop(columns=own, errors="ignore")
    levels = [str(level) for level in table[name].unique()]
    settled = name in (*PLACES, "age", "year", FINER)  # Their totals are already left out.
    total = pd.Series(False, table.index) if settled else mark_total(table, keys, name)
    everywhere = total.groupby(series).any().all()
    if not everywhere and not (counts and (name in parts or divides_people(table, name))):
        shown = ", ".join(levels[:8]) + ", ..." * (len(levels) > 8)
        raise InputError(
            f"the rows differ by {name!r} ({shown}), which may count the same people again; "
            f"choose one, as in {option('--where', name, levels[-1])}"
            + f", or add them up with {option('--sum', name)}" * bool(counts)
            + f"; if they are areas, add {option('--column', 'area', name)}"
            * (not {*PLACES} & {*table})
        )
    if (twice := table.duplicated(table.columns.intersection([*keys, *own]))).any():
        raise InputError(
            f"row {twice.idxmax()}: duplicate labels, so adding over {name} would count people "
            f"again; leave it out with --skip {twice.idxmax()}, or choose rows with "
            "--where HEADING=VALUE"
        )
    numbers = table[counts]
    if (
        negative := (numbers.drop(columns="net_international", errors="ignore") < 0).any(axis=1)
    ).any():
        raise InputError(f"row {negative.idxmax()}: a count is negative")
    if name == "age":
        _note_ages(table, notes)
        numbers = numbers.mask(numbers.isna().mul(table["age"].isna(), axis=0), 0)
    gaps = numbers.isna().mul(~total, axis=0).groupby(series).any()
    summed = numbers.mask(total, axis=0).groupby(series).sum(min_count=1).mask(gaps)
    summed = numbers.where(total, axis=0).groupby(series).first().fillna(summed)
    first = np.lexsort((~total.to_numpy(), series))
    first = first[np.unique(series[first], return_index=True)[1]]
    result = table.iloc[first].assign(**{c: summed[c].to_numpy() for c in counts})
    rest = table.drop(columns=[*keys, *own, *counts], errors="ignore")
    varies = rest.groupby(series).nunique().gt(1)[~total.iloc[first].to_numpy()].any()
    notes.append("the sexes are taken together" if name == "sex" else f"added up over {name!r}")
    if not everywhere and name in ("age", "sex") and len(set(np.bincount(series[~total]))) > 1:
        notes.append(f"some of the sums over {name} have fewer rows than others")
    if name == "year":  # A covariate describes the whole period by its mean.
        numeric = rest.select_dtypes("number").columns.difference(["rate", "code", "width"])
        for column in numeric[varies[numeric]]:
            result[column] = rest[column].groupby(series).mean(skipna=False).to_numpy()
            notes.append(f"{column!r} is the mean of the years")
        varies = varies.drop(numeric)
    if lost := list(varies.index[varies]):
        notes.append(f"left out, as they cannot be added up: {', '.join(map(repr, lost))}")
    return result.drop(columns=[*own, *lost], errors="ignore")
