from pathlib import Path

import pandas as pd
import pytest

from rantau.cli import main

EXAMPLE = Path(__file__).parents[2] / "data" / "examples" / "ages.csv"


def run(folder, rows, header="sex,age,population"):
    (folder / "in.csv").write_text("\n".join([header, *rows]) + "\n")
    return main(["ages", str(folder / "in.csv"), "--out", str(folder)])


def read(folder, name):
    return pd.read_csv(folder / f"{name}.csv")


def test_the_example_gives_the_guides_index_and_keeps_its_totals(tmp_path):
    assert main(["ages", str(EXAMPLE), "--out", str(tmp_path)]) == 0
    indices = read(tmp_path, "indices").set_index(["index", "sex"])
    assert indices["value"]["un_age_sex", "total"] == pytest.approx(27.32, abs=0.025)
    assert "grouped" in indices["note"]["whipple", "male"]
    for name in ("smoothed", "single_ages"):
        totals = read(tmp_path, name).groupby("sex")["population"].sum()
        assert totals.to_dict() == pytest.approx({"male": 1546861, "female": 1573617})
    assert (tmp_path / "ages.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("start", [20, 45])
def test_one_sex_from_a_late_age_with_unknown_ages(tmp_path, start):
    assert run(tmp_path, [*(f"P,{age},100" for age in range(start, 81)), "P,TT,50"]) == 0
    singles = read(tmp_path, "single_ages")
    assert singles["age"].tolist() == list(range(start, 81))
    assert singles["population"].tolist() == pytest.approx([100 + 50 / len(singles)] * len(singles))
    assert f"start at {start}" in read(tmp_path, "indices").set_index("index")["note"]["myers"]


def test_a_steep_tail_stays_positive_and_is_named(tmp_path, capsys):
    counts = [90000, 80000, 60000, 30000, 9000, 600, 20, 1, 1]
    rows = [f"Kulon,{60 + 5 * i},{n}" for i, n in enumerate(counts)]
    assert run(tmp_path, rows, "area,age,population") == 0
    singles = read(tmp_path, "single_ages")["population"]
    assert singles.min() >= 0
    assert singles.sum() == pytest.approx(sum(counts))
    assert "Kulon, total: Beers" in capsys.readouterr().err


def test_an_area_too_short_to_smooth_is_named(tmp_path, capsys):
    rows = [f"{area},{age},10" for area, end in (("A", 80), ("B", 15)) for age in range(0, end, 5)]
    assert run(tmp_path, rows, "area,age,population") == 3
    assert "Not smoothed: B" in capsys.readouterr().out
    assert set(read(tmp_path, "smoothed")["area"]) == {"A"}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["L,0,5", "L,5,-1"], "row 3: the population, -1, is negative"),
        (["L,0,5", "L,0,6"], "given twice"),
        (["L,0,5", "L,5,6", "P,0,5"], "not for every sex"),
        (["L,0-4,5", "L,10-14,6"], "does not end where"),
        (["L,0,5", "L,1,5", "L,3,6"], "missing after 1"),
    ],
)
def test_bad_rows_are_named(tmp_path, capsys, rows, cause):
    assert run(tmp_path, rows) == 2
    assert cause in capsys.readouterr().err
