"""Five-year counts, in which ages 0 to 4 are zero by definition. The files are invented."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rantau.cli import main
from rantau.tables import load_fit

FILES = Path(__file__).parent / "five_year"


@pytest.fixture
def schedule(tmp_path):
    def schedule(name, *options):
        path = FILES / f"schedule_zero_{name}.csv"
        assert main(["schedule", str(path), "--out", str(tmp_path), *options]) == 0
        measures = pd.read_csv(tmp_path / "measures.csv", index_col=["measure", "area"])
        curves = pd.read_csv(tmp_path / "curves.csv")
        return measures.sort_index(), curves.pivot(index="age", columns="area", values="median")

    return schedule


def test_single_ages_peak_where_they_do_without_the_zeros(schedule, capsys, tmp_path):
    measures, _ = schedule("single_ages")
    np.testing.assert_allclose(measures.loc["peak_age", "median"], [23.3, 23.3], atol=0.15)
    assert capsys.readouterr().err.count("ages 0 to 4 are left out as zero by definition") == 1
    assert "note: ages 0 to 4 are left out" in repr(load_fit(tmp_path / "posterior.nc"))


@pytest.mark.parametrize("name", ["first_group", "rates"])
def test_a_zero_a_dash_and_no_row_give_one_curve_and_one_gmr(schedule, name, capsys):
    measures, curves = schedule(name)
    assert curves.index.tolist() == list(range(5, 80, 5))
    np.testing.assert_allclose(curves.div(curves["dropped"], axis=0), 1, rtol=0.01)
    np.testing.assert_allclose(measures.loc["gmr", "median"], 0.895, rtol=0.005)
    ages = measures[["first_age", "last_age"]]
    assert (ages.loc["gmr"] == [5, 79]).all(axis=None)
    assert (ages.loc["share_0_14"] == [5, 14]).all(axis=None)
    assert "5-79" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["first_group", "rates"])
def test_measures_cover_the_ages_asked_for(schedule, name):
    measures, _ = schedule(name, "--measure-ages", "15-64")
    rates = pd.read_csv(FILES / "schedule_zero_rates.csv")["rate"][3:13]
    np.testing.assert_allclose(measures.loc["gmr", "median"], 5 * rates.sum(), rtol=0.005)
    assert (measures.loc["gmr", ["first_age", "last_age"]] == [15, 64]).all(axis=None)
    assert measures.loc[["share_0_14", "share_65_plus"]].isna().all(axis=None)


def test_the_user_can_keep_the_zeros(schedule, capsys):
    measures, _ = schedule("rates", "--first-age", "0")
    assert measures.loc["gmr", "first_age"].to_dict() == {"dropped": 5, "zero": 0}
    notes = capsys.readouterr().err
    assert "cover different ages" in notes and "by definition" not in notes


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--first-age=-1", "whole number of years"),
        ("--first-age=90", "has no ages from 90 on"),
        ("--measure-ages=64-15", "such as 5-79"),
        ("--measure-ages=0-999", "ages of a lifetime"),
    ],
)
def test_impossible_ages_are_refused(option, message, tmp_path, capsys):
    path = FILES / "schedule_zero_first_group.csv"
    assert main(["schedule", str(path), option, "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err
