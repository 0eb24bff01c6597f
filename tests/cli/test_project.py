import pandas as pd
import pytest

from rantau.cli import main
from rantau.tables.paths import book_root

EXAMPLES = book_root() / "data" / "examples"


def run(path, out):
    return main(["project", str(path), "--out", str(out)])


def test_scenario_then_deck_into_one_folder(tmp_path, capsys):
    assert run(EXAMPLES / "yogyakarta.toml", tmp_path) == 0
    first = pd.read_csv(tmp_path / "population.csv")
    assert list(first) == ["year", "sex", "age", "population"]
    assert len(first) == 36 * 2 * 16
    assert first.query("year == 2000")["population"].sum() == pytest.approx(3_120_480, abs=165)
    variants = pd.read_csv(tmp_path / "variant_indicators.csv")
    assert variants.query("variant == 'no migration'")["net_migrants"].sum() == 0
    assert (tmp_path / "projection.png").read_bytes().startswith(b"\x89PNG")

    assert run(EXAMPLES / "yogyakarta.prn", tmp_path) == 0
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "population.csv"), first)
    assert "PUNCH.FIVE (line 33)" in capsys.readouterr().err
    assert not (tmp_path / "variant_population.csv").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("male = 0", f"male = {[-300] * 16}", "variant 'no migration'"), ("70.73", "95", "2000 to")],
)
def test_an_impossible_scenario_writes_nothing(tmp_path, capsys, old, new, message):
    (tmp_path / "a").write_text((EXAMPLES / "yogyakarta.toml").read_text().replace(old, new, 1))
    assert run(tmp_path / "a", tmp_path / "out") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def run_table(out, *options, table=EXAMPLES / "censuses.csv"):
    return main(["project", str(table), "--out", str(out), *map(str, options)])


def test_a_table_is_projected_and_scored_and_a_scenario_then_replaces_it(tmp_path):
    table = pd.read_csv(EXAMPLES / "censuses.csv")
    table[table["year"] < 2020].to_csv(earlier := tmp_path / "earlier.csv", index=False)
    options = [
        "--against",
        EXAMPLES / "censuses.csv",
        "--assumptions",
        EXAMPLES / "assumptions.csv",
    ]
    assert run_table(out := tmp_path / "out", "--to", 2022, *options, table=earlier) == 0
    bounds = ["population", "lower", "upper"]
    assert list(pd.read_csv(out / "population.csv")) == ["area", "year", "sex", "age", *bounds]
    totals = pd.read_csv(out / "totals.csv")
    assert list(totals) == ["area", "year", *bounds]
    projected = totals.query("year == 2020 and area == 'Total'")["population"].item()
    error = 100 * abs(projected / table.query("year == 2020")["population"].sum() - 1)
    scores = pd.read_csv(out / "scores.csv").set_index(["level", "method"])
    assert scores.loc[("parent", "projection"), "mean_error"] == pytest.approx(error)

    assert run(EXAMPLES / "yogyakarta.prn", out) == 0
    assert {p.name for p in out.glob("[!.]*")} == {
        "population.csv",
        "indicators.csv",
        "projection.png",
    }


def test_a_scenario_leaves_the_users_own_totals_alone(tmp_path):
    (tmp_path / "totals.csv").write_text("mine")
    assert run(EXAMPLES / "yogyakarta.prn", tmp_path) == 0
    assert (tmp_path / "totals.csv").read_text() == "mine"


def test_a_sum_beside_some_areas_is_the_parents_total(tmp_path):
    (tmp_path / "a.csv").write_text("area,year,population\nKota Contoh,2030,1e6\nJumlah,2030,7e6\n")
    (tmp_path / "scores.csv").write_text("mine")
    assert run_table(tmp_path, "--to", 2030, "--totals", tmp_path / "a.csv") == 0
    totals = pd.read_csv(tmp_path / "totals.csv").query("year == 2030").set_index("area")
    assert totals.loc[["Kota Contoh", "Total"], "population"].tolist() == pytest.approx([1e6, 7e6])
    assert (tmp_path / "scores.csv").read_text() == "mine"


def test_a_runs_own_assumptions_can_be_given_back(tmp_path):
    words = ["project", str(book_root() / "data/examples/censuses.csv"), "--to", "2025", "--out"]
    first, second = tmp_path / "first", tmp_path / "second"
    assert main([*words, str(first)]) == 0
    assert main([*words, str(second), "--assumptions", str(first / "assumptions.csv")]) == 0
    before, after = (pd.read_csv(out / "assumptions.csv") for out in (first, second))
    assert set(after["tfr_source"]) == {"stated"}
    assert after["net_migration"].tolist() == pytest.approx(before["net_migration"].tolist())


def test_a_bad_area_is_left_out_and_named(tmp_path, capsys):
    pd.read_csv(EXAMPLES / "censuses.csv").drop(index=3).to_csv(tmp_path / "a.csv", index=False)
    assert run_table(tmp_path / "out", "--to", 2025, table=tmp_path / "a.csv") == 3
    assert "No results for Kota Contoh" in capsys.readouterr().err
    assert pd.read_csv(tmp_path / "out" / "totals.csv")["area"].nunique() == 5 + 1


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("--assumptions", "area,tfr\nKota Contoh,21\n", "row 2: tfr, 21, is not from 0 to 15"),
        ("--totals", "area,year,population\nBatu,2030,5\n", "row 2: Batu is not an area of the"),
        ("--totals", "area,year,population\nKota Contoh,2030,8e6\nTotal,2030,7e6\n", "row 3: the"),
        ("--against", "year,population\n2030,6500\n", "the people of 2030 are 0.0011 times"),
        ("--against", "area,year,population\nKota Contoh,2050,5\n", "no year is among those"),
    ],
)
def test_an_error_names_the_file_that_it_is_in(tmp_path, capsys, option, text, message):
    (tmp_path / "b.csv").write_text(text)
    assert run_table(tmp_path / "out", "--to", 2030, option, tmp_path / "b.csv") == 2
    assert f"rantau: {tmp_path / 'b.csv'}: {message}" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_table_needs_a_last_year_and_a_scenario_takes_none(tmp_path, capsys):
    assert run_table(tmp_path) == 2
    assert "needs --to YEAR" in capsys.readouterr().err
    assert run_table(tmp_path, "--to", 2030, table=EXAMPLES / "yogyakarta.toml") == 2
    assert "--to is not for a scenario" in capsys.readouterr().err
