"""Forecasts of totals, beside the census."""

import math
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from rantau._frames import takes_records
from rantau.growth.forecasting import Forecast
from rantau.plots.style import BLUE, GREY, INK, RED, brief, figure, stamp

__all__ = ["plot_forecast"]

MAX_PANELS = 12


@takes_records
def plot_forecast(result: Forecast, census: pd.DataFrame | None = None) -> Figure:
    """The first twelve areas: totals, the chosen forecast with its interval, and the others.

    >>> from rantau.growth import forecast
    >>> from rantau.tables import load
    >>> figure = plot_forecast(forecast(load("examples/totals"), to=2030))
    """
    choices = result.choices.head(MAX_PANELS)
    columns = len(choices) if len(choices) < 3 else 2 if len(choices) < 5 else 3
    rows = math.ceil(len(choices) / columns)
    fig, axes = figure(rows, columns, height=1.7 + 1.9 * rows, squeeze=False)
    for ax, area, model in zip(axes.flat, choices["area"], choices["model"], strict=False):
        _panel(ax, result, area)
        if census is not None:
            counts = census[census["area"] == area]
            ax.plot(counts["year"], counts["population"], "D", color=RED, ms=4.5, label="Census")
        ax.set_title(f"{brief(area, 78 // columns)}\n{model}")
    for ax in axes.flat[len(choices) :]:
        ax.remove()
    handles, labels = axes.flat[0].get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    fig.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=5, fontsize=8.5)
    fig.supylabel("Population (persons)")
    total = len(result.choices)
    shown = f"First {MAX_PANELS} of {total} areas. " if total > MAX_PANELS else ""
    points = 100 * choices["rate_sd"].iloc[0]
    return stamp(fig, f"{shown}Assumed: SD of the growth rate at least {points:g} points a year")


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
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
