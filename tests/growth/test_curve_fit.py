import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import curve_fit

from rantau.errors import InputError
from rantau.growth import fit_growth
from rantau.growth.curves import MODELS, POWERS

T = np.array([0, 9, 19, 24, 29, 34, 39, 49])
FORMULAS = {
    "arithmetic": lambda t, n, r: n * (1 + r * t),
    "geometric": lambda t, n, r: n * (1 + r) ** t,
    "exponential": lambda t, n, r: n * np.exp(r * t),
    "logistic": lambda t, n, r, k: k * n / (n + (k - n) * np.exp(-r * t)),
    "parabolic": lambda t, n, r, k: k * n / np.sqrt(n**2 + (k**2 - n**2) * np.exp(-2 * r * t)),
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("noise", [0, 0.01])
def test_fits_to_uneven_years_agree_with_scipy(model, noise):
    truth = [1000, 0.05, 3000] if model in POWERS else [1000, 0.02]
    totals = FORMULAS[model](T, *truth) * np.random.default_rng(0).normal(1, noise, len(T))
    expected = curve_fit(FORMULAS[model], T, totals, truth)[0] if noise else truth
    fit = fit_growth(pd.Series(totals, index=1971 + T), model)
    assert fit.parameters.tolist() == pytest.approx(expected, rel=1e-5)
    assert fit.fitted.tolist() == pytest.approx(FORMULAS[model](T, *expected), rel=1e-5)


@pytest.mark.parametrize("model", MODELS[:3])
def test_a_flat_population_stays_flat(model):
    fit = fit_growth(pd.Series(70, index=[2000, 2010, 2020]), model)
    assert fit.predict([2100])[2100] == pytest.approx(70)


@pytest.mark.parametrize("model", POWERS)
@pytest.mark.parametrize(
    ("totals", "message"),
    [
        ([100, 110, 115], "4 years or more"),
        ([100, 100, 100, 100], "does not rise"),
        ([100, 90, 85, 83], "does not rise"),
        ([100, 110, 125, 150], "does not slow"),
        ([100, 200, 400, 800], "does not slow"),
        ([100, 103, 104, 107], "bound the carrying capacity"),
        ([100, 140, 152, 150, 149], "already reached"),
    ],
)
def test_a_capacity_without_meaning_is_refused(model, totals, message):
    with pytest.raises(InputError, match=message):
        fit_growth(pd.Series(totals), model)


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.sampled_from(MODELS), st.lists(st.floats(-0.1, 0.2), min_size=1, max_size=12))
def test_a_fit_is_refused_or_makes_sense(model, steps):
    totals = pd.Series(1e5 * np.exp(np.cumsum(steps)))
    try:
        fit = fit_growth(totals, model)
    except InputError:
        assert model in POWERS or len(totals) < 2
        return
    assert (fit.predict(range(100)) >= 0).all()
    if model in POWERS:
        assert totals.max() < fit.parameters["capacity"] <= 10 * totals.max()
