import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.outliers_influence import variance_inflation_factor

from rantau.errors import FitWarning, InputError
from rantau.migration import fit_regression
from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.regression import fit as regression
from rantau.migration.regression.areas import read_areas, variance_inflation
from rantau_book.preatin2018.east_java import COVARIATES, regression_table
from rantau_book.preatin2018.regression_fits import conclusions, poisson_fit, stream_fits

STREAMS = range(1, 9)
TERMS = ["intercept", *COVARIATES]


@pytest.fixture(scope="module")
def fits():
    return {family: stream_fits(family) for family in ("poisson", "negative_binomial")}


@pytest.fixture
def table():
    return regression_table(2)


def coefficients(fit):
    return fit.coefficients.set_index("parameter")


@pytest.mark.parametrize("stream", STREAMS)
@pytest.mark.parametrize("family", ["poisson", "negative_binomial"])
def test_every_stream_converges(fits, family, stream):
    fit = fits[family][stream]
    assert fit.diagnostics["converged"].item()
    assert fit.coefficients["r_hat"].max() <= 1.01
    assert fit.coefficients["ess_bulk"].min() >= 400


@pytest.mark.parametrize("stream", STREAMS)
def test_the_poisson_posterior_is_the_normal_around_statsmodels_estimate(fits, stream):
    """The ledger relies on this. The bounds are four Monte Carlo errors at an ESS of 1,000."""
    normal = poisson_fit(regression_table(stream)).coefficients
    found = coefficients(fits["poisson"][stream])
    assert list(found.index) == TERMS
    assert ((found["mean"] - normal["estimate"]) / normal["sd"]).abs().max() < 0.13
    assert (found["sd"] / normal["sd"] - 1).abs().max() < 0.09
    for end in ("lower", "upper"):
        assert ((found[end] - normal[end]) / normal["sd"]).abs().max() < 0.34


@pytest.mark.parametrize("stream", STREAMS)
def test_the_negative_binomial_agrees_with_statsmodels(fits, stream):
    table = regression_table(stream)
    x = sm.add_constant(table[COVARIATES])
    model = sm.NegativeBinomial(table["migrants"], x, exposure=table["population"])
    start = sm.OLS(np.log(table["migrants"] / table["population"]), x).fit()
    best = model.fit([*start.params, start.ssr / 38], method="newton", disp=False)
    assert best.mle_retvals["converged"]
    found = coefficients(fits["negative_binomial"][stream])
    estimate, error = best.params.to_numpy()[:-1], best.bse.to_numpy()[:-1]
    assert np.abs((found.loc[TERMS, "mean"] - estimate) / error).max() < 0.3
    # Maximum likelihood spends no degrees of freedom on the five coefficients, and treats the
    # dispersion as known. Allowing for both widens an error as a t with 33 degrees does.
    widening = np.sqrt(38 / 33 * 33 / 31)
    assert found.loc[TERMS, "sd"].to_numpy() == pytest.approx(error * widening, rel=0.1)
    dispersion = 33 / 38 / best.params["alpha"]
    assert found.at["dispersion", "mean"] == pytest.approx(dispersion, rel=0.1)


def test_units_do_not_matter(fits, table):
    rescaled = table.assign(W3=table["W3"] * 1000, W4=table["W4"] / 100, W5=table["W5"] + 1e6)
    found, before = fit_regression(rescaled), fits["negative_binomial"][2]
    old = coefficients(before).loc[COVARIATES]
    new = coefficients(found).loc[COVARIATES, ["mean", "sd"]].mul([1, 1000, 0.01, 1], axis=0)
    assert ((new["mean"] - old["mean"]) / old["sd"]).abs().max() < 0.18
    assert (new["sd"] / old["sd"] - 1).abs().max() < 0.13
    expected = before.predictions["expected"].to_numpy()
    assert found.predictions["expected"].to_numpy() == pytest.approx(expected, rel=0.04)


