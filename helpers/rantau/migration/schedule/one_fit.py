"""All that is computed for one series: its draws, the choice of its type, and its tables."""

from dataclasses import dataclass, replace
from typing import NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from rantau.diagnostics import INTERVAL, interval, summarise
from rantau.migration._sampler.sampling import Sample, Target, sample
from rantau.migration.schedule.counts import Counts
from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS
from rantau.migration.schedule.departure import draw_departure
from rantau.migration.schedule.measures import (
    EARLIEST_RETIREMENT,
    classify_schedules,
    curve_measures,
)
from rantau.migration.schedule.misfit import judge_counts
from rantau.migration.schedule.priors import Priors

# Measures need a search along the curve for each draw, so they use every fourth.
_MEASURE_THIN = 4
# A larger type is chosen only if it gains more than this, and more than one standard error.
_LEAST_GAIN = 4.0
# A hump whose top may well lie past this age is a rise in old age, and no retirement peak.
_LATEST_RETIREMENT = 80


@dataclass(frozen=True)
class Job:
    """What determines one series' result."""

    counts: Counts
    types: tuple[int, ...]
    priors: Priors
    seed: int
    flexible: bool = False


class SeriesFit(NamedTuple):
    """Arrays by chain and draw (parameters, any departure, ``diverging``); tables without keys."""

    arrays: dict[str, np.ndarray]
    tables: dict[str, pd.DataFrame]


def _is_no_retirement(draws: dict[str, np.ndarray]) -> bool:
    """Whether the third hump may well peak too early or too late to be one of retirement."""
    if "mu3" not in draws:
        return False
    top = draws["mu3"] + np.log(draws["lambda3"] / draws["alpha3"]) / draws["lambda3"]
    early, late = np.quantile(top, [0.1, 0.9])
    return bool(early < EARLIEST_RETIREMENT or late > _LATEST_RETIREMENT)


def compare_types(counts: Counts, samples: dict[int, Sample]) -> pd.DataFrame:
    """PSIS-LOO for each type, and the choice: the smallest that predicts as well as the best.

    Only types that converged, with any retirement peak at a plausible age, are ``eligible``.
    If none is, the smallest stands, with its failure.
    """
    import arviz as az  # slow to import, and needed only to choose

    rows, pointwise = [], []
    for parameters, one in samples.items():
        log_likelihood = np.concatenate(counts.log_likelihood(one.draws)).T
        efficiency = min(1.0, one.summary["ess_bulk"].mean() / one.diverging.size)
        with np.errstate(over="ignore"):
            log_weights, pareto_k = az.psislw(-log_likelihood, efficiency)
        pointwise.append(logsumexp(log_weights + log_likelihood, axis=1))
        rows.append(
            {
                "parameters": parameters,
                "converged": one.diagnostics["converged"],
                "elpd_loo": pointwise[-1].sum(),
                "pareto_k": pareto_k.max(),
                "eligible": one.diagnostics["converged"] and not _is_no_retirement(one.draws),
            }
        )
    table = pd.DataFrame(rows)
    best = table["elpd_loo"].where(table["eligible"], -np.inf).argmax()
    gaps = pointwise[best] - np.array(pointwise)
    table["deficit"] = gaps.sum(axis=1)
    table["deficit_se"] = np.sqrt(gaps.shape[1]) * gaps.std(axis=1)
    as_good = table["deficit"] <= np.maximum(table["deficit_se"], _LEAST_GAIN)
    chosen = table.index == (as_good & table["eligible"]).idxmax()
    return table.assign(chosen=chosen, eligible=table.pop("eligible"))


def _with_departure(counts: Counts, plain: Sample, seed: list[int]) -> Sample:
    """`plain` with a departure, and with the dispersion that is left about the whole curve."""
    found = draw_departure(counts, plain.draws, np.random.default_rng(seed))
    dispersion = summarise({"dispersion": found.draws["dispersion"]})
    others = plain.summary[plain.summary["parameter"] != "dispersion"]
    whole = plain.draws | found.draws
    before, after = (
        np.median(counts.group_rates({name: x[:, ::16] for name, x in draws.items()}), axis=(0, 1))
        for draws in (plain.draws, whole)
    )
    diagnostics = plain.diagnostics | {
        "converged": plain.diagnostics["converged"] and found.converged,
        "departure_share": float(np.abs(after - before).sum() / after.sum()),
    }
    summary = pd.concat([others, dispersion], ignore_index=True)
    return Sample(whole, plain.diverging, summary, diagnostics)


def _measures(draws: dict[str, np.ndarray], counts: Counts) -> pd.DataFrame:
    some = {name: x[::_MEASURE_THIN] for name, x in draws.items()}
    values = pd.DataFrame(curve_measures(some, **counts.age_range)).dropna(axis=1, how="all")
    x = values.to_numpy()
    lower, median, upper = np.nanquantile(x, INTERVAL, axis=0)
    spread = {"mean": np.nanmean(x, axis=0), "sd": np.nanstd(x, axis=0)}
    bounds = {"lower": lower, "median": median, "upper": upper}
    exists = np.isfinite(x).mean(axis=0)
    return pd.DataFrame({"measure": values.columns, **spread, **bounds, "exists": exists})


def _classes(draws: dict[str, np.ndarray]) -> pd.DataFrame:
    parameters = pd.DataFrame({name: draws[name] for name in SCHEDULE_PARAMETERS[7]})
    rows = [
        (scheme, label, np.mean(labels.array.codes == code))
        for scheme, labels in classify_schedules(parameters).items()
        for code, label in enumerate(labels.array.categories)
    ]
    return pd.DataFrame(rows, columns=["scheme", "class", "probability"])


def fit_one(job: Job, cores: int = 1) -> SeriesFit:
    """Fit one series. The result depends on the job alone, not on `cores` or other series."""
    counts = replace(job.counts)  # a copy, so that the job does not keep the arrays made from it
    seed = [job.seed, *(crc32(str(label).encode()) for label in counts.key.values())]
    samples = {k: sample(Target(counts, k, job.priors), seed, cores) for k in job.types}
    tables, chosen = {}, job.types[0]
    if len(samples) > 1:
        tables["comparison"] = comparison = compare_types(counts, samples)
        chosen = int(comparison["parameters"][comparison["chosen"]].item())
    best = _with_departure(counts, samples[chosen], seed) if job.flexible else samples[chosen]

    draws = {name: np.concatenate(x) for name, x in best.draws.items()}
    observed = (counts.rows["migrants"] / counts.rows["population"]).to_numpy()
    band = interval(counts.group_rates(draws))
    verdict = judge_counts(counts, band["median"], float(np.median(draws["dispersion"])))
    curves = {"age": counts.rows["age"].array, "observed": observed, **band, "poor": verdict.poor}
    tables |= {
        "parameters": best.summary.drop(columns="mcse_share"),
        "curves": pd.DataFrame(curves),
        "measures": _measures(draws, counts),
        "classes": _classes(draws),
        "diagnostics": pd.DataFrame(
            [{"parameters": chosen, **best.diagnostics, **verdict.diagnostics}]
        ),
    }
    return SeriesFit({**best.draws, "diverging": best.diverging}, tables)
