import pandas as pd
import pytest

from rantau.cli import main
from rantau.tables.paths import book_root
from rantau_book.ledger.checks import rounding

EXAMPLES = book_root() / "data" / "examples"


def run(out, file, *options):
    return main(["multiregional", str(file), *map(str, options), "--out", str(out)])


def test_yugoslavia_projection_and_stable_ages_of_willekens_and_rogers(tmp_path, validation):
    file = validation / "yugoslavia1961_females.csv"
    assert run(tmp_path, file, "--years", 40, "--start", 1961, "--open-group", "replace") == 0
    found = pd.read_csv(tmp_path / "population.csv")
    printed = pd.read_csv(validation / "ref_yugoslavia_projection.csv")
    pd.testing.assert_frame_equal(found, printed, check_dtype=False, atol=0.5, rtol=0)
    stable = pd.read_csv(tmp_path / "stable.csv")
    text = pd.read_csv(validation / "ref_yugoslavia_stable_age.csv", dtype=str)["percent"]
    # The reference seems rounded to four decimals and then, for the rest of Yugoslavia, to three:
    # our 7.55652 is its 7.556. So the comparison starts from four decimals too.
    gap = (stable["percent"].round(4) - text.astype(float)).abs().round(10)
    assert (gap <= text.map(rounding)).all()


def test_the_example_of_three_regions(tmp_path):
    options = ("--years", 25, "--flows", EXAMPLES / "flows.csv")
    assert run(tmp_path, EXAMPLES / "regions.csv", *options) == 0
    years = pd.read_csv(tmp_path / "life_expectancy.csv")
    assert list(years) == ["origin", "destination", "years"] and len(years) == 9
    assert (tmp_path / "multiregional.png").read_bytes().startswith(b"\x89PNG")


def test_five_year_counts_need_the_period(tmp_path, capsys):
    table = pd.read_csv(EXAMPLES / "regions.csv").query("region != 'Invented Hills'")
    table.loc[table["age"] == 0, "out_migrants"] = 0
    table.to_csv(file := tmp_path / "census.csv", index=False)
    assert run(tmp_path, file, "--years", 5) == 0
    assert "warning: nobody under 5 moved" in capsys.readouterr().err
    assert run(tmp_path, file, "--years", 5, "--period", 5) == 0
    out, err = capsys.readouterr()
    assert "Children born in the period" in out and "warning" not in err


def test_a_matrix_with_a_fitted_schedule_and_international_migrants(tmp_path, capsys):
    table = pd.read_csv(EXAMPLES / "regions.csv").assign(net_international=-2)
    table.to_csv(file := tmp_path / "regions.csv", index=False)
    curves = tmp_path / "curves.csv"
    curves.write_text("area,age,observed,median\nAll,5,1,0\nAll,20,1,0.05\nAll,25,1,0\n")
    options = ("--years", 5, "--flows", EXAMPLES / "flow_matrix.csv")
    assert run(tmp_path, file, *options, "--period", 5, "--schedule", curves) == 0
    out = capsys.readouterr().out
    assert "curves.csv" in out and f"{-2 * len(table)} persons a year" in out
    moved = pd.read_csv(tmp_path / "flows_by_age.csv").groupby("age")["migrants"].sum()
    assert moved[moved > 0].to_dict() == pytest.approx({20: 26_600})
    assert run(tmp_path, file, *options) == 0
    out, err = capsys.readouterr()
    assert "standard schedule" in out and "Use --period 5" in err


@pytest.mark.parametrize(
    ("years", "change", "cause"),
    [
        (12, {}, "choose 10 or 15"),
        (-5, {}, "from 5 to 1000"),
        (10, {"destination": "Atlantis"}, "flows.csv: row 2: the destination Atlantis is not"),
        (10, {"migrants": 1}, "regions.csv: row 2: Invented City has"),
        (10, {"age": 3}, "no age group starts at 3"),
    ],
)
def test_faults_are_named(tmp_path, capsys, years, change, cause):
    flows = pd.read_csv(EXAMPLES / "flows.csv")
    for name, value in change.items():
        flows.loc[0, name] = value
    flows.to_csv(tmp_path / "flows.csv", index=False)
    options = ("--years", years, "--flows", tmp_path / "flows.csv")
    assert run(tmp_path, EXAMPLES / "regions.csv", *options) == 2
    assert cause in capsys.readouterr().err