@given(st.floats(1e-6, 1e6), st.floats(-1e3, 1e3), st.integers(0, 99))
def test_standardising_keeps_the_linear_predictor(scale, shift, seed):
    table = regression_table(1).eval("W3 = (W3 + @shift) * @scale")
    areas = read_areas(table, None)
    beta = np.random.default_rng(seed).normal(size=5)
    natural = sm.add_constant(table[COVARIATES]).to_numpy() @ areas.natural(beta)
    assert natural == pytest.approx(areas.design @ beta, abs=1e-8)


def test_the_seed_fixes_the_result(fits, table):
    first = fits["negative_binomial"][2]
    pd.testing.assert_frame_equal(fit_regression(table).predictions, first.predictions)
    assert not fit_regression(table, seed=1).coefficients.equals(first.coefficients)


def test_only_slopes_have_rate_ratios(fits):
    found = coefficients(fits["negative_binomial"][6])
    assert list(found["rate_ratio"].dropna().index) == COVARIATES
    assert found.at["W4", "rate_ratio_upper"] == pytest.approx(np.exp(found.at["W4", "upper"]))


def cell(column, value):
    return lambda t: t.assign(**{column: t[column].astype(object).mask(t.index == 3, value)})


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t, {"family": "normal"}, "family must be"),
        (lambda t: t, {"covariates": ["W9"]}, "no column W9"),
        (lambda t: t, {"covariates": ["migrants"]}, "cannot be called migrants"),
        (lambda t: t.drop(columns="population"), {}, "no column population"),
        (lambda t: t.rename(columns={"W1": "intercept"}), {}, "cannot be called intercept"),
        (lambda t: t.assign(W4=2.5), {}, "W4 is constant"),
        (lambda t: t.head(4), {}, r"fewer areas \(4\) than coefficients \(5"),
        (lambda t: t.head(0), {}, "fewer areas"),
        (lambda t: t.assign(population=t["population"] / 1000), {}, "more migrants than people"),
        (cell("area", None), {}, "row 3: the area is missing"),
        (cell("area", "3501"), {}, "row 3: duplicate area 3501"),
        (cell("W1", np.nan), {}, "row 3: W1 is missing for 3504"),
        (cell("W1", "high"), {}, "row 3: W1 is 'high'"),
        (cell("W1", np.inf), {}, "row 3: W1 is 'inf'"),
        (cell("migrants", -2), {}, "row 3: migrants is negative"),
        (cell("population", 0), {}, "row 3: 3504 has no population"),
    ],
)
def test_refusals(table, change, options, message):
    with pytest.raises(InputError, match=message):
        fit_regression(change(table), **options)


def test_collinear_covariates_are_named_and_still_fitted(table):
    with pytest.warns(FitWarning, match=r"collinear.*: W1 \(over 1,000\), W5 \(over 1,000\)\."):
        fit = fit_regression(table.assign(W5=2 * table["W1"] + 1))
    assert np.isfinite(fit.coefficients["median"]).all()


def test_the_dissertations_covariates_are_not_collinear():
    table = regression_table(1, [*COVARIATES, "W2"])
    with warnings.catch_warnings(action="error"):
        read_areas(table, None)
    x = sm.add_constant(table.iloc[:, 3:]).to_numpy()
    expected = [variance_inflation_factor(x, k) for k in range(1, 6)]
    assert variance_inflation(table.iloc[:, 3:]).tolist() == pytest.approx(expected)


def test_too_few_draws_fail_the_diagnostics_with_a_warning(table, monkeypatch):
    monkeypatch.setattr(regression, "sample_two_stage", partial(sample_two_stage, draws=10))
    with pytest.warns(FitWarning, match="failed its diagnostics"):
        assert not fit_regression(table).diagnostics["converged"].item()


def test_conclusions_follow_the_signs_and_the_family(fits):
    poisson, wide = (conclusions(fits[k])["answer"] for k in ("poisson", "negative_binomial"))
    pushes = "Unemployment pushes people out"
    assert (poisson[pushes], wide[pushes]) == ("supported", "not shown")
    assert poisson["High wages keep people from leaving"] == "contradicted"
    assert wide["Unemployment goes with arrivals from within the province"] == "supported"
