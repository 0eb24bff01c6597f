import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau.errors import FitWarning, InputError
from rantau.projection import MultiregionalModel, multiregional_model, spread_flows
from rantau_book.five_year_census import census

AGES = np.arange(0, 85, 5)


def regions(names="AB", ages=AGES, **columns):
    table = pd.DataFrame({"region": np.repeat(list(names), len(ages))})
    table["age"] = np.tile(ages, len(names))
    deaths = np.where(table["age"] == ages[-1], 12500, 100)
    usual = {"population": 1e5, "births": 4000 * table["age"].between(20, 29), "deaths": deaths}
    return table.assign(**usual | columns)


def five_years(table):
    return 5000 * (table["age"] >= 5)


def peaked(level):
    """A year's counts, with a labour peak, and unlike migration and mortality in the regions."""
    moves = level * (0.3 + 0.5 * np.exp(-AGES / 10) + np.exp(-(((AGES - 22) / 8) ** 2)))
    deaths = 0.0005 + 0.00005 * np.exp(0.095 * AGES)
    return regions(
        out_migrants=1e5 * np.r_[moves, moves / 3], deaths=1e5 * np.r_[deaths, 1.4 * deaths]
    )


@pytest.mark.parametrize("level", [0.002, 0.02, 0.06])
def test_simulated_transitions_give_back_the_life_table_of_their_yearly_rates(level):
    table, exact = census(peaked(level))
    model = multiregional_model(table, period=5)
    np.testing.assert_allclose(model.life_expectancy(), exact, rtol=0.02)
    truth = multiregional_model(peaked(level))
    np.testing.assert_allclose(model.life_expectancy(30), truth.life_expectancy(30), rtol=0.03)
    divided = multiregional_model(table.assign(out_migrants=table["out_migrants"] / 5), period=1)
    errors = [abs(m.life_expectancy() - exact).to_numpy().max() for m in (model, divided)]
    assert errors[0] < errors[1]


@pytest.mark.parametrize("rule", ["carry", "replace"])
def test_one_step_gives_back_the_movers_by_age(rule):
    table, _ = census(peaked(0.06))  # Stationary, so the population was the same five years ago.
    model = multiregional_model(table, period=5, open_group=rule)
    counts = table.set_index(["age", "region"])
    flows = (model.leslie * counts["population"]).xs("B", level=1).xs("A", level=1, axis=1)
    observed = counts["out_migrants"].xs("A", level=1)
    ages = slice(5, 80 if rule == "carry" else 75)
    np.testing.assert_allclose(flows.sum(axis=1).loc[ages], observed.loc[ages], rtol=0.02)


@given(st.integers(0, 10**6))
def test_from_any_population_at_the_start_one_step_gives_back_the_movers(seed):
    table = peaked(0.05).assign(population=np.random.default_rng(seed).uniform(7e4, 2e5, 34))
    model = multiregional_model(table, period=5, population_at="start")
    counts = table.set_index(["age", "region"])
    flows = (model.leslie * counts["population"]).xs("B", level=1).xs("A", level=1, axis=1)
    observed = counts["out_migrants"].xs("A", level=1)
    # Movers spend half the period under the destination's mortality, which is far higher at 80.
    np.testing.assert_allclose(flows.sum(axis=1).loc[5:70], observed.loc[5:70], rtol=0.005)
    np.testing.assert_allclose(flows.sum(axis=1).loc[75:], observed.loc[75:], rtol=0.02)


def test_a_population_at_the_start_is_aged_before_it_takes_the_flows():
    table = regions(population=lambda t: np.where(t["age"] == 20, 1e9, 1e5))
    flows = spread_flows(table, matrix(AB=100), period=5, population_at="start")
    assert flows.set_index("age")["migrants"].idxmax() == 25


def test_a_constant_proportion_gives_the_closed_form():
    table = regions(out_migrants=five_years)
    # Nine tenths of the excess at home remains after each five years, in both directions.
    age = np.arange(0.005, 300, 0.01)
    alive = np.exp(-0.001 * np.minimum(age, 80) - 0.125 * np.maximum(age - 80, 0))
    home = (alive * (1 + 0.9 ** (age / 5)) / 2).sum() / 100
    found = multiregional_model(table, period=5).life_expectancy().at["A", "A"]
    assert found == pytest.approx(home, abs=0.1)


def test_children_move_in_half_the_next_proportion_unless_they_are_counted():
    for children, share in [(0, 0.025), (np.nan, 0.025), (4000, 0.04)]:
        table = regions(out_migrants=lambda t, n=children: five_years(t).where(t["age"] > 0, n))
        lived = multiregional_model(table, period=5).life_table["person_years"][0, "A"]
        assert lived["B"] / lived.sum() == pytest.approx(share)


