"""Figures of a cohort-component projection."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rantau.plots.ages import draw_pyramid
from rantau.plots.style import INK, PALE, RED, brief, figure

__all__ = ["plot_projection"]
from rantau.projection.cohort import Projection

_VARIANTS = 6


def _totals(ax: Axes, base: Projection, variants: Mapping[str, Projection], label: str) -> None:
    lines = ax.plot(base.totals, color=INK)
    names = list(variants)[:_VARIANTS]
    for name in names:
        lines += ax.plot(variants[name].totals, linestyle="--")
    if names:
        more = (
            f"First {_VARIANTS} of {len(variants)} variants" if len(variants) > _VARIANTS else None
        )
        ax.legend(lines, [label, *(brief(name, 40) for name in names)], title=more)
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

    >>> from rantau.projection import project
    >>> from rantau.tables import book_root, read_scenario
    >>> scenario = read_scenario(book_root() / "data" / "examples" / "yogyakarta.toml")
    >>> figure = plot_projection(project(scenario), {}, title=scenario.name)
    """
    fig, unused = figure(height=6.5)
    unused.remove()
    axes = fig.subplot_mosaic("tt;ab")
    _totals(axes["t"], base, variants, "Base scenario")
    axes["t"].set_title(brief(title, 80))
    _pyramids([axes["a"], axes["b"]], base, base.totals.index[[0, -1]].tolist())
    return fig


def pyramids(result: Projection, years: Sequence[int]) -> Figure:
    """A pyramid for each year, side by side."""
    fig, axes = figure(1, len(years), squeeze=False)
    _pyramids(list(axes[0]), result, years)
    for ax in axes[0]:
        ax.label_outer()
    return fig


def differences(gaps: pd.DataFrame, years: Sequence[int]) -> Figure:
    """Persons by year and age, for each sex, against the rounding of whole thousands."""
    fig, axes = figure(1, 2, sharey=True)
    for ax, sex in zip(axes, gaps, strict=True):
        ax.axhspan(-500, 500, color=PALE)
        for year in years:
            ax.plot(gaps[sex].xs(year), marker="o", markersize=3, linewidth=1, label=str(year))
        ax.set(title=str(sex).capitalize(), xlabel="Age group, lower bound")
    axes[0].set_ylabel("Ours less printed, persons")
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(years))
    return fig


def against_census(
    base: Projection, variants: Mapping[str, Projection], census: pd.Series
) -> Figure:
    """Projected totals, and census counts as points."""
    fig, ax = figure()
    _totals(ax, base, variants, "the guide's assumptions")
    ax.plot(census, "D", color=RED, markersize=5)
    for year, count in zip(census.index, census, strict=True):
        ax.annotate(
            f"{year} census", (year, count), (6, -11), textcoords="offset points", fontsize=8.5
        )
    return fig
