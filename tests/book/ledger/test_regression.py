import numpy as np
import pytest

from rantau_book.ledger.build import module_rows
from rantau_book.preatin2018.east_java import COVARIATES, regression_table
from rantau_book.preatin2018.regression_fits import gaps_from_print, poisson_fit


@pytest.fixture(scope="module")
def rows():
    return module_rows("preatin2018.regression").set_index(["location", "quantity"])


@pytest.mark.parametrize("stream", range(1, 9))
def test_the_fit_solves_the_poisson_score_equations(stream):
    table = regression_table(stream)
    x = np.column_stack([np.ones(38), table[COVARIATES]])
    assert poisson_fit(table).expected.to_numpy() @ x == pytest.approx(table["migrants"] @ x)


def test_the_totals_are_those_that_the_dissertation_fitted(rows):
    variances = rows.loc["Table 5.17"].filter(like="data variance", axis=0)
    assert variances["verdict"].tolist() == ["reproduced"] * 8


def test_the_printed_spread_of_the_deviance_is_that_of_five_coefficients(rows):
    row = rows.loc[("Table 5.11", "Model 1, deviance, sd")]
    assert (row["computed"], row["verdict"]) == (pytest.approx(10**0.5), "reproduced")


def test_the_printed_rise_is_a_factor_and_not_a_percentage(rows):
    row = rows.loc[("Section 5.3", "Model 6, % rise in the rate for a point of W4")]
    assert (row["computed"], row["verdict"]) == (pytest.approx(36.4, abs=0.01), "differs")


def test_the_other_slopes_come_nearer_the_print_without_the_wage(rows):
    gaps = gaps_from_print()
    assert (gaps["without W3"] < gaps["with W3"] / 2).all()
    assert rows.loc["Table 5.10", "note"].str.contains("other wages").all()
