"""Areas that split, merge, appear or change their names between censuses."""

import numpy as np
import pandas as pd
import pytest

from rantau import FitWarning
from rantau.projection import project_areas, score_projection
from rantau.projection.areas.borders import Borders, families
from rantau.projection.areas.censuses import Count, as_totals
from rantau.tables import book_root, read_table

TABLE = read_table(book_root() / "data" / "examples" / "censuses.csv")
TABLE.attrs.clear()
pytestmark = pytest.mark.filterwarnings("error::rantau.FitWarning")  # Each change is named once.
HULU, LATE = TABLE["area"] == "Kabupaten Hulu", TABLE["year"] == 2020


def in_2030(table, **options):
    totals = project_areas(table, to=2030, **options).totals
    return totals[totals["year"] == 2030].set_index("area")["population"]


def split(share):
    rest = TABLE.assign(population=TABLE["population"] * np.where(HULU & LATE, 1 - share, 1))
    new = TABLE[HULU & LATE].assign(area="Kota Baru", population=lambda t: t["population"] * share)
    return pd.concat([rest, new])


@pytest.mark.parametrize("zeros", [False, True])
def test_a_split_is_named_and_is_not_migration(zeros):
    table = split(0.3)
    if zeros:
        table = pd.concat([table, TABLE[HULU & ~LATE].assign(area="Kota Baru", population=0)])
    with pytest.warns(FitWarning, match="Hulu of 2010 is compared with .*Kota Baru.*no other pair"):
        parts = in_2030(table)
    whole = in_2030(TABLE)["Kabupaten Hulu"]
    assert parts[["Kabupaten Hulu", "Kota Baru"]].tolist() == pytest.approx(
        [0.7 * whole, 0.3 * whole], rel=0.002
    )


def test_a_split_too_small_to_trace_is_named_and_can_be_stated():
    with pytest.warns(FitWarning, match="Kota Baru: counted in 2020 but not in 2010.*--split"):
        project_areas(split(0.01), to=2030)
    with pytest.warns(FitWarning, match="Hulu of 2010 is compared with .*Kota Baru"):
        project_areas(split(0.01), to=2030, splits={"Kota Baru": "Hulu"})


def test_an_area_that_was_not_covered_takes_its_parents_migration():
    with pytest.warns(FitWarning, match="Hulu: counted in 2020 but not in 2010"):
        result = project_areas(TABLE[~HULU | LATE], to=2025, splits={"Hulu": None})
    used = result.assumptions.set_index("area")
    assert used.loc["Kabupaten Hulu", "net_migration_source"] == "borrowed"
    assert abs(used["net_migration"]).max() < 10


def test_a_merger_is_not_migration():
    def merged(rows):
        names = TABLE["area"].mask(rows & HULU, "Kabupaten Hilir")
        keys = ["area", "year", "sex", "age"]
        return TABLE.assign(area=names).groupby(keys, as_index=False)["population"].sum()

    with pytest.warns(FitWarning, match="Hulu of 2010 is compared with Kabupaten Hilir of 2020"):
        late = in_2030(merged(LATE))
    np.testing.assert_allclose(late, in_2030(merged(True)), rtol=0.01)


def test_a_new_spelling_or_a_new_name_with_the_same_code_is_the_same_area():
    names = TABLE["area"].mask(~LATE, TABLE["area"].str.replace("Kabupaten", "KAB.").str.upper())
    table = TABLE.assign(code=pd.factorize(TABLE["area"])[0], area=names.mask(HULU & ~LATE, "Lama"))
    pd.testing.assert_series_equal(in_2030(table), in_2030(TABLE))


def test_a_loss_of_land_to_an_area_outside_the_table_is_named_and_not_carried_on():
    table = split(0.5).query("area != 'Kota Baru'")
    with pytest.warns(FitWarning, match="Hulu: changed by -4.% from 2010 to 2020"):
        assert in_2030(table)["Kabupaten Hulu"] > TABLE.loc[HULU & LATE, "population"].sum() / 2


def test_an_area_split_since_is_not_scored_but_a_bad_miss_is():
    result = project_areas(TABLE[~LATE], to=2020)
    with pytest.warns(FitWarning, match="not scored.*Kabupaten Hulu, Kota Baru|Kota Baru, Kab"):
        scores = score_projection(result, split(0.3))
    assert scores.groupby("level")["count"].max().to_dict() == {
        "cells": 5 * 40,
        "totals": 5,
        "parent": 1,
    }
    doubled = TABLE.assign(population=TABLE["population"] * np.where(HULU, 2, 1))
    totals = score_projection(result, doubled).query("level == 'totals'").iloc[0]
    assert totals[["count", "coverage"]].tolist() == pytest.approx([6, 500 / 6])


