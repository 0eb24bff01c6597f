"""The projection of areas, on populations whose future is known, and on real censuses."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated_censuses import simulate

from rantau import InputError
from rantau.projection import (
    Scenario,
    project,
    project_areas,
    score_projection,
    west_level,
    west_survival,
)
from rantau.projection.areas import vital_rates as vital
from rantau.tables import read_table

KEYS = ["year", "sex", "age"]


def censuses(**options):
    table = simulate(**options)
    return table.assign(age=table["age"].str.extract(r"(\d+)")[0].astype(int))


TABLE = censuses()
LAST = TABLE[TABLE["year"] == 2020]
TOTALS = TABLE.groupby(["area", "year"], as_index=False, sort=False)["population"].sum()


@pytest.fixture(scope="module")
def result():
    return project_areas(TABLE, to=2043)


def wide(table, column="population"):
    return table.pivot(index=[key for key in KEYS if key in table], columns="area", values=column)


def assert_whole(result):
    for table in (result.population, result.totals):
        people = wide(table)
        np.testing.assert_allclose(people.drop(columns="Total").sum(axis=1), people["Total"])
        assert ((table["lower"] >= 0) & (table["lower"] <= table["population"])).all()
        assert ((table["population"] <= table["upper"]) & np.isfinite(table["upper"])).all()


def test_it_starts_from_the_census_and_areas_add_up(result):
    assert_whole(result)
    assert result.population["year"].unique().tolist() == list(range(2020, 2044))
    start = wide(result.population).loc[[2020]].drop(columns="Total")
    pd.testing.assert_frame_equal(start, wide(LAST), check_dtype=False)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    gaps=st.lists(st.integers(5, 16), min_size=1, max_size=3),
    ends=st.lists(st.sampled_from([60, 75, 85, 100, 105]), min_size=4, max_size=4),
    thinning=st.sampled_from([1, 300, 3000]),
)
def test_any_gaps_open_groups_and_sizes_give_a_whole_projection(gaps, ends, thinning):
    years = np.cumsum([1980, *gaps]).tolist()
    table = censuses(areas=3, years=years, open_ages=ends)
    found = project_areas(table.assign(population=table["population"] // thinning), to=2045)
    assert_whole(found)
    assert found.population["age"].max() == min(ends[len(gaps)], 100)


def test_the_open_group_of_an_earlier_census_does_not_pass_for_migration():
    totals = [
        wide(project_areas(censuses(open_ages=(end, end, end, 100)), to=2040).totals).loc[2040]
        for end in (65, 100)
    ]
    np.testing.assert_allclose(totals[0]["Total"], totals[1]["Total"], rtol=0.02)


def test_the_written_assumptions_give_the_projection_by_hand(result):
    rates = result.assumptions_by_age.query("area == 'Kota Rekaan' and year == 2025")
    rates = rates.pivot(index="age", columns="sex")
    cells = wide(result.population)["Kota Rekaan"].unstack("sex")
    start, end = cells.loc[2025], cells.loc[2030]
    mean = (start + end) / 2
    entering = start.shift(1)
    entering.loc[95] += start.loc[95]
    entering.loc[0] = 5 * (rates["fertility"] * mean).sum().sum() * np.array([100, 105]) / 205
    by_hand = entering * rates["survival"] + 5 * rates["net_migration"] / 1000 * mean
    np.testing.assert_allclose(by_hand, end, rtol=1e-9)


def test_a_scenario_can_be_changed_and_run_alone(result):
    scenario = result.scenarios["Kota Rekaan"]
    ours = wide(result.totals)["Kota Rekaan"]
    np.testing.assert_allclose(project(scenario).totals.loc[:2043], ours)
    assert project(replace(scenario, tfr=3)).totals[2043] > 1.1 * ours[2043]


def test_the_parents_indicators_are_those_of_its_people(result):
    row = result.indicators.set_index(["area", "year"]).loc["Total", 2025]
    cells = wide(result.population)["Total"]
    ages = cells.loc[2025].groupby("age").sum()
    assert row["dependency_ratio"] == pytest.approx(100 * (ages.sum() / ages.loc[15:60].sum() - 1))
    change = row["births"] - row["deaths"] + row["net_migrants"]
    assert change == pytest.approx(cells.loc[2030].sum() - ages.sum())
    women = (cells.loc[2025, "female"] + cells.loc[2030, "female"]).loc[15:45] / 2
    assert row["tfr"] == pytest.approx(row["births"] / (women @ vital.FERTILITY_PATTERN))


def engine_censuses(rates, tfr=2.0):
    """Censuses of 2010 and 2020 from the engine, with known rates."""
    ages, starts = pd.RangeIndex(0, 80, 5), range(1900, 2020, 5)
    life = [[69.5, 73.9]] * len(starts)
    tables = {}
    for area, rate in rates.items():
        moves = pd.DataFrame(0.0, ages, ["male", "female"])
        moves.loc[20:30] = rate
        scenario = Scenario(
            population=pd.DataFrame(1e5, ages, ["male", "female"]),
            start_year=1900,
            end_year=2020,
            tfr=tfr,
            fertility_pattern=pd.Series(vital.FERTILITY_PATTERN, range(15, 50, 5)),
            life_expectancy=pd.DataFrame(life, starts, ["male", "female"]),
            net_migration={year: moves * (year >= 2000) for year in starts},
            migration_age="end",
        )
        tables[area] = project(scenario).population.loc[[2010, 2020]].rename_axis(columns="sex")
    return pd.concat(tables, names=["area"]).stack().reset_index(name="population")


@pytest.mark.parametrize("by", ["ages", "totals"])
def test_known_fertility_and_migration_are_found(by):
    table = engine_censuses({"in": 10, "still": 0, "out": -10})
    earlier = table[table["year"] == 2010]
    options = {"totals": earlier} if by == "totals" else {}
    given = table.drop(earlier.index) if options else table
    np.testing.assert_allclose(project_areas(given, to=2025, **options).assumptions["tfr"], 2, 0.03)
    true = pd.DataFrame({"tfr": [2], "e0_male": 69.5, "e0_female": 73.9})
    used = project_areas(given, to=2025, assumptions=true, **options).assumptions
    young = table.query("year == 2020 and 20 <= age <= 30")["population"].sum()
    crude = 10 * young / table.query("year == 2020")["population"].sum()
    expected = np.array([crude, 0, -crude])
    # The migrants' children count as migrants too.
    np.testing.assert_allclose(used["net_migration"], expected, rtol=1 / 3, atol=crude / 10)


def test_intervals_widen_and_the_parents_is_the_narrowest(result):
    sd = np.log(wide(result.totals, "upper") / wide(result.totals))
    assert (sd.diff().iloc[1:] > 0).all(axis=None)
    assert sd.loc[2030].idxmin() == "Total"


def test_closed_areas_with_their_true_rates_stay_closed():
    """They grow, have a baby boom behind them, and differ in fertility and mortality."""
    rates = pd.DataFrame({"area": ["a", "b"], "tfr": [1.6, 3.4], "life_expectancy": [82, 61]})
    ages, people = pd.RangeIndex(0, 85, 5), {}
    for area, tfr, life in rates.to_numpy():
        base = 1e5 * np.exp(-0.02 * ages.to_numpy()) * (1 + 0.6 * ages.isin([5, 10]))
        scenario = Scenario(
            population=pd.DataFrame({"male": base, "female": base}, ages),
            start_year=2000,
            end_year=2045,
            tfr=tfr,
            fertility_pattern=pd.Series(vital.FERTILITY_PATTERN, range(15, 50, 5)),
            life_expectancy=pd.DataFrame(
                {"male": life - 2, "female": life + 2}, range(2000, 2045, 5)
            ),
        )
        people[area] = project(scenario).population.rename_axis(columns="sex")
    true = pd.concat(people, names=["area"]).stack().reset_index(name="population")
    found = project_areas(true[true["year"].isin([2010, 2020])], to=2045, assumptions=rates)
    np.testing.assert_allclose(found.assumptions["net_migration"], 0, atol=0.01)
    np.testing.assert_allclose(
        wide(found.population).loc[2045, ["a", "b"]], wide(true).loc[2045], rtol=0.002
    )


@pytest.mark.parametrize("true", [58, 82])
def test_life_expectancy_is_learned_from_clean_cohorts_and_not_from_heaped_ones(true):
    alive = np.column_stack(
        [
            west_survival(sex, west_level(sex, life_expectancy=true + more), open_age=100).cumprod()
            for sex, more in (("male", -2.2), ("female", 2.2))
        ]
    )
    people = pd.DataFrame(
        1e5 * alive[:-1], pd.RangeIndex(0, 105, 5, name="age"), ["male", "female"]
    )
    people.loc[75] = people.loc[75:].sum()
    rows = people.loc[:75].rename_axis(columns="sex").stack().reset_index(name="population")
    table = pd.concat([rows.assign(year=2010), rows.assign(year=2020)])
    heaped = np.where(table["year"] == 2020, 1 + 0.2 * (-1) ** (table["age"] // 5), 1)
    clean, rough = (
        project_areas(table.assign(population=table["population"] * factor), to=2025).indicators
        for factor in (1, heaped)
    )
    assert true < clean["e0_total"].iloc[0] < true + 4  # It has risen since 2015.
    assert rough["e0_total"].iloc[0] == pytest.approx(73.4, abs=1)  # BPS's figure for 2020


def test_an_infant_mortality_rate_gives_its_west_level():
    stated = pd.DataFrame(
        {"area": ["Kota Contoh", "Kota Rekaan"], "imr": [20, None], "imr_female": [None, 23.29]}
    )
    rows = project_areas(TABLE, to=2025, assumptions=stated).indicators.query("year == 2020")
    rows = rows.set_index("area")
    assert rows.at["Kota Contoh", "imr_total"] == pytest.approx(20)
    assert rows.at["Kota Rekaan", "e0_female"] == pytest.approx(72.5)  # The guide's Table L.3


def test_past_errors_use_nothing_later_than_their_origin(result):
    then = project_areas(TABLE[TABLE["year"] <= 2010], to=2020).totals
    past = result.past_errors.query("origin == 2010").set_index("area")["population"]
    np.testing.assert_allclose(past, wide(then).loc[2020, past.index])


def test_stated_values_hold_where_they_are_stated_and_nowhere_else(result):
    stated = pd.DataFrame(
        {
            "area": [None, "kota contoh", "Kota Contoh", "Hulu"],
            "year": [None, 2020, 2030, None],
            "tfr": [None, 3.0, 2.0, None],
            "life_expectancy": [80, None, None, None],
            "net_migration": [None, None, None, -7.5],
        }
    )
    found = project_areas(TABLE, to=2040, assumptions=stated)
    rows = found.indicators.query("year < 2040")
    np.testing.assert_allclose(wide(rows, "tfr")["Kota Contoh"], [3, 2.5, 2, 2])
    np.testing.assert_allclose(wide(rows, "net_migration_rate")["Kabupaten Hulu"], -7.5)
    np.testing.assert_allclose(rows[["e0_male", "e0_female"]], [[78, 82]] * len(rows))
    # With fewer deaths, the same children came from slightly fewer births.
    ratio = wide(rows, "tfr")["Kota Rekaan"] / wide(result.indicators, "tfr")["Kota Rekaan"][:4]
    assert ratio.between(0.97, 1).all()
    sources = wide(found.assumptions, "tfr_source").loc[2025]
    assert sources[["Kota Contoh", "Kota Rekaan"]].tolist() == ["stated", "derived"]


def test_with_everything_stated_it_is_the_plain_engine():
    stated = pd.DataFrame({"tfr": [2.3], "e0_male": 68, "e0_female": 73, "net_migration": 0})
    one = TABLE[TABLE["area"] == "Kota Contoh"].drop(columns="area")
    scenario = Scenario(
        population=one[one["year"] == 2020].pivot(index="age", columns="sex", values="population"),
        start_year=2020,
        end_year=2030,
        tfr=2.3,
        fertility_pattern=pd.Series(vital.FERTILITY_PATTERN, range(15, 50, 5)),
        life_expectancy=pd.DataFrame({"male": 68, "female": 73}, [2020, 2025]),
    )
    found = project_areas(one, to=2030, assumptions=stated).totals
    np.testing.assert_allclose(found["population"], project(scenario).totals)


@pytest.mark.parametrize(
    "rows",
    [
        [("Kota Contoh", 2025, 950e3), ("Kota Contoh", 2033, 990e3)],
        [("Total", 2027, 6.5e6)],
        [("Total", 2030, 6.5e6), ("Kota Contoh", 2030, 8e5), ("Kota Rekaan", 2024, 1.5e6)],
    ],
)
def test_later_totals_are_met(rows):
    totals = pd.DataFrame(rows, columns=["area", "year", "population"])
    found = project_areas(TABLE, to=2035, totals=totals)
    assert_whole(found)
    people = wide(found.totals)
    for area, year, total in rows:
        assert people.loc[year, area] == pytest.approx(total)
    assert np.log(people).diff().diff().abs().max(axis=None) < 0.03
    steps = wide(found.indicators)
    np.testing.assert_allclose(steps, people.loc[steps.index])


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (LAST, {}, "alone shows fertility, but not migration"),
        (TABLE, {"to": 2020}, "must be from 2021 to 2120"),
        (TABLE.drop(index=[3]), {}, "age 15 is given for female but not for every sex"),
        (TABLE[TABLE["age"] > 0], {}, "start at 5"),
        (TABLE[TABLE["age"] < 50], {}, "must start at 55 or later"),
        (TABLE[TABLE["sex"] == "male"], {}, "needs both sexes"),
        (TABLE, {"parent": "Kota Contoh"}, "one of the areas"),
        (TABLE, {"assumptions": pd.DataFrame({"tfr": [21]})}, "assumptions: row 0: tfr, 21,"),
        (TABLE, {"assumptions": pd.DataFrame({"year": [203], "tfr": 2})}, "203 is not a year"),
        (TABLE, {"totals": TOTALS[:1].assign(year=2030, population=900)}, "give all in persons"),
        (LAST, {"totals": TOTALS.assign(population=900)}, "give all in persons"),
        (TABLE, {"assumptions": pd.DataFrame({"imr": [20], "e0_male": 70})}, "and not both"),
        (TABLE, {"assumptions": pd.DataFrame({"imr": [0.02]})}, "for each 1,000 births"),
        (TABLE, {"assumptions": pd.DataFrame({"tfr": [2, 3]})}, "stated twice"),
        (TABLE, {"assumptions": pd.DataFrame({"area": ["X"], "tfr": 2})}, "X is not an area"),
        (
            TABLE,
            {"totals": TOTALS[:1].assign(area="X", year=2030)},
            "totals: row 0: X is not an area",
        ),
        (
            LAST,
            {"totals": TOTALS.assign(area=TOTALS["area"] + "x")[TOTALS["year"] < 2020]},
            "no area of 2010",
        ),
    ],
)
def test_bad_input_is_named(table, options, message):
    with pytest.raises(InputError, match=message):
        project_areas(table, **{"to": 2030} | options)


@pytest.mark.parametrize(("origin", "rival"), [(1990, 9.7), (2000, 8.6)])
def test_the_provinces_ten_years_ahead(validation, origin, rival):
    """The rival's errors are those that come with the data."""
    table = read_table(validation / "indonesia" / "provinces_age_sex_1971_2010.csv")
    scores = score_projection(project_areas(table[table["year"] <= origin], to=origin + 10), table)
    scores = scores.set_index(["level", "method"])
    assert scores.loc[("cells", "Hamilton-Perry"), "median_error"] == pytest.approx(rival, abs=0.05)
    cells, totals = (scores.loc[level, "projection"] for level in ("cells", "totals"))
    assert cells["median_error"] < 8
    assert 88 <= cells["coverage"] <= 99
    assert 88 <= totals["coverage"] <= 99
    assert totals["width"] <= 35


def test_east_java_from_one_census_and_earlier_totals(validation):
    table = read_table(validation / "indonesia" / "east_java_age_sex_2020.csv")
    earlier = read_table(validation / "indonesia" / "east_java_totals_2010.csv")
    found = project_areas(table, to=2045, totals=earlier)
    assert_whole(found)
    assert len(found.scenarios) == 38
    assert wide(found.counted)["Total"].tolist() == [37_476_757, 40_665_696]
    assert set(found.assumptions["net_migration_source"]) == {"derived"}
