"""The rates that a user states, for an area or for a larger place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rantau._indonesia import name_key
from rantau.errors import InputError, refuse_rows
from rantau.projection.areas.censuses import ALONE
from rantau.projection.areas.places import Places
from rantau.projection.vital.mortality import west_level, west_life_expectancy

#: What may be stated, and its limits.
LIMITS = {
    "tfr": (0, 15),
    "life_expectancy": (40, 90),
    "e0_male": (40, 90),
    "e0_female": (40, 92),
    "imr": (2, 180),
    "imr_male": (2, 180),
    "imr_female": (2, 180),
    "net_migration": (-100, 100),
}
NAMES = ("tfr", "e0_male", "e0_female", "net_migration")
_UNITS = {"net_migration": " a year for each 1,000 people", "imr": " for each 1,000 births"}


@dataclass(frozen=True, eq=False)
class Path:
    """By period and place, a stated value and the `weight`, 0 to 1, that it has against ours."""

    value: np.ndarray
    weight: np.ndarray
    places: Places

    @property
    def reach(self) -> np.ndarray:
        """By period and area, the greatest weight of what is stated for it or a place around it."""
        return (self.weight[:, :, None] * self.places.members).max(axis=1)

    def over(self, ours: np.ndarray, period: int, sizes: np.ndarray) -> np.ndarray:
        """The areas' values in a period, where `sizes` are their weights in a larger place's mean.

        For a larger place, the areas with no value of their own are scaled by one factor.
        """
        value, weight, areas = self.value[period], self.weight[period], len(ours)
        result, fixed = ours + weight[:areas] * (value[:areas] - ours), weight[:areas] > 0
        for place in areas + np.flatnonzero(weight[areas:]):
            members = self.places.members[place]
            if (free := members & ~fixed).any() and (share := result[free] @ sizes[free]):
                lacking = weight[place] * (value[place] - result[members]) @ sizes[members]
                result[free] *= max(1 + lacking / share, 0)
            fixed = fixed | members
        return result


def check_assumptions(
    table: pd.DataFrame, places: Places, census: int, notes: list[str]
) -> pd.DataFrame:
    """`table` with all the `NAMES`. A row for all areas has the area `ALONE`."""
    unknown = [name for name in table if name not in ("area", "code", "year", *LIMITS)]
    if unknown or not set(LIMITS) & set(table):
        problem = f"the column {unknown[0]!r} is not known" if unknown else "nothing is stated"
        raise InputError(f"{problem}; the columns are area, year, {', '.join(LIMITS)}")
    table = table.reindex(columns=["area", "code", "year", *LIMITS])
    for name in ("year", *LIMITS):
        numbers = pd.to_numeric(table[name], errors="coerce").astype(float)
        refuse_rows(table, numbers.isna() & table[name].notna(), f"{name} is not a number")
        table[name] = numbers
    for name, (low, high) in LIMITS.items():
        unit = _UNITS.get(name, _UNITS.get(name[:3], ""))
        cause = f"{name}, {{{name}:g}}, is not from {low} to {high}{unit}"
        refuse_rows(table, (table[name] < low) | (table[name] > high), cause)
    odd = (table["year"] % 1 > 0) | ((table["year"] - census).abs() > 100)
    refuse_rows(table, odd, f"{{year:g}} is not a year within 100 of the last census, {census}")
    given = table["area"].astype(object).fillna(table["code"]).fillna("").astype(str)
    table["area"] = given.mask(given.map(name_key).isin([ALONE, "semua", ""]), ALONE)
    table = _with_life_expectancy(places.ours(places.named(table), notes))
    if (year := table.loc[table["e0_female"].notna(), "year"].max()) <= census:
        notes.append(f"life expectancy stays as in {year:g}; state a later year's for it to rise")
    for name in NAMES:
        rows = table[table[name].notna()]
        refuse_rows(rows, rows.duplicated(["area", "year"]), f"{name} is stated twice")
        mixed = rows["year"].isna() & rows.duplicated("area", keep=False)
        refuse_rows(rows, mixed, f"{name} is stated both with a year and without one")
    return table


def _with_life_expectancy(table: pd.DataFrame) -> pd.DataFrame:
    """Each sex's, from that of both, or through the West level of an infant mortality rate."""
    table = table.copy()
    for sex, difference in (("male", -2), ("female", 2)):
        stated = table[f"e0_{sex}"].fillna(table["life_expectancy"] + difference)
        levels = table[f"imr_{sex}"].map(lambda imr, s=sex: west_level(s, imr=imr), "ignore")
        levels = levels.fillna(table["imr"].map(lambda imr: west_level("both", imr=imr), "ignore"))
        cause = "state life expectancy or infant mortality, and not both"
        refuse_rows(table, stated.notna() & levels.notna(), cause)
        implied = levels.map(lambda level, s=sex: west_life_expectancy(s, level), "ignore")
        table[f"e0_{sex}"] = stated.fillna(implied)
    return table


def paths(
    table: pd.DataFrame | None, places: Places, census: int, starts: np.ndarray
) -> dict[str, Path]:
    """Each assumption in the periods from `starts`. An area's own rows replace those for all.

    Values are linear between their years, and constant outside them. But if the first year is
    after the `census`, they take over from ours evenly until then.
    """
    shape = (len(starts), len(places.names))
    result = {name: Path(np.zeros(shape), np.zeros(shape), places) for name in NAMES}
    if table is None:
        return result
    for name, path in result.items():
        rows = table[table[name].notna()].fillna({"year": census}).sort_values("year")
        for area, own in sorted(rows.groupby("area"), key=lambda pair: pair[0] != ALONE):
            where = np.arange(len(places.areas)) if area == ALONE else places.names == area
            wait = own["year"].iloc[0] - census
            weight = ((starts - census) / wait).clip(0, 1) if wait > 0 else np.ones(len(starts))
            path.value[:, where] = np.interp(starts, own["year"], own[name])[:, None]
            path.weight[:, where] = weight[:, None]
    return result


def stated_life_expectancy(
    stated: dict[str, Path], ours: np.ndarray, period: int, births: np.ndarray
) -> np.ndarray:
    """By area and sex, within the West tables."""
    names = ("e0_male", "e0_female")
    pairs = [
        stated[name].over(own, period, births).clip(max=LIMITS[name][1])
        for name, own in zip(names, ours.T, strict=True)
    ]
    return np.column_stack(pairs).clip([38, 40])