def test_the_provinces_of_2000_are_traced_to_those_of_1990(validation):
    table = read_table(validation / "bps-tables" / "01_province_1971_2010.xls").dropna()
    counts = {count.year: count for count in as_totals(table[table["population"] > 0])}
    found = families(counts[1990], counts[2000], {}, {})
    groups = found.reset_index(names="area").groupby("family")["area"].agg(frozenset)
    joined = {frozenset(map(str.lower, names)) for names in groups if len(names) > 1}
    assert {"banten", "jawa barat"} in joined
    assert {"gorontalo", "sulawesi utara"} in joined
    assert not found["traced"].any()


def test_totals_for_one_area_are_not_taken_for_those_of_all():
    one = TABLE.query("area == 'Kota Contoh' and year == 2010")
    with pytest.warns(FitWarning, match="Kota Rekaan, .*Gunung: counted in 2020 but not in 2010"):
        found = in_2030(TABLE[LATE], totals=one)
    assert found["Total"] == pytest.approx(in_2030(TABLE)["Total"], rel=0.1)


def test_several_new_names_are_not_paired_by_size():
    old = {"Kabupaten Hulu": "Lama", "Kabupaten Gunung": "Tua", "Kota Contoh": "Kota Contoh (1990)"}
    table = TABLE.assign(area=TABLE["area"].mask(~LATE, TABLE["area"].replace(old)))
    with pytest.warns(FitWarning) as caught:
        project_areas(table, to=2025)
    said = [str(warning.message) for warning in caught]
    assert said[0] == "Kota Contoh (1990) of 2010 is compared with Kota Contoh of 2020"
    assert said[1].startswith("Kabupaten Hulu, Kabupaten Gunung: counted in 2020 but not in 2010")
    assert said[2].startswith("Lama, Tua: counted in 2010 but not in 2020, and so not used")


def test_a_share_of_an_earlier_count_is_not_shown_as_counted():
    with pytest.warns(FitWarning):
        counted = project_areas(split(0.3), to=2025).counted
    years = counted.groupby("area")["year"].min()
    assert years[["Kota Baru", "Kabupaten Hulu", "Total"]].tolist() == [2020, 2020, 1990]


def traced(then, now, provinces=None):
    """The areas that are compared together, from totals by name. Eight more grow by 5 to 19%."""
    usual = {f"Tetap {n}": 1000 * (1.05 + 0.02 * n) for n in range(8)}
    sides = {2010: dict.fromkeys(usual, 1000) | then, 2020: usual | now}
    counts = [
        Count(year, pd.Index(list(own)), np.array([*own.values()], float)[:, None, None])
        for year, own in sides.items()
    ]
    _, said = (borders := Borders({}, provinces or {})).compare(*counts)
    return borders.joined, " ".join(said)


def test_the_regencies_made_since_2010_are_known_whatever_their_sizes():
    then = {"Buton": 1000, "Kabupaten Ciamis": 1000, "Lain": 1000}
    now = {"Buton": 400, "Buton Tengah": 400, "Kab. Buton Selatan": 300, "Lain": 1100}
    joined, _ = traced(then, now | {"Kabupaten Ciamis": 1090, "Pangandaran": 10})
    assert joined == [
        {"Buton", "Buton Tengah", "Kab. Buton Selatan"},
        {"Kabupaten Ciamis", "Pangandaran"},
    ]


def test_where_two_origins_fit_it_asks_and_carries_neither_loss_on():
    joined, said = traced({"A": 1000, "B": 1000}, {"A": 800, "B": 820, "Baru": 300})
    assert joined == []
    assert '--split "Baru=A"' in said and '--split "Baru=B"' in said


def test_an_origin_is_never_in_another_province():
    counts = {"A": 1000}, {"A": 800, "Baru": 300}
    assert traced(*counts, {"A": "32", "Baru": "32"})[0] == [{"A", "Baru"}]
    assert traced(*counts, {"A": "32", "Baru": "74"})[0] == []


def test_a_boom_is_not_paired_with_one_of_many_areas_from_elsewhere():
    others = {"Berau": 800, "Bulungan": 200, "Nunukan": 3000}
    assert traced({"Batam": 1000} | others, {"Batam": 2000})[0] == []
