"""One bad area never stops the others, and their results are what they would be without it."""

import pandas as pd
import pytest

from rantau import InputError
from rantau.cli import main
from rantau.growth import forecast

MOVED = dict(zip(range(5, 65, 5), [47, 34, 65, 118, 96, 64, 44, 31, 23, 19, 17, 16], strict=True))
GROUPS = [f"{age}-{age + 4},{2000 - 20 * age}" for age in range(0, 80, 5)]
TOTALS = ["2010,1000", "2020,1100"]


def run(folder, command, header, areas, *options):
    folder.mkdir(exist_ok=True)
    rows = [f"{area},{row}" for area, rows in areas.items() for row in rows]
    (folder / "in.csv").write_text("\n".join([f"area,{header}", *rows]) + "\n")
    return main([command, str(folder / "in.csv"), "--out", str(folder), *options])


AGES = ("ages", "age,population", GROUPS, "smoothed.csv")
FORECAST = ("forecast", "year,population", TOTALS, "forecast.csv", "--to", "2025")
SEXES = ("forecast", "sex,year,population", [f"{s},{row}" for s in "LP" for row in TOTALS])
RATES = [f"{age},{moved / 3000:.4f}" for age, moved in MOVED.items()]
SCHEDULE = ("schedule", "age,rate", ["0,0", *RATES], "parameters.csv")
COUNTS = [f"{age},{moved},3000" for age, moved in MOVED.items()]
CASES = [
    (SCHEDULE, ["0,0.02", *RATES[:3]], "too few ages"),
    (SCHEDULE, ["0,0", *RATES[:7]], "7 with data"),  # too few only once ages 0 to 4 are left out
    (SCHEDULE, ["TT,0.02"], "states an age"),
    (
        ("schedule", "age,migrants,population", COUNTS, "parameters.csv"),
        ["5,9,0", *COUNTS[1:]],
        "but no population",
    ),
    (AGES, GROUPS[:5] + GROUPS[6:], "does not end where the next one starts"),
    (FORECAST, ["2010,-5", "2020,7"], "above zero"),
    (FORECAST, ["2010,5", "2030,7"], "choose a year after 2030"),
    ((*SEXES, *FORECAST[3:]), ["L,2010,5", "L,2020,7"], "one sex only"),
]


@pytest.mark.parametrize(("case", "bad", "cause"), CASES)
def test_the_others_get_their_results(tmp_path, capsys, case, bad, cause):
    command, header, good, result, *options = case
    assert run(tmp_path / "alone", command, header, {"Satu": good}, *options) == 0
    assert run(tmp_path / "both", command, header, {"Dua": bad, "Satu": good}, *options) == 3
    said = capsys.readouterr().err.splitlines()
    assert any("Dua" in line and cause in line for line in said)
    assert said[-1].startswith("No results for Dua")
    assert (tmp_path / "both" / result).read_bytes() == (tmp_path / "alone" / result).read_bytes()
    if command == "forecast":
        unfitted = pd.read_csv(tmp_path / "both" / "unfitted.csv")
        assert unfitted.query("model == 'all'")["area"].tolist() == ["Dua"]


def test_with_no_good_area_each_is_named_and_nothing_is_written(tmp_path, capsys):
    areas = {"Satu": GROUPS[:2] + GROUPS[3:], "Dua": GROUPS[:5] + GROUPS[6:]}
    assert run(tmp_path, "ages", "age,population", areas) == 2
    said = capsys.readouterr().err
    assert all(words in said for words in ("Satu: row", "Dua: row", "no area can be used"))
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_a_regression_needs_every_area_and_names_the_bad_one(tmp_path, capsys):
    areas = {"Satu": ["5,100,1"], "Dua": ["-5,200,2"], "Tiga": ["9,400,4"]}
    assert run(tmp_path, "regress", "migrants,population,wage", areas) == 2
    assert "Dua" in capsys.readouterr().err


def test_python_callers_still_get_the_error():
    table = pd.DataFrame({"area": list("AABB"), "year": [2010, 2020] * 2})
    with pytest.raises(InputError, match=r"above zero, not -1 \(area B\)"):
        forecast(table.assign(population=[5, 6, -1, 7]), to=2030)
