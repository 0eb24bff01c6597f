from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from rantau.errors import InputError
from rantau.projection import Scenario, project, west_level, west_survival
from rantau.projection.cohort import between_steps
from rantau.projection.cohort.scenario import FERTILE_AGES, by_age


def both(values):
    return by_age({"male": values, "female": values})


def plain(**changes):
    scenario = Scenario(
        population=both([100] * 11),
        start_year=2000,
        end_year=2005,
        tfr=0,
        fertility_pattern=pd.Series(1.0, FERTILE_AGES),
        survival=both([0.8] + [0.9] * 10 + [0.5]),
        boys_per_100_girls=100,
    )
    return replace(scenario, **changes)


def test_one_step_by_hand():
    result = project(plain(tfr=2, net_migration=both([20] * 11)))
    births = 2 * (100 + 99) / 2
    expected = [births / 2 * 0.8 * 1.05] + [99] * 9 + [99 + 55]
    assert result.population.loc[2005, "female"].tolist() == pytest.approx(expected)
    row = result.indicators.loc[2000]
    assert row["births"] == pytest.approx(births)
    assert row["deaths"] == pytest.approx(0.2 * births + 2 * 150)
    assert row["nrr"] == pytest.approx(np.mean(0.8 * 0.9 ** np.arange(3, 10)))
    assert row["e0_male"] == pytest.approx(4 * ((1 - 0.9**10) / 0.1 + 0.9**10 / 0.5))
    assert np.isnan(row["percent_65_plus"])


def test_a_cohort_moves_up_a_fifth_each_year():
    spike = plain(population=both([0, 0, 100] + [0] * 8), survival=both([1] * 12))
    assert project(spike).population.loc[2002, "male"].loc[10:15].tolist() == pytest.approx(
        [60, 40]
    )


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(11, 22), st.floats(0, 8))
def test_the_accounting_identity_holds_and_nobody_is_negative(seed, groups, tfr):
    rng = np.random.default_rng(seed)

    def draw(low, high, rows=groups):
        return by_age({sex: rng.uniform(low, high, rows) for sex in ("male", "female")})

    inputs = {"population": draw(0, 1e4), "net_migration": draw(-199, 199), "tfr": tfr}
    result = project(plain(end_year=2015, survival=draw(0, 1, groups + 1), **inputs))
    flows = result.indicators.iloc[:-1].eval("births - deaths + net_migrants")
    assert np.diff(result.totals.iloc[::5]) == pytest.approx(flows.to_numpy(), abs=1e-6)
    assert (result.population >= 0).all(axis=None)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.just(0) | st.floats(-0.02, 0.03), st.floats(45, 90), st.integers(11, 21))
def test_a_stable_population_grows_at_its_rate_in_every_group_and_year(rate, years, groups):
    level = west_level("female", life_expectancy=years)
    ratios = west_survival("female", level, open_age=5 * groups - 5).to_numpy()
    growth = np.exp(5 * rate)
    people = np.cumprod(ratios[:-1] / growth)  # Lotka's, for one birth of each sex in the period
    people[-1] /= 1 - ratios[-1] / growth
    tfr = 2 / (people[3:10].mean() * (1 + growth) / 2)
    stable = plain(population=both(people), survival=both(ratios), tfr=tfr, end_year=2010)
    expected = np.outer(np.exp(rate * np.arange(11)), people)
    np.testing.assert_allclose(project(stable).population["male"].unstack(), expected, rtol=1e-9)


@given(arrays(float, (2, 3, 4, 2), elements=st.just(0.0) | st.floats(1e-3, 1e8)), st.floats(0, 1))
def test_the_years_between_join_the_steps_and_keep_areas_apart(steps, part):
    start, end = steps
    np.testing.assert_array_equal(between_steps(start, end, 0), start)
    np.testing.assert_array_equal(between_steps(start, end, 1), end)
    found = between_steps(start, end, part)
    assert (found >= 0).all()
    for area, people in enumerate(found):
        np.testing.assert_allclose(people, between_steps(start[area], end[area], part), atol=1e-9)
        low, high = sorted([start[area].sum(), end[area].sum()])
        assert low * (1 - 1e-9) <= people.sum() <= high * (1 + 1e-9)


@pytest.mark.parametrize("groups", [11, 14, 16, 17, 21])
def test_west_tables_return_their_life_expectancy_as_a_stationary_population(groups):
    west = plain(
        population=both([100] * groups),
        end_year=2400,
        survival=None,
        tfr=2.1,
        life_expectancy=pd.DataFrame({"male": 70, "female": 70}, range(2000, 2400, 5)),
    )
    nrr = project(replace(west, end_year=2005)).indicators.at[2000, "nrr"]
    last = project(replace(west, tfr=2.1 / nrr)).indicators.iloc[-2]
    assert 1000 / last["cdr"] == pytest.approx(70, abs=0.3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"net_migration": both([0] * 4 + [-450] + [0] * 6)}, "male cohort aged 15 .* negative"),
        ({"net_migration": both([-380] * 11), "migration_age": "end"}, "aged 45 at the end neg"),
        ({"net_migration": both([400] * 11), "migration_age": "end"}, "age 0: .* under 400"),
        ({"migration_age": "start"}, "migration_age must be .* not 'start'"),
        ({"population": both([100] * 11).iloc[4:]}, "from age 0"),
        ({"population": both([100] * 10 + [-1])}, "population, male, age 50: -1"),
        ({"survival": both([1.2] * 12)}, "survival, male, age birth: 1.2"),
        ({"survival": both([0.9] * 11)}, "needs 12 rows"),
        ({"survival": None}, "either"),
        ({"tfr": 1458}, "TFR, 1458"),
        ({"tfr": pd.Series({1995: 2.0})}, "2000 to 2005: no TFR"),
        ({"end_year": 2003}, "not 2003"),
        ({"boys_per_100_girls": 1.05}, "such as 105"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        project(plain(**changes))
