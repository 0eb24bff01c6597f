"""Figures of a cohort-component projection."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rantau.plots.ages import draw_pyramid
from rantau.plots.style import INK, brief, figure
from rantau.projection.cohort import Projection

__all__ = ["plot_projection"]

_VARIANTS = 6


def _totals(ax: Axes, base: Projection, variants: Mapping[str, Projection]) -> None:
    lines = ax.plot(base.totals, color=INK)
    names = list(variants)[:_VARIANTS]
    for name in names:
        lines += ax.plot(variants[name].totals, linestyle="--")
    if names:
        more = (
            f"First {_VARIANTS} of {len(variants)} variants" if len(variants) > _VARIANTS else None
        )
        ax.legend(lines, ["Base scenario", *(brief(name, 40) for name in names)], title=more)
    ax.set(xlabel="Year", ylabel="Persons")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 5, 10]))
    ax.yaxis.set_major_formatter("{x:,.10g}")


def _pyramids(axes: Sequence[Axes], result: Projection, years: Sequence[int]) -> None:
    """Pyramids on one scale."""
    for ax, year in zip(axes, years, strict=True):
        draw_pyramid(ax, pd.DataFrame(result.population.xs(year)) / 1000, unit="Thousands")
        ax.set_title(str(year))
    reach = max(ax.get_xlim()[1] for ax in axes)
    for ax in axes:
        ax.set_xlim(-reach, reach)


def plot_projection(
    base: Projection, variants: Mapping[str, Projection], *, title: str = ""
) -> Figure:
    """The total with its variants, above the base scenario's first and last pyramids.

    Parameters
    ----------
    base
        The projection of the base scenario.
    variants
        Other projections, by name. The first six are drawn.
    title
        The text above the totals.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.

    Examples
    --------
    >>> from rantau.projection import project
    >>> from rantau.tables import book_root, read_scenario
    >>> scenario = read_scenario(book_root() / "data" / "examples" / "yogyakarta.toml")
    >>> figure = plot_projection(project(scenario), {}, title=scenario.name)
    """
    fig, unused = figure(height=6.5)
    unused.remove()
    axes = fig.subplot_mosaic("tt;ab")
    _totals(axes["t"], base, variants)
    axes["t"].set_title(brief(title, 80))
    _pyramids([axes["a"], axes["b"]], base, base.totals.index[[0, -1]].tolist())
    return fig