def test_single_ages_are_added_up_to_the_period():
    table = regions(ages=np.arange(83), out_migrants=five_years)
    grouped = table.groupby(["region", table["age"] // 5 * 5]).sum().drop(columns="age")
    single, wide = (multiregional_model(t, period=5) for t in (table, grouped.reset_index()))
    pd.testing.assert_frame_equal(single.project(10), wide.project(10))


@given(st.integers(0, 10**6), st.sampled_from(["carry", "replace"]))
def test_where_regions_share_their_rates_transitions_change_no_total(seed, rule):
    rng = np.random.default_rng(seed)
    people = pd.DataFrame(rng.uniform(1, 100, (5, 3)), AGES[:5])
    rates = {
        "mortality": 0 * people + rng.uniform(0.001, 0.5, (5, 1)),
        "fertility": 0 * people + 0.1,
    }
    pairs = pd.MultiIndex.from_product([range(3)] * 2)
    moved = pd.DataFrame(rng.uniform(0, 0.5, (5, 9)), people.index, pairs)
    moving = MultiregionalModel(people, **rates, transitions=moved, open_group=rule)
    still = MultiregionalModel(people, **rates, open_group=rule)
    totals = [m.project(15).groupby(["year", "age"])["population"].sum() for m in (moving, still)]
    np.testing.assert_allclose(*totals)
    np.testing.assert_allclose(*(m.life_expectancy(10).sum(axis=1) for m in (moving, still)))
    assert (moving.life_table >= 0).all(axis=None)


def test_five_year_counts_get_a_warning_and_sparse_yearly_counts_none():
    with pytest.warns(FitWarning, match="period=5"):
        multiregional_model(regions(out_migrants=five_years))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        multiregional_model(regions(out_migrants=five_years), period=1)
        multiregional_model(regions(out_migrants=lambda t: five_years(t) / 5000))


@pytest.mark.parametrize(
    ("period", "movers", "cause"),
    [(0, 1, "whole number"), (3, 1, "add up to 3-year groups"), (5, 2e5, "200,000 arrivals")],
)
def test_bad_transitions_are_named(period, movers, cause):
    with pytest.raises(InputError, match=cause):
        multiregional_model(regions(out_migrants=movers), period=period)


def test_the_open_group_is_carried_by_default():
    table = regions("A", np.arange(86), population=[1000] * 85 + [5000], deaths=[0] * 85 + [625])
    exact = 5000 * np.exp(-0.125) + 1000 * (1 - np.exp(-0.125)) / 0.125
    found = multiregional_model(table).project(1)["population"].iloc[-1]
    assert found == pytest.approx(exact, rel=0.001)


def test_international_migrants_join_two_groups_and_leave_the_life_table_alone():
    table = regions("A", births=0, deaths=lambda t: 12500 * (t["age"] == 80))
    closed = multiregional_model(table)
    opened = multiregional_model(table.assign(net_international=-100 * (table["age"] == 40)))
    change = opened.project(5)["population"] - closed.project(5)["population"]
    assert change[change != 0].tolist() == pytest.approx([-250, -250])
    assert opened.project(5).loc[change != 0, "age"].tolist() == [40, 45]
    pd.testing.assert_frame_equal(opened.life_table, closed.life_table)
    with pytest.warns(FitWarning, match="more people than A has"):
        people = multiregional_model(table.assign(net_international=-1e5)).project(10)
    assert people["population"].min() == 0


def matrix(**cells):
    rows = [(*pair, count) for pair, count in cells.items()]
    return pd.DataFrame(rows, columns=["origin", "destination", "migrants"])


def test_spreading_keeps_each_flow_and_moves_the_standard_peak_on():
    for period, peak in [(1, 23), (5, 26)]:
        table = regions("ABC", np.arange(81))
        flows = spread_flows(table, matrix(AB=900, CA=50), period=period)
        assert flows.groupby("origin")["migrants"].sum().tolist() == pytest.approx([900, 50])
        moved = flows.groupby("age")["migrants"].sum()
        # The yearly curve peaks at 20 + ln(4) / 0.4 = 23.5, less a little for the childhood term.
        assert abs(moved.idxmax() - peak) <= 1
        assert moved.loc[:4].any() == (period == 1)


def test_each_origin_takes_its_own_curve():
    curves = pd.DataFrame({"area": list("AABB"), "age": [5, 45] * 2, "median": [3, 1, 0, 1]})
    flows = spread_flows(regions(), matrix(AB=320, BA=80), period=5, schedule=curves)
    assert flows["migrants"].tolist() == pytest.approx(
        [0] + [30] * 8 + [10] * 8 + [0] * 9 + [10] * 8
    )
    with pytest.raises(InputError, match="no curve for C"):
        spread_flows(regions("ABC"), matrix(AB=1), period=5, schedule=curves)


def test_a_matrix_of_both_sexes_is_scaled_to_a_table_of_one():
    flows = spread_flows(regions(), matrix(AA=3199000, BA=1000, AB=400, BB=3199600), period=5)
    assert flows.groupby("origin")["migrants"].sum().tolist() == pytest.approx([200, 500])
    assert "0.5 to 0.5 times" in flows.attrs["notes"][-1]
