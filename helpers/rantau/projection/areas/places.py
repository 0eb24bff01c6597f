"""The areas and the larger places that hold them, and which of them another table's rows name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from rantau._indonesia import ORIGINS, PROVINCES, code_key, name_key, province_of
from rantau.errors import InputError, refuse_rows
from rantau.projection.areas.censuses import ALONE, some

DEFAULT_PARENT = "Total"
#: A BPS code starts with the codes of the places around it, which have so many digits.
_LEVELS = {10: "village", 7: "district", 6: "district", 4: "regency", 2: "province"}
_PROVINCE_CODES = {name_key(name): code for code, name in PROVINCES.items()}
_OLD_PROVINCES = {code for name, code in _PROVINCE_CODES.items() if name not in ORIGINS}


@dataclass(frozen=True, eq=False)
class Places:
    """The areas, then the larger places level by level, and last their parent.

    `table` has each one's ``area``, ``code``, ``level``, other name (``alias``) and whether it is
    ``shown`` in the results. `members` has a row for each, which marks the areas in it.
    """

    table: pd.DataFrame
    members: np.ndarray

    @property
    def names(self) -> pd.Index:
        return pd.Index(self.table["area"])

    @property
    def areas(self) -> pd.Index:
        return self.names[: self.members.shape[1]]

    @property
    def parent(self) -> str:
        return str(self.names[-1])

    @property
    def larger(self) -> range:
        """The positions of the places that are not areas."""
        return range(self.members.shape[1], len(self.members))

    def sums(self, values: np.ndarray, axis: int = 0) -> np.ndarray:
        """`values` of the areas along `axis`, followed by their sums in the larger places."""
        sums = np.tensordot(self.members[self.larger].astype(float), values, (1, axis))
        return np.concatenate([values, np.moveaxis(sums, 0, axis)], axis)

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """`table` with our names for the places that it names."""
        return under_names(table, self.table)

    def ours(self, table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
        """The rows of a :meth:`named` table that are about our places, or name none.

        A national file may have other rows. One that seems meant for us is refused instead.
        """
        uncoded = table.loc[[not code for code in codes(table)], "area"]
        for name in self.areas.intersection(pd.Index(uncoded)).intersection(self.table["alias"]):
            notes.append(f"{name} is taken for the area, and not the larger place; a code tells")
        other = ~table["area"].isin([*self.names, ALONE])
        if not other.any():
            return table
        others = table[other].drop_duplicates("area")
        provinces = set(self.table["code"].map(province_of)) - {""}
        lacking = {name_key(area) for area in self.areas.difference(pd.Index(table["area"]))}
        doubtful = [
            name
            for name, code in zip(others["area"], codes(others), strict=True)
            if other.all()
            or not (provinces and code and province_of(code) not in provinces)
            and (len(others) == 1 or get_close_matches(name_key(name), lacking, 1, 0.9))
        ]
        cause = "{area} is not an area of the last census; name a parent with --parent"
        refuse_rows(table, table["area"].isin(doubtful), cause)
        notes.append(f"the rows of other places are not used: {some(others['area'])}")
        return table[~other]


def codes(table: pd.DataFrame) -> list[str]:
    """The :func:`code_key` of each row."""
    return [code_key(code) for code in table.get("code", [None] * len(table))]


def nest(last: pd.DataFrame, parent: str, levels: bool | str | Sequence[str]) -> Places:
    """The places of the `last` census. Those that BPS's codes give are known even if not shown."""
    headings = [levels] if isinstance(levels, str) else [] if isinstance(levels, bool) else levels
    rows = last.drop_duplicates("area")
    own, inside = codes(rows), np.eye(len(rows), dtype=bool)
    coded = all(map(province_of, own))
    if levels is True and not coded:
        raise InputError(
            "the levels need BPS's code of every area, such as 3501, in a column named code. Or "
            "name the column that holds each area's province, as in --levels Provinsi"
        )
    level = _LEVELS[len(own[0])] if coded else "area"
    places = [(name, code, level, "", True) for name, code in zip(rows["area"], own, strict=True)]
    named = list(_by_columns(last, headings))
    groups = [
        g for g in _by_codes(own if coded else []) if g[1] not in {n[1] or None for n in named}
    ]
    groups += named
    sizes = Counter(group[2] for group in groups)
    members, top = [*inside], (parent, "", "total", "", True)
    for name, code, level, marks in sorted(groups, key=lambda group: -sizes[group[2]]):
        shown = levels is True or level in headings
        if marks.all():  # Another name for the parent.
            top = (name if levels and parent == DEFAULT_PARENT else parent, code, level, name, True)
            continue
        taken = name in [parent, *(place[0] for place in places)]
        places.append((f"{name} ({level})" if taken else name, code, level, name, shown))
        members.append(marks)
    if len(rows) > 1:
        if name_key(parent) in map(name_key, rows["area"]):
            raise InputError(
                f"{parent} is one of the areas, so it cannot be their parent's name too"
            )
        taken = top[0] in [place[0] for place in places]
        places.append((f"{top[0]} ({top[2]})" if taken else top[0], *top[1:]))
        members.append(inside.any(axis=0))
    columns = ["area", "code", "level", "alias", "shown"]
    return Places(pd.DataFrame(places, columns=columns), np.array(members))


