"""The assumptions and the later totals that a user states."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rantau.errors import InputError, refuse_rows
from rantau.projection._areas.censuses import ALONE, Count, name_key

#: What may be stated, and its limits.
LIMITS = {
    "tfr": (0, 15),
    "life_expectancy": (40, 90),
    "e0_male": (40, 90),
    "e0_female": (40, 92),
    "net_migration": (-100, 100),
}
NAMES = ("tfr", "e0_male", "e0_female", "net_migration")


@dataclass(frozen=True, eq=False)
class Path:
    """By period and area, a stated value and the `weight`, 0 to 1, that it has against ours."""

    value: np.ndarray
    weight: np.ndarray

    def over(self, own: np.ndarray | float, period: int) -> np.ndarray:
        return own + self.weight[period] * (self.value[period] - own)


def check_assumptions(table: pd.DataFrame, last: Count, parent: str) -> pd.DataFrame:
    """`table` with all its columns. `area` and `year` are missing where a row holds for all."""
    unknown = [name for name in table if name not in ("area", "code", "year", *LIMITS)]
    if unknown or not set(LIMITS) & set(table):
        problem = f"the column {unknown[0]!r} is not known" if unknown else "nothing is stated"
        raise InputError(f"{problem}; the columns are area, year, {', '.join(LIMITS)}")
    table = table.reindex(columns=["area", "year", *LIMITS]).astype({"area": object})
    for name in ("year", *LIMITS):
        numbers = pd.to_numeric(table[name], errors="coerce").astype(float)
        refuse_rows(table, numbers.isna() & table[name].notna(), f"{name} is not a number")
        table[name] = numbers
    for name, (low, high) in LIMITS.items():
        cause = f"{name}, {{{name}:g}}, is not from {low} to {high}"
        cause += " a year for each 1,000 people" * (name == "net_migration")
        refuse_rows(table, (table[name] < low) | (table[name] > high), cause)
    odd = (table["year"] % 1 > 0) | ((table["year"] - last.year).abs() > 100)
    refuse_rows(table, odd, f"{{year:g}} is not a year within 100 of the last census, {last.year}")
    known = dict.fromkeys(map(name_key, (ALONE, "semua", parent, "")), "")
    known |= {name_key(area): area for area in last.areas} | {a: a for a in last.areas}
    given = table["area"].fillna("").astype(str)
    found = given.map(lambda name: known.get(name, known.get(name_key(name))))
    refuse_rows(table, found.isna(), "{area} is not an area of the last census")
    table = table.assign(
        area=found.mask(found == ""),
        e0_male=table["e0_male"].fillna(table["life_expectancy"] - 2),
        e0_female=table["e0_female"].fillna(table["life_expectancy"] + 2),
    )
    for name in NAMES:
        rows = table[table[name].notna()].fillna({"area": ALONE})
        refuse_rows(rows, rows.duplicated(["area", "year"]), f"{name} is stated twice")
        mixed = rows["year"].isna() & rows.duplicated("area", keep=False)
        refuse_rows(rows, mixed, f"{name} is stated both with a year and without one")
    return table


def paths(table: pd.DataFrame | None, areas: pd.Index, starts: np.ndarray) -> dict[str, Path]:
    """Each assumption in the periods from `starts`. An area's own rows replace those for all.

    Values are linear between their years and constant after the last. Before the first they take
    over from ours evenly.
    """
    shape = (len(starts), len(areas))
    result = {name: Path(np.zeros(shape), np.zeros(shape)) for name in NAMES}
    if table is None:
        return result
    for name, path in result.items():
        rows = table[table[name].notna()].fillna({"year": starts[0]}).sort_values("year")
        parts = [(slice(None), rows[rows["area"].isna()])]
        parts += [(areas.get_indexer(pd.Index([a])), own) for a, own in rows.groupby("area")]
        for where, own in parts:
            if len(own):
                wait = own["year"].iloc[0] - starts[0]
                weight = ((starts - starts[0]) / wait).clip(max=1) if wait > 0 else starts * 0 + 1
                path.value[:, where] = np.interp(starts, own["year"], own[name])[:, None]
                path.weight[:, where] = weight[:, None]
    return result


def to_meet(projected: pd.DataFrame, stated: pd.DataFrame, parent: str) -> pd.DataFrame:
    """The factors, by year and area, that bring `projected` totals to the `stated` ones.

    Their logs are linear between the stated years and constant after the last. In a year with a
    total for `parent`, the areas without one share what is left.
    """
    years = projected.index.to_numpy()

    def through(ratios: pd.Series) -> np.ndarray:
        known = ratios.dropna()
        return np.exp(np.interp(years, [years[0], *known.index], [0, *np.log(known)]))

    own = stated.reindex(columns=projected.columns)
    ratios = own / projected.loc[stated.index]
    if parent in stated and parent not in projected:
        scaled = projected * np.transpose([through(ratios[area]) for area in projected])
        for year, total in stated[parent].dropna().items():
            free, taken = own.loc[year].isna(), own.loc[year].sum()
            if (taken >= total) if free.any() else abs(taken / total - 1) > 0.001:
                raise InputError(
                    f"in {year} the areas' totals add up to {taken:,.0f}, which does not fit "
                    f"{parent}'s {total:,.0f}"
                )
            if free.any():
                rest = scaled.loc[year, free] * (total - taken) / scaled.loc[year, free].sum()
                ratios.loc[year, free] = rest / projected.loc[year, free]
    factors = {area: through(ratios[area]) for area in projected}
    return pd.DataFrame(factors, projected.index)
