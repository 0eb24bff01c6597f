"""The style that every figure shares."""

from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

# The Okabe-Ito palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = PALETTE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
)
INK, GREY, PALE = "#222222", "#777777", "#DDDDDD"
WIDTH = 7.5

_STYLE: dict[Any, Any] = {
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "figure.dpi": 130,
    "figure.facecolor": "white",
    "figure.labelsize": 9.5,
    "font.size": 9.5,
    "grid.color": "#EEEEEE",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "text.color": INK,
}


def figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.6, **options: Any
) -> tuple[Figure, Any]:
    """A figure of the book's width and its axes, as from ``matplotlib.pyplot.subplots``."""
    mpl.rcParams.update(_STYLE)
    fig = Figure(figsize=(WIDTH, height), layout="constrained")
    return fig, fig.subplots(rows, columns, **options)


def stamp(fig: Figure, note: str | None) -> Figure:
    """Write a note such as "Simulated data" above the figure's right corner."""
    if note:
        fig.suptitle(literal(note), x=0.995, ha="right", fontsize=8.5, color=RED, style="italic")
    return fig


def literal(text: object) -> str:
    """A user's text, escaped so that Matplotlib does not read it as a formula."""
    return str(text).replace("$", r"\$")
