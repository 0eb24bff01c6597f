"""Changed priors reach every sampler, with the meaning that their docstrings give them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import brentq

from rantau import FitWarning, InputError
from rantau.migration import fit_integrated, fit_regression, fit_schedules
from rantau.migration._sampler import sampling
from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.regression.areas import read_areas
from rantau.tables import FitCache, load

TIGHT = {"intercept": (-3.5, 0.001), "wage": (-0.2, 0.001), "dispersion": (3, 0.002)}


def test_a_tight_prior_decides_a_schedule_and_is_cached_apart(simulate, standard, tmp_path):
    table, cache = simulate(standard, people=300), FitCache(tmp_path)
    usual, changed = (
        fit_schedules(table, priors=priors, cache=cache).parameters.set_index("parameter")
        for priors in (None, {"alpha2": (0.2, 0.002)})
    )
    assert usual.at["alpha2", "sd"] > 0.01
    assert changed.loc["alpha2", ["median", "sd"]].tolist() == pytest.approx([0.2, 4e-4], rel=0.1)


def test_tight_priors_decide_a_regression_in_both_samplers():
    table = load("examples/areas")
    found = fit_regression(table, priors=TIGHT).coefficients.set_index("parameter")["median"]
    assert found["wage"] * table["wage"].std() == pytest.approx(-0.2, abs=0.001)
    at_mean = found["intercept"] + found["wage"] * table["wage"].mean()
    assert [at_mean, found["dispersion"]] == pytest.approx([-3.5, 3], abs=0.002)
    chains = sample_two_stage(read_areas(table, None, priors=TIGHT), np.random.default_rng(0))
    assert chains.beta.mean(axis=(0, 1)) == pytest.approx([-3.5, -0.2], abs=0.001)
    assert np.log(chains.dispersion).std() == pytest.approx(0.002, rel=0.1)


def test_a_huge_dispersion_is_the_poisson_regression():
    table, rng = load("examples/areas"), np.random.default_rng(0)
    huge = sample_two_stage(read_areas(table, None, priors={"dispersion": (1e18, 0.5)}), rng)
    poisson = sample_two_stage(read_areas(table, None), rng, poisson=True).beta
    assert huge.beta.std(axis=(0, 1)) == pytest.approx(poisson.std(axis=(0, 1)), rel=0.1)
    assert np.log(huge.dispersion / 1e18).mean() == pytest.approx(0, abs=0.05)
    assert np.log(huge.dispersion).std() == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize(
    ("priors", "cause"),
    [
        ({"nonesuch": (1, 1)}, "no prior for 'nonesuch'.*dispersion"),
        ({"dispersion": (0, 1)}, "dispersion needs a median"),
        ({"dispersion": (1, -1)}, "dispersion needs a median"),
        ({"dispersion": 10}, "dispersion needs a median"),
        ({"dispersion": "12"}, "dispersion needs a median"),
        ([1, 2], "must be a dictionary"),
    ],
)
def test_a_bad_prior_is_named(simulate, standard, priors, cause):
    with pytest.raises(InputError, match=cause):
        fit_schedules(simulate(standard), priors=priors)
    with pytest.raises(InputError, match=cause):
        fit_regression(load("examples/areas"), priors=priors)


def test_draws_whose_level_underflows_are_left_out_and_counted():
    """A tiny hump is unseen in the counts, so the share that is lost is the prior's."""
    priors = {"labour_height": (1e-6, 0.01), "alpha2": (0.12, 0.01), "lambda2": (0.005, 0.7)}
    ages = pd.DataFrame({"age": range(5, 65, 5), "migrants": 30, "population": 3000})
    with pytest.warns(FitWarning, match="parameters too extreme in 1 series"):
        fit = fit_schedules(ages, priors=priors)
    assert fit.diagnostics["converged"].item()
    assert (fit.curves["lower"] < 0.01).all() and (fit.curves["upper"] > 0.01).all()
    # a2 is the hump's top, 1e-8, times exp((1 + log s) / s), where s = lambda2 / alpha2.
    least = brentq(lambda s: (1 + np.log(s)) / s - np.log(1e-92), 1e-3, 0.1)
    lost = stats.norm.cdf(np.log(least * 0.12 / 0.005) / 0.7)
    assert fit.diagnostics["underflow_share"].item() == pytest.approx(lost, abs=0.03)


@pytest.mark.filterwarnings("ignore")
def test_a_fit_with_no_other_draws_fails_and_the_integrated_model_names_it(monkeypatch):
    monkeypatch.setattr(sampling, "ATTEMPTS", sampling.ATTEMPTS[:1])
    priors = {"labour_height": (1e-6, 0.01), "alpha2": (0.12, 0.01), "lambda2": (0.001, 0.01)}
    totals = pd.DataFrame({"area": list("ABC"), "migrants": 360, "population": 36000})
    rows = pd.DataFrame({"age": range(5, 65, 5), "migrants": 30, "population": 3000})
    fit = fit_schedules(totals[["area"]].merge(rows, how="cross"), priors=priors)
    assert not fit.diagnostics["converged"].any()
    with pytest.raises(InputError, match="W6 = a1/a2 of A is too large.*narrower priors"):
        fit_integrated(totals, fit)
