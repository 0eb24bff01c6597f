"""Totals under a place's own name, told from areas that equal a sum by coincidence."""

import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.files.text import folded
from rantau.tables._reader.header.columns import option
from rantau.tables._reader.totals.agreement import (
    ROWS,
    SLIP,
    Audit,
    DisagreementError,
    Sums,
    precision,
    series_of,
)
from rantau.tables._reader.values.body import name_rows
from rantau.tables._reader.values.places import NATION, rank

# How far a province may miss the sum of other rows and still be taken for their total.
_NEAR = 0.05
_ODDS = 1000  # A match must be this unlikely by chance for the numbers alone to prove a total.


class Areas:
    """Each area's counts, in the order of the file, arranged for summing runs of areas."""

    def __init__(
        self,
        labels: pd.DataFrame,
        keys: pd.DataFrame,
        counts: pd.DataFrame,
        kinds: pd.DataFrame,
        countries: bool,
    ) -> None:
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
        if countries:  # Indonesia is then one among them.
            self.ranks *= np.array([name.casefold() != "indonesia" for name in self.names])
        self.sizes = np.bincount(self.ids, counts.fillna(0).sum(axis=1))
        self.columns = list(counts)
        self.kinds = kinds.iloc[order[self.bounds[:-1]]]
        self.file_rows = labels.index[order]
        self.years = keys["year"].to_numpy()[order] if "year" in keys else np.zeros(len(order))
        self.step = precision(counts)

    def _of(self, areas: Collection[int]) -> np.ndarray:
        return np.concatenate([np.arange(*self.bounds[i : i + 2]) for i in areas])

    def slack(self, area: int, parts: int) -> float:
        """How far rounding may move the sum over all of an area's cells."""
        cells = (self.bounds[area + 1] - self.bounds[area]) * self.values.shape[1]
        return min(cells * self.step * (parts + 1) / 2, self.sizes[area] * 1e-3)

    def sums(self, totals: Mapping[int, Collection[int]]) -> Sums:
        """The cells of some areas, beside the sums of each one's parts."""
        summed, number, lacking = [], [], []
        for area, parts in totals.items():
            own, others = self.cell[self._of([area])], self._of(parts)
            cells = pd.DataFrame(self.values[others]).groupby(self.cell[others])
            summed.append(cells.sum().reindex(own, fill_value=0))
            number.append(counted := cells.count().reindex(own, fill_value=0))
            lacking.append(counted.lt(cells.size().reindex(own, fill_value=0), axis=0))
        at = self._of(totals)
        stated = pd.DataFrame(self.values[at], self.file_rows[at], self.columns)
        return Sums(stated, np.vstack(summed), np.vstack(number), np.vstack(lacking), self.step)

    def equals(self, area: int, parts: np.ndarray) -> bool:
        """Whether `area` is the sum of `parts` in every cell, but for their rounding."""
        sums = self.sums({area: parts})
        stated = sums.stated.to_numpy()
        allowed = np.minimum(self.step * (len(parts) + 1) / 2, np.abs(stated) * 1e-3)
        return self.sizes[area] > 0 and not (np.abs(sums.summed - stated) > allowed + 1e-6).any()

    def odds(self, area: int, parts: np.ndarray) -> float:
        """The odds against `area` being so near the sum of `parts` by chance."""
        return self.sizes[area] / max(abs(self.sizes[area] - self.sizes[parts].sum()), self.step)

    def near(self, area: int, parts: np.ndarray, share: float) -> bool:
        """Whether the sum of `parts` misses `area` by less than a `share` of it."""
        return bool(abs(self.sizes[area] - self.sizes[parts].sum()) < share * self.sizes[area])

    def about(self, area: int) -> str:
        """An area's name and row."""
        return f"{self.names[area]!r} in row {self.rows[area]}"

    def check(
        self, totals: Mapping[int, Collection[int]], audit: Audit, some: bool = False
    ) -> None:
        """Compare areas that are totals with their parts, which may be only `some` of them."""
        if not (totals := {area: parts for area, parts in totals.items() if len(parts)}):
            return
        sums = self.sums(totals)
        way_on = (
            "name the rows that count people again with --total AREA or --skip ROWS, "
            "or say which are areas with --area-rows ROWS or --where HEADING=VALUE"
        )
        years = self.years[self._of(totals)][:, None]
        # Those who move between its areas are no migrants of a province.
        stop = np.array(self.columns) == "population" if "population" in self.columns else True
        audit.compare(
            sums,
            f"{ROWS} of the other areas",
            way_on,
            years=years,
            stop=stop & (not some or sums.gaps.sum() > 0),
        )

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
        high = np.flatnonzero(self.ranks[left] > 0)
        for i in high.tolist() if 3 * len(high) < len(left) else ():
            # A province among lesser areas may miss the sum of its own by a slip.
            ends = [-1, *high[self.ranks[left[high]] >= self.ranks[left[i]]], len(left)]
            at = ends.index(i)
            for parts in (left[i + 1 : ends[at + 1]], left[ends[at - 1] + 1 : i]):
                if 2 < len(parts) < len(left) - 1 and self.near(left[i], parts, SLIP):
                    yield left[i], parts
        largest = int(left[np.argmax(self.sizes[left])])
        yield largest, left[left != largest]


