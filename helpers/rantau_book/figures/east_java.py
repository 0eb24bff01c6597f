"""Figures of East Java's migrant totals. Every input is indexed by area code."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rantau.plots.style import BLUE, GREY, ORANGE, PALE, figure, literal
from rantau_book.preatin2018.east_java import names


def arrivals_and_departures(balance: pd.DataFrame) -> Figure:
    """Each area's migrants in and out, ordered by the difference."""
    table = balance.sort_values("net").rename(names()) / 1000
    fig, ax = figure(height=6.4)
    ax.hlines(table.index, table["in"], table["out"], color=PALE, linewidth=3)
    ax.plot(table["in"], table.index, "o", color=BLUE, label="Arrivals")
    ax.plot(table["out"], table.index, "D", color=ORANGE, markersize=5, label="Departures")
    ax.set(xlabel="Migrants, 2005 to 2010 (thousands)", xlim=(0, None), ylim=(-1, len(table)))
    ax.tick_params(axis="y", labelsize=8.5, length=0)
    ax.legend(loc="center right")
    return fig


def counts_and_rates(migrants: pd.Series, population: pd.Series, *, top: int = 10) -> Figure:
    """The leading areas by count and by rate; those that lead on both are grey."""
    panels = {
        "Migrants (thousands)": (migrants / 1000).nlargest(top),
        "Migrants per 1,000 people": (1000 * migrants / population).nlargest(top),
    }
    first, second = panels.values()
    both = first.index.intersection(second.index)
    fig, axes = figure(1, 2, height=3.1)
    for ax, (label, values) in zip(axes, panels.items(), strict=True):
        colours = [GREY if code in both else BLUE for code in values.index]
        ax.barh(names()[values.index], values, color=colours)
        ax.set_xlabel(label)
        ax.invert_yaxis()
        ax.grid(axis="y", visible=False)
    return fig


def _areas(ax: Axes, x: pd.Series, y: pd.Series) -> None:
    kota = x.index >= "3571"
    ax.plot(x[~kota], y[~kota], "s", color=BLUE, markersize=4, label="Kabupaten")
    ax.plot(x[kota], y[kota], "o", color=ORANGE, markersize=5, label="Kota")


def against_covariates(values: pd.Series, covariates: pd.DataFrame, *, label: str) -> Figure:
    """`values` against each of five covariates; one that spans a factor of 30 is on a log scale."""
    fig, axes = figure(2, 3, height=4.6, sharey=True)
    for ax, (name, x) in zip(axes.flat, covariates.items(), strict=False):
        _areas(ax, x, values[x.index])
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.set(xlabel=literal(name), xscale="log" if x.max() > 30 * x.min() > 0 else "linear")
        ax.xaxis.set_major_formatter("{x:,.0f}")
        ax.set_title(f"Rank correlation {x.corr(values, method='spearman'):.2f}", size=9)
    axes[1, 2].set_axis_off()
    axes[1, 2].legend(*axes[0, 0].get_legend_handles_labels(), loc="center")
    fig.supylabel(literal(label))
    return fig
