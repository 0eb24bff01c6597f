"""Figures of a projection of areas, with its 95% intervals."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rantau.errors import InputError
from rantau.plots.ages import draw_pyramid
from rantau.plots.style import BLUE, INK, brief, figure, stamp
from rantau.projection.areas import AreaProjection

__all__ = ["plot_area", "plot_areas"]

MAX_PANELS = 40
_VALUES = ("population", "lower", "upper")


def _total(ax: Axes, result: AreaProjection, area: str) -> None:
    seen, rows = (table[table["area"] == area] for table in (result.counted, result.totals))
    ax.plot(
        seen["year"], seen["population"] / 1000, "o", color=INK, ms=3, label="Counted", zorder=3
    )
    ax.plot(rows["year"], rows["population"] / 1000, color=BLUE, label="Projected")
    limits = rows["lower"] / 1000, rows["upper"] / 1000
    ax.fill_between(rows["year"], *limits, color=BLUE, alpha=0.18, lw=0, label="95% interval")
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter("{x:.0f}")
    ax.yaxis.set_major_locator(MaxNLocator(4))
    ax.yaxis.set_major_formatter("{x:,.10g}")


def plot_areas(result: AreaProjection, *, note: str | None = None) -> Figure:
    """The totals of the first forty areas, each on its own scale. `note` is written above them.

    >>> from rantau.projection import project_areas
    >>> from rantau.tables import book_root, read_table
    >>> result = project_areas(read_table(book_root() / "data/examples/censuses.csv"), to=2040)
    >>> figure = plot_areas(result, note="Simulated data")
    """
    areas = list(result.scenarios)
    shown = areas[:MAX_PANELS]
    columns = min(math.ceil(math.sqrt(len(shown))), 4)
    rows = math.ceil(len(shown) / columns)
    fig, axes = figure(rows, columns, height=1.6 + 1.4 * rows, squeeze=False)
    for ax, area in zip(axes.flat, shown, strict=False):
        _total(ax, result, area)
        ax.set_title(brief(area, 96 // columns), fontsize=8)
        ax.tick_params(labelsize=7.5)
    for ax in axes.flat[len(shown) :]:
        ax.remove()
    fig.legend(*axes.flat[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    fig.supylabel("Population (thousands)")
    first = f"First {MAX_PANELS} of {len(areas)} areas" if len(areas) > MAX_PANELS else None
    return stamp(fig, ". ".join(filter(None, [first, note])))


def plot_area(
    result: AreaProjection, area: str | None = None, *, note: str | None = None
) -> Figure:
    """The total of one area, or of the parent, above its first and last pyramids.

    >>> from rantau.projection import project_areas
    >>> from rantau.tables import book_root, read_table
    >>> result = project_areas(read_table(book_root() / "data/examples/censuses.csv"), to=2040)
    >>> figure = plot_area(result, "Kota Contoh", note="Simulated data")
    """
    area = result.parent if area is None else area
    cells = result.population[result.population["area"] == area]
    if cells.empty:
        raise InputError(f"{area} is not an area of the projection")
    fig, unused = figure(height=6.5)
    unused.remove()
    axes = fig.subplot_mosaic("tt;ab")
    _total(axes["t"], result, area)
    axes["t"].set(title=brief(area, 80), xlabel="Year", ylabel="Population (thousands)")
    axes["t"].legend(loc="upper left")
    years = cells["year"].min(), cells["year"].max()
    reach = 1.05 * cells.loc[cells["year"].isin(years), "upper"].max() / 1000
    for ax, year in zip((axes["a"], axes["b"]), years, strict=True):
        wide = cells[cells["year"] == year].pivot(index="age", columns="sex")
        middle, lower, upper = (wide[[name]].droplevel(0, axis=1) / 1000 for name in _VALUES)
        draw_pyramid(ax, middle, unit="Thousands")
        ax.set(xlim=(-reach, reach), title=str(year))
        if year > years[0]:
            for sex, side in (("male", -1), ("female", 1)):
                ages = np.asarray(middle.index) + 2.3
                ax.hlines(ages, side * lower[sex], side * upper[sex], color=INK, lw=0.8)
            ax.set_title(f"{year}, with 95% intervals")
    return stamp(fig, note)
