import math

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from rantau.errors import InputError
from rantau.growth import doubling_time, growth_curve, growth_rate, three_point_capacity
from rantau.growth.curves import MODELS, POWERS


@pytest.mark.parametrize(("model", "power"), [("logistic", 1), ("parabolic", 2)])
@pytest.mark.parametrize("start", [100.0, 900.0])
def test_bounded_curves_solve_their_differential_equation(model, power, start):
    years = [0, 7, 40]
    solved = solve_ivp(
        lambda t, n: 0.06 * n * (1 - (n / 500) ** power), (0, 40), [start], t_eval=years, rtol=1e-10
    )
    curve = growth_curve(model, years, start_year=0, start=start, rate=0.06, capacity=500)
    assert curve.tolist() == pytest.approx(solved.y[0], rel=1e-7)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.sampled_from(MODELS), st.floats(0.3, 3), st.integers(1, 60))
def test_the_rate_carries_the_curve_to_the_last_total(model, ratio, span):
    capacity = 400 if model in POWERS else None
    rate = growth_rate(model, pd.Series({0: 100, span: 100 * ratio}), capacity=capacity)
    curve = growth_curve(model, [span], start_year=0, start=100, rate=rate, capacity=capacity)
    assert curve[span] == pytest.approx(100 * ratio)


def test_doubling_times():
    assert doubling_time("arithmetic", 0.02) == 50
    assert doubling_time("geometric", math.sqrt(2) - 1) == pytest.approx(2)
    assert doubling_time("exponential", 0.02) == pytest.approx(34.657359)
    assert doubling_time("exponential", -0.02) == math.inf
    with pytest.raises(InputError, match="no one doubling time"):
        doubling_time("logistic", 0.02)


def test_a_falling_line_stops_at_zero():
    curve = growth_curve("arithmetic", [5, 50], start_year=0, start=100, rate=-0.1)
    assert curve.tolist() == [50, 0]


def test_the_capacity_printed_by_anggreini():
    totals = pd.Series({2012: 38_106_590, 2013: 38_363_195, 2014: 38_610_202})
    assert three_point_capacity(totals) == pytest.approx(43_997_165.6, abs=0.05)


@pytest.mark.parametrize(
    ("totals", "message"),
    [
        ({0: 100, 1: 110, 2: 121}, "does not slow"),
        ({0: 100, 1: 110, 2: 130}, "does not slow"),
        ({0: 100, 1: 90, 2: 85}, "does not rise"),
        ({0: 100, 1: 110, 3: 115}, "evenly spaced"),
        ({0: 100, 1: 110}, "exactly 3"),
    ],
)
def test_a_capacity_without_meaning_is_refused(totals, message):
    with pytest.raises(InputError, match=message):
        three_point_capacity(pd.Series(totals))


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("cubic", {}, "one of"),
        ("logistic", {}, "needs a carrying capacity"),
        ("geometric", {"capacity": 5}, "has no carrying capacity"),
        ("geometric", {"rate": -1}, "above -1"),
        ("exponential", {"start": 0}, "above zero"),
        ("exponential", {"rate": 100}, "no finite value"),
        ("logistic", {"capacity": 50, "start_year": 90}, "no finite value"),
    ],
)
def test_bad_curves_are_refused(model, options, message):
    with pytest.raises(InputError, match=message):
        growth_curve(model, [10], **{"start_year": 0, "start": 100, "rate": 0.1} | options)
