"""Measure the verdicts on schedules, for the book's validation page. It takes some minutes.

RANTAU_VALIDATION names the folder of outside data.
"""

import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from rantau import FitWarning
from rantau.migration import fit_rates, fit_schedules, schedule_curve
from rantau_book.outside import outside_folder
from rantau_book.preatin2018.schedule_fits import cached_fit

RESULTS = Path(__file__).resolve().parents[2] / "data" / "validation_results"
#: Each file's label and survey weight.
COUNTS = {
    "brazil_france_five_year": ("Brazil and France", 20),
    "iceland_1998_2017": ("Iceland, 1998 to 2017", 1),
    "iceland_2017_women": ("Iceland, women, 2017", 1),
    "rcbayes_florida_like": ("rcbayes, Florida like", 1),
    "rcbayes_hard_case": ("rcbayes, hard case", 1),
}
STANDARD = dict(a1=0.02, alpha1=0.1, a2=0.06, alpha2=0.1, mu2=20, lambda2=0.4, a0=0.003)


def seeds():
    """How far five seeds part the medians of the measures that nearly every draw has."""
    for name, (label, weight) in COUNTS.items():
        table = pd.read_csv(outside_folder("validation") / f"{name}.csv")
        fits = [cached_fit(table, weight=weight, seed=s) for s in range(5)]
        found = pd.concat(fit.diagnostics for fit in fits).groupby("area")
        measures = pd.concat(fit.measures for fit in fits).groupby(["area", "measure"])
        median = measures["median"]
        # A 95% interval is four SDs wide, and unlike the SD it is steady for a skewed ratio.
        sd = (measures["upper"].mean() - measures["lower"].mean()) / 4
        gaps = ((median.max() - median.min()) / sd)[measures["exists"].min() > 0.95]
        yield {
            "Counts": label,
            "Series": found.ngroups,
            "Always converged": found["converged"].all().sum(),
            "Largest gap, SDs": f"{gaps.max():.2f}",
            "Poor fit on any seed": (~found["fits"].all()).sum(),
        }


def false_alarms():
    """The verdicts on series drawn from the model, each with a curve of its own."""
    rng, ages = np.random.default_rng(2024), np.arange(80)
    for width, people in product((1, 5), (100, 3000, 100_000)):
        series = []
        for area, dispersion in enumerate([10, 30, 100, 10_000] * 8):
            curve = {
                k: v * rng.lognormal(0, 0.1 if k == "mu2" else 0.3) for k, v in STANDARD.items()
            }
            population = people * np.exp(-((ages / 60) ** 3))
            mean = population * schedule_curve(ages, curve).to_numpy()
            population, mean = (x.reshape(-1, width).sum(axis=1) for x in (population, mean))
            moved = rng.negative_binomial(dispersion, dispersion / (dispersion + mean))
            rows = {"age": ages[::width], "migrants": moved, "population": population}
            series.append(pd.DataFrame({"area": area, "width": width, **rows}))
        table = pd.concat(series, ignore_index=True)
        counted = fit_schedules(table).diagnostics
        rates = fit_rates(table.assign(rate=table["migrants"] / table["population"]))
        yield {
            "Years in a group": width,
            "People aged 0": f"{people:,}",
            "Series": len(series),
            "Converged": counted["converged"].sum(),
            "Flagged, as counts": (~counted["fits"]).sum(),
            "Flagged, as rates": (~rates["fits"]).sum(),
        }


if __name__ == "__main__":
    warnings.simplefilter("ignore", FitWarning)
    for measure in (false_alarms, seeds):
        table = pd.DataFrame(measure())
        table.to_csv(RESULTS / f"{measure.__name__}.csv", index=False, lineterminator="\n")
        print(table.to_string(index=False), flush=True)
