"""The verdict on a curve, given residuals whose cause is known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rantau import FitWarning
from rantau.cli import main
from rantau.migration import fit_rates, schedule_curve
from rantau.migration.schedule.counts import Counts
from rantau.migration.schedule.fit_warnings import warn_of_unsure_choices
from rantau.migration.schedule.misfit import judge_counts, judge_rates

AGES = np.arange(80)


def judge(rate, fitted, people=1e5, dispersion=1e3):
    rows = pd.DataFrame({"age": AGES, "width": 1.0, "migrants": rate * people})
    return judge_counts(Counts({}, rows.assign(population=people)), fitted, dispersion)


@pytest.fixture(scope="module")
def curve(standard):
    return schedule_curve(AGES, standard).to_numpy()


@pytest.fixture(scope="module")
def students(curve):
    rate = curve + np.interp(AGES, [17, 18, 19, 20, 21], [0, 0.03, 0.12, 0.03, 0])
    moved = np.random.default_rng(0).poisson(10_000 * rate)
    return pd.DataFrame({"area": "Malang", "age": AGES, "migrants": moved, "population": 10_000})


def test_a_run_is_found_though_the_dispersion_covers_it(curve):
    run = (AGES >= 30) & (AGES < 40)
    rate = np.where(run, 1.3 * curve, curve)  # one SD off, at a dispersion of 10
    found = judge(rate, curve, dispersion=10)
    assert found.diagnostics["poor_ages"] == "30 to 39 (too low)"
    assert found.poor.tolist() == run.tolist()
    error = 0.3 * curve[run].sum() / rate.sum()
    assert found.diagnostics["proportional_error"] == pytest.approx(error)


def test_a_run_must_be_both_sure_and_large(curve):
    run = (AGES >= 30) & (AGES < 40)
    assert judge(curve * (1 + 0.05 * run), curve, people=1e8).diagnostics["fits"]
    assert judge(curve * (1 + 0.3 * run), curve, people=300).diagnostics["fits"]


def test_missing_ages_keep_their_places(curve):
    rate = np.where(AGES < 10, np.nan, curve * (1 + (AGES == 30)))
    assert np.flatnonzero(judge(rate, curve).poor).tolist() == [30]


@pytest.mark.parametrize(("people", "dispersion"), [(100, 100), (5000, 10), (1e6, 100)])
def test_noise_alone_is_seldom_flagged(curve, people, dispersion):
    chance = dispersion / (dispersion + people * curve)
    rates = np.random.default_rng(0).negative_binomial(dispersion, chance, (100, 80)) / people
    assert sum(judge(rate, curve, people, dispersion).poor.any() for rate in rates) <= 5


@settings(max_examples=20, deadline=None)
@given(unit=st.floats(1e-3, 1e3), seed=st.integers(0, 99))
def test_the_unit_of_rates_does_not_matter(curve, unit, seed):
    rate = curve * np.random.default_rng(seed).lognormal(0.5 * (AGES > 50), 0.1)
    rows = pd.DataFrame({"age": AGES, "width": 1.0})
    one, other = (judge_rates(rows.assign(rate=rate * k), curve * k) for k in (1, unit))
    assert one.poor.tolist() == other.poor.tolist()


def test_the_command_reports_a_student_peak_and_still_succeeds(students, tmp_path, capsys):
    students.to_csv(tmp_path / "in.csv", index=False)
    assert main(["schedule", str(tmp_path / "in.csv"), "--out", str(tmp_path / "out")]) == 0
    said = capsys.readouterr()
    assert "Malang: The curve misses ages" in said.err and "--flexible" in said.err
    assert "1 of 1 fits converged, but 1 fits poorly" in said.out and "passed" not in said.out
    found = pd.read_csv(tmp_path / "out" / "diagnostics.csv")
    assert found[["converged", "fits"]].values.tolist() == [[True, False]]
    assert pd.read_csv(tmp_path / "out" / "curves.csv").set_index("age").at[19, "poor"]


def groups(curve, factors, people=1e4):
    fitted = curve.reshape(-1, 5).mean(axis=1)
    rows = pd.DataFrame({"age": AGES[::5], "width": 5.0, "migrants": people * fitted * factors})
    return judge_counts(Counts({}, rows.assign(population=people)), fitted, 20)


def test_a_group_must_be_a_fifth_and_five_standard_errors_off(curve):
    one = np.arange(16) == 4  # whose rate is about 0.034
    usual = np.tile([1.015, 0.985], 8)
    assert groups(curve, usual + 0.25 * one, 2e4).diagnostics["poor_ages"] == "20 to 24 (too low)"
    assert groups(curve, usual + 0.25 * one, 5e3).diagnostics["fits"]
    assert groups(curve, usual + 0.15 * one, 1e6).diagnostics["fits"]


def test_groups_that_zigzag_are_scatter_and_a_wave_is_not(curve):
    assert groups(curve, np.tile([1.25, 0.75], 8), 1e6).diagnostics["fits"]
    assert groups(curve, np.tile([1.25, 1.25, 1.25, 0.75, 0.75, 0.75], 3)[:16], 1e6).poor.all()


def test_rates_are_judged_too(students, curve):
    with pytest.warns(FitWarning, match="poor fit.*Malang.*With counts, --flexible"):
        fit = fit_rates(students.assign(rate=students["migrants"] / 10_000))
    assert not fit["fits"].item()
    assert fit_rates(students.assign(rate=curve))["fits"].item()


def test_a_high_pareto_k_counts_only_in_the_chosen_or_best_type():
    comparison = pd.DataFrame(
        {
            "area": np.repeat(["Batu", "Kediri"], 3),
            "chosen": [True, False, False] * 2,
            "deficit": [2, 0, 3] * 2,
            "pareto_k": [0.3, 0.4, 1.5, 0.3, 0.9, 0.2],
        }
    )
    with pytest.warns(FitWarning, match=r"in 1 series\. Kediri: k = 0\.90"):
        warn_of_unsure_choices(comparison)
