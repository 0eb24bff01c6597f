"""Rows labelled as totals, such as Jumlah: finding them, and the rows that each one sums."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rantau.tables._reader.header.columns import NAMES, Column, year_in
from rantau.tables._reader.totals.agreement import (
    ROWS,
    SLIP,
    Audit,
    Sums,
    precision,
    series_of,
    surplus_run,
)
from rantau.tables._reader.totals.axes import counted_once
from rantau.tables._reader.values.body import name_rows
from rantau.tables._reader.values.labels import is_age, is_date, is_total, sex_in
from rantau.tables._reader.values.parsing import age_columns


@dataclass(frozen=True)
class StatedRows:
    """The `rows` of totals with their `counts`, and the `labels` of all rows as they are written.

    The `strange` ones are presumed to be totals. `others` are the labels that have no role.
    """

    labels: pd.DataFrame
    rows: pd.Index
    counts: dict[Column, pd.Series]
    strange: pd.Index
    others: list[str]


def find_totals(cells: pd.DataFrame, places: list[str]) -> pd.Series:
    """Which rows are totals. Both sexes together are a series of their own, not a total row."""
    found = pd.Series(False, cells.index)
    inner = next((name for name in ("age", "sex", "year") if name in cells), None)
    for name in cells.columns.intersection([*NAMES, *places, "age", "year"]):
        labels = cells[name]
        if not (totals := [label for label in labels.unique() if is_total(label)]):
            continue
        if name in NAMES and inner:
            # A total's own block of ages or sexes may carry its label on the first row alone.
            heads = labels.mask((labels == "") & (cells[inner] != ""))
            blocks = heads.mask(cells[inner].map(is_total) | (cells[inner] == "")).ffill()
            labels = heads.fillna(blocks).fillna("")
        if not (marked := labels.isin(totals)).all():
            found |= marked
    if "sex" in cells and "age" in cells:
        found[cells["sex"][cells["age"] == ""].map(is_total).loc[lambda s: s == 1].index] = True
    return found


def no_ages(cells: pd.DataFrame) -> pd.Series:
    """The rows that have some other label among ages. Only a total can be so."""
    if "age" not in cells or not any(map(is_age, labels := cells["age"].unique())):
        return pd.Series(False, cells.index)
    return cells["age"].isin([a for a in labels if a and not (is_age(a) or is_date(a))])


def check_rows(
    table: pd.DataFrame,
    keys: list[str],
    numbers: dict[Column, pd.Series],
    totals: StatedRows,
    audit: Audit,
) -> pd.Index:
    """Compare the rows of `totals` with those of `table`, whose columns were `numbers`.

    Returns the totals of all ages that have no ages to sum.
    """
    labels, strange = totals.labels, totals.strange
    if not (len(totals.rows) and totals.counts):
        _refuse_ages(labels, strange)
        audit.notes += [f"left out as totals: {name_rows(totals.rows)}"] * bool(len(totals.rows))
        return strange
    stated = pd.concat([v.rename(c.heading) for c, v in totals.counts.items()], axis=1)
    counts = pd.concat([numbers[c].rename(c.heading) for c in totals.counts], axis=1)
    divided = [name for name in (*totals.others, "sex") if name in labels and name != "year"]
    once = {name: table.index[counted_once(table, keys, name)] for name in divided}
    # Any of these that no row of the table has, any more, stands for all.
    vague = {name: set(labels[name].drop(totals.rows).unique()) for name in divided}
    if "sex" in labels:
        vague["sex"] = {cell for cell in labels["sex"].unique() if sex_in(cell) in (None, "total")}
    if len(strange):
        vague["age"] = set(labels["age"][strange])
    counts = counts.loc[table.index.unique()]
    sums, beside = _sum_rows(labels, stated, counts, once, vague)
    found = sums.parts.any(axis=1)
    if len(strange):
        ages = labels["age"][totals.rows[found]]
        share = pd.Series(_fits(sums)[found], ages.index).groupby(ages).mean()
        _refuse_ages(labels, strange[~labels["age"][strange].isin(share.index[share > 0.5])])
    audit.notes.append(f"left out as totals: {name_rows(totals.rows)}")
    years = np.broadcast_to([column.year or 0 for column in totals.counts], stated.shape)
    if "year" in labels:
        years = years + [[year_in(cell) or 0] for cell in labels["year"][totals.rows]]
    way_on = (
        "name the rows that count people again with --total LABEL or --skip ROWS, "
        "or say which are areas with --area-rows ROWS or --where HEADING=VALUE"
    )
    if len(stated) == 1 and (run := surplus_run(counts.sum(axis=1).to_numpy(), sums)):
        first, last = counts.index[run][[0, -1]]
        if not first < totals.rows[0] < last:
            way_on = f"they would agree with --skip {first}" + f"-{last}" * (last > first)
    audit.compare(
        sums,
        f"{ROWS} that it sums",
        way_on,
        years=years,
        kinds=[str(column.name) for column in totals.counts],
        stop=~beside[:, None],
    )
    if len(alone := totals.rows[~found & stated.notna().any(axis=1)]):
        audit.notes.append(f"no count that is read is a part of {name_rows(alone)}")
    ages = labels["age"][alone] if "age" in labels else pd.Series()
    return pd.Index([row for row, age in ages.items() if is_total(age) or row in strange])


def _refuse_ages(labels: pd.DataFrame, rows: pd.Index) -> None:
    """These rows are no totals, so their labels should be ages."""
    if len(rows):
        age_columns(labels["age"][rows], Column("age"))


def _sum_rows(
    labels: pd.DataFrame,
    stated: pd.DataFrame,
    counts: pd.DataFrame,
    once: Mapping[str, pd.Index],
    vague: Mapping[str, set[str]],
) -> tuple[Sums, np.ndarray]:
    """The sum of the rows of `counts` for which each of the rows `stated` stands.

    A total stands for the rows that share its `labels`, other than those that say "all", as the
    `vague` ones do. An empty label may be the one above it, or say "all". Where several totals
    have the same labels, each may stand for a run of rows. The sum is that of the first of these
    meanings that fits. `once` has the rows that count everyone once under a label.

    Also returns which totals stand beside another that agrees with all their rows.
    """
    above = labels.mask(labels == "").ffill().fillna("")
    own, parts = labels.loc[stated.index], above.loc[counts.index]

    def known(some: pd.DataFrame) -> pd.DataFrame:
        for name in some:
            met = set(parts[name].unique())
            every = [c for c in some[name].unique() if c in vague.get(name, ()) or is_total(c)]
            some = some.assign(**{name: some[name].mask(some[name].isin({*every} - met), "")})
        return some

    left = (own != "").cumsum(axis=1) == 0
    best = _sum_alike(known(own.mask(left, above.loc[stated.index])), parts, stated, counts, once)
    bare = known(own)
    alike, series = _sum_alike(bare, parts, stated, counts, once), series_of(bare)
    best = _better(best, alike)
    confirmed = np.isin(series, series[_fits(alike)])
    for rows in pd.Series(series).groupby(series).indices.values() if not _fits(best).all() else ():
        if len(rows) > 1:
            inside = counts[_alike(bare.iloc[rows[0]], parts, once)]
            _try_runs(best, np.asarray(rows), inside)
    return best, confirmed & ~_fits(best)


def _fits(sums: Sums) -> np.ndarray:
    """The rows of totals that are about the sum of their parts."""
    stated = sums.stated.fillna(0).to_numpy(float)
    missed = (np.abs(sums.summed - stated) * sums.whole).sum(axis=1)
    return sums.whole.any(axis=1) & (missed <= SLIP * (np.abs(stated) * sums.whole).sum(axis=1))


def _better(first: Sums, second: Sums) -> Sums:
    def merit(sums: Sums) -> np.ndarray:
        found, gaps = sums.parts.any(axis=1), sums.gaps.any(axis=1)
        return 4 * _fits(sums) + 2 * (found & ~gaps) + found

    take = (merit(second) > merit(first))[:, None]
    summed, parts, lacking = (
        np.where(take, getattr(second, name), getattr(first, name))
        for name in ("summed", "parts", "lacking")
    )
    return Sums(first.stated, summed, parts, lacking, first.step)


def _alike(total: pd.Series, parts: pd.DataFrame, once: Mapping[str, pd.Index]) -> np.ndarray:
    names = list(total.index[total != ""])
    return _counted(parts, names, once) & (parts[names] == total[names]).all(axis=1).to_numpy()


def _counted(parts: pd.DataFrame, names: list[str], once: Mapping[str, pd.Index]) -> np.ndarray:
    rows = [parts.index.isin(rows) for name, rows in once.items() if name not in names]
    return np.all([np.ones(len(parts), bool), *rows], axis=0)


def _sum_alike(
    totals: pd.DataFrame,
    parts: pd.DataFrame,
    stated: pd.DataFrame,
    counts: pd.DataFrame,
    once: Mapping[str, pd.Index],
) -> Sums:
    summed, number, size = (np.zeros(stated.shape) for _ in range(3))
    patterns = series_of(totals != "")
    for pattern in np.unique(patterns):
        rows = patterns == pattern
        names = list(totals.columns[totals[rows].iloc[0] != ""])
        kept = _counted(parts, names, once)
        series = series_of(pd.concat([totals.loc[rows, names], parts.loc[kept, names]]))
        own, inside = series[: rows.sum()], counts[kept].groupby(series[rows.sum() :])
        summed[rows] = inside.sum().reindex(own, fill_value=0)
        number[rows] = inside.count().reindex(own, fill_value=0)
        size[rows] = inside.size().reindex(own, fill_value=0).to_numpy()[:, None]
    return Sums(stated, summed, number, number < size, precision(pd.concat([counts, stated])))


def _try_runs(best: Sums, rows: np.ndarray, counts: pd.DataFrame) -> None:
    """Give the totals `rows` a run of `counts` that reaches to another of them, if that fits."""
    places = counts.index.searchsorted(best.stated.index[rows])
    ends = np.unique([0, *places, len(counts)])
    summed, number = (
        np.vstack([np.zeros(counts.shape[1]), values.cumsum().to_numpy(float)])
        for values in (counts.fillna(0), counts.notna())
    )
    sizes, stated = summed.sum(axis=1), best.stated.iloc[rows]
    nearest = np.array(
        [
            ends[np.argmin(np.abs(np.abs(sizes[ends] - sizes[place]) - size))]
            for place, size in zip(places, stated.sum(axis=1), strict=True)
        ]
    )
    low, high = np.minimum(places, nearest), np.maximum(places, nearest)
    parts = number[high] - number[low]
    runs = Sums(stated, summed[high] - summed[low], parts, parts < (high - low)[:, None], best.step)
    better = _better(best.of(np.isin(np.arange(len(best.stated)), rows)), runs)
    for name in ("summed", "parts", "lacking"):
        getattr(best, name)[rows] = getattr(better, name)
