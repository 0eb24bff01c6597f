"""Changed priors reach every sampler, with the meaning that their docstrings give them."""

import numpy as np
import pytest

from rantau import InputError
from rantau.migration import fit_regression, fit_schedules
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
