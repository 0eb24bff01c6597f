import numpy as np
import pytest

from rantau.growth.backtest import Trial, choose, rolling_trials
from rantau.growth.intervals import Calibration, is_smooth


@pytest.mark.parametrize(
    ("drift", "kalman", "expected"),
    [
        ([-3] * 5, [1] * 5, ("kalman", "backtest")),
        ([5, -5, 5, -5, 5], [1] * 5, ("kalman", "backtest")),  # errors must not cancel
        ([9] * 4, [1] * 4, ("drift", "no clear winner")),  # too few origins
        ([9, 9, 9, 9, 0], [1] * 5, ("drift", "no clear winner")),  # one loss
        ([1] * 5, [0.6] * 5, ("drift", "no clear winner")),  # the error is not halved
        ([1e-9] * 5, [0] * 5, ("drift", "no clear winner")),  # a tie
        ([9], [1], ("drift", "too short to backtest")),
    ],
)
def test_only_a_clear_win_replaces_the_drift(drift, kalman, expected):
    errors = {"drift": drift, "kalman": kalman}
    trials = [
        Trial(model, origin, 1, error, True, False)
        for model, values in errors.items()
        for origin, error in enumerate(values)
    ]
    assert choose(trials, list(errors)) == expected


@pytest.mark.parametrize(("last", "covered"), [(70, False), (140, True), (280, False)])
def test_a_total_is_missed_on_either_side(last, covered):
    trials = rolling_trials(np.arange(5.0), np.array([100.0, 111, 119, 130, last]), 0.005)
    assert [trial.covered for trial in trials if trial.model == "drift"] == [covered]


def test_the_drift_stands_in_for_a_curve_that_cannot_be_fitted_and_says_so():
    trials = rolling_trials(np.arange(5.0), np.array([100.0, 110, 140, 200, 300]), 0.005)
    found = {trial.model: trial for trial in trials}
    assert found["logistic"].substituted and not found["drift"].substituted
    assert found["logistic"].error == pytest.approx(100 * ((200 + 100 / 3) / 300 - 1))


@pytest.mark.parametrize(
    ("step", "wobble", "smooth"), [(1, 0.00004, True), (1, 0.00006, False), (10, 0, False)]
)
def test_smooth_means_yearly_with_second_differences_under_the_limit(step, wobble, smooth):
    rates = 0.01 + wobble * (-1) ** np.arange(8)  # their second differences are 4 wobbles
    assert is_smooth(step * np.arange(8.0), np.exp(step * rates.cumsum())) is smooth


@pytest.mark.parametrize(
    ("areas", "size", "known", "expected"),
    [
        (21, 0.01, 2010, (0.2, "past errors")),  # the 20th of 21
        (21, 0.01, 2009, (0.9, "default")),  # not known yet
        (5, 0.01, 2010, (0.9, "default")),  # too few to go below the default
        (5, 1.0, 2010, (5.0, "past errors")),  # but enough to go above it
    ],
)
def test_the_factor_is_the_95th_percentile_or_the_default(areas, size, known, expected):
    past = Calibration(np.array([[2010, size * (i + 1)]]) for i in range(areas))
    assert past.factor(0.9, known) == expected
