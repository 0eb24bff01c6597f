"""The explanations that the ledger gives for part D, against the printed tables."""

import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rantau.projection.labour import fit_trend
from rantau.tables import load
from rantau_book.bps2010 import derived_projections as guide

RATES, PRINTED = guide.observed_rates(), guide.printed("projected_rates")


def kept(key, but=()):
    outlier = guide.mark_outliers("double_log", RATES[key])[1]["outlier"]
    return RATES[key][~outlier | outlier.index.isin(but)]


def test_the_outliers_of_table_d2():
    trend, fit = guide.mark_outliers("linear", RATES["male", 15])
    assert round(trend.intercept_se, 2) == 2.07
    assert fit.index[fit["outlier"]].tolist() == [1986, 1989, 1998, 1999, 2000, 2001, 2004]


@pytest.mark.parametrize(
    ("fitted", "but", "column", "start"),
    [
        (("male", 15), (), ("male", 15), 15),
        (("male", 65), (1998,), ("male", 65), 15),
        (("female", 35), (), ("female", 55), 15),
    ],
)
def test_the_fit_behind_a_projected_column(fitted, but, column, start):
    trend = guide.renumbered_fit("double_log", kept(fitted, but))
    assert_allclose(guide.renumbered_path(trend, start), PRINTED[column], atol=0.005)


def test_ages_25_to_34_follow_their_printed_equations():
    women = fit_trend("linear", range(13, 23), PRINTED["female", 25])
    men = fit_trend("double_log", range(16, 26), PRINTED["male", 25])
    assert (round(women.intercept, 2), round(women.slope, 2)) == (75.47, -0.53)
    assert (round(men.intercept, 2), round(men.slope, 3)) == (1.96, -0.003)


def test_table_d29_repeats_the_men_of_table_d26():
    fits = load("bps2010/labour/fits").set_index(["table", "sex"]).sort_index()
    cells = fits[["estimate", "residual"]]
    assert_array_equal(cells.loc["D.29", "female"], cells.loc["D.26", "male"])
