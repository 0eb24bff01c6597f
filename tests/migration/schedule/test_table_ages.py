import numpy as np
import pandas as pd
import pytest

from rantau.errors import FitWarning
from rantau.migration import fit_rates, schedule_measures
from rantau.migration.schedule.measure_ages import measure_notes
from rantau.migration.schedule.table_ages import read_series

COUNTS = ["migrants", "population"]


def read(table, values=COUNTS, **options):
    notes = []
    series = read_series(table, values, notes, **options)
    return [rows for _, rows in series], " ".join(notes)


def firsts(table, values=COUNTS, **options):
    return {rows["age"].iloc[0] for rows in read(table, values, **options)[0]}


def with_rates(table):
    return table.eval("rate = migrants / population")


def none_under(table, age):
    return table.assign(migrants=table["migrants"].mask(table["age"] < age, 0))


@pytest.mark.parametrize("values", [COUNTS, ["rate"]])
@pytest.mark.parametrize("period", [0, 1, 5])
def test_ages_younger_than_the_period_are_left_out(simulate, standard, values, period):
    table = with_rates(none_under(simulate(standard), period))
    assert firsts(table, values) == {period}
    assert ("by definition" in read(table, values)[1]) == (period > 0)
    assert firsts(table, values, first_age=0) == {0}
    assert firsts(table, values, first_age=15) == {15}


@pytest.mark.parametrize("values", [COUNTS, ["rate"]])
def test_zeros_that_chance_explains_stay(simulate, standard, values):
    tables = [with_rates(simulate(standard, people=12, seed=seed)) for seed in range(60)]
    empty = [table for table in tables if not table["migrants"][:5].any()]
    assert len(empty) > 10
    for table in empty:
        (rows,), notes = read(table, values)
        assert len(rows) == 81 and "may be chance" in notes


def test_sparse_areas_are_judged_together_and_by_their_respondents(simulate, standard):
    areas = [simulate(standard, people=20, seed=i).assign(area=i) for i in range(30)]
    table = none_under(pd.concat(areas), 5)
    assert firsts(table) == {5}
    assert firsts(table, weight=100) == {0}


def test_a_series_unlike_the_rest_keeps_its_zeros_with_a_warning(simulate, standard):
    yearly = simulate(standard)
    table = pd.concat([yearly.assign(area="Batu"), none_under(yearly, 5).assign(area="Blitar")])
    with pytest.warns(FitWarning, match="nobody under 5 moved in Blitar, unlike"):
        assert firsts(table) == {0}


@pytest.mark.parametrize("values", [COUNTS, ["rate"]])
@pytest.mark.parametrize(
    ("name", "first"), [("iceland_2017_women", 0), ("brazil_france_five_year", 5)]
)
def test_real_tables_whole_and_area_by_area(validation, name, first, values):
    table = with_rates(pd.read_csv(validation / f"{name}.csv"))
    for part in [table, *(rows for _, rows in table.groupby("area"))]:
        assert firsts(part, values) == {first}


def test_real_five_year_rates_peak_where_the_data_do(validation):
    table = with_rates(pd.read_csv(validation / "brazil_france_five_year.csv"))
    fit = fit_rates(table)
    assert "by definition" in " ".join(fit.attrs["notes"])
    peaks = schedule_measures(fit, first_age=5)["peak_age"]
    np.testing.assert_allclose(peaks, [24, 26], atol=1.5)


@pytest.mark.parametrize(
    ("people", "stated", "widths", "note"),
    [
        ([4000, 110], [np.nan, np.nan], [np.inf, np.inf], "80 and over, as it holds 3.7 times"),
        ([900, 400], [np.nan, np.nan], [1, 1], "is taken to be closed"),
        ([900, 90], [np.inf, np.nan], [np.inf, np.inf], "as it is in other series"),
        ([4000, 400], [1, np.nan], [1, np.inf], "80 and over"),
    ],
)
def test_the_last_age_is_open_or_closed_for_the_whole_table(people, stated, widths, note):
    table = pd.DataFrame({"area": list("aabb"), "age": [79, 80] * 2})
    table["population"] = [1000, people[0], 100, people[1]]
    table["width"] = [1, stated[0], 1, stated[1]]
    series, notes = read(table, ["population"])
    assert [rows["width"].iloc[-1] for rows in series] == widths
    assert notes.count("the last age") == 1 and note in notes
    assert read(table.assign(width=1), ["population"])[1] == ""


def test_a_share_needs_its_ages(standard):
    found = schedule_measures(standard, first_age=15, last_age=65).filter(like="share")
    assert found.iloc[0].isna().tolist() == [True, False, True]


def test_measures_beyond_the_data_are_noted():
    rows = pd.DataFrame({"age": [5, 10], "width": [5, 5]})
    assert measure_notes([rows], (5, 14)) == []
    assert "beyond the data" in measure_notes([rows], (0, 14))[0]
    assert "beyond the data" in measure_notes([rows], (5, 15))[0]
