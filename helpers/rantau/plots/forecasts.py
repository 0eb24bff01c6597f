"""Forecasts of totals, beside the census."""

import math
import textwrap
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from rantau._frames import takes_records
from rantau.growth.forecasting import Forecast
from rantau.plots.style import BLUE, GREY, INK, ORANGE, RED, brief, figure, stamp

__all__ = ["plot_forecast"]

MAX_PANELS = 12
_NAME_LINES = 3


@takes_records
def plot_forecast(result: Forecast, census: pd.DataFrame | None = None) -> Figure:
    """The first twelve areas: totals, the chosen forecast with its interval, others, and breaks.

    Parameters
    ----------
    result
        What :func:`rantau.growth.forecast` returned.
    census
        Counts to mark beside the forecast, with ``area``, ``year`` and ``population``.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.

    Examples
    --------
    >>> from rantau.growth import forecast
    >>> from rantau.tables import load
    >>> figure = plot_forecast(forecast(load("examples/totals"), to=2030))
    """
    choices = result.choices.head(MAX_PANELS)
    columns = len(choices) if len(choices) < 3 else 2 if len(choices) < 5 else 3
    rows = math.ceil(len(choices) / columns)
    names = {area: _wrapped(area, 66 // columns - 2) for area in choices["area"]}
    lines = max(name.count("\n") for name in names.values())
    fig, axes = figure(rows, columns, height=1.7 + (1.9 + 0.15 * lines) * rows, squeeze=False)
    for ax, area, model in zip(axes.flat, choices["area"], choices["model"], strict=False):
        _panel(ax, result, area)
        if census is not None:
            counts = census[census["area"] == area]
            ax.plot(counts["year"], counts["population"], "D", color=RED, ms=4.5, label="Census")
        ax.set_title(f"{names[area]}\n{model}", fontsize=9)
    for ax in axes.flat[len(choices) :]:
        ax.remove()
    entries = {
        label: handle
        for ax in fig.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    fig.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=6, fontsize=8.5)
    fig.supylabel("Population (persons)")
    total = len(result.choices)
    shown = f"First {MAX_PANELS} of {total} areas. " if total > MAX_PANELS else ""
    points = 100 * choices["rate_sd"].iloc[0]
    return stamp(fig, f"{shown}Assumed: SD of the growth rate at least {points:g} points a year")


def _wrapped(name: object, width: int) -> str:
    """A name on as many lines as it needs. Only one too long for three loses its middle."""
    lines = textwrap.wrap(" ".join(str(name).split()), width)
    lines[_NAME_LINES - 1 :] = [" ".join(lines[_NAME_LINES - 1 :])]
    return "\n".join(brief(line, width) for line in lines if line)


def _panel(ax: Any, result: Forecast, area: object) -> None:
    seen = result.observed[result.observed["area"] == area]
    rows = result.forecast[result.forecast["area"] == area]
    best = rows[rows["chosen"]]
    ax.plot(seen["year"], seen["population"], "o", color=INK, ms=2.5, label="Totals")
    marker = "_" if len(best) == 1 else ""
    ax.plot(best["year"], best["estimate"], color=BLUE, marker=marker, zorder=3, label="Chosen")
    limits = best["year"], best["lower"], best["upper"]
    ax.fill_between(*limits, color=BLUE, alpha=0.18, lw=6 * (len(best) == 1), label="95% interval")
    for _, other in rows[~rows["chosen"]].groupby("model"):
        ax.plot(other["year"], other["estimate"], color=GREY, lw=0.7, label="Other models")
    for year in result.breaks.loc[result.breaks["area"] == area, "year"]:
        between = (seen.loc[seen["year"] < year, "year"].max() + year) / 2
        ax.axvline(between, color=ORANGE, ls=":", lw=1.2, label="Break")
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
