"""Figures of migration schedules whose parameters are given."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rantau.migration.curve import rates, schedule_components
from rantau.migration.measures import schedule_measures
from rantau.plots.style import GREY, INK, PALETTE, RED, figure, literal, stamp

_RATE = "Migrants per 1,000"
_COLOURS = dict(zip(("labour", "childhood", "retirement", "old age"), PALETTE, strict=False))
_DASHES = ("-", "--", "-.", ":")


def _ages(first: int, last: int) -> np.ndarray:
    return np.linspace(first, last, 5 * (last - first) + 1)


def _panels(count: int) -> tuple[Figure, np.ndarray]:
    columns = min(count, 2)
    rows = -(-count // columns)
    height = 3.3 if rows == 1 else 2.3 * rows
    fig, axes = figure(rows, columns, height=height, sharex=True, sharey=True, squeeze=False)
    for ax in axes[-1]:
        ax.set_xlabel("Age (years)")
    for ax in axes[:, 0]:
        ax.set_ylabel(_RATE)
    return fig, axes.ravel()


def decomposed(
    schedules: dict[str, Any], *, first_age: int = 0, last_age: int = 90, note: str | None = None
) -> Figure:
    """A panel for each named schedule: the curve and its components."""
    fig, axes = _panels(len(schedules))
    lines = {}
    for ax, (title, parameters) in zip(axes, schedules.items(), strict=False):
        parts = 1000 * schedule_components(_ages(first_age, last_age), parameters)
        (lines["schedule"],) = ax.plot(parts.sum(axis=1), color=INK, zorder=3)
        for name, part in parts.loc[:, parts.any()].items():
            colour = _COLOURS.get(name, GREY)
            (lines[name],) = ax.plot(part, "--", color=colour, linewidth=1.3)
        ax.set_title(literal(title))
    fig.legend(lines.values(), lines.keys(), loc="outside lower center", ncols=6)
    return stamp(fig, note)


def compared(
    panels: dict[str, pd.DataFrame],
    *,
    first_age: int = 5,
    last_age: int = 80,
    observed: pd.Series | None = None,
    note: str | None = None,
) -> Figure:
    """A panel for each table of schedules, a line for each row, and any `observed` rates by age."""
    fig, axes = _panels(len(panels))
    ages = _ages(first_age, last_age)
    for ax, (title, table) in zip(axes, panels.items(), strict=False):
        if observed is not None:
            ax.plot(1000 * observed, "o", color=GREY, markersize=3, label="Rates")
        for k, (name, parameters) in enumerate(table.iterrows()):
            ax.plot(ages, 1000 * rates(ages, parameters), _DASHES[k % 4], label=literal(name))
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.set_title(literal(title))
        ax.legend()
    return stamp(fig, note)


def annotated(parameters: Any, *, child: int = 5, note: str | None = None) -> Figure:
    """A schedule with its turning points and distances; the parental shift is that of `child`."""
    found = schedule_measures(parameters).iloc[0]
    ages = _ages(0, 80)
    curve = 1000 * rates(ages, parameters)
    fig, ax = figure(height=4)
    ax.plot(ages, curve, color=INK)
    ax.fill_between(ages, curve, color=PALETTE[0], alpha=0.08)

    def span(start: tuple, end: tuple, text: str, at: tuple, **place: Any) -> None:
        arrow = {"arrowstyle": "<->", "color": RED, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", start, end, arrowprops=arrow)
        ax.text(*at, text, color=RED, **place)

    points = {
        name: (found[f"{name}_age"], 1000 * found[f"{name}_rate"])
        for name in ("low", "peak", "retirement")
    }
    labels = (("Low point $x_l$", (-22, -14)), ("Peak $x_h$", (0, 8)), ("Retirement $x_r$", (0, 8)))
    for point, (text, offset) in zip(points.values(), labels, strict=True):
        ax.plot(*point, "o", color=PALETTE[0])
        ax.annotate(text, point, offset, textcoords="offset points", ha="center")
    (x_low, low), (x_peak, peak) = points["low"], points["peak"]
    span((x_low, low), (x_peak, low), "Labour shift $X$", (x_peak + 1, low), va="center")
    span((x_peak, low), (x_peak, peak), "Jump $B$", (x_peak + 0.6, (low + peak) / 2))
    level = 1000 * rates([child], parameters)[0]
    parent = ages[((ages > x_peak) & (curve <= level)).argmax()]
    span((child, level), (parent, level), "Parental shift $A$", (parent + 1, level), va="bottom")
    ax.text(45, low / 4, "Area under the curve: GMR", color=PALETTE[0], ha="center")
    ax.set(xlabel="Age (years)", ylabel=_RATE, xlim=(0, 80), ylim=(0, 1.12 * peak))
    ax.grid(visible=False)
    return stamp(fig, note)
