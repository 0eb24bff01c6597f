"""Figures of growth curves and their carrying capacity."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from rantau.plots.style import BLUE, GREY, INK, ORANGE, RED, figure, literal, stamp

_STROKES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), ":")


def curves(lines: pd.DataFrame, observed: pd.Series, *, census: pd.Series | None = None) -> Figure:
    """A line for each column of `lines`, with the totals that they were fitted to, in millions."""
    fig, ax = figure()
    for i, name in enumerate(lines):
        ax.plot(lines[name] / 1e6, linestyle=_STROKES[i % len(_STROKES)], label=literal(name))
    ax.plot(observed / 1e6, "o", color=INK, markersize=3.5, label="yearly totals")
    if census is not None:
        ax.plot(census / 1e6, "D", color=RED, markersize=6, label="censuses")
    ax.set(xlabel="Year", ylabel="Population (millions)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.legend()
    return fig


def capacity_intervals(
    summary: pd.DataFrame, published: float, *, note: str | None = None
) -> Figure:
    """Medians and 95% intervals of K, from a table indexed by assumed error and by prior."""
    fig, ax = figure()
    groups, priors = (summary.index.unique(level) for level in (0, 1))
    for offset, prior, colour, marker in zip(
        (-0.14, 0.14), priors, (BLUE, ORANGE), "os", strict=True
    ):
        part = summary.xs(prior, level=1).loc[groups] / 1e6
        rows = np.arange(len(groups)) + offset
        ax.hlines(rows, part["lower"], part["upper"], color=colour, linewidth=2.5)
        ax.plot(part["median"], rows, marker, color=colour, label=literal(prior))
    ax.axvline(published / 1e6, color=GREY, linestyle="--", linewidth=1, label="published K")
    ticks = [40, 60, 100, 200, 400, 600]
    ax.set(xscale="log", xlabel="Carrying capacity (millions, log scale)")
    ax.set_xticks(ticks, [str(tick) for tick in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_yticks(range(len(groups)), [literal(group) for group in groups])
    ax.set_ylim(len(groups) - 0.5, -0.5)
    ax.legend(loc="upper right")
    return stamp(fig, note)
