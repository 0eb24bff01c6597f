"""Counts that a publisher withholds, and several years of migrants taken together."""

import warnings
from argparse import ArgumentParser
from pathlib import Path

import pandas as pd
import pytest

from rantau import FitWarning, InputError
from rantau.cli import main
from rantau.cli.commands.regress import _read_earlier, add_arguments
from rantau.migration.regression.consistency import check_totals
from rantau.migration.schedule.fit_warnings import warn_of_poor_fits
from rantau.tables import read_table

FAULTS = Path(__file__).parent / "faults"
SCHEDULE = {"required": ["age", "migrants", "population"], "optional": ["area", "sex"]}


def read(tmp_path, text, **options):
    (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return read_table(path, **SCHEDULE | options)


@pytest.mark.parametrize(
    "mark", ["..C", "..S", ":c", ": c", "[c]", "(D)", "x", "S", "*", "np", "<5", "≤ 3", "rahasia"]
)
def test_a_suppressed_count_is_missing_and_named(tmp_path, mark):
    table = read(tmp_path, f"age,migrants,population\n<5,9,90\n5-9,{mark},80\n10-14,7,70\n")
    assert table["age"].tolist() == [0, 5, 10]
    assert table["migrants"].fillna(-1).tolist() == [9, -1, 7]
    notes = table.attrs["notes"]
    assert any("suppressed" in note and "row 3" in note for note in notes)
    assert not any("footnote" in note for note in notes)


def test_suppressed_counts_in_a_wide_table(tmp_path):
    text = "age,migrants male,migrants female,population male,population female\n"
    table = read(tmp_path, text + "0-4,..C,6,50,60\n5-9,..C,..C,70,80\n10-14,9,8,90,95\n")
    assert table["migrants"].isna().sum() == 3 and table["migrants"].sum() == 23


@pytest.mark.parametrize("cell", ["1O", "many", "<500"])
def test_other_words_are_still_refused(tmp_path, cell):
    with pytest.raises(InputError, match=f"row 3, column 'migrants': '{cell}' is not a number"):
        read(tmp_path, f"age,migrants,population\n0-4,9,90\n5-9,{cell},80\n")


@pytest.mark.parametrize(
    ("heading", "named"), [("year", "year"), ("Tahun", "Tahun"), ("Tahun", "year")]
)
def test_years_are_added_up(tmp_path, heading, named):
    text = (FAULTS / "two_years.csv").read_text(encoding="utf-8")
    expected = pd.read_csv(FAULTS / "two_years.csv").groupby("age", sort=False).sum()
    table = read(tmp_path, text.replace("year", heading), sum_over=[named])
    assert "year" not in table
    assert table[["migrants", "population"]].to_numpy().tolist() == (
        expected[["migrants", "population"]].to_numpy().tolist()
    )


def test_the_hint_for_several_years_leads_to_a_fit(tmp_path, capsys):
    command = ["schedule", str(FAULTS / "two_years.csv"), "--out", str(tmp_path)]
    assert main(command) == 2
    assert "--sum year" in capsys.readouterr().err
    assert main([*command, "--sum", "year"]) == 0


def test_a_schedule_is_fitted_around_suppressed_cells(tmp_path):
    assert main(["schedule", str(FAULTS / "suppressed_cells.csv"), "--out", str(tmp_path)]) == 0
    curves = pd.read_csv(tmp_path / "curves.csv").set_index("age")
    assert curves.loc[[75, 80], "observed"].isna().all() and curves["median"].notna().all()


def test_a_covariate_takes_its_mean_over_the_years_added_up(tmp_path):
    text = "area,year,migrants,population,wage\nB,2019,1,50,2\nA,2019,2,60,1\n"
    text += "A,2020,3,70,2\nB,2020,4,80,5\n"
    table = read(tmp_path, text, required=["area", "migrants"], optional=None, sum_over=["year"])
    found = table.set_index("area")[["migrants", "wage"]].to_dict("index")
    assert found == {"A": {"migrants": 5, "wage": 1.5}, "B": {"migrants": 5, "wage": 3.5}}


def test_a_suppressed_count_is_no_sign_that_totals_and_ages_disagree():
    areas = pd.DataFrame({"area": ["A"], "migrants": 1000, "population": 10_000})
    ages = pd.DataFrame({"area": "A", "migrants": [500, None], "population": [9000, 1000]})
    with warnings.catch_warnings(action="error"):
        check_totals(areas, ages)
    with pytest.warns(FitWarning, match="cannot belong together"):
        check_totals(areas, ages.fillna(0))


def test_a_flexible_fit_names_a_gap_at_the_peak():
    curves = pd.DataFrame({"area": "A", "age": [15, 20, 40], "observed": [0.1, None, None]})
    fits = pd.DataFrame({"area": ["A"], "fits": True, "poor_ages": ""})
    with pytest.warns(FitWarning, match="missing counts .* at age 20"):
        warn_of_poor_fits(fits, curves.assign(poor=False), larger_type=True, flexible=True)


def test_an_earlier_period_goes_on_without_its_suppressed_area(tmp_path, capsys):
    (path := tmp_path / "earlier.csv").write_text("area,migrants,population\nA,9,90\nB,..C,80\n")
    add_arguments(parser := ArgumentParser())
    args = parser.parse_args(["areas.csv", "--earlier", str(path)])
    assert _read_earlier(args, pd.DataFrame({"area": ["A", "B"]}), [])["area"].tolist() == ["A"]
    assert "a count is missing: B" in capsys.readouterr().err
