"""Figures of the multiregional model."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rantau.plots.style import BLUE, GREY, ORANGE, PALETTE, brief, figure, stamp


def plot_regions(people: pd.DataFrame, expectancy: pd.DataFrame, note: str | None = None) -> Figure:
    """The growth of the largest regions, and where their natives spend their lives."""
    totals = people.pivot_table("population", "year", "region", "sum", sort=False)
    shown = totals.iloc[0].nlargest(len(PALETTE)).index
    fig, (left, right) = figure(1, 2)
    index = 100 * totals / totals.iloc[0]
    lines = [left.plot(index.index, index[region])[0] for region in shown]
    names = [brief(region, 24) for region in shown]
    left.legend(lines, names)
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


def plot_families(rates: pd.Series, fitted: pd.DataFrame, note: str) -> Figure:
    """Five-year proportions by age, with a panel for each fitted curve."""
    fig, axes = figure(1, fitted.shape[1], height=2.9, sharey=True)
    for ax, (name, curve) in zip(axes, fitted.items(), strict=True):
        ax.plot(100 * rates, ".", color=GREY, markersize=3)
        ax.plot(100 * curve, color=BLUE)
        ax.set(title=name, xlabel="Age")
    axes[0].set_ylabel("Migrants in five years (%)")
    return stamp(fig, note)


def plot_draws(paths: pd.DataFrame, closed: pd.Series, note: str) -> Figure:
    """Projected totals (a row a draw) against the projection without migration, and their band."""
    fig, (left, right) = figure(1, 2, height=3.2)
    lower, median, upper = paths.quantile([0.025, 0.5, 0.975]).to_numpy() / 1000
    years = paths.columns
    left.plot(years, median, color=BLUE, label="with migration")
    left.fill_between(years, lower, upper, color=BLUE, alpha=0.25, linewidth=0)
    left.plot(closed / 1000, color=ORANGE, label="without")
    left.set(xlabel="Year", ylabel="Women and girls (thousands)")
    left.legend()
    right.hist(paths.iloc[:, -1] / 1000, bins=20, color=BLUE)
    right.set(xlabel=f"Women and girls in {years[-1]} (thousands)", ylabel="Posterior draws")
    return stamp(fig, note)
