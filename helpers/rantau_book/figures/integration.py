"""Figures on the integrated model and on the evaluation of all the models."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rantau.plots.style import BLUE, GREY, INK, ORANGE, PALETTE, RED, figure, stamp


def stuck_chains(chains: dict[str, np.ndarray], note: str | None) -> Figure:
    """Every chain of some coefficients, a panel each."""
    fig, axes = figure(1, len(chains), height=2.6)
    for ax, (name, values) in zip(axes, chains.items(), strict=True):
        ax.set_prop_cycle(color=PALETTE)
        ax.plot(values.T, linewidth=1)
        ax.set(title=name, xlabel="Draw")
    axes[0].set_ylabel("Coefficient")
    return stamp(fig, note)


def bent_links(areas: pd.DataFrame, note: str | None) -> Figure:
    """W6 and W7 from the ages alone, against their values once they must also fit the totals."""
    fig, axes = figure(1, 2, height=3.5)
    for ax, name in zip(axes, ("W6", "W7"), strict=True):
        ax.plot(areas[f"{name}_alone"], areas[name], "o", color=BLUE, markersize=3, alpha=0.6)
        ax.axline((0.1, 0.1), (1, 1), color=GREY, linewidth=0.8)
        ax.set(title=name, xscale="log", yscale="log", xlabel="From the counts by age alone")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_major_formatter("{x:g}")
    axes[0].set_ylabel("In the model as published")
    return stamp(fig, note)


def link_forests(slopes: dict[str, pd.DataFrame], labels: pd.Series, note: str | None) -> Figure:
    """Two models' intervals for the slopes of W6 and W7 (rows by stream and parameter)."""
    fig, axes = figure(1, 2, height=3.6, sharey=True)
    styles = ((-0.17, BLUE, "o"), (0.17, ORANGE, "s"))
    for ax, name in zip(axes, ("W6", "W7"), strict=True):
        ax.axvline(0, color=GREY, linewidth=0.8)
        for (model, table), (shift, colour, marker) in zip(slopes.items(), styles, strict=True):
            rows = table.xs(name, level="parameter")
            ax.hlines(rows.index + shift, rows["lower"], rows["upper"], color=colour)
            ax.plot(rows["median"], rows.index + shift, marker, color=colour, ms=4, label=model)
        ax.set(title=name, xlabel="Change in the log rate per unit")
    axes[0].set_yticks(labels.index, [f"{s}. {label}" for s, label in labels.items()])
    axes[0].invert_yaxis()
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower right", ncols=2)
    return stamp(fig, note)


def predicted_ages(bands: dict[str, pd.DataFrame], before: pd.Series, note: str | None) -> Figure:
    """Predicted migrants by age under each assumption, with the counts that were fitted."""
    fig, axes = figure(1, len(bands), height=3.1, sharey=True)
    for ax, (title, band) in zip(axes, bands.items(), strict=True):
        ax.fill_between(
            "age", "lower", "upper", data=band, color=BLUE, alpha=0.2, label="95% interval"
        )
        ax.plot(band["age"], band["median"], color=BLUE, label="predicted")
        ax.plot(before, "o", color=INK, markersize=2, label="counts fitted")
        ax.set(title=title, xlabel="Age (years)", ylim=(0, None))
    axes[0].set_ylabel("Migrants in five years")
    axes[-1].legend()
    return stamp(fig, note)


def placebo_dots(real: pd.DataFrame, shuffled: pd.DataFrame, note: str | None) -> Figure:
    """Each model's R-squared in each stream, on the real rates and on shuffled ones."""
    fig, ax = figure(height=3.8)
    models = pd.Index(real["model"].unique())
    for label, table, shift, colour, marker in (
        ("real rates", real, -0.16, BLUE, "o"),
        ("shuffled rates", shuffled, 0.16, ORANGE, "s"),
    ):
        place = models.get_indexer(table["model"]) + shift
        ax.plot(
            table["r_squared"].clip(lower=0),
            place,
            marker,
            color=colour,
            ms=4,
            alpha=0.7,
            label=label,
        )
    ax.set_yticks(range(len(models)), models)
    ax.set(xlabel="R² of the totals (negative values drawn at 0)", xlim=(-0.02, 1.02))
    ax.invert_yaxis()
    fig.legend(loc="outside lower center", ncols=2)
    return stamp(fig, note)


def held_out_intervals(predictions: pd.DataFrame, models: list[str], note: str | None) -> Figure:
    """Held-out predictions against the totals, a panel a model; intervals that miss stand out."""
    fig, axes = figure(1, len(models), height=3.1, sharex=True, sharey=True)
    for ax, model in zip(axes, models, strict=True):
        rows = predictions[predictions["model"] == model]
        covers = rows["observed"].between(rows["lower"], rows["upper"])
        for part, colour, label in (
            (rows[covers], BLUE, "covers"),
            (rows[~covers], RED, "misses"),
        ):
            ax.vlines(
                part["observed"], part["lower"], part["upper"], color=colour, lw=0.5, alpha=0.4
            )
            ax.plot(part["observed"], part["median"], "o", color=colour, ms=2, label=label)
        ax.axline((100, 100), (1000, 1000), color=INK, linewidth=0.7)
        ax.set(title=model, xscale="log", yscale="log", ylim=(50, 5e5))
    axes[0].set_ylabel("Predicted migrants")
    axes[0].legend(loc="upper left", markerscale=2.5)
    fig.supxlabel("Real total, left out of the fit")
    return stamp(fig, note)
