"""Figures on the Kalman filter."""

import pandas as pd
from matplotlib.figure import Figure

from rantau.plots.style import BLUE, GREY, INK, ORANGE, figure, stamp


def two_filters(panels: dict[str, tuple[pd.Series, pd.Series, pd.Series]], note: str) -> Figure:
    """A panel for each series: its totals, and the published and corrected filters."""
    fig, axes = figure(1, len(panels), height=3.3, sharey=True)
    for ax, (title, (totals, published, corrected)) in zip(axes, panels.items(), strict=True):
        ax.plot(totals / 1e6, "o", color=INK, markersize=3, label="totals given")
        ax.plot(published / 1e6, "--", color=ORANGE, label="filter as published")
        ax.plot(corrected / 1e6, color=BLUE, label="corrected filter")
        ax.set(title=title, xlabel="Year")
    axes[0].set_ylabel("Population (millions)")
    axes[0].legend(loc="lower right")
    return stamp(fig, note)


def path_and_rate(totals: pd.Series, path: pd.DataFrame, rate: pd.DataFrame) -> Figure:
    """The smoothed and forecast population, and the smoothed growth rate, with 95% bands."""
    fig, (left, right) = figure(1, 2, height=3.2)
    for ax, table in ((left, path / 1e6), (right, 100 * rate)):
        ax.fill_between(table.index, table["lower"], table["upper"], color=BLUE, alpha=0.18, lw=0)
        ax.plot(table["estimate"], color=BLUE)
        ax.set_xlabel("Year")
    left.plot(totals / 1e6, "o", color=INK, markersize=3)
    left.axvline(totals.index[-1], color=GREY, linewidth=0.8)
    left.set(title="Smoothed, then forecast", ylabel="Population (millions)")
    right.set(title="Underlying growth rate", ylabel="Per cent a year")
    return fig
