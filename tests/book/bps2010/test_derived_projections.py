"""The explanations that the ledger gives for part D, against the printed tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rantau.projection.derived.labour import fit_trend, regressor, response
from rantau.tables import load
from rantau_book.bps2010 import derived_projections as guide

RATES, PRINTED = guide.observed_rates(), guide.printed("projected_rates")


def kept(key):
    outlier = guide.mark_outliers("double_log", RATES[key])[1]["outlier"]
    return RATES[key][~outlier]


def test_the_outliers_of_table_d2():
    trend, fit = guide.mark_outliers("linear", RATES["male", 15])
    assert round(trend.intercept_se, 2) == 2.07
    assert fit.index[fit["outlier"]].tolist() == [1986, 1989, 1998, 1999, 2000, 2001, 2004]


@pytest.mark.parametrize(
    ("fitted", "column", "start"),
    [
        (("male", 15), ("male", 15), 15),
        (("male", 65), ("male", 65), 15),
        (("female", 35), ("female", 55), 15),
    ],
)
def test_the_fit_behind_a_projected_column(fitted, column, start):
    trend = guide.renumbered_fit("double_log", kept(fitted))
    assert_allclose(guide.renumbered_path(trend, start), PRINTED[column], atol=0.005)


def test_ages_25_to_34_follow_their_printed_equations():
    women = fit_trend("linear", range(13, 23), PRINTED["female", 25])
    men = fit_trend("double_log", range(16, 26), PRINTED["male", 25])
    assert (round(women.intercept, 2), round(women.slope, 2)) == (75.47, -0.53)
    assert (round(men.intercept, 2), round(men.slope, 3)) == (1.96, -0.003)


def test_every_table_that_marks_outliers_is_matched():
    marks = load("bps2010/labour/fits").query("model != 'final'")
    missed = {
        (part["table"].iloc[0], part["outlier"].sum())
        for (sex, age, model), part in marks.groupby(["sex", "age", "model"])
        if (
            guide.mark_outliers(model, RATES[sex, age])[1]["outlier"] != part["outlier"].array
        ).any()
    }
    assert missed == {("D.27", 0)}


@pytest.mark.parametrize(
    ("sex", "model", "r_squared", "se", "half"),
    [("female", "linear", 0.80, 0.68, 0.005), ("male", "double_log", 0.06, 0.004, 0.0005)],
)
def test_no_choice_of_years_explains_ages_25_to_34(sex, model, r_squared, se, half):
    y = response(model, RATES[sex, 25])
    chosen = (np.arange(2 ** len(y))[:, None] >> np.arange(len(y)) & 1).astype(bool)
    for n in range(4, len(y) + 1):
        subsets = chosen[chosen.sum(axis=1) == n]
        values = y[np.nonzero(subsets)[1].reshape(-1, n)].T
        x = regressor(model, np.arange(1, n + 1))
        (slope, intercept), squares, *_ = np.polyfit(x, values, 1, full=True)
        errors = np.sqrt(squares / (n - 2) * (x**2).mean() / (n * x.var()))
        fits = abs(1 - squares / (n * values.var(axis=0)) - r_squared) <= 0.005
        fits &= abs(errors - se) <= half
        future = regressor(model, n + np.arange(10))[:, None]
        lines = intercept[fits].round(3) + slope[fits].round(3) * future
        paths = 10**lines if model == "double_log" else lines
        assert (abs(paths.T - PRINTED[sex, 25].to_numpy()) > 0.005).any(axis=1).all()


def test_table_d29_repeats_the_men_of_table_d26():
    fits = load("bps2010/labour/fits").set_index(["table", "sex"]).sort_index()
    cells = fits[["estimate", "residual"]]
    assert_array_equal(cells.loc["D.29", "female"], cells.loc["D.26", "male"])
