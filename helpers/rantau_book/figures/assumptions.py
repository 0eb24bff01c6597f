"""Figures for a projection's assumptions."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from rantau.plots.style import BLUE, GREY, INK, ORANGE, RED, figure, literal


def paths(panels: Mapping[str, tuple[pd.Series, pd.Series]], *, last_observed: int) -> Figure:
    """A panel for each rate's points and curve. Points after `last_observed` are drawn hollow."""
    fig, axes = figure(1, len(panels), height=3.1, squeeze=False)
    for ax, (title, (points, curve)) in zip(axes[0], panels.items(), strict=True):
        seen = points.index <= last_observed
        ax.plot(curve, color=BLUE, label="Logistic path")
        ax.plot(points[seen], "o", color=INK, label="Census or survey")
        ax.plot(points[~seen], "o", color=INK, markerfacecolor="white", label="Estimate or target")
        ax.set(title=literal(title), xlabel="Reference year", ylim=(0, None))
    axes[0, 0].legend()
    return fig


def patterns(panels: Mapping[str, pd.DataFrame]) -> Figure:
    """Fertility by age (rows) and year (columns), with the first and last years picked out."""
    fig, axes = figure(1, len(panels), height=3.1, sharey=True, squeeze=False)
    for ax, (title, rates) in zip(axes[0], panels.items(), strict=True):
        ax.plot(1000 * rates, color=GREY, linewidth=0.6)
        for year, colour, marker in ((rates.columns[0], BLUE, "o"), (rates.columns[-1], RED, "s")):
            ax.plot(1000 * rates[year], color=colour, marker=marker, markersize=4, label=str(year))
        ax.set_xticks(rates.index, [f"{age}–{age + 4}" for age in rates.index], fontsize=8)
        ax.set(title=literal(title), xlabel="Age of mother")
    axes[0, 0].set(ylabel="Births per 1,000 women per year", ylim=(0, None))
    axes[0, -1].legend(title="Reference year")
    return fig


def open_group(panels: Mapping[str, pd.DataFrame]) -> Figure:
    """The ``printed`` and the ``implied`` survival of ages 75 and over, by West level."""
    fig, axes = figure(1, len(panels), height=3.0, sharey=True, squeeze=False)
    for ax, (title, ratios) in zip(axes[0], panels.items(), strict=True):
        ax.plot(ratios["printed"], "s--", color=RED, markersize=4, label="75–79: the printed row")
        ax.plot(ratios["implied"], "o-", color=BLUE, markersize=4, label="75 and over")
        ax.set(title=literal(title), xlabel="West level")
    axes[0, 0].set_ylabel("Share alive five years later")
    axes[0, 0].legend()
    return fig


def net_migration(rates: pd.DataFrame) -> Figure:
    """Net migration per 1,000 per year by age, in ``male`` and ``female`` bars."""
    fig, ax = figure(height=2.9)
    ax.bar(rates.index + 1.5, rates["male"], 2, color=BLUE, label="Men")
    ax.bar(rates.index + 3.5, rates["female"], 2, color=ORANGE, label="Women")
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set(xlabel="Age at the census", ylabel="Net migrants per 1,000 per year", xticks=rates.index)
    ax.legend()
    return fig
