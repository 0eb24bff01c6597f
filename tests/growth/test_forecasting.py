import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rantau.errors import FitWarning, InputError
from rantau.growth import forecast
from rantau.growth.backtest import rolling_trials
from rantau.tables import load
from rantau_book.forecast_coverage import coverage

pytestmark = pytest.mark.filterwarnings("ignore::rantau.errors.FitWarning")


def table(years, totals):
    return pd.DataFrame({"year": years, "population": totals})


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(1, 10), st.floats(-0.3, 0.3)), min_size=2, max_size=10),
    st.floats(10, 1e8),
    st.integers(1, 60),
)
def test_invariants(steps, size, ahead):
    gaps, changes = np.array(steps).T
    years = 1900 + gaps.cumsum()
    result = forecast(table(years, size * np.exp(changes.cumsum())), to=years[-1] + ahead)
    rows = result.forecast
    assert np.isfinite(rows[["estimate", "lower", "upper"]]).all(axis=None)
    assert rows.eval("0 <= lower < estimate < upper").all()
    assert rows.query("chosen")["model"].nunique() == 1
    assert rows["model"].nunique() + len(result.unfitted) == 7
    for _, part in rows.groupby("model"):
        width = (part["upper"] - part["lower"]).to_numpy()
        assert (width[1:] >= width[:-1] * (1 - 1e-9)).all()
    assert (result.backtest.groupby("horizon")["origins"].nunique() == 1).all()


def test_no_look_ahead():
    years = np.arange(2000.0, 2012)
    totals = 1e5 * np.exp(np.random.default_rng(0).normal(0.01, 0.005, 12).cumsum())
    totals[9:] *= 1.1
    before, after = (
        pd.DataFrame(rolling_trials(years, values, 1e-6)).query("origin + horizon < 2011")
        for values in (totals, totals * np.where(years == 2011, 3, 1))
    )
    assert before["covered"].any() and not before["covered"].all()
    pd.testing.assert_frame_equal(before, after)


def test_drift_backtest_by_hand():
    rows = forecast(table(range(2000, 2006), [100, 112, 119, 130, 150, 160]), to=2010).backtest
    first = rows.query("model == 'drift' and horizon == 1").iloc[0]
    assert first["mape"] == pytest.approx(50 * (10 / 150 + 2.5 / 160))
    assert first["origins"] == 2


def test_the_true_curve_is_chosen():
    t = np.arange(20)
    result = forecast(table(2000 + t, 1e6 / (1 + 4 * np.exp(-0.15 * t))), to=2030)
    assert result.choices["model"].item() == "logistic"


def test_every_model_starts_from_the_last_total():
    """The last census lies well above every curve fitted to all six."""
    totals = [2000, 2600, 3400, 3700, 3900, 5200]
    rows = forecast(table([1971, 1980, 1990, 1995, 2000, 2010], totals), to=2011).forecast
    assert len(rows) >= 5 and rows["estimate"].between(5201, 5200 * 1.04).all()


def test_two_censuses_have_the_default_interval():
    result = forecast(table([2010, 2020], [1000, 1300]), to=2030)
    last = result.forecast.query("chosen").iloc[-1]
    assert last["upper"] == pytest.approx(1600 * np.exp(0.9 * (np.log(1.3) / 10 + 0.01) * 30**0.5))
    assert result.choices["calibration"].item() == "default"


def test_other_areas_errors_set_the_interval_unless_they_are_smooth():
    def upper(noise):
        logs = np.random.default_rng(0).normal(0.01, noise, (6, 8)).cumsum(axis=1)
        parts = [table(range(2013, 2021), 1e6 * np.exp(row)) for row in logs]
        parts.append(table([2010, 2020], [1000, 1100]))
        rows = pd.concat(parts, keys=range(7), names=["area"]).reset_index("area")
        return forecast(rows, to=2030, rate_sd=1e-6).forecast.query("chosen")["upper"].iloc[-1]

    alone = forecast(table([2010, 2020], [1000, 1100]), to=2030, rate_sd=1e-6).forecast
    assert upper(0.002) < upper(0) == alone.query("chosen")["upper"].iloc[-1] < upper(0.03)


def test_provinces_ten_years_on_from_2000(validation):
    rows = pd.read_csv(validation / "indonesia/provinces_totals_1971_2020.csv")
    result = forecast(rows.query("year <= 2000"), to=2010)
    both = result.forecast.query("chosen").merge(rows, on=["area", "year"])
    wide = rows.pivot(index="area", columns="year", values="population")
    naive = wide[2000] + (wide[2000] - wide[1971]) * 10 / 29
    error = (both["estimate"] / both["population"] - 1).abs().mean()
    assert len(both) == 26 and error <= (naive / wide[2010] - 1).abs().mean() + 1e-9
    assert 0.88 <= both.eval("lower <= population <= upper").mean() <= 0.99
    assert both.eval("(upper - lower) / population").median() <= 0.3


def test_flat_series_has_the_assumed_interval_and_a_warning():
    with pytest.warns(FitWarning, match="smooth"):
        result = forecast(table(range(2010, 2021), 1000), to=2025)
    last = result.forecast.query("chosen").iloc[-1]
    assert last["upper"] == pytest.approx(1000 * np.exp(1.959964 * 0.005 * 10))


def test_three_censuses():
    result = forecast(table([2000, 2010, 2020], [100, 130, 150]), to=2030)
    assert result.choices.loc[0, ["model", "basis"]].tolist() == ["drift", "too short to backtest"]
    assert {"logistic", "parabolic"} <= set(result.unfitted["model"])


def test_sexes_are_added_and_totals_not_counted_twice():
    rows = table([2010] * 2 + [2020] * 3, [40, 60, 50, 70, 120])
    rows["sex"] = ["male", "female", "male", "female", "total"]
    assert forecast(rows, to=2021).observed["population"].tolist() == [100, 120]
    with pytest.raises(InputError, match="one sex only"):
        forecast(rows[1:], to=2021)


@pytest.mark.parametrize(
    ("years", "totals", "to", "message"),
    [
        ([2010, 2020], [1, 2], 2020, "after 2020"),
        ([2010, 2010], [1, 2], 2030, "row 1: duplicate"),
        ([2010, 2020], [1, -2], 2030, "row 1: .*above zero"),
        ([2010, 2020.5], [1, 2], 2030, "row 1: .*whole year"),
        ([2010], [1], 2030, "2 years"),
    ],
)
def test_bad_input(years, totals, to, message):
    with pytest.raises(InputError, match=message):
        forecast(table(years, totals), to=to)


def test_official_series_are_smooth():
    for source in ("anggreini2020", "agustin2019"):
        assert forecast(load(f"{source}/population"), to=2020).choices["smooth"].all()


def test_coverage_on_simulated_series():
    assert coverage("wandering rate", 40).mean() > 0.85


@pytest.mark.parametrize("step", [1, 10])
def test_the_drift_is_that_of_the_last_thirty_years(step):
    years = np.arange(1800, 2021, step)
    totals = np.interp(years, [1800, 1980, 2020], [1e5, 1.2e5, 2e5])
    table = pd.DataFrame({"year": years, "population": totals})
    found = forecast(table, to=2030).forecast.query("model == 'drift'")
    assert found["estimate"].iloc[-1] == pytest.approx(2.2e5)
