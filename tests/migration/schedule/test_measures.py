import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

from rantau.errors import InputError
from rantau.migration.schedule.curve import rates
from rantau.migration.schedule.measures import classify_schedules, schedule_measures
from rantau.tables import load
from rantau_book.preatin2018.east_java import printed_schedules

pytestmark = pytest.mark.filterwarnings("error")
STANDARD = {"a1": 0.02, "alpha1": 0.1, "a2": 0.06, "alpha2": 0.1, "mu2": 20, "lambda2": 0.4}
STANDARD["a0"] = 0.003
RETIRING = STANDARD | {"a3": 0.02, "alpha3": 0.2, "mu3": 60, "lambda3": 0.3}
schedules = st.fixed_dictionaries(
    {
        "a1": st.floats(0.001, 0.02),
        "alpha1": st.floats(0.03, 0.3),
        "a2": st.floats(0.05, 0.5),
        "alpha2": st.floats(0.05, 0.2),
        "mu2": st.floats(16, 30),
        "lambda2": st.floats(0.3, 5),
        "a0": st.floats(0.0001, 0.01),
    }
)


def measure(parameters, **options):
    return schedule_measures(parameters, **options).iloc[0]


def test_muslimahs_printed_measures_and_classes():
    table = load("muslimah/schedules").set_index("origin")
    java, outer = (row for _, row in schedule_measures(table, first_age=5).iterrows())
    assert (round(java.peak_age), round(java.delta12, 2), round(java.sigma2, 1)) == (21, 4.03, 8.5)
    assert (round(outer.delta12, 3), round(outer.sigma2, 2)) == (0.277, 4.85)
    assert (round(outer.peak_age, 3), round(outer.peak_rate, 6)) == (round(23.5438, 3), 0.018372)
    classes = classify_schedules(table).drop(columns="age_class").to_numpy().tolist()
    assert classes == [["early", "child dominant", "asymmetric"], ["normal"] * 3]


def test_age_classes_against_table_5_8():
    found = classify_schedules(printed_schedules()).groupby("stream")["age_class"]
    counts = found.value_counts(sort=False).unstack()
    printed = load("preatin2018/age_classes").set_index("stream")
    same = (counts.to_numpy() == printed.to_numpy()).all(axis=1)
    assert printed.index[same].tolist() == [3, 4, 7, 8]
    assert counts["very young"].tolist() == printed["very_young"].tolist()


def test_a_boundary_belongs_to_the_class_above():
    edge = STANDARD | {"mu2": 19, "a1": 0.02, "a2": 0.1, "lambda2": 0.5}
    classes = classify_schedules(pd.DataFrame([edge, edge | {"mu2": 25}, {}]))
    assert classes.iloc[0].tolist() == ["young", "normal", "normal", "asymmetric"]
    assert classes.iloc[1].tolist()[:2] == ["old", "late"]
    assert classes.iloc[2].isna().all()


def test_a_flat_schedule_has_areas_but_no_turning_points():
    flat = measure(STANDARD | {"a1": 0, "a2": 0}, first_age=5)
    expected = [76 * 0.003, 42.5, 10 / 76, 50 / 76, 16 / 76]
    np.testing.assert_allclose(flat["gmr":"share_65_plus"], expected)
    assert flat["low_age":"jump"].isna().all()


@given(schedules)
def test_a_lone_hump_peaks_at_its_closed_form(p):
    found = measure(p | {"a1": 0})
    mode = p["mu2"] + np.log(p["lambda2"] / p["alpha2"]) / p["lambda2"]
    assert found.peak_age == pytest.approx(mode, abs=1e-4)
    assert np.isnan(found.low_age)


@given(schedules, st.floats(0.01, 100))
def test_the_level_scales_rates_and_leaves_ages_alone(p, factor):
    expected = measure(p)
    expected[["gmr", "low_rate", "peak_rate", "jump"]] *= factor
    scaled = measure(p | {name: factor * p[name] for name in ("a0", "a1", "a2")})
    np.testing.assert_allclose(scaled, expected, rtol=1e-5)
    assert scaled.low_age < scaled.peak_age
    assert scaled.filter(like="share").sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "sign", "bounds"),
    [("low", 1, (5, 20)), ("peak", -1, (20, 40)), ("retirement", -1, (57, 80))],
)
def test_turning_points_agree_with_scipy(name, sign, bounds):
    best = minimize_scalar(lambda x: sign * rates([x], RETIRING)[0], bounds=bounds)
    found = measure(RETIRING)
    assert found[f"{name}_age"] == pytest.approx(best.x, abs=1e-4)
    assert found[f"{name}_rate"] == pytest.approx(sign * best.fun)


def test_the_parental_shift_agrees_with_root_finding():
    def gap(child):
        return brentq(lambda x: np.diff(rates([x, child], STANDARD))[0], 24, 80) - child

    expected = np.mean([gap(child) for child in range(15)])
    assert measure(STANDARD).parental_shift == pytest.approx(expected, abs=0.02)


def test_a_retirement_peak_is_not_taken_for_the_labour_peak():
    found = measure(RETIRING | {"a2": 0})
    assert np.isnan(found.peak_age)
    assert found.retirement_age == pytest.approx(60 + np.log(1.5) / 0.3, abs=0.1)


def test_rows_of_several_types_are_measured_as_if_alone():
    rows = [STANDARD, RETIRING, STANDARD | {"a4": 1e-4, "lambda4": 0.06}]
    together = schedule_measures(pd.DataFrame(rows, index=list("abc")))
    np.testing.assert_allclose(together, [measure(row) for row in rows])
    assert together["retirement_age"].dropna().index.tolist() == ["b"]


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="lacks the parameter alpha1"):
        schedule_measures({"a1": 1})
    with pytest.raises(InputError, match="mu2 is not a number"):
        classify_schedules(STANDARD | {"mu2": "twenty"})
    with pytest.raises(InputError, match="80 to 5"):
        schedule_measures(STANDARD, first_age=80, last_age=5)
