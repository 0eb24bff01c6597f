import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rantau.errors import FitWarning, InputError
from rantau.growth import forecast
from rantau.growth.breaks import find_breaks
from rantau.growth.totals import split_areas
from rantau.tables import load, read_table

pytestmark = pytest.mark.filterwarnings("ignore::rantau.errors.FitWarning")


def found(table):
    return {(b.area, b.year, b.kind, b.new_areas) for b in find_breaks(split_areas(table))}


def long(years, **areas):
    wide = pd.DataFrame(areas, pd.Index(years, name="year")).reset_index()
    return wide.melt("year", var_name="area", value_name="population")


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(1, 7), st.sampled_from([0.5, 0.9, 0.97, 1.03, 1.4]), st.floats(-0.02, 0.04))
def test_a_rebasing_anywhere_leaves_the_forecast_as_it_was(at, ratio, rate):
    true = 1e6 * np.exp(rate * np.arange(8))
    reported = true / np.where(np.arange(8) < at, ratio, 1)
    with pytest.warns(FitWarning, match=f"in {2010 + at} in A"):
        result = forecast(long(range(2010, 2018), A=reported), to=2025)
    assert result.breaks["change"].tolist() == pytest.approx([100 * (ratio - 1)])
    assert result.observed["population"].tolist() == reported.tolist()
    expected = forecast(long(range(2010, 2018), A=true), to=2025).forecast.query("chosen")
    assert np.allclose(result.forecast.query("chosen")["estimate"], expected["estimate"])


def test_estimates_rebased_at_a_census():
    census = load("census/totals").query("area == 'East Java' and year == 2020")
    rows = pd.concat([load("anggreini2020/population"), census])[["year", "population"]]
    assert found(rows) == {("all", 2020, "jump", "")}


@pytest.mark.parametrize(
    ("years", "totals"),
    [
        (range(2010, 2017), [50_000, 50_000, 50_000, 51_000, 51_000, 51_000, 51_000]),  # rounded
        (range(2010, 2016), [101, 101, 101, 105, 105, 105]),  # a hamlet
        ([1971, 1980, 1990, 2000], [2_777_008, 4_624_785, 6_017_573, 6_741_439]),  # slowing
        ([2010, 2020], [900_001, 400_000]),  # nothing to compare with
    ],
)
def test_no_break(years, totals):
    assert not found(long(years, A=totals))


def test_a_split_between_two_censuses_with_two_new_areas():
    rows = long([2010, 2020], A=[900e3, 500e3], B=[None, 300e3], C=[0, 200e3], D=[700e3, 690e3])
    assert found(rows) == {("A", 2020, "split", "B; C")}


def test_new_areas_of_like_size_are_not_assigned_by_guess():
    old, new = [900e3, 600e3, 606e3], [0, 310e3, 313e3]
    rows = long([2010, 2011, 2012], A=old, B=old, C=new, D=new)
    assert found(rows) == {("A", 2011, "split", ""), ("B", 2011, "split", "")}


def test_an_area_that_starts_late_is_no_split():
    assert not found(long([2000, 2010, 2020], A=[900e3, 950e3, 940e3], B=[None, 100e3, 120e3]))


def test_a_later_zero_is_an_error_unless_it_is_left_out():
    rows = long([2010, 2011, 2012, 2013], A=[100, 0, 102, 103])
    with pytest.raises(InputError, match=r"row 1: .*above zero"):
        forecast(rows, to=2020)
    assert forecast(rows, to=2020, from_year=2012).observed["year"].tolist() == [2012, 2013]
    with pytest.raises(InputError, match="whole number"):
        forecast(rows, to=2020, from_year="2012")


def test_pangandaran(validation):
    rows = read_table(validation / "bps-tables/more/west_java_open_data.csv")
    splits = {item for item in found(rows) if item[2] == "split"}
    assert splits == {("KABUPATEN CIAMIS", 2014, "split", "KABUPATEN PANGANDARAN")}


def test_provinces_joined_across_their_splits_grow_as_on_their_old_borders(validation):
    result = forecast(read_table(validation / "bps-tables/01_province_1971_2010.xls"), to=2011)
    merged = pd.read_csv(validation / "indonesia/provinces_totals_1971_2020.csv")
    merged = merged.query("year <= 2010")
    assert len(result.breaks) == 7 and not found(merged)
    old = merged.set_index(["area", "year"])["population"]
    new = result.observed.set_index(["area", "year"])["population"]
    for row in result.breaks.itertuples():
        share = new[row.area, row.year] / old[f"{row.area} (old borders)", row.year]
        assert row.change == pytest.approx(100 * (share - 1), abs=0.01)


def test_a_new_area_whose_origin_cannot_be_seen_is_named():
    table = long([1990, 2000, 2010, 2020], A=[1e6, 1.2e6, 1.4e6, 1.52e6], B=[0, 0, 0, 8e4])
    with pytest.warns(FitWarning, match="no area is seen to lose the people of B"):
        forecast(table, to=2030)
