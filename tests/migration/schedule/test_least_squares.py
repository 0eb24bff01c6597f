import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rantau.errors import FitWarning, InputError
from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS, schedule_curve
from rantau.migration.schedule.least_squares import fit_rates

pytestmark = pytest.mark.filterwarnings("error")
FULL = {"a1": 0.02, "alpha1": 0.1, "a2": 0.06, "alpha2": 0.11, "mu2": 20, "lambda2": 0.4}
FULL |= {"a3": 0.01, "alpha3": 0.2, "mu3": 62, "lambda3": 0.3, "a4": 1e-5, "lambda4": 0.08}
FULL["a0"] = 0.003


def truth(parameters=7):
    return {name: FULL[name] for name in SCHEDULE_PARAMETERS[parameters]}


def exact(ages=range(85), parameters=7):
    return schedule_curve(ages, truth(parameters)).reset_index()


def assert_recovered(fit, expected):
    assert fit[list(expected)].to_dict() == pytest.approx(expected, rel=1e-3)
    assert fit.proportional_error < 1e-5
    assert fit.at_limit == ""


@pytest.mark.parametrize("parameters", [7, 9, 11, 13])
def test_each_type_is_recovered(parameters):
    fit = fit_rates(exact(parameters=parameters), parameters=parameters)
    assert_recovered(fit.iloc[0], truth(parameters))


def test_groups_are_averaged_over_their_ages():
    table = exact(range(5, 85))
    grouped = table.groupby(table["age"] // 5 * 5)["rate"].mean().reset_index()
    assert_recovered(fit_rates(grouped).iloc[0], truth())


def test_missing_ages_and_rates_in_any_order():
    table = exact(range(7, 81)).drop([10, 11, 40])[::-1]
    table.loc[20, "rate"] = np.nan
    assert_recovered(fit_rates(table).iloc[0], truth())


@settings(max_examples=8)
@given(st.floats(-4, 4), st.floats(13, 32), st.floats(0.15, 1.5))
def test_any_unit_and_timing_is_recovered(power, mu2, lambda2):
    expected = truth() | {name: FULL[name] * 10**power for name in ("a0", "a1", "a2")}
    expected |= {"mu2": mu2, "lambda2": lambda2}
    assert_recovered(fit_rates(schedule_curve(range(81), expected).reset_index()).iloc[0], expected)


def test_a_row_for_each_area_and_sex():
    men = exact().assign(area="Jember", sex="male")
    fit = fit_rates(pd.concat([men, men.assign(sex="female", rate=2 * men["rate"])]))
    assert fit[["area", "sex"]].to_numpy().tolist() == [["Jember", "male"], ["Jember", "female"]]
    np.testing.assert_allclose(fit["a2"], [0.06, 0.12], rtol=1e-3)


def test_zeros_are_data_and_a_level_held_at_zero_is_reported():
    table = exact()
    table.loc[60:, "rate"] = 0
    with pytest.warns(FitWarning, match="poor fit"):
        fit = fit_rates(table).iloc[0]
    assert fit.a0 == 0
    assert "a0" in fit.at_limit.split()


@pytest.mark.parametrize(("name", "parameters"), [("florida_like", 11), ("hard_case", 13)])
def test_against_rcbayes(validation, name, parameters):
    table = pd.read_csv(validation / f"rcbayes_{name}.csv")
    table["rate"] = table["migrants"] / table["population"]
    fit = fit_rates(table[["age", "rate"]], parameters=parameters).iloc[0]
    ours, theirs = schedule_curve(table["age"], fit).to_numpy(), table["fit_median"]
    assert ((ours - table["rate"]) ** 2).sum() <= ((theirs - table["rate"]) ** 2).sum()
    assert (ours - theirs).abs().sum() / theirs.sum() < 0.05
    error = (ours - table["rate"]).abs().sum() / table["rate"].sum()
    assert fit.proportional_error == pytest.approx(error)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (exact().assign(rate=lambda t: t["rate"].mask(t["age"] == 12, -1)), "row 12: .*negative"),
        (exact([*range(30), 4]), "row 30: duplicate age 4"),
        (exact(range(7)), "row 0 to row 6: too few ages"),
        (exact().assign(rate=0), "row 0 to row 84: every rate"),
        (exact().drop(columns="rate"), "no column rate"),
    ],
)
def test_bad_input_names_the_row(table, message):
    with pytest.raises(InputError, match=message):
        fit_rates(table)


def test_an_unknown_type_is_refused():
    with pytest.raises(InputError, match="not 8"):
        fit_rates(exact(), parameters=8)