def _by_codes(own: list[str]) -> Iterator[tuple[str, str, str, np.ndarray]]:
    for digits in (2, 4, 7):  # The largest first, so that the smallest names a parent.
        starts = np.array([code[:digits] if len(code) > digits else "" for code in own])
        for code in sorted(set(starts) - {""}):
            name = PROVINCES.get(code, f"{_LEVELS[digits].title()} {code}")
            yield name, str(code), _LEVELS[digits], starts == code
    if {code[:2] for code in own} >= _OLD_PROVINCES:
        yield "Indonesia", "", "nation", np.ones(len(own), dtype=bool)


def _by_columns(
    last: pd.DataFrame, headings: Sequence[str]
) -> Iterator[tuple[str, str, str, np.ndarray]]:
    rows = last.drop_duplicates("area")
    for heading in headings:
        if heading not in last:
            raise InputError(f"there is no column {heading!r} to give the levels")
        refuse_rows(last, last[heading].isna(), "the larger area is missing")
        twice = last.groupby("area")[heading].transform("nunique") > 1
        refuse_rows(last, twice, "{area} is put in two larger areas")
        for name in rows[heading].unique():
            code = _PROVINCE_CODES.get(name_key(name), "")
            yield str(name), code, heading, (rows[heading] == name).to_numpy()


def under_names(table: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """`table` with the names that its areas have in `known`.

    In each year they are paired by code and name, else by name, else by code: codes change when a
    province is split, and differ between ministries. A rule pairs only those it leaves no doubt of.
    """
    ours = [
        (name, alias or name, code)
        for name, alias, code in zip(
            known["area"], known.get("alias", known["area"]), codes(known), strict=True
        )
    ]
    years = table["year"].fillna(0) if "year" in table else [0] * len(table)
    keys = list(zip(years, table["area"], codes(table), strict=True))
    by_year: dict[object, list[tuple[str, str]]] = {}
    for year, name, code in dict.fromkeys(keys):
        by_year.setdefault(year, []).append((name, code))
    found = {year: _paired(given, ours) for year, given in by_year.items()}
    return table.assign(area=[found[year][name, code] for year, name, code in keys])


def _paired(
    given: list[tuple[str, str]], ours: list[tuple[str, str, str]]
) -> dict[tuple[str, str], str]:
    def bare(name: str) -> str:
        return name_key(name.partition(" (")[0]).removeprefix("kota")

    rules: list[Callable[[str, str], object]] = [
        lambda name, code: code and (code, bare(name)),
        lambda name, _: name,
        lambda name, _: name_key(name),
        lambda _, code: code,
    ]
    found: dict[tuple[str, str], str] = {}
    for rule in rules:
        free: dict[object, set[tuple[str, str]]] = {}
        taken = set(found.values())
        for name, alias, code in ours:
            for key in {rule(name, code), rule(alias, code)} if name not in taken else ():
                free.setdefault(key, set()).add((name, code))
        waiting = {row: key for row in given if row not in found and (key := rule(*row))}
        times = Counter(waiting.values())
        for (name, code), key in waiting.items():
            # A province and a regency may share a name, but not the length of their codes.
            fits = [own for own, other in free.get(key, ()) if _same_level(code, other)]
            if len(fits) == 1 == times[key]:
                found[name, code] = fits[0]
    names = {name for name, _, _ in ours}
    apart = {row: f"{row[0]} ({row[1]})" if row[0] in names and row[1] else row[0] for row in given}
    return apart | found


def _same_level(one: str, other: str) -> bool:
    return not (province_of(one) and province_of(other)) or (len(one) == 2) == (len(other) == 2)
