"""Population pyramids."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from rantau.plots.style import INK, ORANGE, PALE, SKY, brief, figure, literal, stamp

_SIDES = {"male": (-1, SKY), "female": (1, ORANGE), "total": (1, PALE)}
_SHOWN = 6


def _edges(ages: pd.Index) -> np.ndarray:
    return np.append(ages, ages[-1] + (ages[-1] - ages[-2] if len(ages) > 1 else 5))


def draw_pyramid(
    ax: Axes, population: pd.DataFrame, outline: pd.DataFrame | None = None, *, unit: str
) -> None:
    """Draw bars for each sex on `ax`, men on the left, and `outline` as a line over them."""
    edges = _edges(population.index)
    for sex in population.columns.intersection(list(_SIDES)):
        side, colour = _SIDES[sex]
        bars = side * population[sex]
        ax.barh(edges[:-1], bars, 0.92 * np.diff(edges), align="edge", color=colour)
        corner, align = (0.02, "left") if side < 0 else (0.98, "right")
        ax.text(corner, 0.99, sex.capitalize(), ha=align, va="top", transform=ax.transAxes)
        if outline is not None and sex in outline:
            steps = _edges(outline.index)
            ax.stairs(side * outline[sex], steps, orientation="horizontal", color=INK)
    reach = max(map(abs, ax.dataLim.intervalx)) * 1.05 or 1
    ax.set(xlim=(-reach if "male" in population else 0, reach), xlabel=unit, ylabel="Age")
    ax.set_ylim(edges[0], edges[-1] + 0.08 * (edges[-1] - edges[0]))
    ax.xaxis.set_major_locator(MaxNLocator(5, symmetric="male" in population))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{abs(value):,.10g}"))
    last = population.index[-1]
    ticks = [age for age in range(0, int(last) - 4, 10) if age >= edges[0]]
    ax.set_yticks([*ticks, last], [*map(str, ticks), f"{last:g}+"])


def _outline_key(fig: Figure, label: str) -> None:
    line = Line2D([], [], color=INK, linewidth=1)
    fig.legend([line], [literal(label)], loc="outside lower center")


def pyramids(
    populations: Mapping[str, pd.DataFrame],
    outlines: Mapping[str, pd.DataFrame] | None = None,
    *,
    outline_label: str = "For comparison",
    unit: str = "Persons",
    note: str | None = None,
) -> Figure:
    """A titled pyramid for each of the first six populations, each on its own scale."""
    names = list(populations)[:_SHOWN]
    columns = min(len(names), 2)
    rows = -(-len(names) // columns)
    fig, axes = figure(rows, columns, height=1 + 3 * rows, squeeze=False)
    for ax, name in zip(axes.flat, names, strict=False):
        draw_pyramid(ax, populations[name], (outlines or {}).get(name), unit=unit)
        ax.set_title(brief(name, 80 // columns))
    for ax in axes.flat[len(names) :]:
        ax.remove()
    if outlines:
        _outline_key(fig, outline_label)
    return stamp(fig, note)