def find_named_totals(areas: Areas, declared: Collection[str] | None, audit: Audit) -> np.ndarray:
    """Which rows belong to an area that sums others. `declared` names replace the search."""
    if declared is not None:
        return np.isin(areas.ids, _declared(areas, declared, audit))
    found = _outside_a_kind(areas, audit) or _parents_by_code(areas, audit)
    doubts: dict[int, tuple[str, bool]] = {}
    # Provinces, islands and the country may each have their rows.
    while len(left := np.setdiff1d(np.arange(len(areas.names)), found)) > 2:
        taken, doubts = _search(areas, left)
        if not taken:
            break
        for area, parts in taken.items():
            audit.notes.append(
                f"left out as a total: {areas.about(area)}, the sum of {len(parts)} areas; "
                "--total none keeps it"
            )
        areas.check(taken, audit)
        found, doubts = [*found, *taken], {}
    for area, (text, grave) in doubts.items():
        totals = " ".join(option("--total", areas.names[a]) for a in [area, *found[:5]])
        question = (
            f"{areas.about(area)} {text}; if it is a total, add {totals}"
            + " and so on, for every total" * (len(found) > 5)
            + "; if all are areas, add --total none; or give their rows with --area-rows ROWS"
        )
        if grave and audit.strict:
            error = DisagreementError(question)
            error.excerpt = 2 * areas.sizes[area] > areas.sizes[left].sum()
            raise error
        audit.overlap = question if areas.ranks[area] == NATION else audit.overlap
        audit.doubted = True
        audit.notes.append(
            f"{areas.about(area)} {text}; it is kept as an area, unless named with --total"
        )
    return np.isin(areas.ids, found)


def _search(
    areas: Areas, left: np.ndarray
) -> tuple[dict[int, np.ndarray], dict[int, tuple[str, bool]]]:
    """The totals among the areas `left` with their parts, and the doubtful, with their gravity."""
    taken: dict[int, np.ndarray] = {}
    doubts = {}
    for area, parts in areas.candidates(left):
        if area in taken or taken.keys() & set(parts):
            continue
        whole, equal = len(parts) == len(left) - 1, areas.equals(area, parts)
        odds = areas.odds(area, parts) / (1 if whole else 100 * len(left))
        higher = areas.ranks[area] > max(0, np.median(areas.ranks[parts]))
        at_an_end = area in left[[0, -1]]
        # Only the total of the whole table may have a slip.
        slip = whole and at_an_end and len(left) == len(areas.names)
        fits = (equal and (whole or areas.ranks[area] >= 0)) or slip
        proven = fits and len(parts) > 2 and odds > _ODDS
        if proven or (higher and areas.near(area, parts, _NEAR)):
            taken[area] = parts
        elif equal and (whole or odds > _ODDS):
            grave = odds > _ODDS and (not whole or at_an_end)
            doubts[area] = f"equals the sum of {name_rows(areas.rows[parts])}", grave
        elif whole and (doubt := _doubt(areas, area, parts, higher, slip)):
            doubts[area] = doubt
    return taken or _nested(areas, left), doubts


def _nested(areas: Areas, left: np.ndarray) -> dict[int, np.ndarray]:
    """Sums within sums, each of which might be chance, if all of them together cannot be."""
    found: dict[int, np.ndarray] = {}
    evidence, before = 0.0, -1
    while len(found) > before and len(left) > 2:
        before = len(found)
        for area, parts in areas.candidates(left):
            # A run of areas meets a given sum about once in as many tries as an area has people.
            gap = max(abs(areas.sizes[area] - areas.sizes[parts].sum()), areas.step)
            odds = np.median(areas.sizes[parts]) / gap / (4 * len(left))
            new = not found.keys() & {area, *parts}
            if new and odds > 1 and areas.ranks[area] >= 0 and areas.equals(area, parts):
                found[area] = parts
                evidence += np.log(odds * len(found))
        left = np.setdiff1d(left, list(found))
    return found if len(found) > 1 and evidence > np.log(10 * _ODDS) else {}


