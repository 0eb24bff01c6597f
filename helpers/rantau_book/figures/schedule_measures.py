"""The diagram that defines the measures of a migration schedule."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rantau.migration.schedule.curve import rates
from rantau.migration.schedule.measures import schedule_measures
from rantau.plots.style import INK, PALETTE, RED, figure, stamp


def measures_diagram(parameters: Any, *, child: int = 5, note: str | None = None) -> Figure:
    """A schedule with its turning points and distances; the parental shift is that of `child`."""
    found = schedule_measures(parameters).iloc[0]
    ages = np.linspace(0, 80, 401)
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
    ax.set(xlabel="Age (years)", ylabel="Migrants per 1,000", xlim=(0, 80), ylim=(0, 1.12 * peak))
    ax.grid(visible=False)
    return stamp(fig, note)
