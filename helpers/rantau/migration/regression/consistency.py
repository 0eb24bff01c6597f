"""How the table of areas and the table by age, which may count different people, fit together."""

import numpy as np
import pandas as pd

from rantau.errors import warn

_COUNTS = ["migrants", "population"]
# How far two tables of one census may differ, as when one lacks the ages under 5 or not stated.
_PEOPLE, _MIGRANTS = 1.25, 1.15
# A population to predict for that is this many times larger or smaller is in other units.
_GROWTH = 3


def _totals(areas: pd.DataFrame, ages: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Migrants and population by area: as stated, and added up over the ages with a count."""
    stated = areas.set_index("area")[_COUNTS]
    added = ages.dropna(subset="migrants").groupby("area", observed=True)[_COUNTS].sum()
    return stated, added.reindex(stated.index)


def base_ratios(areas: pd.DataFrame, ages: pd.DataFrame) -> pd.Series:
    """By area, what turns a rate of the table of `areas` into one of the table by age.

    Where the ages hold only a sample of an area's migrants, or none, its own ratio would be
    mostly noise, and that of all areas stands in.
    """
    stated, added = _totals(areas, ages)
    share = added / stated.where(stated > 0)
    at_stated_rates = (stated["migrants"] * share["population"]).sum()
    common = added["migrants"].sum() / at_stated_rates if at_stated_rates else 1.0
    return (share["migrants"] / share["population"]).where(share["migrants"] > 0.5, common)


def check_totals(areas: pd.DataFrame, ages: pd.DataFrame) -> None:
    """Warn of areas whose counts by age are neither their totals nor a sample of them."""
    stated, added = _totals(areas, ages)
    share = added["population"] / stated["population"]
    sampled = share < 1 / _PEOPLE
    expected = stated["migrants"] * share.where(sampled, 1)
    # On the scale of square roots a count's sampling error is a half, whatever its size.
    factor, noise = np.where(sampled, _PEOPLE, _MIGRANTS), np.where(sampled, 2, 0.5)
    low, high = np.sqrt(expected / factor) - noise, np.sqrt(expected * factor) + noise
    gaps = ages.loc[ages["migrants"].isna(), "area"]
    low = low.mask(stated.index.isin(gaps), 0)  # A missing count may hold any number of them.
    odd = stated.index[(share > _PEOPLE) | ~np.sqrt(added["migrants"]).between(low, high)]
    if len(odd):
        first, second = (
            "{:,.0f} migrants among {:,.0f} people".format(*table.loc[odd[0]])
            for table in (stated, added)
        )
        warn(
            f"the totals and the counts by age cannot belong together in {len(odd)} of "
            f"{len(stated)} areas: {odd[0]} has {first}, but its ages add up to {second}. Check "
            "that both are for the same year, sex and direction, and in the same units"
        )


def check_growth(areas: pd.DataFrame, ages: pd.DataFrame, later: pd.Series) -> None:
    """Warn of areas whose `later` population is far from that of both the tables fitted."""
    stated, added = (table["population"][later.index] for table in _totals(areas, ages))
    near = [(later / before).between(1 / _GROWTH, _GROWTH) for before in (stated, added)]
    if len(odd := later.index[~(near[0] | near[1])]):
        warn(
            f"the population to predict for is far from the one fitted in {len(odd)} of "
            f"{len(later)} areas: {odd[0]} has {later[odd[0]]:,.0f} people, and had "
            f"{stated[odd[0]]:,.0f}. Check the units"
        )
