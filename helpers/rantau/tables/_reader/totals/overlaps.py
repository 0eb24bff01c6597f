"""Age groups that overlap, such as school ages beside five-year groups. They are never added."""

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.header.columns import COUNTS
from rantau.tables._reader.totals.agreement import Audit, series_of, sum_parts
from rantau.tables._reader.values.body import name_rows

Span = tuple[float, float]
_END = 1000.0  # of an open group


def _chain(spans: dict[Span, bool]) -> set[Span] | None:
    """The finest groups that hold every age once, if any do. True marks a group with counts."""
    best: list[tuple[tuple[float, int], float, frozenset[Span]]] = [((0, 0), 0, frozenset())]
    for low, high in sorted(spans, key=lambda span: span[::-1]):
        (years, number), _, chain = max((b for b in best if b[1] <= low), key=lambda b: b[0])
        merit = years + high - low, number + (1 if spans[low, high] else -1)
        best.append((merit, high, chain | {(low, high)}))
    (years, _), _, chain = max(best, key=lambda b: b[0])
    held = reach = 0.0
    for low, high in sorted(spans):
        held, reach = held + max(0, high - max(low, reach)), max(reach, high)
    return set(chain) if years >= held else None


def drop_overlaps(table: pd.DataFrame, others: list[str], audit: Audit) -> pd.DataFrame:
    """Keep, in each series, the finest age groups that hold every age once.

    A wider group is a total of those inside it, and must agree with them.
    """
    if table["width"].isna().all() or not table.filter(COUNTS).shape[1]:
        return table
    low = table["age"].to_numpy(float)
    high = np.minimum(low + table["width"].fillna(1).to_numpy(), _END)
    rows = pd.DataFrame({"low": low, "high": high})
    if not _overlapping(rows.dropna().drop_duplicates().assign(series=0)).any():
        return table
    counted = table.filter(COUNTS).notna().any(axis=1).to_numpy()
    rows = rows.assign(series=series_of(table[others]), counted=counted).dropna()
    distinct = rows.drop_duplicates(["series", "low", "high"])
    spare = np.zeros(len(table), bool)
    chains: dict[frozenset[tuple[Span, bool]], set[Span] | None] = {}
    mixed = rows[rows["series"].isin(distinct["series"][_overlapping(distinct)])]
    for at in mixed.groupby("series").indices.values():
        at = mixed.index.to_numpy()[at]
        spans = list(zip(low[at].tolist(), high[at].tolist(), strict=True))
        key = frozenset(zip(spans, counted[at].tolist(), strict=True))
        if (chain := chains.get(key) or _chain(dict(key))) is None:
            own = distinct[distinct.index.isin(at)]
            first = _overlapping(own).idxmax()
            raise InputError(
                f"row {table.index[first]}: the age group {_name(low[first], high[first])} "
                "overlaps another, so people would be counted again; leave one out, with "
                "--skip ROWS or --column ignore=HEADING, or choose with --where age=LABEL"
            )
        chains[key], spare[at] = chain, [span not in chain for span in spans]
    wider = sorted({*zip(low[spare].tolist(), high[spare].tolist(), strict=True)})
    for start, end in wider:
        own = pd.Series(spare & (low == start) & (high == end), table.index)
        inside = pd.Series(~spare & (low >= start) & (high <= end), table.index)
        years = table[others].assign(population=np.where(inside, high - low, end - start))
        tiled = sum_parts(years, own, inside, others).summed[:, 0] == end - start
        audit.compare(
            sum_parts(table, own, inside, others).of(tiled),
            f"the ages within {_name(start, end)}",
            "leave that group out, with --skip ROWS or --column ignore=HEADING",
        )
    if wider:
        names = ", ".join(_name(*span) for span in wider[:8]) + ", ..." * (len(wider) > 8)
        audit.notes.append(
            f"left out, as they overlap narrower ages: {names} in {name_rows(table.index[spare])}"
        )
    return table[~spare]


def _overlapping(rows: pd.DataFrame) -> pd.Series:
    ordered = rows.sort_values(["series", "low"])
    return (ordered["low"] < ordered.groupby("series")["high"].shift()).reindex(rows.index)


def _name(low: float, high: float) -> str:
    return f"{low:g}+" if high == _END else f"{low:g}-{high - 1:g}"