def _doubt(
    areas: Areas, area: int, others: np.ndarray, higher: bool, placed: bool
) -> tuple[str, bool] | None:
    """Why the largest area may be a total though it is not the others' sum, and how gravely.

    It may be `higher` in rank, or `placed` first or last in a table with no other total.
    """
    times = areas.sizes[others].sum() / max(areas.sizes[area], areas.step)
    many, off = len(others) > 4, abs(times - round(times))
    text = "may contain the other areas, though it is not their sum"
    if higher:
        return text, many and (areas.ranks[area] == NATION or times < 1 or off < _NEAR)
    if len(others) > 2 and abs(times - 1) < (SLIP if many else SLIP / 4):
        return "is nearly the sum of the other areas", placed
    large = areas.sizes[area] > max(_ODDS * areas.step, 2 * np.median(areas.sizes[others]))
    if many and placed and large and times > 1 and off < 1 / _ODDS:
        return f"goes {round(times)} times into the sum of the others, which may overlap", True
    return (text, False) if many and placed and times < 1 else None


def _outside_a_kind(areas: Areas, audit: Audit) -> list[int]:
    """The areas that overlap those of one kind, such as districts, which make up the largest."""
    largest, tilings = int(np.argmax(areas.sizes)), []
    for heading, labels in areas.kinds.items():
        for label in labels[labels != labels.iloc[largest]].unique():
            parts = np.flatnonzero(labels == label)
            if len(parts) > 2 and areas.odds(largest, parts) > _ODDS:
                tilings += [(parts, heading, label)] * int(areas.equals(largest, parts))
    if not tilings:
        return []
    parts, heading, label = max(tilings, key=lambda tiling: len(tiling[0]))
    others = np.setdiff1d(np.arange(len(areas.names)), parts)
    areas.check({largest: parts}, audit)
    audit.notes.append(
        f"the areas with {label!r} under {heading!r} make up {areas.about(largest)}, so the "
        f"others are left out as totals: {name_rows(areas.rows[others])}; --total none keeps them"
    )
    return list(others)


def _parents_by_code(areas: Areas, audit: Audit) -> list[int]:
    """The areas whose code begins the codes of the finest areas, if most such are their sums."""
    stems = [re.sub(r"(\.?00)+$", "", code) for code in areas.codes]
    starts = {stem[:n] for stem in stems for n in range(2, len(stem))}
    inside: dict[str, list[int]] = {}
    for area, stem in enumerate(stems):
        for n in range(2, len(stem)) if stem not in starts else ():
            inside.setdefault(stem[:n], []).append(area)
    parents = {
        area: np.array(parts)
        for area, stem in enumerate(stems)
        if len(parts := inside.get(stem, [])) > ("." not in stem)
    }
    near = [area for area, parts in parents.items() if areas.near(area, parts, _NEAR)]
    if 2 * len(near) <= len(parents):
        parents = {a: parts for a, parts in parents.items() if a in near or areas.ranks[a] > 0}
        parents = {a: p for a, p in parents.items() if areas.sizes[a] > areas.sizes[p].max()}
    if parents:
        audit.notes.append(
            "left out as totals of the areas under their codes: "
            f"{name_rows(areas.rows[list(parents)])}; --total none keeps them"
        )
    areas.check(parents, audit)
    return list(parents)


def _declared(areas: Areas, declared: Collection[str], audit: Audit) -> list[int]:
    found = []
    for name in declared:
        same = [i for i, other in enumerate(areas.names) if folded(other) == folded(name)]
        if not same:
            raise InputError(f"--total: no area or other label is named {name!r}")
        found.append(max(same, key=lambda i: areas.sizes[i]))
    audit.notes += [f"left out as a total: {areas.about(area)}" for area in found]
    parts = np.setdiff1d(np.arange(len(areas.names)), found)
    largest = max(found, key=lambda i: areas.sizes[i], default=None)
    # Of several totals, each may sum only some of the areas.
    if largest is not None and (len(found) == 1 or areas.ranks[largest] == NATION):
        areas.check({largest: parts}, audit, some=True)
    elif found and len(parts) > 2:
        taken, doubts = _search(areas, parts)
        for area in [*taken, *doubts]:
            audit.doubted = True
            audit.notes.append(f"{areas.about(area)} may be a total too, but --total keeps it")
    return found
