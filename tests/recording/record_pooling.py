"""The tables of ``record_validation.py`` that set pooled schedules beside two rivals."""

import numpy as np
import pandas as pd

from rantau.migration.schedule.curve import rates
from rantau.migration.schedule.priors import from_shape, weak_table
from rantau_book.preatin2018.reconstruction import reconstruct, stream_table
from rantau_book.preatin2018.schedule_fits import cached_fit
from rantau_book.preatin2018.simulate import simulate_counts


def simulated_areas(areas, spread, seed):
    """``true_rate`` and ``population`` at ages 0 to 80, in areas around a random typical one.

    The SD between areas is `spread` times that of the weak priors.
    """
    rng, ages = np.random.default_rng(seed), np.arange(81)
    weak = weak_table(None, 7).set_index("quantity").drop("dispersion")
    centre = rng.normal(np.log(weak["median"]), 0.4 * weak["log_sd"])
    logs = rng.normal(centre, spread * weak["log_sd"], (areas, len(weak)))
    curves = rates(ages, from_shape(dict(zip(weak.index, np.exp(logs).T, strict=True)), 0.02))
    table = pd.MultiIndex.from_product([range(areas), ages], names=["area", "age"]).to_frame(False)
    return table.assign(true_rate=curves.ravel(), population=np.exp(-((table["age"] / 65) ** 4)))


def sampled(truth, migrants, seed):
    """Poisson-Gamma counts, in populations scaled so that each area expects `migrants`."""
    expected = (truth["true_rate"] * truth["population"]).groupby(truth["area"]).transform("sum")
    population = truth["population"] * migrants / expected
    means = (truth["true_rate"] * population).to_numpy()
    counts = simulate_counts(means, 100, np.random.default_rng(seed))
    return truth.assign(population=population, migrants=counts)


def one_shape(table):
    """One schedule fitted to the sum of all areas, scaled to each area's own total."""
    summed = table.groupby("age", as_index=False)[["migrants", "population"]].sum()
    shape = table["age"].map(cached_fit(summed).curves.set_index("age")["median"])
    both = table[["migrants"]].assign(expected=shape * table["population"])
    totals = both.groupby(table["area"]).transform("sum")
    return shape * totals["migrants"] / totals["expected"]


def thinned(full, migrants, seed):
    """About `migrants` of each area's migrants at random; the full counts give ``true_rate``."""
    share = migrants / full.groupby("area")["migrants"].transform("sum")
    return full.assign(
        true_rate=full["migrants"] / full["population"],
        migrants=np.random.default_rng(seed).binomial(full["migrants"], share),
        population=share * full["population"],
    )


def error(table, estimate):
    """For each area, the summed distance from ``true_rate`` over the sum of that rate."""
    truth = table["true_rate"]
    return (estimate - truth).abs().groupby(table["area"]).sum() / truth.groupby(
        table["area"]
    ).sum()


def score(table):
    table = table.reset_index(drop=True)
    fit = cached_fit(table, pool=True)
    return {
        "Alone": error(table, cached_fit(table).curves["median"]).mean(),
        "One shape": error(table, one_shape(table)).mean(),
        "Pooled": error(table, fit.curves["median"]).mean(),
        "Coverage": table["true_rate"].between(fit.curves["lower"], fit.curves["upper"]).mean(),
    }


def summary(tables):
    scores = pd.DataFrame(map(score, tables))
    mean = scores.mean()
    return {name: f"{mean[name]:.3f}" for name in ("Alone", "One shape", "Pooled")} | {
        "Cut in error": f"{1 - mean['Pooled'] / mean['Alone']:.0%}",
        "Coverage": f"{mean['Coverage']:.1%}",
    }


def pooling_iceland(folder):
    full = pd.read_csv(folder / "iceland_1998_2017.csv")
    found = summary(thinned(full, 100, seed) for seed in range(10))
    del found["Coverage"]  # The full counts are noisy too, so no band should hold 95% of them.
    yield {"Counts": "Iceland, 100 migrants an area", **found}


def pooling_simulated(_):
    java = reconstruct()
    cases = {
        "8 similar areas": (100, [simulated_areas(8, 0.1, 100 + k) for k in range(5)]),
        "8 varied areas": (100, [simulated_areas(8, 0.3, 200 + k) for k in range(5)]),
        "East Java, stream 3": (100, [stream_table(java, 3)]),
        "East Java, stream 6": (30, [stream_table(java, 6)]),
    }
    for name, (migrants, truths) in cases.items():
        tables = (sampled(truth, migrants, 300 + k) for k, truth in enumerate(truths))
        yield {"Truth": name, "Migrants an area": migrants, **summary(tables)}
