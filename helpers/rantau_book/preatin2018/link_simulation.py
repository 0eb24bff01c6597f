"""A simulation with known coefficients: when do the links help, and do their intervals cover?"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.regression.areas import LINKS, Areas, read_areas
from rantau.migration.regression.integrated import stored_draws, with_links
from rantau.migration.regression.result import draw_counts
from rantau_book.cache import remembered
from rantau_book.preatin2018.east_java import printed_schedules, regression_table
from rantau_book.preatin2018.reconstruction import reconstruct
from rantau_book.preatin2018.schedule_fits import cached_fit, stream_fits

#: The assumed truth: the log rate, the slope of each covariate per SD, and the dispersion.
LOG_RATE, SLOPES, DISPERSION = -4.0, np.array([0.2, -0.2, 0.3, 0.0]), 10.0
#: The slope of each link per SD.
EFFECTS = {"none": 0.0, "strong": 0.3}
#: The share of people whose ages are seen, and whether the schedules are pooled.
SAMPLES = {"census": (1.0, False), "2% sample": (0.02, False), "2%, pooled": (0.02, True)}
METHODS = ("no links", "plug-in", "cut", "joint")


def _links(share: float, pool: bool) -> tuple[np.ndarray, np.ndarray]:
    """Every fourth series: its true links, and their draws from simulated counts by age."""
    truth = printed_schedules()[::4]
    counts = reconstruct().merge(truth.index.to_frame(index=False))
    if share < 1:
        seen = np.random.default_rng(2).binomial(counts["migrants"], share)
        counts = counts.assign(migrants=seen, population=share * counts["population"])
    if pool:  # A replicate draws its areas from all the streams, so they are pooled as one.
        area = counts["stream"].astype(str) + " " + counts["code"]
        fits = [cached_fit(counts.assign(area=area), pool=True)]
    else:
        fits = list(stream_fits(counts).values())
    stored = [stored_draws(fit, fit.diagnostics["area"]) for fit in fits]
    links = np.stack([np.concatenate([one[name] for one in stored]) for name in LINKS], axis=-1)
    return np.column_stack([truth[a] / truth[b] for a, b in LINKS.values()]), links


def _replicate(
    effect: float, known: tuple[np.ndarray, np.ndarray], real: Areas, seed: int
) -> list[dict]:
    rng, table = np.random.default_rng(seed), real.table
    chosen = rng.choice(len(known[0]), len(table), replace=False)
    true_links, drawn = known[0][chosen], known[1][chosen]
    link_slopes = effect / true_links.std(axis=0)
    log_rate = real.design @ [LOG_RATE, *SLOPES]
    log_rate += (true_links - true_links.mean(axis=0)) @ link_slopes
    migrants = draw_counts(table["population"].to_numpy() * np.exp(log_rate), DISPERSION, rng)
    plain = replace(real, table=table.assign(migrants=migrants))
    linked, links = with_links(plain, dict(zip(LINKS, np.moveaxis(drawn, -1, 0), strict=True)))

    rows = []
    for method in METHODS:
        areas = plain if method == "no links" else linked
        chains = sample_two_stage(
            areas,
            rng,
            links=links if method in ("cut", "joint") else None,
            feedback=method == "joint",
            chains=1,
            draws=500,
            sweeps=3 if method == "cut" else 1,
        )
        beta = chains.beta[0]
        lower, upper = np.quantile(beta[:, 1:5], [0.025, 0.975], axis=0)
        row = {
            "method": method,
            "error": np.abs(areas.design @ beta.mean(axis=0) - log_rate).mean(),
            "covariate coverage": ((lower < SLOPES) & (upper > SLOPES)).mean(),
        }
        if method != "no links":
            lower, middle, upper = np.quantile(
                areas.natural(beta)[:, 5:], [0.025, 0.5, 0.975], axis=0
            )
            row["link coverage"] = ((lower < link_slopes) & (link_slopes < upper)).mean()
            row["link slope"] = (middle * true_links.std(axis=0)).mean()
        rows.append(row)
    return rows


@remembered
def simulate_links(replicates: int = 100) -> pd.DataFrame:
    """Means over replicates, a row for each effect of the links, source of ages and method.

    ``error`` is the mean absolute error of the areas' fitted log rates.
    """
    known = {name: _links(*how) for name, how in SAMPLES.items()}
    real = read_areas(regression_table(1), None)

    def run(case: tuple[str, str, int]) -> list[dict]:
        effect, ages, seed = case
        rows = _replicate(EFFECTS[effect], known[ages], real, seed)
        return [{"effect": effect, "ages": ages} | row for row in rows]

    with ThreadPoolExecutor(2) as threads:
        runs = threads.map(run, product(EFFECTS, SAMPLES, range(replicates)))
        rows = pd.DataFrame([row for one in runs for row in one])
    return rows.groupby(["effect", "ages", "method"], sort=False).mean().reset_index()
