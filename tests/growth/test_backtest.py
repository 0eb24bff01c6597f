import numpy as np
import pytest

from rantau.growth.backtest import Trial, choose, rolling_trials
from rantau.growth.intervals import is_smooth


@pytest.mark.parametrize(
    ("drift", "kalman", "expected"),
    [
        ([-3, -3], [1, 1], ("kalman", "backtest")),
        ([5, -5], [1, 1], ("kalman", "backtest")),  # errors must not cancel
        ([0, 0, 9], [2, 2, 2], ("kalman", "backtest")),  # the mean, not the median
        ([1, 1], [0.999, 1], ("kalman", "backtest")),
        ([1, 1], [1 - 1e-9, 1], ("drift", "backtest")),  # a tie
        ([9], [1], ("drift", "too short to backtest")),
    ],
)
def test_the_least_mean_absolute_error_of_two_origins_or_more_wins(drift, kalman, expected):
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
