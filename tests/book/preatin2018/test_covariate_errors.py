import numpy as np
import pytest
import statsmodels.api as sm

from rantau_book.preatin2018 import covariate_errors
from rantau_book.preatin2018.east_java import COVARIATES, regression_table


def by_statsmodels(covariates):
    tables = [regression_table(stream) for stream in range(1, 9)]
    design, family = sm.add_constant(covariates), sm.families.Poisson()
    fits = [sm.GLM(t["migrants"], design, family, exposure=t["population"]).fit() for t in tables]
    return np.array([5 - 2 * fit.llf for fit in fits])


def test_deviances_agree_with_statsmodels_even_beside_a_wild_value():
    printed = regression_table(1)[COVARIATES].to_numpy()
    wild = printed.copy()
    wild[37, 1] *= 10
    found = covariate_errors.deviances(np.stack([printed, wild]))
    assert found[0] == pytest.approx(by_statsmodels(printed))
    assert found[1] == pytest.approx(by_statsmodels(wild))


def test_the_search_finds_a_planted_slip_and_no_other():
    planted = regression_table(1)[COVARIATES].to_numpy(copy=True)
    planted[[3, 36], 1] = planted[[36, 3], 1]
    gaps = covariate_errors.search(by_statsmodels(planted))["gap"]
    assert list(gaps.index[gaps < 1e-4]) == ["two areas exchanged"]


def test_the_printed_intervals_of_unemployment_are_those_of_a_fit_without_the_wage():
    sd = covariate_errors.standard_deviations().loc["W4"]
    # Table 5.11, Model 1: from 0.0057 to 0.0109.
    assert sd.at[1, "printed"] == pytest.approx(0.0052 / 3.92, rel=1e-4)
    assert sd["without W3"].to_numpy() == pytest.approx(sd["printed"], rel=0.04)
    assert (sd["with W3"] > 1.09 * sd["printed"]).all()
