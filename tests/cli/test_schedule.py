from argparse import Namespace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from rantau.cli import main
from rantau.cli.results import deliver

AGES = np.arange(81)
RATES = (
    0.02 * np.exp(-0.1 * AGES)
    + 0.06 * np.exp(-0.1 * (AGES - 20) - np.exp(-0.4 * (AGES - 20)))
    + 0.003
)
COUNTS = pd.DataFrame({"age": AGES, "migrants": (RATES * 5000).round(), "population": 5000})


@pytest.fixture
def schedule(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def schedule(table, *options):
        table.to_csv("input.csv", index=False)
        return main(["schedule", "input.csv", *options])

    return schedule


def test_rates_by_age_group_give_back_their_curve(schedule, tmp_path):
    rates = RATES[:80].reshape(16, 5).mean(axis=1)
    groups = [f"{age}-{age + 4}" for age in range(0, 80, 5)]
    table = pd.DataFrame({"Wilayah": "=1+1", "Umur": [*groups, "TT"], "ASMR": [*rates, 0.5]})
    earlier = Namespace(command="schedule", out=tmp_path / "results", xlsx=False)
    deliver(earlier, {"posterior.nc": lambda path: path.write_text("from an earlier fit")})
    assert schedule(table) == 0
    parameters = pd.read_csv("results/parameters.csv", index_col="parameter")
    assert list(parameters) == [
        "area",
        "mean",
        "sd",
        "lower",
        "median",
        "upper",
        "ess_bulk",
        "r_hat",
    ]
    assert parameters.loc["mu2", "median"] == pytest.approx(20, abs=0.01)
    assert set(parameters["area"]) == {"'=1+1"}
    curves = pd.read_csv("results/curves.csv")
    assert list(curves) == ["area", "age", "observed", "lower", "median", "upper", "width", "poor"]
    np.testing.assert_allclose(curves["median"], rates, rtol=1e-3)
    assert curves[["lower", "upper"]].isna().all(axis=None)
    measures = pd.read_csv("results/measures.csv", index_col="measure")
    assert measures.loc["gmr", "median"] == pytest.approx(RATES[:80].sum(), rel=1e-3)
    classes = pd.read_csv("results/classes.csv", index_col="scheme")
    assert classes.loc["asymmetry_class", "class"] == "normal"
    assert (tmp_path / "results" / "schedules.png").read_bytes().startswith(b"\x89PNG")
    assert not (tmp_path / "results" / "posterior.nc").exists()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (COUNTS.assign(migrants=np.where(AGES == 3, -1, 9)), "row 5: migrants is negative"),
        (COUNTS.assign(population=np.where(AGES == 3, 0, 900)), "row 5: "),
        (COUNTS.assign(age=np.where(AGES == 3, 2, AGES)), "row 5: duplicate age 2"),
        (COUNTS.head(4), "row 2 to row 5: too few ages"),
        (COUNTS.drop(columns="population"), "there is no column for population"),
    ],
)
def test_bad_tables_name_the_file_and_row(schedule, table, message, tmp_path, capsys):
    assert schedule(table) == 2
    assert f"rantau: input.csv: {message}" in capsys.readouterr().err
    assert not (tmp_path / "results").exists()


def test_bad_paths_are_refused_before_the_fit(schedule, capsys):
    assert schedule(COUNTS, "--out", "input.csv/results") == 2
    assert "input.csv is a file" in capsys.readouterr().err
    assert main(["schedule", "absent.csv"]) == 2
    assert "absent.csv: cannot be read" in capsys.readouterr().err
    COUNTS.to_csv("curves.csv", index=False)
    assert main(["schedule", "curves.csv", "--out", "."]) == 2
    assert "curves.csv is an input" in capsys.readouterr().err


def test_a_failed_fit_is_written_and_named(schedule, monkeypatch, tmp_path, capsys):
    areas = pd.DataFrame({"area": ["Batu", "Blitar"], "sex": "female"})
    fit = SimpleNamespace(
        parameters=areas,
        classes=areas,
        curves=areas.assign(age=0, observed=0.2, lower=0.1, median=0.2, upper=0.3),
        measures=areas.assign(measure="gmr", median=1.5, first_age=0, last_age=80),
        notes=(),
        diagnostics=areas.assign(converged=[True, False], fits=True),
    )
    asked = {}
    monkeypatch.setattr("rantau.migration.fit_schedules", lambda _, **k: asked.update(k) or fit)
    monkeypatch.setattr("rantau.tables.save_fit", lambda fit, path: path.touch())
    assert schedule(COUNTS, "--parameters", "11", "--seed", "4", "--weight", "20") == 3
    assert (asked["parameters"], asked["seed"], asked["weight"]) == (11, 4, 20)
    error = capsys.readouterr().err
    assert "Blitar, female" in error and "Batu" not in error
    assert len(list((tmp_path / "results").glob("[!.]*"))) == 7


def test_pooling_is_reported_and_needs_counts(schedule, capsys):
    assert schedule(pd.concat(COUNTS.assign(area=name) for name in "ABC"), "--pool") == 0
    assert "Pooled: 3 of 3 fits" in capsys.readouterr().out
    assert pd.read_csv("results/diagnostics.csv")["pooled_with"].tolist() == [2, 2, 2]
    assert schedule(pd.DataFrame({"age": AGES, "rate": RATES}), "--pool") == 2
    assert "--pool" in capsys.readouterr().err
