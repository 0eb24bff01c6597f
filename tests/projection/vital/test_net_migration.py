from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rantau.errors import InputError
from rantau.projection import Scenario, net_migration_rates, project

PEOPLE = pd.DataFrame(1000.0, range(0, 80, 5), ["male", "female"])


def test_rates_by_hand():
    rates = net_migration_rates(PEOPLE * [0.02, 0.092], PEOPLE.iloc[1:] * [0.03, 0.01], PEOPLE)
    np.testing.assert_allclose(rates.iloc[1:], [[-2, 16.4]] * 15)
    # Seven groups of 82 women bring 143.5 children: 73.5 boys and 70 girls.
    np.testing.assert_allclose(rates.loc[0], [14.7, 14])


CLOSED = Scenario(
    population=10 * PEOPLE,
    start_year=2000,
    end_year=2005,
    tfr=0,
    fertility_pattern=pd.Series(1, range(15, 50, 5)),
    life_expectancy=pd.DataFrame({"male": 66, "female": 70}, [2000]),
)


def at_the_end(**changes):
    return project(replace(CLOSED, **changes)).population.xs(2005)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.sampled_from(range(5, 80, 5)), st.sampled_from(["male", "female"]), st.booleans())
def test_migrants_come_back_in_the_group_where_they_were_counted(age, sex, arriving):
    moved = 0 * PEOPLE
    moved.loc[age, sex] = 1000
    arrivals, departures = (moved, 0 * moved) if arriving else (0 * moved, moved)
    net = arrivals - departures
    children = 0.25 * net.loc[15:45, "female"].sum() * arriving
    net.loc[0] = [children * 105 / 205, children * 100 / 205]
    end = at_the_end() + net
    middle = (CLOSED.population + end) / 2
    rates = net_migration_rates(arrivals, departures, middle, children_per_woman=0.25 * arriving)
    result = project(replace(CLOSED, net_migration=rates))
    np.testing.assert_allclose(result.population.xs(2005), end, atol=1e-8)
    assert result.indicators.at[2000, "net_migrants"] == pytest.approx(net.sum().sum())


def test_migrant_women_have_children_and_the_children_who_moved_are_added():
    rates = net_migration_rates(0.1 * PEOPLE, 0 * PEOPLE, PEOPLE)
    result = project(replace(CLOSED, tfr=2.1, net_migration=rates))
    middle = (result.population.xs(2000) + result.population.xs(2005)) / 2
    row = result.indicators.loc[2000]
    assert row["births"] == pytest.approx(2.1 * middle.loc[15:45, "female"].mean())
    assert row["net_migrants"] == pytest.approx((5 * rates / 1000 * middle).sum().sum())


def test_the_meaning_of_the_ages_goes_with_the_table_unless_it_is_stated():
    rates = net_migration_rates(0.1 * PEOPLE, 0 * PEOPLE, PEOPLE)
    own = pd.DataFrame(rates.to_numpy(), rates.index, rates.columns)
    end, current = at_the_end(net_migration=own, migration_age="end"), at_the_end(net_migration=own)
    assert not np.allclose(end, current)
    for same in (
        {2000: rates},
        0.5 * rates * 2,
        (rates + rates) / 2,
        rates + 0 * own,
        0 * own + rates,
        rates.iloc[::-1, ::-1].astype("Float64"),
        rates.round(9).clip(-100, 100).copy(),
    ):
        np.testing.assert_allclose(at_the_end(net_migration=same), end)
    np.testing.assert_allclose(at_the_end(net_migration=rates, migration_age="current"), current)


@pytest.mark.parametrize(
    ("arrivals", "population", "message"),
    [
        (PEOPLE.loc[20:], PEOPLE, "arrivals: the ages must be 5, 10"),
        (-PEOPLE, PEOPLE, "arrivals, male, age 5"),
        (PEOPLE[["male"]], PEOPLE, "no column 'female'"),
        (PEOPLE, 0 * PEOPLE, "0 people"),
    ],
)
def test_refusals(arrivals, population, message):
    with pytest.raises(InputError, match=message):
        net_migration_rates(arrivals, PEOPLE, population)
