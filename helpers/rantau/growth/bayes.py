"""The logistic curve with a posterior for its carrying capacity."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import arviz as az
import numpy as np
import nutpie
import pandas as pd
import pymc as pm

from rantau._compiling import checked_cache
from rantau._frames import takes_frames
from rantau.diagnostics import check_convergence, interval, summarise
from rantau.errors import InputError, check_seed, warn
from rantau.growth.curves import curve_values
from rantau.growth.series import read_series

_ATTEMPTS = ({"draws": 1500, "target_accept": 0.95}, {"draws": 4000, "target_accept": 0.995})
_GROWTH, _ERROR = 0.01, 0.001  # prior medians


@dataclass(frozen=True, eq=False)
class BayesianLogistic:
    """The posterior of ``start`` (in the first year), ``rate``, ``capacity`` and any ``error``.

    Attributes
    ----------
    observed
        The totals, indexed by year.
    posterior
        The draws, by chain and draw.
    summary
        By parameter: mean, sd, the lower, median and upper of a 95% interval, and diagnostics.
    diagnostics
        ``converged``, and the worst of the diagnostics.
    """

    observed: pd.Series
    posterior: az.InferenceData
    summary: pd.DataFrame
    diagnostics: dict[str, Any]

    def draws(self, name: str) -> np.ndarray:
        """All the draws of one parameter."""
        return np.ravel(self.posterior["posterior"][name])

    def predict(self, years: Iterable[float]) -> pd.DataFrame:
        """The median and 95% interval of the curve itself, without the error of a total."""
        index = pd.Index(list(years), name="year")
        elapsed = index.to_numpy(dtype=float) - self.observed.index[0]
        draws: list[Any] = [self.draws(name)[:, None] for name in ("start", "rate", "capacity")]
        return pd.DataFrame(interval(curve_values("logistic", elapsed, *draws)), index=index)


class Prior(NamedTuple):
    """The numbers in the priors that differ from fit to fit."""

    log_headroom: float  # ln h, the mean of ln A
    log_error: float  # the mean of ln sigma
    error_spread: float  # the standard deviation of ln sigma; zero fixes sigma


def logistic_prior(error: float | None, headroom: float) -> Prior:
    """The priors for the arguments of :func:`fit_bayesian_logistic`."""
    return Prior(math.log(headroom), math.log(error or _ERROR), 0.0 if error else 2.5)


def logistic_model(time: np.ndarray, logs: np.ndarray, prior: Prior) -> pm.Model:
    """The model for years and logarithms of totals, each less its mean.

    The level N and growth g in the mean year, which data fix, are sampled in place of N0 and r.
    """
    with pm.Model() as model:
        t, observed = pm.Data("time", time), pm.Data("logs", logs)
        slots = pm.Data("prior", np.array(prior))
        log_headroom, log_error, error_spread = (slots[i] for i in range(len(prior)))
        # ln N ~ Normal(mean of the logarithms, 1) and ln g ~ Normal(ln 0.01, 1.5)
        level = pm.Normal("level", 0, 1)
        growth = pm.math.exp(pm.Normal("log_growth", math.log(_GROWTH), 1.5))
        # ln A ~ Normal(ln h, 1), where A = K/N - 1
        log_room = pm.Normal("log_room", log_headroom, 1)
        # ln sigma ~ Normal(log_error, error_spread)
        error = pm.math.exp(log_error + error_spread * pm.Normal("error_score", 0, 1))
        # r = g (1 + 1/A) and ln N(t) = ln N + ln(1 + A) - ln(1 + A exp(-r t))
        rate = growth * (1 + pm.math.exp(-log_room))
        curve = level + pm.math.log1pexp(log_room) - pm.math.log1pexp(log_room - rate * t)
        # ln N_t ~ Normal(ln N(t), sigma)
        pm.Normal("totals", curve, error, observed=observed)
    return model


@cache  # Compiling takes 12 s.
def _compiled() -> Any:
    """One compiled model serves every series and prior, since its data have no fixed shape."""
    model = logistic_model(np.zeros(3), np.zeros(3), Prior(1.0, 1.0, 1.0))
    with checked_cache():
        return nutpie.compile_pymc_model(model)


@takes_frames
def fit_bayesian_logistic(
    population: pd.Series, *, error: float | None = None, headroom: float = 1.0, seed: int = 0
) -> BayesianLogistic:
    """Fit the logistic curve (Anggreini 2020, equation 9) to a rising series, with NUTS.

    The model assumes a ceiling, so it always finds one: vary `headroom` to see whether the data or
    the prior placed it. A fit that fails its diagnostics after a retry raises a ``FitWarning``.

    Parameters
    ----------
    population
        Totals indexed by year, three or more.
    error
        The standard deviation of a total, as a fraction of it, independent between years. By
        default it is estimated from the scatter, which is too small in a series of estimates.
    headroom
        The prior median of K/N - 1, with N the curve in the mean year. The prior is log-normal,
        with 95% of its weight within a factor of 7 of the median.
    seed
        The same seed gives the same result.

    Returns
    -------
    BayesianLogistic
        It has ``summary``, a row for each of start, rate, capacity and any error; ``posterior``;
        ``diagnostics``; ``observed``; ``draws(name)``; and ``predict(years)``, the curve's lower,
        median and upper (95%).

    Examples
    --------
    >>> totals = pd.Series([200, 405, 649, 834, 932], index=range(1940, 2021, 20))  # invented
    >>> fit = fit_bayesian_logistic(totals, error=0.01)
    >>> float(fit.summary.at["capacity", "median"].round(-2))
    1000.0
    """
    check_seed(seed)
    if error is not None and not 0 < error < 1:
        raise InputError(f"the error must be a fraction between 0 and 1, not {error}")
    if not 0 < headroom < math.inf:
        raise InputError(f"the headroom must be above zero, not {headroom}")
    series = read_series(population)
    if len(series) < 3:
        raise InputError(f"the logistic curve needs 3 years or more, not {len(series)}")
    years, logs = series.index.to_numpy(dtype=float), np.log(series.to_numpy())
    time, centre = years - years.mean(), logs.mean()
    slope = time @ (logs - logs[0]) / (time @ time)
    if slope <= 0:
        raise InputError("the population does not rise, so it is nearing no carrying capacity")

    prior = logistic_prior(error, headroom)
    start = np.array([0, math.log(slope), prior.log_headroom, 0])
    sampler = replace(
        _compiled().with_data(time=time, logs=logs - centre, prior=np.array(prior)),
        initial_point_func=lambda seed: np.random.default_rng(seed).normal(start, 0.02),
    )
    rng = np.random.default_rng(seed)
    for settings in _ATTEMPTS:
        trace = nutpie.sample(
            sampler,
            chains=4,
            tune=1000,
            seed=rng.integers(1, 2**62),
            progress_bar=False,
            save_warmup=False,
            blocking=False,  # a blocking call would swallow Ctrl-C
            **settings,
        ).wait()
        x = {name: values.to_numpy() for name, values in trace.posterior.items()}
        middle, room = np.exp(centre + x["level"]), np.exp(x["log_room"])
        rate, capacity = np.exp(x["log_growth"]) * (1 + 1 / room), middle * (1 + room)
        first = curve_values("logistic", time[:1], middle, rate, capacity)
        draws = {"start": first, "rate": rate, "capacity": capacity}
        if error is None:
            draws["error"] = np.exp(prior.log_error + prior.error_spread * x["error_score"])
        diverging = trace.sample_stats["diverging"].to_numpy()
        summary = summarise(draws)
        diagnostics = check_convergence(summary, diverging)
        if diagnostics["converged"]:
            break
    else:
        warn("the logistic fit failed its diagnostics")
    posterior = az.from_dict(posterior=draws, sample_stats={"diverging": diverging})
    return BayesianLogistic(series, posterior, summary.set_index("parameter"), diagnostics)
