import numpy as np
import pandas as pd
import pytest

from rantau.errors import InputError
from rantau.growth import fit_bayesian_logistic
from rantau_book.anggreini2020 import logistic_models


def test_the_posterior_agrees_with_integration_on_a_grid():
    totals = logistic_models.population()
    logs, t = np.log(totals.to_numpy()), np.arange(8) - 3.5
    level, growth, room = np.meshgrid(
        np.linspace(-0.002, 0.003, 40), np.linspace(-5.3, -5, 40), np.linspace(-4, 4, 80)
    )
    middle = np.exp(logs.mean() + level)
    capacity = middle * (1 + np.exp(room))
    rate = np.exp(growth) / (1 - middle / capacity)
    squares = level**2 + ((growth - np.log(0.01)) / 1.5) ** 2 + (room - np.log(0.5)) ** 2
    for time, seen in zip(t, logs, strict=True):
        curve = capacity / (1 + (capacity / middle - 1) * np.exp(-rate * time))
        squares += ((seen - np.log(curve)) / 0.001) ** 2
    expected = np.average(np.log(capacity), weights=np.exp(-squares / 2))

    fit = fit_bayesian_logistic(totals, error=0.001, headroom=0.5)
    assert fit.diagnostics["converged"]
    assert np.log(fit.draws("capacity")).mean() == pytest.approx(expected, abs=0.03)
    assert fit.predict(totals.index)["median"].tolist() == pytest.approx(totals.tolist(), rel=1e-3)


def test_a_series_that_shows_its_ceiling_overrules_the_prior():
    t = np.arange(0, 100, 5)
    totals = 1000 / (1 + 4 * np.exp(-0.06 * t)) * np.random.default_rng(0).normal(1, 0.01, len(t))
    fit = fit_bayesian_logistic(pd.Series(totals, index=1920 + t), headroom=5)
    found = fit.summary["median"]
    assert found[["start", "rate", "capacity"]].tolist() == pytest.approx(
        [200, 0.06, 1000], rel=0.04
    )
    assert 0.005 < found["error"] < 0.02


@pytest.mark.parametrize(
    ("totals", "options", "message"),
    [
        ([1, 2], {}, "3 years"),
        ([3, 2, 1], {}, "does not rise"),
        ([1, 2, 3], {"error": 0}, "fraction"),
        ([1, 2, 3], {"headroom": -1}, "headroom"),
        ([1, 2, 3], {"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_refused(totals, options, message):
    with pytest.raises(InputError, match=message):
        fit_bayesian_logistic(pd.Series(totals), **options)
