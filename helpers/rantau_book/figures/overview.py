"""The dissertation's three models in one picture, drawn with its printed numbers."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from rantau.migration.schedule.curve import rates
from rantau.plots.style import BLUE, GREEN, GREY, INK, ORANGE, WIDTH, use_style
from rantau_book.preatin2018 import east_java

_STREAM = 2
_WORDS = {
    "integrated": ("3. The integrated model (model integrasi)", "3. Model integrasi"),
    "both": (
        "Both models, fitted together and joined by the arrow",
        "Kedua model diestimasi bersama, dihubungkan oleh tanda panah",
    ),
    "micro": ("1. The schedule model\n(model mikro)", "1. Model mikro\n(skedul migrasi)"),
    "macro": ("2. The regression\n(model makro)", "2. Model makro\n(regresi Poisson-Gamma)"),
    "ages": (
        "At what ages do people move?\nOne curve for each area",
        "Pada umur berapa orang pindah?\nSatu kurva untuk tiap wilayah",
    ),
    "areas": (
        "Which areas have more migrants?\nOne point for each area",
        "Di mana migran lebih banyak?\nSatu titik untuk tiap wilayah",
    ),
    "links": (
        "Two numbers\nfrom each\narea's curve\njoin the\nregression",
        "Dua angka\ndari kurva\ntiap wilayah\nmasuk ke\nregresi",
    ),
    "age": ("Age (years)", "Umur (tahun)"),
    "rate": ("Arrivals per 1,000 men", "Migran per 1.000 laki-laki"),
    "feature": ("Unemployment (%)", "Pengangguran (%)"),
}


def three_models(*, indonesian: bool = False) -> Figure:
    """The schedules and the regression side by side, inside the integrated model."""
    said = {key: words[indonesian] for key, words in _WORDS.items()}
    use_style()
    fig = Figure(figsize=(WIDTH, 4.5))

    def box(left: float, width: float, bottom: float, top: float, colour: str) -> None:
        shape = FancyBboxPatch(
            (left, bottom), width, top - bottom, "round,pad=0,rounding_size=0.015", fill=False
        )
        shape.set(edgecolor=colour, linewidth=1.8)
        fig.add_artist(shape)

    box(0.005, 0.99, 0.01, 0.99, GREEN)
    fig.text(0.025, 0.935, said["integrated"], size=12, weight="bold")
    fig.text(0.025, 0.885, said["both"])
    axes = []
    for left, colour, name, asks in [
        (0.025, BLUE, "micro", "ages"),
        (0.575, ORANGE, "macro", "areas"),
    ]:
        box(left, 0.4, 0.04, 0.855, colour)
        fig.text(left + 0.02, 0.835, said[name], size=11, weight="bold", va="top")
        fig.text(left + 0.02, 0.735, said[asks], va="top")
        axes.append(fig.add_axes((left + 0.085, 0.16, 0.295, 0.47), ylabel=said["rate"]))
    arrow = FancyArrowPatch((0.428, 0.36), (0.573, 0.36), arrowstyle="-|>", mutation_scale=22)
    arrow.set(color=GREEN, linewidth=2.5)
    fig.add_artist(arrow)
    fig.text(0.5, 0.41, said["links"], ha="center", va="bottom")

    x = np.arange(5, 80.1, 0.5)
    curves = 1000 * rates(x, east_java.printed_schedules().loc[_STREAM])
    axes[0].plot(x, curves.T, color=BLUE, alpha=0.45, linewidth=0.8)
    axes[0].set_xlabel(said["age"])
    areas = east_java.regression_table(_STREAM)
    rate = 1000 * areas["migrants"] / areas["population"]
    line = np.polyfit(areas["W4"], np.log(rate), 1)
    along = np.linspace(areas["W4"].min(), areas["W4"].max())
    axes[1].plot(along, np.exp(np.polyval(line, along)), color=GREY)
    axes[1].scatter(areas["W4"], rate, s=22, color=ORANGE, edgecolor=INK, linewidth=0.4, zorder=3)
    axes[1].set_xlabel(said["feature"])
    return fig
