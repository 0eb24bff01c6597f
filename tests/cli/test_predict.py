"""Predictions from the command line, on the invented counts in ``prediction/`` and the examples."""

from pathlib import Path

import pandas as pd
import pytest

from rantau.cli import main
from rantau.migration import predict_migrants
from rantau.tables import book_root, load_fit, read_table

FILES = Path(__file__).parent / "prediction"
EXAMPLES = book_root() / "data" / "examples"


def regress(folder, out, *options, **files):
    named = [f"--{name.replace('_', '-')}={folder / file}.csv" for name, file in files.items()]
    areas, *options = options
    return main(["regress", str(folder / areas), *named, *options, "--out", str(out)])


def test_a_far_wage_is_named_and_the_same_wage_covers_the_later_totals(tmp_path, capsys):
    files = {"ages": "predict_ages", "predict_ages": "predict_ages_later"}
    files["predict"] = "predict_later_far_wage"
    assert regress(FILES, tmp_path, "predict_areas.csv", "--keep-area-effects", **files) == 0
    out, err = capsys.readouterr()
    assert "wage is outside the fitted range, 1.105 to 2.348, in 12 of 12 areas" in err
    assert "--years-ahead 5" in out
    totals, by_age = (pd.read_csv(tmp_path / f"predicted_{x}.csv") for x in ("totals", "ages"))
    assert totals["upper"].max() <= 800_000 and by_age["upper"].max() <= 50_000
    assert set(totals["extrapolates"]) == {"wage"}

    names = ("later_same_wage", "ages_later", "right_totals")
    wages, people, right = (read_table(FILES / f"predict_{name}.csv") for name in names)
    fit = load_fit(tmp_path / "posterior.nc")
    totals, _ = predict_migrants(fit, wages, people, keep_area_effects=True)
    right = right.reset_index()
    assert right["migrants"].between(totals["lower"], totals["upper"]).sum() >= 11
    assert ((totals["upper"] - totals["lower"]) / right["migrants"]).max() < 0.8


def test_the_options_of_a_survey_and_of_the_drift_reach_the_fit(tmp_path, capsys):
    options = ["--weight", "20", "--parameters", "9", "--pool", "--years-before", "5"]
    options += ["--years-ahead", "3", "--period", "5", "--slope-share", "1"]
    files = {"predict": "areas_later", "predict_ages": "ages_later", "earlier": "areas_earlier"}
    assert regress(EXAMPLES, tmp_path, "areas.csv", *options, ages="migrants", **files) == 0
    fit = load_fit(tmp_path / "posterior.nc")
    assert fit.diagnostics["weight"].item() == 20
    assert set(fit.schedules.diagnostics["parameters"]) == {9}
    assert set(fit.schedules.diagnostics["pooled_with"]) == {7}
    # 3,224 migrants in 15 groups are about 11 respondents to a group, not 215.
    curves = fit.schedules.curves.query("area == 'Invented C'")
    assert (curves["upper"] / curves["lower"]).median() > 1.35
    later, people, earlier = (read_table(EXAMPLES / f"{name}.csv") for name in files.values())
    options = {"years_ahead": 3, "period": 5, "slope_share": 1, "years_before": 5}
    totals, _ = predict_migrants(fit, later, people, earlier=earlier, **options)
    written = pd.read_csv(tmp_path / "predicted_totals.csv")
    assert written["upper"].tolist() == pytest.approx(totals["upper"].tolist())
    assert set(written["area_effects"]) == {"kept"} and "applies 100%" in capsys.readouterr().out


@pytest.mark.parametrize(("options", "effects"), [([], "fresh"), (["--period", "1"], "kept")])
def test_a_period_keeps_the_effects_even_at_its_default(options, effects, tmp_path, monkeypatch):
    stored = load_fit(Path(__file__).parents[1] / "tables" / "stored" / "regression_format_1.nc")
    monkeypatch.setattr("rantau.migration.fit_schedules", lambda *_, **__: None)
    monkeypatch.setattr("rantau.migration.fit_integrated", lambda *_, **__: stored)
    files = {"ages": "migrants", "predict": "areas_later", "predict_ages": "ages_later"}
    regress(EXAMPLES, tmp_path, "areas.csv", *options, **files)
    assert set(pd.read_csv(tmp_path / "predicted_totals.csv")["area_effects"]) == {effects}
