import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from rantau.errors import FitWarning, InputError
from rantau.projection import labour_force, project_participation
from rantau.projection.derived.labour import MODELS, choose_trend, fit_trend
from rantau_book.bps2010 import derived_projections as guide

CURVES = {
    "linear": lambda t: 60 - 0.7 * t,
    "double_log": lambda t: 60 * t**-0.2,
    "semi_log": lambda t: 60 - 15 * np.log10(t),
}
LINE = pd.Series(40.0 + np.arange(15), index=range(2001, 2016))


@pytest.mark.parametrize("model", MODELS)
def test_against_statsmodels(model):
    rates = guide.observed_rates()["female", 20].to_numpy()
    time = np.arange(1, 20)
    x = time if model == "linear" else np.log10(time)
    fit = sm.OLS(np.log10(rates) if model == "double_log" else rates, sm.add_constant(x)).fit()
    expected = [*fit.params, fit.rsquared, fit.scale**0.5, fit.bse[0]]
    assert_allclose(fit_trend(model, time, rates)[1:6], expected)


@pytest.mark.parametrize("model", MODELS)
def test_the_true_curve_is_chosen_across_gaps_and_an_outlier(model):
    time = np.delete(np.arange(1, 21), [4, 9])
    rates = pd.Series(CURVES[model](time), index=1990 + time)
    rates[2003] += 15
    trend, _ = choose_trend(rates)
    assert (trend.model, trend.dropped) == (model, (2003,))
    assert project_participation(rates, [2020])[2020] == pytest.approx(CURVES[model](30))
    assert choose_trend(rates, outlier_limit=None)[0].dropped == ()


@pytest.mark.parametrize(("rates", "bound"), [(LINE, 100), (60 - LINE, 0)])
def test_rates_stay_within_bounds(rates, bound):
    with pytest.warns(FitWarning, match="2090"):
        assert project_participation(rates, [2016, 2090])[2090] == bound


def test_a_table_with_a_constant_and_a_zero_column():
    found = project_participation(pd.DataFrame({"a": LINE, "b": 97.0, "c": 0.0}), [2020])
    assert_allclose(found.loc[2020], [59, 97, 0])


def test_tables_d32_and_d33():
    rates = guide.printed("projected_rates").loc[2015].unstack("sex")
    found = labour_force(guide.population(2015), rates)
    # Rates to 0.005 points on at most 370 thousand people, and the result's own rounding.
    assert_allclose(found, guide.printed("labour_force").loc[2015].unstack("sex"), atol=0.024)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: project_participation(LINE.iloc[:3], [2020]), "needs 4 years"),
        (lambda: project_participation(LINE + 50, [2020]), "year 2012"),
        (lambda: project_participation(LINE, [2000]), "before the first"),
        (lambda: project_participation(LINE, [2020], model="cubic"), "no model"),
        (lambda: project_participation(LINE - 40, [2020], model="double_log"), "no logarithm"),
        (lambda: labour_force(guide.population(2010).male, pd.Series({18: 50})), "age 18"),
        (lambda: labour_force(guide.population(2010).male, pd.Series({15: 101})), "age 15"),
        (lambda: labour_force(guide.population(2010), pd.Series({15: 50})), "same columns"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize("jump", [10, -10])
@pytest.mark.parametrize(("years", "dropped"), [(5, ()), (7, (2000,))])
def test_an_outlier_lies_more_than_two_standard_errors_to_either_side(years, dropped, jump):
    # A lone jump in the middle of n years lies sqrt((n - 1)(n - 2) / n) standard errors from the
    # line: 1.55 for 5 years, and 2.07 for 7.
    time = np.arange(years) - years // 2
    rates = pd.Series(50 + time + jump * (time == 0), index=2000 + time)
    assert choose_trend(rates, model="linear")[0].dropped == dropped


def test_a_year_just_inside_the_limit_is_kept():
    # The residuals are these deviations, and the largest is 6 / sqrt(46 / 5) = 1.98 errors.
    rates = pd.Series(50 + np.array([-1, -2, 0, 6, 0, -2, -1]), index=range(2001, 2008))
    assert choose_trend(rates, model="linear")[0].dropped == ()


def test_trimming_finds_an_outlier_that_a_larger_hid_and_leaves_four_years():
    rates = LINE + 30 * (LINE.index == 2005) + 2 * (LINE.index == 2010)
    assert choose_trend(rates, model="linear")[0].dropped == (2005, 2010)
    short = pd.Series([50, 51, 60, 53], index=range(2001, 2005))
    assert choose_trend(short, model="linear", outlier_limit=1)[0].dropped == ()
