"""The figure of ``rantau multiregional``."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rantau.plots.style import GREY, PALETTE, brief, figure, stamp


def plot_regions(people: pd.DataFrame, expectancy: pd.DataFrame, note: str | None = None) -> Figure:
    """The growth of the largest regions, and where their natives spend their lives."""
    totals = people.pivot_table("population", "year", "region", "sum", sort=False)
    shown = totals.iloc[0].nlargest(len(PALETTE)).index
    fig, (left, right) = figure(1, 2)
    index = 100 * totals / totals.iloc[0]
    lines = [left.plot(index.index, index[region])[0] for region in shown]
    names = [brief(region, 24) for region in shown]
    fig.legend(lines, names, loc="outside lower center", ncols=4, fontsize="small")
    left.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 5, 10]))
    which = f"The {len(shown)} largest regions" if len(shown) < totals.shape[1] else "Growth"
    left.set(title=which, xlabel="Year", ylabel="Population (start = 100)")
    home = np.array([expectancy.at[region, region] for region in shown])
    away = expectancy.loc[shown].sum(axis=1) - home
    rows = range(len(shown))
    right.barh(rows, home, tick_label=names, color=GREY, label="in the region of birth")
    right.barh(rows, away, left=home, color="#BBBBBB", label="elsewhere")
    right.set(title="Life expectancy, by region of birth", xlabel="Years")
    right.set_ylim(len(shown) - 0.5, -0.5 - 0.3 * len(shown))
    right.legend(loc="upper left")
    return stamp(fig, note)
