"""Putting an earlier count on the borders of a later one, so that a split is not migration."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.growth.breaks import PARENTS
from rantau.projection._areas.censuses import Count, name_key, some

#: Growth this far from that of the median area, in a year, is taken for a break in the counts.
BREAK = 0.04
#: Two areas are put together only if that mends a gap of about 6% or more in one of them.
_MENDED = 0.03**2


def _misfit(expected: np.ndarray, found: np.ndarray) -> np.ndarray:
    """0 for the usual growth, and 1 for an area that appears or vanishes."""
    return ((found - expected) / (found + expected)) ** 2


def _provinces(new: pd.Index, names: pd.Index) -> dict[str, str | None]:
    """For those of the `new` areas that are provinces, the one among `names` that each left."""
    known = {name_key(name): name for name in names}
    left = {name_key(child): known.get(name_key(old)) for child, old in PARENTS.items()}
    return {name: left[name_key(name)] for name in new if left.get(name_key(name))}


def families(
    earlier: Count, later: Count, splits: Mapping[str, str | None]
) -> tuple[pd.DataFrame, list[str]]:
    """Each area's ``family``, with the same borders in both counts, and what was decided.

    An area that only one count has joins the family whose growth it brings nearest to the usual,
    unless `splits` names it or it is a province of known origin.
    The family is -1 where the two counts cannot be compared.
    """
    names = later.areas.append(earlier.areas.difference(later.areas, sort=False))
    then, now = (count.totals.reindex(names, fill_value=0).to_numpy() for count in (earlier, later))
    both = (then > 0) & (now > 0)
    stated = _provinces(names[then == 0], names) | {
        new: old for new, old in splits.items() if new in names[~both]
    }
    if not both.any() and not stated:
        raise InputError(
            f"no area of {earlier.year} ({some(earlier.areas[:3])}) has the name or code of one of "
            f"{later.year} ({some(later.areas[:3])})"
        )
    usual = np.median(now[both] / then[both]) if both.sum() > 2 else now.sum() / then.sum()
    family = np.arange(len(names))
    for new, old in stated.items():
        if old is not None and old not in names:
            raise InputError(
                f"{new} cannot be split from {old}, which {earlier.year} does not have"
            )
        family[family == family[names.get_loc(new)]] = family[names.get_loc(old or new)]
    apart = names.isin([new for new, old in stated.items() if old is None])
    guessed = ~both & ~names.isin([*stated, *stated.values()])
    for area in sorted(np.flatnonzero(guessed), key=lambda i: -(then[i] + now[i])):
        expected, found = (np.bincount(family, side, len(names)) for side in (usual * then, now))
        own = family[area]
        if expected[own] and found[own]:
            continue
        hosts = np.unique(family[~apart & (family != own)])
        joined = _misfit(expected[hosts] + expected[own], found[hosts] + found[own])
        gain = _misfit(expected[hosts], found[hosts]) - joined
        if len(hosts) and gain.max() > _MENDED:
            family[family == own] = hosts[gain.argmax()]

    table = pd.DataFrame({"family": family, "then": then, "now": now}, names)
    said, limit = [], BREAK * max(later.year - earlier.year, 5)
    for _, members in table.groupby("family"):
        old, new = (members.index[members[side] > 0] for side in ("then", "now"))
        first, last = members[["then", "now"]].sum()
        if not first:
            problem = f"{some(new)} is not counted in {earlier.year}"
        elif not last:
            problem = f"{some(old)} is not counted in {later.year}"
        elif abs(np.log(last / first / usual)) > limit:
            problem = (
                f"{some(new)} changed by {last / first - 1:+.0%} from {earlier.year} to "
                f"{later.year}, against {usual - 1:+.0%} for most areas, which looks like a change "
                "of borders or of counting"
            )
        else:
            if len(members) > 1:
                guess = guessed[names.get_indexer(members.index)].any()
                said.append(
                    f"{some(old)} of {earlier.year} is compared with {some(new)} of {later.year}, "
                    + (
                        "a guess from their totals; --split NEW=OLD settles it"
                        if guess
                        else "as they share their borders"
                    )
                )
            continue
        said.append(f"{problem}, so those two years are not compared there")
        table.loc[members.index, "family"] = -1
    return table, said


def on_borders(
    earlier: Count, later: Count, splits: Mapping[str, str | None]
) -> tuple[Count, list[str]]:
    """`earlier` for the areas of `later`. A family's people are shared out as they are later."""
    table, said = families(earlier, later, splits)
    sums = np.zeros((len(table) + 1, *earlier.people.shape[1:]))
    np.add.at(sums, table.loc[earlier.areas, "family"].to_numpy(), earlier.people)
    kept = table[(table["family"] >= 0) & (table["now"] > 0)]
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
