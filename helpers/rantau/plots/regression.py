"""The forest plot of a regression on areas."""

from __future__ import annotations

from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from rantau.migration._draws import posterior_arrays
from rantau.plots.style import BLUE, GREY, figure, literal, stamp

if TYPE_CHECKING:
    from rantau.migration.regression.result import RegressionFit


def plot_coefficients(fit: RegressionFit, note: str | None = None) -> Figure:
    """A forest plot of a fit's slopes, each for one SD of its covariate so that they compare.

    The SD of W6 or W7 is that of the areas' posterior medians.
    """
    draws = posterior_arrays(fit)
    terms = fit.coefficients["parameter"][1 : draws["coefficient"].shape[-1]].tolist()
    spread = [
        np.std(fit.data[name] if name in fit.data else np.median(draws[name], (0, 1)), ddof=1)
        for name in terms
    ]
    per_unit = fit.coefficients.set_index("parameter").loc[terms, ["lower", "median", "upper"]]
    slopes, rows = per_unit.mul(spread, axis=0), range(len(terms))
    fig, ax = figure(height=1.4 + 0.4 * len(terms))
    ax.hlines(rows, slopes["lower"], slopes["upper"], color=BLUE)
    ax.plot(slopes["median"], rows, "o", color=BLUE, markersize=4)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set_yticks(rows, [literal(fill(name, 32, max_lines=2)) for name in terms])
    ax.set_ylim(max(len(terms), 1) - 0.5, -0.5)
    ax.set_xlabel("Change in the log migration rate for one SD: median and 95% interval")
    ax.set_title("" if terms else "The model has no covariates")
    return stamp(fig, note)
