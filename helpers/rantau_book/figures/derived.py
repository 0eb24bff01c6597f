"""Figures of single ages, urban shares and labour-force participation."""

import pandas as pd
from matplotlib.figure import Figure

from rantau.plots.style import BLUE, GREY, INK, ORANGE, figure, literal


def single_ages(groups: pd.Series, singles: pd.Series, *, unit: str) -> Figure:
    """Single ages over the even split of their five-year groups, without the open group."""
    fig, ax = figure(height=3.2)
    ax.stairs(groups.iloc[:-1] / 5, groups.index, color=GREY, label="A fifth of each group")
    closed = singles.iloc[:-1]
    ax.plot(closed.index + 0.5, closed, "o", color=BLUE, markersize=3, label="Beers")
    ax.set(xlabel="Age (years)", ylabel=f"Population ({literal(unit)})", ylim=(0, None))
    ax.legend()
    return fig


def participation(
    observed: pd.DataFrame, published: pd.DataFrame, refitted: pd.DataFrame
) -> Figure:
    """A panel for each column: the surveys, a published projection and one on calendar time."""
    fig, axes = figure(1, observed.shape[1], height=3.3, squeeze=False)
    for ax, name in zip(axes[0], observed, strict=True):
        ax.plot(observed[name], "o", color=INK, markersize=3, label="Surveys")
        ax.plot(published[name], "--", color=ORANGE, label="As published")
        ax.plot(refitted[name], color=BLUE, label="On calendar time")
        ax.set(title=literal(name), xlabel="Year")
    axes[0, 0].set_ylabel("Participation (%)")
    fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return fig
