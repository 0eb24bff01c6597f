"""Figures on the regression of areas' totals: forest plots and predictive checks."""

from __future__ import annotations

from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rantau.plots.style import BLUE, GREY, INK, ORANGE, RED, figure, literal, stamp

if TYPE_CHECKING:
    from rantau.migration.regression_result import RegressionFit

_BOUNDS = ["lower", "median", "upper"]


def _intervals(ax: Axes, table: pd.DataFrame, shift: float = 0, **style: Any) -> None:
    rows = np.arange(len(table)) + shift
    ax.hlines(rows, table["lower"], table["upper"], color=style["color"])
    ax.plot(table["median"], rows, linestyle="", markersize=4, **style)


def _frame(ax: Axes, labels: list[str], no_effect: float) -> None:
    ax.axvline(no_effect, color=GREY, linewidth=0.8)
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(max(len(labels), 1) - 0.5, -0.5)


def plot_coefficients(fit: RegressionFit, note: str | None = None) -> Figure:
    """A forest plot of a fit's slopes, each for one SD of its covariate so that they compare.

    The SD of W6 or W7 is that of the areas' posterior medians.
    """
    posterior = fit.posterior.posterior
    terms = posterior["term"].to_numpy()[1:].tolist()
    spread = [
        fit.data[name].std()
        if name in fit.data
        else posterior[name].median(["chain", "draw"]).to_series().std()
        for name in terms
    ]
    slopes = fit.coefficients.set_index("parameter").loc[terms, _BOUNDS].mul(spread, axis=0)
    fig, ax = figure(height=1.4 + 0.4 * len(terms))
    _intervals(ax, slopes, color=BLUE, marker="o")
    _frame(ax, [literal(fill(name, 32, max_lines=2)) for name in terms], 0)
    ax.set_xlabel("Change in the log migration rate for one SD: median and 95% interval")
    ax.set_title("" if terms else "The model has no covariates")
    return stamp(fig, note)


def stream_forests(ratios: dict[str, pd.DataFrame], titles: pd.Series, labels: pd.Series) -> Figure:
    """Two models' rate ratios (rows by stream and term), a panel for each term of `titles`."""
    fig, axes = figure(2, 2, height=6.2, sharex=True, sharey=True)
    styles = ((-0.17, BLUE, "o"), (0.17, ORANGE, "s"))
    for ax, (term, title) in zip(axes.flat, titles.items(), strict=True):
        for (model, table), (shift, colour, marker) in zip(ratios.items(), styles, strict=True):
            rows = table.xs(term, level=1).loc[labels.index]
            _intervals(ax, rows, shift, color=colour, marker=marker, label=model)
        _frame(ax, [f"{stream}. {label}" for stream, label in labels.items()], 1)
        ax.set(title=title, xscale="log")
        ax.set_xticks([0.5, 0.7, 1, 1.4, 2], ["0.5", "0.7", "1", "1.4", "2"])
        ax.minorticks_off()
    fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    fig.supxlabel("Factor on the migration rate (log scale)")
    return fig


def predictive_intervals(fits: dict[str, RegressionFit]) -> Figure:
    """Each area's observed rate against its predictive interval, a panel for each model."""
    fig, axes = figure(1, len(fits), height=3.2, sharey=True)
    for ax, (title, fit) in zip(axes, fits.items(), strict=True):
        counts = fit.predictions[["observed", *_BOUNDS]]
        rates = 1000 * counts.div(fit.data["population"], axis=0).sort_values("median")
        rank = np.arange(1, len(rates) + 1)
        inside = rates["observed"].between(rates["lower"], rates["upper"]).to_numpy()
        ax.vlines(rank, rates["lower"], rates["upper"], color=BLUE, alpha=0.5, linewidth=3)
        ax.plot(rank[inside], rates["observed"][inside], "o", color=INK, ms=3, label="inside")
        ax.plot(rank[~inside], rates["observed"][~inside], "x", color=RED, ms=4, label="outside")
        ax.set(title=title, yscale="log")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes[0].yaxis.set_major_formatter("{x:g}")
    axes[0].set_ylabel("Migrants per 1,000 in five years")
    axes[0].legend(title="Observed rate", loc="upper left")
    fig.supxlabel("Areas, in order of predicted rate")
    return fig
