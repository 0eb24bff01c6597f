"""Each model's fit (Preatin 2018, section 5.5) to real and shuffled totals, and its predictions."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.regression.areas import read_areas
from rantau.migration.regression.cross_validation import leave_one_out
from rantau.migration.regression.integrated import stored_draws, with_links
from rantau.migration.schedule.result import ScheduleFit
from rantau.tables import load
from rantau_book.cache import remembered
from rantau_book.preatin2018.east_java import regression_table
from rantau_book.preatin2018.integrated_as_coded import posterior_mode, r_squared
from rantau_book.preatin2018.schedule_fits import stream_fits

#: The options of ``leave_one_out`` for each model; those with ``feedback`` use the schedules.
MODELS: dict[str, dict[str, Any]] = {
    "population only": {"covariates": []},
    "Poisson": {"family": "poisson"},
    "negative binomial": {},
    "integrated, cut": {"feedback": False},
    "integrated, joint": {"feedback": True},
}
AS_PUBLISHED = "as published (mode)"
PRINTED_SLOPES = "printed slopes (mode)"
WITH_EFFECTS = "with area effects"


def _measures(y: np.ndarray, fitted: np.ndarray) -> dict[str, float]:
    residuals = y - fitted
    return {
        "r_squared": r_squared(y, fitted),
        "mse_share": np.mean(residuals**2) / y.var(ddof=1),
        "residual_mean": residuals.mean(),
        "residual_sd": residuals.std(ddof=1),
    }


def _deviance(y: np.ndarray, mean: np.ndarray, c: np.ndarray | None) -> np.ndarray:
    law = stats.poisson(mean) if c is None else stats.nbinom(c, c / (c + mean))
    return -2 * law.logpmf(y).sum(axis=-1)


def fit_measures(
    table: pd.DataFrame, schedules: ScheduleFit, stream: int, placebo: bool = False
) -> pd.DataFrame:
    """Each model's fit to the totals that it was fitted to, a row a model.

    The two modes also say whether they ``converged``, and give the ``largest_link`` of any area.
    ``PRINTED_SLOPES`` is ``AS_PUBLISHED`` with the slopes of W6 and W7 held at Table 5.14's.
    """
    y, rng, rows = table["migrants"].to_numpy(), np.random.default_rng(stream), {}
    for name, options in MODELS.items():
        areas, links = read_areas(table, options.get("covariates")), None
        if "feedback" in options:
            areas, links = with_links(areas, stored_draws(schedules, table["area"]))
        chains = sample_two_stage(
            areas,
            rng,
            links=links,
            feedback=options.get("feedback", False),
            poisson="family" in options,
            chains=1,
            draws=500 if placebo else 2000,
        )
        beta, x = areas.natural(chains.beta[0]), areas.table[areas.terms[1:]].to_numpy(float)
        x = np.repeat(x[None], len(beta), axis=0)
        if links is not None:
            x[..., -links.shape[2] :] = links[np.arange(len(y)), chains.picked[0]]
        mean = np.exp(areas.offset + beta[:, :1] + (x * beta[:, None, 1:]).sum(axis=2))
        c = None if chains.dispersion is None else chains.dispersion[0, :, None]
        fitted, typical = np.median(mean, axis=0), None if c is None else np.median(c)
        dic = 2 * _deviance(y, mean, c).mean() - _deviance(y, fitted, typical)
        rows[name] = _measures(y, fitted) | {"dic": dic}
        if name == "negative binomial" and c is not None:
            own = _measures(y, (mean * (c + y) / (c + mean)).mean(axis=0))
    rows[WITH_EFFECTS] = own
    printed = load("preatin2018/integrated_coefficients").set_index("stream").loc[stream]
    for name, held in {AS_PUBLISHED: None, PRINTED_SLOPES: tuple(printed[["W6", "W7"]])}.items():
        mode = posterior_mode(stream, table, held=held)
        rows[name] = _measures(y, mode.areas["fitted"].to_numpy()) | {
            "converged": float(mode.converged),
            "largest_link": mode.areas[["W6", "W7"]].to_numpy().max(),
        }
    found = pd.DataFrame.from_dict(rows, orient="index")
    return found.rename_axis("model").reset_index().assign(stream=stream)


@remembered
def in_sample() -> pd.DataFrame:
    """:func:`fit_measures` on the real totals of every stream."""
    return pd.concat(
        [fit_measures(regression_table(s), fit, s) for s, fit in stream_fits().items()],
        ignore_index=True,
    )


def shuffled(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The same areas and covariates, each with another area's migration rate."""
    rates = np.random.default_rng(seed).permutation(table["migrants"] / table["population"])
    return table.assign(migrants=np.round(rates * table["population"]).astype(int))


@remembered
def placebo() -> pd.DataFrame:
    """:func:`fit_measures` on one shuffle of each stream's rates."""
    return pd.concat(
        [
            fit_measures(shuffled(regression_table(s), s), fit, s, placebo=True)
            for s, fit in stream_fits().items()
        ],
        ignore_index=True,
    )


@remembered
def held_out() -> pd.DataFrame:
    """Every model's prediction of each of the 304 totals, when fitted without it."""
    fits = stream_fits()

    def run(case: tuple[str, int]) -> pd.DataFrame:
        name, stream = case
        ages = fits[stream] if "feedback" in MODELS[name] else None
        found = leave_one_out(regression_table(stream), schedules=ages, **MODELS[name])
        return found.assign(model=name, stream=stream)

    with ThreadPoolExecutor(2) as threads:
        return pd.concat(threads.map(run, product(MODELS, fits)), ignore_index=True)
