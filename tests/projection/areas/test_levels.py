"""Regencies inside provinces, national files for one province, and a projection to meet."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rantau import FitWarning, InputError
from rantau.cli import main
from rantau.projection import project_areas, scale_to_parent
from rantau.tables import book_root, read_table

CODES = {
    "Kota Contoh": "3571",
    "Kabupaten Hulu": "3501",
    "Kabupaten Hilir": "3502",
    "Kota Rekaan": "7571",
    "Kabupaten Pesisir": "7501",
    "Gorontalo": "7502",
}
TABLE = read_table(book_root() / "data/examples/censuses.csv").query("year >= 2010")
TABLE.attrs.clear()
TABLE = TABLE.replace({"area": {"Kabupaten Gunung": "Gorontalo"}})
TABLE = TABLE.assign(code=TABLE["area"].map(CODES))
EAST, OTHER = list(CODES)[:3], list(CODES)[3:]
CELL = ["year", "sex", "age"]


def wide(result):
    return result.population.pivot(index=CELL, columns="area", values="population")


FREE = wide(project_areas(TABLE, to=2040, levels=True))


def official(years=(2020, 2025, 2030), open_age=80, seed=0):
    """Both provinces, up to 8% from our own projection in each cell."""
    rows = FREE.loc[list(years), ["Jawa Timur", "Gorontalo (province)"]]
    rows = rows.set_axis(pd.Index(["JAWA TIMUR", "GORONTALO"], name="area"), axis=1)
    rows = (rows * np.random.default_rng(seed).uniform(0.92, 1.08, rows.shape)).stack()
    rows = rows.reset_index(name="population").assign(age=lambda t: t["age"].clip(upper=open_age))
    rows = rows.groupby(["area", *CELL], as_index=False)["population"].sum()
    return rows.assign(code=rows["area"].map({"JAWA TIMUR": "3500", "GORONTALO": "7500"}))


def assert_met(people, rows):
    rows = rows[rows["year"] > 2020].set_index(CELL)["population"].sort_index()
    ours = people.rename(lambda age: min(age, rows.index[-1][-1]), level="age").groupby(CELL).sum()
    np.testing.assert_allclose(ours[rows.index], rows, rtol=1e-9)


def test_each_level_adds_up_to_the_next_and_carries_its_code():
    result = project_areas(TABLE, to=2027, levels=True)
    people = wide(result)
    np.testing.assert_allclose(people[EAST].sum(axis=1), people["Jawa Timur"])
    np.testing.assert_allclose(people[OTHER].sum(axis=1), people["Gorontalo (province)"])
    np.testing.assert_allclose(people[list(CODES)].sum(axis=1), people["Total"])
    for table in (result.population, result.totals, result.indicators):
        last = table.drop_duplicates("area")[["area", "code", "level"]].fillna("").to_numpy()[-4:]
        assert last.tolist() == [
            ["Gorontalo", "7502", "regency"],
            ["Jawa Timur", "35", "province"],
            ["Gorontalo (province)", "75", "province"],
            ["Total", "", "total"],
        ]
    plain = project_areas(TABLE, to=2027)
    pd.testing.assert_frame_equal(wide(plain), people[wide(plain).columns])
    assert "level" not in plain.totals and plain.totals["code"].iloc[0] == "3571"


def test_a_province_named_in_a_column_is_met_though_a_regency_has_its_name():
    names = np.where(TABLE["area"].isin(EAST), "Jawa Timur", "Gorontalo")
    table, rows = TABLE.drop(columns="code").assign(province=names), official()
    people = wide(project_areas(table, to=2030, levels="province", meet=rows))
    assert_met(people[OTHER].sum(axis=1), rows.query("code == '7500'"))


def test_the_codes_name_the_provinces_beside_a_column_of_other_levels():
    table = TABLE.assign(kind=TABLE["area"].str.startswith("Kota").map({True: "K", False: "R"}))
    people = wide(project_areas(table, to=2030, levels="kind", meet=(rows := official())))
    assert set(people) == {*CODES, "K", "R", "Total"}
    assert_met(people[EAST].sum(axis=1), rows.query("code == '3500'"))


@pytest.mark.parametrize(
    ("table", "options", "note"),
    [
        (TABLE, {"splits": {"Kota Contoh": "Hulu"}}, "the split of Kota Contoh is not used"),
        (TABLE.query("year == 2020"), {"meet": official()}, "add the areas' earlier totals"),
        (TABLE, {"assumptions": pd.DataFrame({"year": [2020], "imr": 9})}, "stays as in 2020"),
        (TABLE, {"assumptions": pd.DataFrame({"area": ["Gorontalo"], "tfr": 2})}, "for the area"),
    ],
)
def test_what_may_surprise_gets_a_note(table, options, note):
    assert note in " ".join(project_areas(table, to=2025, **options).notes)


def test_the_levels_may_come_from_a_column():
    table = TABLE.drop(columns="code").assign(island=np.where(TABLE["area"].isin(EAST), "J", "S"))
    people = wide(project_areas(table, to=2040, levels="island"))
    np.testing.assert_allclose(people["J"], FREE["Jawa Timur"])
    with pytest.raises(InputError, match="need BPS's code of every area.*--levels Provinsi"):
        project_areas(table, to=2030, levels=True)
    with pytest.raises(InputError, match="is put in two larger areas"):
        project_areas(table.assign(island=table["sex"]), to=2030, levels="island")


@settings(max_examples=6, deadline=None, derandomize=True)
@given(
    years=st.sets(st.integers(2021, 2034), min_size=1, max_size=4),
    open_age=st.sampled_from([60, 75, 95]),
    seed=st.integers(0, 99),
)
def test_each_province_is_met_in_every_year_sex_and_age(years, open_age, seed):
    rows = official(sorted(years), open_age, seed)
    result = project_areas(TABLE, to=2035, meet=rows)
    people = wide(result)
    assert_met(people[EAST].sum(axis=1), rows.query("code == '3500'"))
    assert_met(people[OTHER].sum(axis=1), rows.query("code == '7500'"))
    steps = result.indicators.pivot(index="year", columns="area", values="population")
    np.testing.assert_allclose(steps, people.groupby("year").sum().loc[steps.index])


def test_a_group_that_was_rounded_to_nobody_is_met():
    table = TABLE[(TABLE["age"] < 95) | (TABLE["area"] != "Kota Contoh")]
    table = pd.concat([table, TABLE.drop(table.index).assign(population=0)])
    rows = official([2025], 95).query("code == '3500'")
    rows = rows.assign(population=rows["population"] * (rows["age"] < 95))
    people = wide(project_areas(table, to=2030, meet=rows))
    assert_met(people[EAST].sum(axis=1), rows)


def test_a_group_with_nobody_to_scale_up_is_named():
    table = TABLE.assign(population=TABLE["population"] * (TABLE["age"] < 90))
    with pytest.warns(FitWarning, match="Jawa Timur cannot be met in every group in 2025"):
        project_areas(table, to=2025, meet=official([2025], 95).query("code == '3500'"))


def test_the_first_step_is_the_guides_scaling():
    rows = official([2025], 95).query("code == '3500'")
    met = wide(project_areas(TABLE, to=2025, meet=rows)).loc[2025]
    wanted = rows.set_index(["sex", "age"])["population"]
    older = met.index.get_level_values("age") > 0  # The mothers change, and so the births.
    by_hand = scale_to_parent(FREE.loc[2025, EAST], wanted)
    np.testing.assert_allclose(met.loc[older, EAST], by_hand[older])
    np.testing.assert_allclose(met[OTHER], FREE.loc[2025, OTHER])


def test_an_areas_total_and_its_provinces_ages_are_met_together():
    rows = official().query("code == '3500'")
    city = 1.1 * FREE.loc[2030, "Kota Contoh"].sum()
    totals = pd.DataFrame({"area": ["Kota Contoh"], "year": 2030, "population": city})
    people = wide(project_areas(TABLE, to=2030, meet=rows, totals=totals))
    assert_met(people[EAST].sum(axis=1), rows)
    assert people.loc[2030, "Kota Contoh"].sum() == pytest.approx(city)


@pytest.mark.filterwarnings("error::rantau.FitWarning")
def test_national_files_serve_one_province():
    sums = TABLE.groupby(["code", "area", "year"], as_index=False)["population"].sum()
    nation = pd.DataFrame({"area": "all", "year": [2010, 2030], "population": 9e6})
    totals = pd.concat([sums, sums.query("year == 2020").assign(year=2030), nation])
    stated = pd.DataFrame({"code": ["3500", "7500", "7502", "9999"], "tfr": [1.9, 3, 3, 2.2]})
    stated["area"] = ["JAWA TIMUR", "GORONTALO", "Gorontalo", "INDONESIA"]
    last = TABLE[TABLE["area"].isin(EAST) & (TABLE["year"] == 2020)]
    whole, own = (
        project_areas(last, to=2035, totals=given, assumptions=rates, levels=True)
        for given, rates in ((totals, stated), (totals[totals["area"].isin(EAST)], stated[:1]))
    )
    pd.testing.assert_frame_equal(whole.population, own.population)
    assert whole.parent == "Jawa Timur"
    assert whole.indicators.query("area == 'Jawa Timur'")["tfr"].iloc[0] == pytest.approx(1.9)
    assert sum("rows of other places are not used" in text for text in whole.notes) == 2


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE.query("area != 'Kota Contoh'"), {"meet": official()}, "have all its areas"),
        (TABLE, {"meet": official([2020])}, "meet: no year is after the last census"),
        (TABLE, {"meet": official([2025]).eval("population = population / 1000")}, "in persons"),
        (TABLE, {"meet": official().drop(index=40)}, "not for every sex"),
        (
            TABLE,
            {
                "meet": official(),
                "totals": pd.DataFrame({"area": ["Jawa Timur"], "year": 2025, "population": 1e6}),
            },
            "but 1,000,000 in the totals",
        ),
        (
            TABLE,
            {"assumptions": pd.DataFrame({"area": ["Kota Contoh", "Kota Rekan", "X"], "tfr": 2})},
            "Kota Rekan is not an area",
        ),
    ],
)
def test_bad_input_is_named(table, options, message):
    with pytest.raises(InputError, match=message):
        project_areas(table, to=2030, **options)


def test_the_command_takes_levels_and_a_projection_to_meet(tmp_path):
    TABLE.drop(columns="width", errors="ignore").to_csv(tmp_path / "census.csv", index=False)
    (rows := official()).to_csv(tmp_path / "bps.csv", index=False)
    files = [str(tmp_path / name) for name in ("census.csv", "bps.csv", "out")]
    words = ["project", files[0], "--to", "2030", "--levels", "--meet", files[1], "--out", files[2]]
    assert main(words) == 0
    written = pd.read_csv(tmp_path / "out/population.csv").query("code == 35")
    assert_met(written.set_index(CELL)["population"], rows.query("code == '3500'"))
