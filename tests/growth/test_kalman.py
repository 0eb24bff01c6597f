import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.statespace.structural import UnobservedComponents

from rantau.errors import InputError
from rantau.growth import fit_kalman, growth_curve
from rantau_book.agustin2019.interval_coverage import coverage, simulate

TOTALS = pd.Series(simulate("all three noises", 1)[1][0])


@pytest.mark.parametrize("lost", [[], [1, 2, 9, 20, 21]])
def test_agrees_with_statsmodels(lost):
    totals, noise = TOTALS.drop(lost), np.array([0.004, 0.006, 0.002])
    logs = np.log(totals).reindex(TOTALS.index).to_numpy()
    model = UnobservedComponents(logs, "lltrend", use_exact_diffuse=True)
    other, fit = model.smooth(noise**2), fit_kalman(totals, noise=noise)
    for table, mean, variance in (
        (fit.smoothed, other.smoothed_state[0], other.smoothed_state_cov[0, 0]),
        (fit.filtered, other.filtered_state[0], other.filtered_state_cov[0, 0]),
        (fit.predicted, other.forecasts[0], other.forecasts_error_cov[0, 0]),
    ):
        assert np.log(table.estimate).to_numpy() == pytest.approx(mean[table.index], abs=1e-6)
        sd = np.log(table.upper / table.estimate).to_numpy() / 1.959964
        assert sd == pytest.approx(np.sqrt(variance[table.index]), rel=1e-3)
    limits = np.log(fit.forecast(range(40, 45))[["lower", "upper"]]).to_numpy()
    assert limits == pytest.approx(other.get_forecast(5).conf_int(), abs=1e-6)
    best = fit_kalman(totals)
    terms = model.loglikeobs(best.parameters.to_numpy() ** 2)[totals.index[2:]]
    assert best.log_likelihood == pytest.approx(terms.sum(), abs=1e-4)
    assert best.log_likelihood > fit.log_likelihood


@pytest.mark.parametrize("model", ["logistic", "parabolic"])
def test_follows_an_exact_curve(model):
    years = [0, 3, 4, 10, 20, 40]
    curve = growth_curve(model, years, start_year=0, start=100, rate=0.05, capacity=500)
    fit = fit_kalman(curve.iloc[:-1], model=model, capacity=500)
    assert fit.forecast([40]).estimate[40] == pytest.approx(curve[40])


@given(st.dictionaries(st.integers(1990, 2020), st.integers(1000, 3000), min_size=5))
def test_the_last_prediction_is_out_of_sample(cells):
    totals = pd.Series(cells).sort_index()
    last = totals.index[-1]
    estimate, lower, upper = fit_kalman(totals.iloc[:-1]).forecast([last]).loc[last]
    assert 0 <= lower <= estimate <= upper
    assert fit_kalman(totals).predicted.loc[last].tolist() == pytest.approx(
        [estimate, lower, upper]
    )


def test_intervals_cover():
    assert coverage("all three noises", 300, seed=1).between(0.90, 0.98).all()


def test_refusals():
    with pytest.raises(InputError, match="4 years, not 3"):
        fit_kalman(TOTALS.iloc[:3])
    with pytest.raises(InputError, match="above the largest total"):
        fit_kalman(TOTALS, model="logistic", capacity=5)
    with pytest.raises(InputError, match="three fractions"):
        fit_kalman(TOTALS, noise=[0, 0, 0])
    with pytest.raises(InputError, match="after 39"):
        fit_kalman(TOTALS).forecast([39])
