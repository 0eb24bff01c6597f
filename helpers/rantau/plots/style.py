"""The style that every figure shares."""

import re
import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

__all__ = ["stamp"]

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

_NO_GLYPH = re.compile("missing from|does not support .* natively")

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
    "figure.figsize": (WIDTH, 3.6),
    "figure.labelsize": 9.5,
    "font.size": 9.5,
    "grid.color": "#EEEEEE",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "text.color": INK,
}


def use_style() -> None:
    """Draw every later figure in this style, seaborn's and ArviZ's too."""
    mpl.rcParams.update(_STYLE)


def figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.6, **options: Any
) -> tuple[Figure, Any]:
    """A figure of the book's width and its axes, as from ``matplotlib.pyplot.subplots``."""
    use_style()
    fig = Figure(figsize=(WIDTH, height), layout="constrained")
    return fig, fig.subplots(rows, columns, **options)


def stamp(fig: Figure, note: str | None) -> Figure:
    """Write a note such as "Simulated data" above the figure's right corner.

    Parameters
    ----------
    fig
        The figure to write on.
    note
        The text. None writes nothing.

    Returns
    -------
    matplotlib.figure.Figure
        The same figure.

    Examples
    --------
    >>> stamp(Figure(), "Simulated data").get_suptitle()
    'Simulated data'
    """
    if note:
        fig.suptitle(literal(note), x=0.995, ha="right", fontsize=8.5, color=RED, style="italic")
    return fig


def literal(text: object) -> str:
    """A user's text, escaped so that Matplotlib does not read it as a formula."""
    return str(text).replace("$", r"\$")


def brief(text: object, width: int) -> str:
    """A user's name as :func:`literal` text on one line, without its middle if it is too long.

    >>> brief("Kabupaten Ogan Komering Ulu Selatan", 25)
    'Kabupaten Og… Ulu Selatan'
    """
    line, half = " ".join(str(text).split()), (width - 1) // 2
    return literal(line if len(line) <= width else f"{line[:half]}…{line[-half:]}")


def save_figure(fig: Figure, path: Path) -> None:
    """Save a figure, with one warning for all the characters that its font lacks."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        fig.savefig(path)
    lacking = f"{path.name} shows a box for each character that its font lacks"
    messages = {
        lacking if _NO_GLYPH.search(str(found.message)) else str(found.message): found.category
        for found in caught
    }
    for message, category in messages.items():
        warnings.warn(message, category, stacklevel=2)
