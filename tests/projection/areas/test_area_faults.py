"""Small invented tables whose right projection is known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rantau import FitWarning
from rantau.projection import project_areas
from rantau.tables import read_assumptions, read_table

FOLDER = Path(__file__).with_name("faults")


def run(name, to, only=None, **options):
    table = read_table(FOLDER / f"{name}.csv")
    if (path := FOLDER / f"{name}_totals.csv").exists():
        options["totals"] = read_table(path)
    if (path := FOLDER / f"{name}_stated.csv").exists():
        options["assumptions"] = read_assumptions(path)
    return project_areas(table.query(only) if only else table, to=to, **options)


def at(table, year, by="area", column="population"):
    return table[table["year"] == year].groupby(by)[column].sum()


def width(result, year):
    upper, lower, middle = (
        at(result.totals, year, column=name) for name in ("upper", "lower", "population")
    )
    return (upper - lower) / middle


def test_the_codes_tell_where_a_new_regency_came_from():
    splits = {"Baru Barat": "Asal Barat", "Baru Timur": "Asal Timur"}
    with pytest.warns(FitWarning):
        found, told = (run("split_across_provinces", 2045, splits=s) for s in (None, splits))
    pd.testing.assert_frame_equal(found.totals, told.totals)


@pytest.mark.parametrize("only", [None, "area == 'Kota Kampus'", "year >= 2010"])
@pytest.mark.parametrize("year", [2025, 2030, 2045])
def test_a_university_city_keeps_its_students(only, year):
    ages = at(run("university_city", year, only).population, year, ["area", "age"])["Kota Kampus"]
    np.testing.assert_allclose(ages[[20, 30]], [51_065, 20_143], rtol=0.05 if year < 2045 else 0.1)


def test_a_closed_population_stays_closed():
    result = run("closed", 2045)
    assert at(result.totals, 2045).item() == pytest.approx(1e6, rel=1e-4)
    np.testing.assert_allclose(result.assumptions["net_migration"], 0, atol=0.001)


def test_what_is_stated_for_the_parent_holds_for_the_sum():
    rows = run("parent", 2045, parent="Provinsi").indicators.query("year < 2045")
    tfr, moves = (
        rows.pivot(index="year", columns="area", values=name)
        for name in ("tfr", "net_migration_rate")
    )
    np.testing.assert_allclose(tfr["Provinsi"], 2.5)
    np.testing.assert_allclose(moves["Provinsi"], 0, atol=1e-9)
    # Desa has 96,965 young children and Kota 69,260, for the same mothers.
    np.testing.assert_allclose(tfr["Desa"] / tfr["Kota"], 96_965 / 69_260, rtol=0.001)
    assert (moves["Kota"] > 5).all() and (moves["Desa"] < -5).all()


def test_a_small_area_is_less_sure():
    widths = width(run("small_and_large", 2030), 2030)
    assert widths["Kecil"] > 3 * widths["Besar"]


def test_the_faster_town_is_no_lower_and_no_surer():
    with pytest.warns(FitWarning, match="Kota Pesat: grew far faster"):
        result = run("boom_town", 2030)
    for values in (at(result.totals, 2030), width(result, 2030)):
        assert values["Kota Pesat"] > values["Kota Laju"] > 0


@pytest.mark.parametrize("only", [None, "year == 2020"])
def test_missed_children_are_named_and_are_not_taken_for_low_fertility(only):
    options = {"totals": pd.DataFrame({"year": [2010], "population": 2.2e6})} if only else {}
    with pytest.warns(FitWarning, match="Gunung: the children under 5 in 2020 .* implausible TFR"):
        used = run("children_missed", 2045, only, **options).assumptions
    assert used["tfr"].between(1.9, 2.3).all()
    assert used["net_migration"].abs().max() < 1.5


def test_a_total_is_met_by_people_of_migrants_ages():
    result = run("totals_to_meet", 2025)
    growth = at(result.population, 2025, "age") / at(result.population, 2020, "age") - 1
    assert at(result.totals, 2025).item() == pytest.approx(1.2e6)
    assert growth.idxmax() in (20, 25) and growth[80] < growth.max() / 5


def test_an_empty_cell_may_fill():
    cells = run("empty_cells", 2030).population.query("year == 2030")
    assert (cells["population"] == 0).any() and (cells["upper"] > 1).all()
