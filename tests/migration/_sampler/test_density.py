"""The compiled density against the PyMC model, and that against SciPy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytensor.compile import Mode
from scipy import stats
from scipy.differentiate import jacobian

from rantau.migration import schedule_curve, schedule_model
from rantau.migration._sampler.coordinates import (
    Coordinates,
    sampler_density,
    straighten,
    unstraighten,
)
from rantau.migration._sampler.density import log_density
from rantau.migration._sampler.sampling import Target
from rantau.migration.schedule.counts import one_series
from rantau_book.preatin2018.reconstruction import dissertation_priors

UNCOMPILED = Mode(linker="py", optimizer="fast_compile")


@pytest.fixture(scope="module")
def awkward(simulate, full_schedule):
    """Single ages, then groups and an open one, with a gap, a blank, a zero and a fraction."""
    table = simulate(full_schedule, range(3, 86))
    start = np.where(table["age"] < 30, table["age"], table["age"] // 5 * 5)
    table = table.groupby(start)[["migrants", "population"]].sum().rename_axis("age").reset_index()
    table["width"] = np.select([table["age"] < 30, table["age"] < 85], [1, 5], np.inf)
    table.loc[[4, 6, 8], "migrants"] = [np.nan, 0, 41.5]
    return table.drop(index=12)


def value_and_gradient(function, point, data):
    gradient = np.empty(len(point))
    return function(np.ascontiguousarray(point), data, gradient), gradient


@pytest.mark.parametrize(
    ("parameters", "priors"),
    [(7, None), (9, None), (11, None), (13, {"floor": (0.3, 0.5)}), (7, dissertation_priors())],
)
def test_density_and_gradient_equal_the_pymc_model(awkward, parameters, priors):
    model = schedule_model(awkward, parameters=parameters, priors=priors, weight=2.5)
    reference = model.compile_fn([model.logp(), model.dlogp()], mode=UNCOMPILED)
    target = Target(one_series(awkward, parameters, 2.5), parameters, priors)
    offsets = []
    for point in target.starts(np.random.default_rng(1))[:8]:
        named = {var.name: z for var, z in zip(model.value_vars, point, strict=True)}
        expected, slope = reference(named)
        value, gradient = value_and_gradient(log_density, point, target.packed())
        np.testing.assert_allclose(gradient, slope, rtol=1e-8, atol=1e-6)
        offsets.append(expected - value)
    assert np.ptp(offsets) < 1e-6


@pytest.mark.parametrize("parameters", [7, 9, 11, 13])
def test_likelihood_equals_scipys_negative_binomial(simulate, full_schedule, parameters):
    table = simulate(full_schedule, people=300)
    assert (table["migrants"] == 0).any()
    model = schedule_model(table, parameters=parameters)
    in_pymc = model.compile_fn(
        model.logp(model["migrants"], sum=False), mode=UNCOMPILED, inputs=model.value_vars
    )
    target = Target(one_series(table, parameters), parameters)
    for point in target.starts(np.random.default_rng(2))[:4]:
        values = target.values(point)
        mean, c = 300 * schedule_curve(table["age"], values), values["dispersion"]
        expected = stats.nbinom.logpmf(table["migrants"], c, c / (c + mean))
        named = {var.name: z for var, z in zip(model.value_vars, point, strict=True)}
        np.testing.assert_allclose(in_pymc(named)[0], expected, rtol=1e-9)
        np.testing.assert_allclose(target.counts.log_likelihood(values), expected, rtol=1e-9)


def test_a_group_takes_the_mean_of_its_ages(standard):
    table = pd.DataFrame({"age": range(5, 80, 5), "migrants": 10, "population": 1000})
    expected = schedule_curve(range(5, 80), standard).to_numpy().reshape(-1, 5).mean(axis=1)
    np.testing.assert_allclose(one_series(table, 7).group_rates(standard), expected)


def test_heights_and_the_age_of_fastest_rise_mean_what_they_say(simulate, standard):
    target = Target(one_series(simulate(standard), 7), 7)
    values = target.values(np.log([0.5, 0.08, 3.0, 0.1, 17.0, 0.5, 0.2, 50]))
    ages = np.arange(0, 60, 0.001)
    hump = schedule_curve(ages, values | {"a1": 0, "a0": 0})
    assert hump.max() == pytest.approx(3.0 * target.counts.crude_rate)
    assert hump.diff().idxmax() == pytest.approx(17.0, abs=0.002)


@given(st.lists(st.floats(-6, 2), min_size=8, max_size=8))
def test_straightening_can_be_undone(z):
    np.testing.assert_allclose(unstraighten(straighten(np.array(z))), z, atol=1e-8)


@pytest.mark.parametrize("parameters", [7, 9, 11, 13])
@pytest.mark.parametrize("straight", [True, False])
def test_the_samplers_coordinates_keep_the_posterior(awkward, parameters, straight):
    target = Target(one_series(awkward, parameters), parameters)
    starts = target.starts(np.random.default_rng(3))
    starts[:2, 1] = np.log(0.005)  # a slow fall, on the other arm of the ridge
    coordinates, packed = Coordinates.around(starts, straight), target.packed()
    block, offsets = coordinates.attach(packed), []

    def to_model(u):
        return np.moveaxis(coordinates.to_model(np.moveaxis(u, 0, -1)), -1, 0)

    def height(u):
        return value_and_gradient(sampler_density, u, block)[0]

    for z, u in zip(starts[:6], coordinates.to_sampler(starts[:6]), strict=True):
        volume = np.linalg.slogdet(jacobian(to_model, u, initial_step=1e-3).df)[1]
        offsets.append(height(u) - volume - value_and_gradient(log_density, z, packed)[0])
        slope = [(height(u + h) - height(u - h)) / 2e-5 for h in 1e-5 * np.eye(len(u))]
        gradient = value_and_gradient(sampler_density, u, block)[1]
        np.testing.assert_allclose(gradient, slope, rtol=1e-5, atol=1e-3)
    assert np.ptp(offsets) < 1e-6
