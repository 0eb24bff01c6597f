import numpy as np
import pytest

from rantau_book.preatin2018.east_java import printed_schedules, regression_table
from rantau_book.preatin2018.integrated_from_tables import plug_in_regression, printed_r_squared

TABLE = regression_table(1).join(printed_schedules().loc[1], on="area")


def test_r_squared_of_the_first_equation_of_table_5_14():
    rest = TABLE.eval("-0.0018 * W1 - 0.0154 * W3 / 1000 + 0.0214 * W4 + 0.0122 * W5")
    y, found = TABLE["migrants"], printed_r_squared().loc[1]
    for column, links in [
        ("as_described", "-0.0468 * delta12 + 0.0041 * beta12"),
        ("as_coded", "-0.0468 * beta12 + 0.0041 * delta12"),
    ]:
        fitted = TABLE["population"] * np.exp(rest + TABLE.eval(links))
        residuals = y - fitted * y.sum() / fitted.sum()
        assert found[column] == pytest.approx(1 - residuals.var() / 27174917.63)


def test_the_plug_in_fit_solves_the_poisson_score_equations():
    columns = ["one", "W1", "W3", "W4", "W5", "delta12", "beta12"]
    design = TABLE.assign(one=1, W3=TABLE["W3"] / 1000)[columns].to_numpy()
    fitted = TABLE["population"] * np.exp(design @ plug_in_regression().loc[1].iloc[:7])
    assert design.T @ fitted == pytest.approx(design.T @ TABLE["migrants"])
