"""Tile maps of East Java: one tile of equal size for each area, roughly where it lies."""

from collections.abc import Callable
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Patch
from matplotlib.ticker import LogLocator

from rantau._frames import plain
from rantau.errors import InputError
from rantau.plots.style import GREY, INK, PALETTE, WIDTH, figure, literal, stamp
from rantau.tables.bundled import load

__all__ = ["tile_map"]

# The last two digits of each code, north to south and west to east. Kota are 71 to 79.
_JAVA = """
.. .. 23 24 25
21 19 22 17 76 78
20 77 18 06 16 15 75 .. 12
.. 02 71 72 79 14 74 13 11
01 03 04 05 73 07 08 09 10
"""
#: The column and row of each area's tile. Madura lies across a strait, off the grid.
TILES: dict[str, tuple[float, float]] = {
    f"35{cell}": (column, row)
    for row, line in enumerate(_JAVA.strip().splitlines())
    for column, cell in enumerate(line.split())
    if cell != ".."
} | {f"35{26 + k}": (5.35 + k, -0.3) for k in range(4)}

# Labels for small panels, in the order of the codes. A kota shares its kabupaten's.
_ABBREVIATIONS = """Pac Pon Tre Tul Bli Ked Mal Lum Jem Ban Bon Sit Pro Pas Sid Moj Jom Nga Mad Mag
Ngw Boj Tub Lam Gre Bkl Sam Pam Sum Ked Bli Mal Pro Pas Moj Mad Sby Bat"""
_SHORT = dict(zip(sorted(TILES), _ABBREVIATIONS.split(), strict=True))


def _scale(table: pd.DataFrame, kind: str, limits: tuple[float, float] | None) -> ScalarMappable:
    values = table.to_numpy(dtype=float, na_value=np.nan)
    values = values[np.isfinite(values)]
    if not values.size:
        raise InputError("there are no values to map")
    low, high = limits or (values.min(), values.max())
    if kind == "diverging":
        reach = max(abs(low), abs(high)) or 1
        return ScalarMappable(Normalize(-reach, reach), "RdBu")
    if kind == "log" and min(low, values.min()) <= 0:
        raise InputError("a logarithmic map needs values above 0")
    return ScalarMappable((LogNorm if kind == "log" else Normalize)(low, high), "YlGnBu")


def _category_colours(table: pd.DataFrame) -> dict[Any, Any]:
    """Ordered categories run from light to dark; others take the book's palette."""
    dtype = table.dtypes.iloc[0]
    declared = list(dtype.categories) if isinstance(dtype, pd.CategoricalDtype) else []
    levels = list(dict.fromkeys([*declared, *sorted(table.stack().dropna().unique(), key=str)]))
    if getattr(dtype, "ordered", False):
        shades = mpl.colormaps["YlGnBu"](np.linspace(0.1, 0.9, len(levels)))
        return dict(zip(levels, shades, strict=True))
    if len(levels) > len(PALETTE):
        raise InputError(f"a map can tell {len(PALETTE)} categories apart, not {len(levels)}")
    return dict(zip(levels, PALETTE, strict=False))


def _tile(ax: Axes, code: str, colour: Any, text: str) -> None:
    """Draw one area; `colour` is None where it has no value."""
    x, y = TILES[code]
    kota = code >= "3571"
    ax.add_patch(
        FancyBboxPatch(
            (x - 0.465, y - 0.46),
            0.93,
            0.92,
            f"round,pad=0,rounding_size={0.28 if kota else 0.02}",
            facecolor="white" if colour is None else colour,
            edgecolor=INK if kota else GREY,
            linewidth=1.3 if kota else 0.3,
            hatch="/" if colour is None else None,
            gid=code,
        )
    )
    dark = colour is not None and np.dot(to_rgb(colour), (0.299, 0.587, 0.114)) < 0.5
    ax.text(x, y, text, ha="center", va="center", size=7.2, color="white" if dark else "black")


def tile_map(
    values: pd.Series | pd.DataFrame,
    *,
    label: str = "",
    kind: str | None = None,
    spec: str = ",.3g",
    limits: tuple[float, float] | None = None,
    note: str | None = None,
) -> Figure:
    """Map a Series indexed by area code, or each column of a DataFrame on one shared scale.

    Kota are rounded and outlined, and an area with no value is hatched.

    Parameters
    ----------
    values
        Values by the BPS code of East Java's areas. Several maps abbreviate the areas' names.
    label
        The quantity and its unit.
    kind
        ``"sequential"`` (the default for numbers), ``"log"``, ``"diverging"`` (centred on 0) or
        ``"categorical"`` (the default otherwise).
    spec
        The format in which a single map prints each number.
    limits
        The ends of the scale. By default, the least and the greatest value.
    note
        A label to stamp on the figure, such as "Simulated data".

    Returns
    -------
    matplotlib.figure.Figure
        The figure.

    Examples
    --------
    >>> figure = tile_map(pd.Series({"3501": 1.2, "3578": 3.4}), label="Invented values")
    """
    table = values.to_frame("") if isinstance(values, pd.Series) else values
    # Categories say which colours to use, so they alone keep their type.
    declared = table.select_dtypes("category").dtypes
    table = plain(table).astype(declared.to_dict()).rename(index=str)
    wrong = table.index[~table.index.isin(list(TILES)) | table.index.duplicated()]
    if len(wrong):
        raise InputError(f"{wrong[0]} is repeated or is not the code of an area of East Java")
    if table.empty:
        raise InputError("there are no values to map")
    kind = kind or ("categorical" if table.select_dtypes("number").empty else "sequential")
    if kind not in ("sequential", "log", "diverging", "categorical"):
        raise InputError(f"kind is sequential, log, diverging or categorical, not {kind!r}")

    panels = table.shape[1]
    columns = min(panels, 2)
    rows = -(-panels // columns)
    height = rows * (0.5 * WIDTH / columns + 0.2) + 0.6
    fig, axes = figure(rows, columns, height=height, squeeze=False)
    colour_of: Callable[[Any], Any]
    if kind == "categorical":
        colour_of = (colours := _category_colours(table)).get
        key = [Patch(facecolor=c, label=literal(level)) for level, c in colours.items()]
        fig.legend(handles=key, loc="outside lower center", ncols=4, title=literal(label))
    else:
        colour_of = (scale := _scale(table, kind, limits)).to_rgba
        bar = fig.colorbar(scale, ax=axes, location="bottom", shrink=0.5, aspect=35, pad=0.02)
        bar.set_label(literal(label))
        if kind == "log":
            bar.minorticks_off()
            bar.ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            bar.ax.xaxis.set_major_formatter("{x:,g}")

    full_names = load("preatin2018/areas").set_index("code")["name"].str.replace(" ", "\n")
    for ax in axes.flat:
        ax.set(xlim=(-0.5, 8.85), ylim=(4.5, -0.8))
        ax.set_axis_off()
    for ax, (title, column) in zip(axes.flat, table.reindex(list(TILES)).items(), strict=False):
        ax.set_title(literal(title), pad=3)
        for code, value in column.items():
            text = full_names[code] if panels == 1 else _SHORT[code]
            if panels == 1 and kind != "categorical" and pd.notna(value):
                text += "\n" + format(value, spec).replace("-", "−")
            _tile(ax, code, None if pd.isna(value) else colour_of(value), text)
        ax.text(7.35, 0.45, "Madura", ha="center", va="center", size=7, style="italic", color=GREY)
    return stamp(fig, note)
