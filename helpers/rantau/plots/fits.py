"""Fitted schedules beside the rates that they were fitted to."""

import math
from textwrap import wrap

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rantau._frames import takes_records
from rantau.migration.schedule.series import age_nodes, age_widths
from rantau.plots.style import BLUE, INK, ORANGE, figure, literal, stamp

__all__ = ["plot_fits"]

#: Enough for the areas of any one province. Panels beyond this would be too small to read.
MOST_PANELS = 40


@takes_records
def plot_fits(curves: pd.DataFrame, note: str | None = None) -> Figure:
    """One panel for each series of a fit's ``curves``: observed rates, fitted curve and band.

    A group is drawn at the middle of its whole ages, and an open one at its assumed mean age.
    Rates in a run that the curve misses (the column ``poor``) are crossed.
    Of more than 40 series the first are drawn, and the figure says so.

    Parameters
    ----------
    curves
        The ``curves`` of a fit, or some of their rows.
    note
        A label to stamp on the figure, such as "Simulated data".

    Returns
    -------
    matplotlib.figure.Figure
        The figure.

    Examples
    --------
    >>> rates = {"age": [15, 20, 25], "observed": [0.03, 0.06, 0.04], "median": [0.03, 0.05, 0.04]}
    >>> curves = pd.DataFrame(rates).assign(area="Contoh", lower=0.02, upper=0.07)
    >>> figure = plot_fits(curves, "Invented rates")
    """
    keys = [name for name in ("area", "sex") if name in curves]
    series = curves.groupby(keys, sort=False, observed=True)
    count = min(series.ngroups, MOST_PANELS)
    columns = next(
        n for n, most in ((1, 1), (2, 4), (3, 9), (4, 24), (5, math.inf)) if count <= most
    )
    rows = math.ceil(count / columns)
    height = 1.0 + rows * (2.6, 1.9, 1.5, 1.25, 1.1)[columns - 1]
    fig, axes = figure(rows, columns, height=height, squeeze=False)
    for ax, (key, curve) in zip(axes.flat[:count], series, strict=False):
        _draw(ax, curve.sort_values("age"), columns)
        ax.set_title(
            _title(key, (84 if columns < 3 else 100) // columns), fontsize=10 if columns < 3 else 8
        )
    for ax in axes.flat[count:]:
        ax.remove()
    fullest = max(fig.axes, key=lambda ax: len(ax.lines))
    handles, labels = fullest.get_legend_handles_labels()
    if count == 1:
        axes.flat[0].legend(handles, labels)
    else:
        fig.legend(handles, labels, loc="outside upper left", ncols=4, fontsize=8.5)
    rest = f" (the first {count} of {series.ngroups:,} series)" if series.ngroups > count else ""
    fig.supxlabel(f"Age (years){rest}")
    fig.supylabel("Migrants per person")
    return stamp(fig, note)


def _title(key: tuple, width: int) -> str:
    area, *sex = map(str, key)
    lines = wrap(area, width, max_lines=2, placeholder="…") if area != "all" else []
    joined = ", ".join(["\n".join(lines), *sex] if lines else sex)
    return literal(joined if len(joined.rpartition("\n")[2]) <= width else "\n".join(lines + sex))


def _draw(ax: Axes, curve: pd.DataFrame, columns: int) -> None:
    nodes, weights = age_nodes(curve["age"], age_widths(curve))
    age = weights @ nodes
    size = 4.5 - 0.55 * columns
    ax.plot(age, curve["observed"], "o", ms=size, mew=0, color=INK, alpha=0.6, label="Data")
    ax.plot(age, curve["median"], color=BLUE, lw=1.6 if columns < 3 else 1.1, label="Fitted")
    if curve["lower"].notna().any():
        ax.fill_between(
            age, curve["lower"], curve["upper"], color=BLUE, alpha=0.25, lw=0, label="95% band"
        )
    if "poor" in curve and (poor := curve["poor"].to_numpy(bool)).any():
        missed = curve["observed"][poor]
        ax.plot(age[poor], missed, "x", ms=size + 2, mew=size / 3, color=ORANGE, label="Poor fit")
    ax.set_ylim(bottom=0)
    if columns > 2:
        ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10], integer=True))
        ax.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        ax.tick_params(labelsize=7, length=2)
