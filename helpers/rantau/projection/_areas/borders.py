"""Putting an earlier count on the borders of a later one, so that a split is not migration."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.growth.breaks import PARENTS
from rantau.projection._areas.censuses import Count, check_unit, name_key, some

#: Growth this far from that of the median area, in a year, is taken for a break in the counts.
BREAK = 0.04
#: Two areas are put together only if that mends a gap of about 6% or more in one of them.
_MENDED = 0.03**2


def _limit(earlier: int, later: int) -> float:
    return BREAK * max(later - earlier, 5)


def _misfit(expected: np.ndarray, found: np.ndarray) -> np.ndarray:
    """0 for the usual growth, and 1 for an area that appears or vanishes."""
    return ((found - expected) / (found + expected)) ** 2


def _kin(lone: pd.Index, names: pd.Index) -> list[set[str]]:
    """Each `lone` area with its namesakes but for a bracket, and with the province that it left."""
    keys = pd.Index([name_key(re.sub(r"\((?!kota).*?\)", "", n, flags=re.I)) for n in names])
    left = {name_key(child): name_key(old) for child, old in PARENTS.items()}
    return [set(names[keys.isin([key, left.get(key)])]) for key in keys[names.isin(lone)]]


def families(
    earlier: Count, later: Count, splits: Mapping[str, str | None], joined: Sequence[set[str]] = ()
) -> pd.DataFrame:
    """By area, its ``family``, which has the same borders in both counts, and its totals.

    An area that only one count has joins the family whose growth it brings nearest to the
    ``usual``. That is ``guessed``, unless `splits` or `joined` names the area, or it is a province.
    """
    names = later.areas.append(earlier.areas.difference(later.areas, sort=False))
    then, now = (count.totals.reindex(names, fill_value=0).to_numpy() for count in (earlier, later))
    both = (then > 0) & (now > 0)
    stated = {new: old for new, old in splits.items() if new in names[~both]}
    groups = [*joined, *({new, old} for new, old in stated.items() if old)]
    groups += _kin(names[~both].difference(list(stated)), names)
    family = np.arange(len(names))
    for members in filter(np.any, map(names.isin, groups)):
        family[np.isin(family, family[members])] = family[members][0]
    if not np.intersect1d(family[then > 0], family[now > 0]).size:
        raise InputError(
            f"no area of {earlier.year} ({some(earlier.areas[:3])}) has the name or code of one of "
            f"{later.year} ({some(later.areas[:3])})"
        )
    # Of one or two areas either may be the split one, so the sum serves if it can be right.
    usual, limit = now.sum() / then.sum(), _limit(earlier.year, later.year)
    if both.sum() > 2 or (both.any() and abs(np.log(usual)) > limit):
        usual = np.median(now[both] / then[both])
    check_unit(1 / usual, f"the counts of {earlier.year}", f"those of {later.year}")
    apart = names.isin([new for new, old in stated.items() if old is None])
    guessed = np.zeros(len(names), dtype=bool)
    for area in sorted(np.flatnonzero(~both & ~apart), key=lambda i: -(then[i] + now[i])):
        expected, found = (np.bincount(family, side, len(names)) for side in (usual * then, now))
        own = family[area]
        if expected[own] and found[own]:
            continue
        hosts = np.unique(family[~apart & (family != own)])
        # Where several areas vanish and several appear, their sizes cannot say which is which.
        if min(((a > 0) & (b == 0)).sum() for a, b in ((expected, found), (found, expected))) > 1:
            hosts = hosts[(expected[hosts] > 0) & (found[hosts] > 0)]
        together = _misfit(expected[hosts] + expected[own], found[hosts] + found[own])
        gain = _misfit(expected[hosts], found[hosts]) - together
        if len(hosts) and gain.max() > _MENDED:
            family[family == own], guessed[area] = hosts[gain.argmax()], True
    columns = {"family": family, "then": then, "now": now, "usual": usual, "guessed": guessed}
    return pd.DataFrame(columns, names)


def _problem(members: pd.DataFrame, earlier: int, later: int) -> str | None:
    """Why a family's two counts cannot be compared."""
    first, last = members[["then", "now"]].sum()
    if not first:
        return f"counted in {later} but not in {earlier}; name any origin with --split NEW=OLD"
    if not last:
        return f"counted in {earlier} but not in {later}, and so left out, of the parent too"
    usual = members["usual"].iloc[0]
    if abs(np.log(last / first / usual)) > _limit(earlier, later):
        return (
            f"changed by {last / first - 1:+.0%} from {earlier} to {later}, against "
            f"{usual - 1:+.0%} for most areas; this is taken for a break, and is not carried on"
        )
    return None


@dataclass
class Borders:
    """Goes back through the counts, and remembers which areas it has `joined` or `dropped`."""

    splits: Mapping[str, str | None]
    joined: list[set[str]] = field(default_factory=list)
    dropped: set[str] = field(default_factory=set)

    def compare(self, earlier: Count, later: Count) -> tuple[Count | None, list[str]]:
        """`earlier` for the areas of `later`, if any can be compared, and what was decided.

        A family's people are shared out as they are in `later`.
        """
        if not (still := ~earlier.areas.isin(self.dropped)).any():
            return None, []
        earlier = Count(earlier.year, earlier.areas[still], earlier.people[still])
        table, said = families(earlier, later, self.splits, self.joined), []
        problems: dict[str, list[str]] = {}
        for _, members in table.groupby("family"):
            names = set(members.index)
            if problem := _problem(members, earlier.year, later.year):
                problems.setdefault(problem, []).extend(members.index)
                self.dropped |= names
            elif len(names) > 1 and not any(names <= known for known in self.joined):
                old, new = (some(members.index[members[side] > 0]) for side in ("then", "now"))
                guess = "; this is a guess from the totals, which --split NEW=OLD overrules"
                said.append(
                    f"{old} of {earlier.year} is compared with {new} of {later.year}"
                    + guess * bool(members["guessed"].any())
                )
                self.joined.append(names)
        said += [f"{', '.join(areas)}: {problem}" for problem, areas in problems.items()]
        kept = table[~table.index.isin(self.dropped) & (table["now"] > 0)]
        if kept.empty:
            return None, said
        sums = np.zeros((len(table), *earlier.people.shape[1:]))
        np.add.at(sums, table.loc[earlier.areas, "family"].to_numpy(), earlier.people)
        share = (kept["now"] / kept.groupby("family")["now"].transform("sum")).to_numpy()
        family = kept["family"].to_numpy()
        return Count(earlier.year, kept.index, sums[family] * share[:, None, None], family), said


def in_families(people: np.ndarray, count: Count) -> np.ndarray:
    """For each area of `count`, the `people` of its whole family."""
    if count.family is None:
        return people
    sums = np.zeros((count.family.max() + 1, *people.shape[1:]))
    np.add.at(sums, count.family, people)
    return sums[count.family]
