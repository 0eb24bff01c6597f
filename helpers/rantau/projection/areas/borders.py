"""Putting an earlier count on the borders of a later one, so that a split is not migration."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rantau._indonesia import ORIGINS, name_key
from rantau.errors import InputError
from rantau.projection.areas.censuses import Count, check_unit, some

#: Growth this far from that of the median area, in a year, may be a change of border.
BREAK = 0.04
#: The least standard deviation that the areas' growth is taken to have, in logarithms.
_LEAST_SD = 0.03
#: Words or a year in brackets. Kota, or a code, tells two places apart.
_REMARK = re.compile(r"\((?!kota|\d+\)).*?\)|\((19[89]|20\d)\d\)", re.IGNORECASE)


def _limit(earlier: int, later: int) -> float:
    return BREAK * max(later - earlier, 5)


def _kin(lone: pd.Index, names: pd.Index) -> list[set[str]]:
    """Each `lone` area with its namesakes but for words in brackets, and with its known origin."""
    keys = pd.Index([name_key(_REMARK.sub("", name)) for name in names])
    return [set(names[keys.isin([key, ORIGINS.get(key)])]) for key in keys[names.isin(lone)]]


def families(
    earlier: Count,
    later: Count,
    splits: Mapping[str, str | None],
    provinces: Mapping[str, str],
    joined: Sequence[set[str]] = (),
) -> pd.DataFrame:
    """By area, its ``family``, which has the same borders in both counts, and its totals.

    An area that only one count has joins the one that `splits` or `joined` names, or that it is
    known to have left. Failing that, see :func:`_trace`.
    """
    names = later.areas.append(earlier.areas.difference(later.areas, sort=False))
    then, now = (count.totals.reindex(names, fill_value=0).to_numpy() for count in (earlier, later))
    both = (then > 0) & (now > 0)
    stated = {new: old for new, old in splits.items() if new in names[~both]}
    groups = [*joined, *({new, old} for new, old in stated.items() if old)]
    groups += _kin(names[~both].difference(list(stated)), names)
    family = np.arange(len(names))
    for members in (names.isin(group) for group in groups if len(group) > 1):
        if members.any():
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
    table = pd.DataFrame({"family": family, "then": then, "now": now, "usual": usual}, names)
    table["province"] = [provinces.get(name, "") for name in names]
    return _trace(table, [new for new, old in stated.items() if old is None])


def _trace(table: pd.DataFrame, apart: list[str]) -> pd.DataFrame:
    """Look for the other half of each area that appears or vanishes, unless it stands `apart`.

    A suspect is in the same province, grew unusually, and would not have with that area. It is
    ``traced`` only if it is the one suspect, is far out, and no other area there needs explaining.
    The other suspects of a new area are ``suspected``, by its name.
    """
    table = table.assign(traced=False, suspected="")
    sums = table.groupby("family").agg({"then": "sum", "now": "sum", "province": "first"})
    sums["then"] *= table["usual"].iloc[0]
    whole = (sums["then"] > 0) & (sums["now"] > 0)
    hosts, lone = sums[whole], sums[~whole].drop(table.loc[apart, "family"], errors="ignore")
    gap = pd.Series(np.log(hosts["now"] / hosts["then"]), hosts.index)
    sd = max(1.4826 * gap.abs().median() * (len(gap) > 2), _LEAST_SD)

    def near(others: pd.DataFrame, province: str) -> pd.Series:
        return others["province"].isin([province, ""]) | (not province)

    for own, (then, now, province) in zip(lone.index, lone.to_numpy(), strict=True):
        left = np.abs(np.log((hosts["now"] + now) / (hosts["then"] + then)))
        suspects = hosts.index[
            near(hosts, province) & (gap.abs() > 2 * sd) & (left < gap.abs() / 2)
        ]
        members = table["family"] == own
        if len(suspects) == 1 == near(lone, province).sum() and abs(gap[suspects[0]]) > 4 * sd:
            table.loc[members, ["family", "traced"]] = suspects[0], True
        elif now:
            table.loc[table["family"].isin(suspects), "suspected"] = table.index[members][0]
    return table


def _doubt(members: pd.DataFrame, earlier: int, later: int) -> tuple[str, bool]:
    """What is odd in a family's two counts, and whether they are compared all the same."""
    first, last = members[["then", "now"]].sum()
    if not first:
        return (
            f"counted in {later} but not in {earlier}; name any origin with --split NEW=OLD",
            False,
        )
    if not last:
        return f"counted in {earlier} but not in {later}, and so not used", False
    usual = members["usual"].iloc[0]
    gap = np.log(last / first / usual) / _limit(earlier, later)
    change = (
        f"changed by {last / first - 1:+.0%} from {earlier} to {later}, against "
        f"{usual - 1:+.0%} for most areas"
    )
    if new := members["suspected"].max():
        advice = f'say --split "{new}={members.index[0]}" or "{new}=none"'
        return f"{change}. Did {new} come from it? This is not carried on until you {advice}", False
    if gap < -1 and last < first:
        return (
            f"{change}; this is taken for a loss of land or a wrong count, and is not carried on",
            False,
        )
    if gap > 1:
        boom = f"grew far faster from {earlier} to {later} than the {usual - 1:+.0%} of most areas"
        return f"{boom}; this is carried on, so check that no land was gained", True
    return "", True


@dataclass
class Borders:
    """Goes back through the counts, and remembers which areas it has `joined` or `dropped`."""

    splits: Mapping[str, str | None]
    provinces: Mapping[str, str]
    joined: list[set[str]] = field(default_factory=list)
    dropped: set[str] = field(default_factory=set)

    def compare(self, earlier: Count, later: Count) -> tuple[Count | None, list[str]]:
        """`earlier` for the areas of `later`, if any can be compared, and what was decided.

        A family's people are shared out as they are in `later`.
        """
        if not (still := ~earlier.areas.isin(self.dropped)).any():
            return None, []
        earlier = Count(earlier.year, earlier.areas[still], earlier.people[still])
        table, said = families(earlier, later, self.splits, self.provinces, self.joined), []
        doubts: dict[str, list[str]] = {}
        for _, members in table.groupby("family"):
            names = set(members.index)
            doubt, compared = _doubt(members, earlier.year, later.year)
            if doubt:
                doubts.setdefault(doubt, []).extend(members.index)
            if not compared:
                self.dropped |= names
            elif len(names) > 1 and not any(names <= known for known in self.joined):
                old, new = (some(members.index[members[side] > 0]) for side in ("then", "now"))
                why = "; no other pairing fits the totals, and --split NEW=OLD overrules this one"
                said.append(
                    f"{old} of {earlier.year} is compared with {new} of {later.year}"
                    + why * bool(members["traced"].any())
                )
                self.joined.append(names)
        said += [f"{some(areas)}: {doubt}" for doubt, areas in doubts.items()]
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
