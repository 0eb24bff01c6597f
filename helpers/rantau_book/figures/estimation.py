"""Figures on priors, samplers and the check of fits against a known truth."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rantau.plots.style import BLUE, GREY, INK, ORANGE, PALE, figure, stamp


def prior_curves(draws: dict[str, np.ndarray], observed: pd.Series, note: str | None) -> Figure:
    """Curves drawn from each prior (draws by age), behind the observed rates, on a log scale."""
    fig, axes = figure(1, len(draws), height=3.4, sharey=True)
    points = 1000 * observed[observed > 0]
    for ax, (title, curves) in zip(axes, draws.items(), strict=True):
        band = 1000 * np.quantile(curves, [0.025, 0.975], axis=0)
        ax.fill_between(observed.index, *band, color=BLUE, alpha=0.12, label="95% of prior curves")
        ax.plot(observed.index, 1000 * curves[:40].T, color=BLUE, alpha=0.35, linewidth=0.7)
        ax.plot(points, "o", color=INK, markersize=2.5, label="rates to be fitted")
        ax.set(title=title, yscale="log", ylim=(0.05, 1000), xlabel="Age (years)")
    axes[0].yaxis.set_major_formatter("{x:,g}")
    axes[0].set_ylabel("Migrants per 1,000 in five years")
    axes[0].legend(loc="upper right")
    return stamp(fig, note)


def traces(chains: dict[str, np.ndarray], label: str, note: str | None, draws: int = 500) -> Figure:
    """The first draws of two chains of one parameter, a panel for each sampler."""
    fig, axes = figure(1, len(chains), height=2.9, sharey=True)
    for ax, (title, values) in zip(axes, chains.items(), strict=True):
        for chain, colour in zip(values, (BLUE, ORANGE), strict=False):
            ax.plot(chain[:draws], color=colour, linewidth=0.7, alpha=0.85)
        ax.set(title=title, xlabel="Draw")
    axes[0].set_ylabel(label)
    return stamp(fig, note)


def coverage_by_age(covered: pd.Series, note: str | None) -> Figure:
    """The share of 95% bands that hold the true rate, at each age."""
    fig, ax = figure(height=2.8)
    ax.axhspan(0.92, 0.98, color=PALE, alpha=0.6, linewidth=0)
    ax.axhline(0.95, color=GREY, linewidth=0.8)
    ax.plot(covered.groupby("age").mean(), color=BLUE)
    ax.set(xlabel="Age (years)", ylabel="Bands that hold the truth", ylim=(0.8, 1.005))
    ax.set_yticks(np.arange(0.8, 1.01, 0.05))
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return stamp(fig, note)


def recovery(truth: pd.DataFrame, found: pd.DataFrame, note: str | None) -> Figure:
    """Estimates against the values that generated the data, a panel for each column."""
    fig, axes = figure(1, truth.shape[1], height=2.7)
    for ax, name in zip(axes, truth, strict=True):
        ax.plot(truth[name], found[name], "o", color=BLUE, markersize=2.5, alpha=0.5)
        limits = np.quantile([truth[name], found[name]], [0, 1]) * [0.9, 1.1]
        ax.plot(limits, limits, color=GREY, linewidth=0.8)
        scale = "log" if limits[1] > 20 * limits[0] else "linear"
        ax.set(title=name, xscale=scale, yscale=scale, xlim=limits, ylim=limits, box_aspect=1)
        if scale == "log":
            ax.xaxis.set_major_formatter("{x:g}")
            ax.yaxis.set_major_formatter("{x:g}")
    axes[0].set_ylabel("Posterior median")
    fig.supxlabel("Value behind the simulated counts")
    return stamp(fig, note)


def stream_curves(rates: pd.DataFrame, labels: pd.Series, note: str | None = None) -> Figure:
    """Every area's schedule (rows by stream and area, columns by age) and each stream's median."""
    fig, axes = figure(4, 2, height=7.2, sharex=True, sharey=True)
    for ax, (stream, curves) in zip(axes.T.flat, rates.groupby("stream"), strict=True):
        ax.plot(curves.T.index, 1000 * curves.T.to_numpy(), color=GREY, alpha=0.35, linewidth=0.6)
        ax.plot(1000 * curves.median(), color=BLUE, linewidth=2)
        ax.set(title=f"{stream}. {labels[stream]}", yscale="log", ylim=(0.3, 400))
        ax.yaxis.set_major_formatter("{x:g}")
    fig.supxlabel("Age (years)")
    fig.supylabel("Migrants per 1,000 in five years")
    return stamp(fig, note)
