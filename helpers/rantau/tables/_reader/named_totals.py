"""Totals under a place's own name, told from areas that equal a sum by coincidence."""

import re
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.body import name_rows
from rantau.tables._reader.places import rank
from rantau.tables._reader.text import folded
from rantau.tables._reader.totals import precision, series_of

_NEAR = 0.05  # How far a province may miss the sum of all other rows and still be their total.
_ODDS = 1000  # A match must be this unlikely by chance for the numbers alone to prove a total.


class _Areas:
    """Each area's counts, in the order of the file, arranged for summing runs of areas."""

    def __init__(self, labels: pd.DataFrame, keys: pd.DataFrame, counts: pd.DataFrame) -> None:
        cell = series_of(keys)
        repeat = series_of(labels.assign(cell=cell))
        self.ids = series_of(
            labels.assign(repeat=pd.Series(repeat).groupby(repeat).cumcount().to_numpy())
        )
        order = np.argsort(self.ids, kind="stable")
        self.bounds = np.searchsorted(self.ids[order], np.arange(self.ids.max() + 2))
        self.cell, self.values = cell[order], counts.to_numpy(float)[order]
        first = labels.iloc[order[self.bounds[:-1]]]
        self.rows, self.names = first.index, list(first["name"])
        self.codes = codes = list(first.get("code", [""] * len(first)))
        self.ranks = np.array([rank(*pair) for pair in zip(self.names, codes, strict=True)])
        self.sizes = np.bincount(self.ids, counts.fillna(0).sum(axis=1))
        self.columns = list(counts)
        self.step = precision(counts)

    def _of(self, areas: Collection[int]) -> np.ndarray:
        return np.concatenate([np.arange(*self.bounds[i : i + 2]) for i in areas])

    def slack(self, area: int, parts: int) -> float:
        """How far rounding may move the sum over all of an area's cells."""
        cells = (self.bounds[area + 1] - self.bounds[area]) * self.values.shape[1]
        return min(cells * self.step * (parts + 1) / 2, self.sizes[area] * 1e-3)

    def gaps(self, area: int, parts: np.ndarray) -> list[str]:
        """The cells in which `area` misses the sum of `parts` by more than their rounding."""
        own, others = self._of([area]), self._of(parts)
        sums = pd.DataFrame(self.values[others]).groupby(self.cell[others]).sum()
        stated, summed = self.values[own], sums.reindex(self.cell[own], fill_value=0).to_numpy()
        allowed = np.minimum(self.step * (len(parts) + 1) / 2, np.abs(stated) * 1e-3)
        return [
            f"{self.columns[j]}: {stated[i, j]:.10g} against {summed[i, j]:.10g}"
            for i, j in np.argwhere(np.abs(summed - stated) > allowed + 1e-6)
        ]

    def candidates(self, left: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """Each area with a run next to it that is as large, then the largest with all others."""
        sums = np.concatenate([[0], np.cumsum(np.maximum(self.sizes[left], 0))])
        for i, area in enumerate(left):
            for edge, sign in ((i + 1, 1), (i, -1)):
                target = sums[edge] + sign * self.sizes[area]
                end = int(np.searchsorted(sums, target))
                end = min(
                    (max(end - 1, 0), min(end, len(left))), key=lambda e: abs(sums[e] - target)
                )
                parts = left[min(edge, end) : max(edge, end)]
                close = abs(sums[end] - target) <= self.slack(area, len(parts))
                if close and 1 < len(parts) < len(left) - 1:
                    yield area, parts
        largest = left[np.argmax(self.sizes[left])]
        yield largest, left[left != largest]


def find_named_totals(
    labels: pd.DataFrame,
    keys: pd.DataFrame,
    counts: pd.DataFrame,
    declared: Collection[str] | None,
    notes: list[str],
) -> np.ndarray:
    """Which rows belong to an area that sums others. `declared` names replace the search."""
    areas = _Areas(labels, keys, counts)
    if declared is not None:
        return np.isin(areas.ids, _declared(areas, declared, notes))
    found = _parents_by_code(areas, notes)
    left = np.setdiff1d(np.arange(len(areas.names)), found)
    doubts: dict[int, str] = {}
    for _ in range(4):  # Provinces, islands and the country may each have their rows.
        if len(left) < 3:
            break
        taken: set[int] = set()
        doubts = {}
        for area, parts in areas.candidates(left):
            if area in taken or taken.intersection(parts):
                continue
            whole = len(parts) == len(left) - 1
            higher = areas.ranks[area] > max(0, np.median(areas.ranks[parts]))
            size, summed = areas.sizes[area], areas.sizes[parts].sum()
            about = f"{areas.names[area]!r} in row {areas.rows[area]}"
            if size > 0 and not areas.gaps(area, parts):
                chance = max(abs(size - summed), areas.step) * (1 if whole else 100 * len(left))
                proven = len(parts) > 2 and size > _ODDS * chance
                proven = proven and (whole or areas.ranks[area] >= 0)
                if higher or proven:
                    taken.add(area)
                    notes.append(
                        f"left out as a total: {about}, the sum of {len(parts)} areas; "
                        "--total none keeps it"
                    )
                elif whole or size > _ODDS * chance:
                    doubts[area] = f"{about} equals the sum of {name_rows(areas.rows[parts])}"
            elif higher and whole and abs(size - summed) < _NEAR * size:
                taken.add(area)
                notes.append(f"left out as a total: {about}{_mismatch(areas, area, parts)}")
            elif higher and whole:
                doubts[area] = f"{about} may contain the other areas, though it is not their sum"
        if not taken:
            break
        found += taken
        left = np.setdiff1d(left, found)
    notes += [
        f"{text}; it is kept as an area, unless named with --total" for text in doubts.values()
    ]
    return np.isin(areas.ids, found)


def _parents_by_code(areas: _Areas, notes: list[str]) -> list[int]:
    """The areas whose code begins the codes of the finest areas, and that are about their sum."""
    stems = [re.sub(r"(\.?00)+$", "", code) for code in areas.codes]
    starts = {stem[:n] for stem in stems for n in range(2, len(stem))}
    inside: dict[str, list[float]] = {}
    for stem, size in zip(stems, areas.sizes, strict=True):
        for n in range(2, len(stem)) if stem not in starts else ():
            inside.setdefault(stem[:n], []).append(size)
    found = [
        area
        for area, (stem, size) in enumerate(zip(stems, areas.sizes, strict=True))
        if len(parts := inside.get(stem, [])) > ("." not in stem)
        and abs(sum(parts) - size) < _NEAR * size
    ]
    if found:
        wrong = [a for a in found if abs(sum(inside[stems[a]]) / areas.sizes[a] - 1) > 1e-3]
        notes.append(
            f"left out as totals of the areas under their codes: {name_rows(areas.rows[found])}"
            + f" (not their sum in {name_rows(areas.rows[wrong])})" * bool(wrong)
            + "; --total none keeps them"
        )
    return found


def _mismatch(areas: _Areas, area: int, parts: np.ndarray) -> str:
    gaps = areas.gaps(area, parts) if len(parts) else []
    shown = "; ".join(gaps[:3]) + f"; and {len(gaps) - 3} more" * (len(gaps) > 3)
    return f", which is not the sum of the other areas ({shown})" if gaps else ""


def _declared(areas: _Areas, declared: Collection[str], notes: list[str]) -> list[int]:
    found = []
    for name in declared:
        same = [i for i, other in enumerate(areas.names) if folded(other) == folded(name)]
        if not same:
            raise InputError(f"--total: no area is named {name!r}")
        found.append(max(same, key=lambda i: areas.sizes[i]))
    parts = np.setdiff1d(np.arange(len(areas.names)), found)
    for area in found:
        check = _mismatch(areas, area, parts) if len(found) == 1 else ""
        notes.append(f"left out as a total: {areas.names[area]!r} in row {areas.rows[area]}{check}")
    return found
