"""What every command promises: names stay text, results stay whole, and inputs stay."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import arviz as az
import pandas as pd
import pytest
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.text import Text

from rantau.cli import main
from rantau.migration import predict_migrants
from rantau.tables import load_fit, read_table
from rantau.tables.paths import book_root

NAMES = ["=1+1", "$x$", r"$\frac$", "_under", "<b>", "../x", "Panjang" * 60, "ꦗꦮ 東爪哇 जावा"]
SHORT = NAMES[:6]
# A command's arguments, one of its results, and the names that its figure has room for.
COMMANDS = {
    "schedule": (["rates.csv"], "curves.csv", SHORT),
    "forecast": (["totals.csv", "--to", "2025"], "forecast.csv", SHORT),
    "ages": (["ages.csv"], "smoothed.csv", NAMES[2:6]),
    "project": (["yogyakarta.toml"], "variant_population.csv", NAMES[2:6]),
    "multiregional": (
        ["regions.csv", "--flows", "flows.csv", "--years", "5"],
        "population.csv",
        NAMES[1:6],
    ),
    "regress": (["areas.csv", "--ages", "migrants.csv", "--joint"], "predictions.csv", []),
}


def for_each(table, column, names):
    return pd.concat([table.assign(**{column: name}) for name in names])


def write_inputs(names):
    """The examples, with `names` for their areas, regions and variants."""
    examples = book_root() / "data" / "examples"

    def read(name):
        return pd.read_csv(examples / f"{name}.csv")

    renamed = dict(zip(read("areas")["area"], NAMES, strict=True))
    counts = read("migrants").replace(renamed)
    rates = counts.head(15).eval("rate = migrants / population")[["age", "rate"]]
    region = read("regions").query("region == 'Invented City'").drop(columns="out_migrants")
    tables = {
        "rates": for_each(rates, "area", names),
        "totals": for_each(read("totals").tail(2), "area", names),
        "ages": for_each(read("ages"), "area", names),
        "regions": for_each(region, "region", names),
        "flows": pd.DataFrame(
            {"origin": names, "destination": [*names[1:], names[0]], "age": 20, "migrants": 50}
        ),
        "migrants": counts,
        "areas": read("areas").replace(renamed).rename(columns={"wage": r"=$\frac$/../x"}),
    }
    for name, table in tables.items():
        table.to_csv(f"{name}.csv", index=False)
    scenario = (examples / "yogyakarta.toml").read_text().partition("[variants")[0]
    scenario = scenario.replace('"DI Yogyakarta"', r"'$\frac$'")
    scenario += "".join(f"[variants.'{name}'.fertility]\ntfr = 2\n" for name in names)
    Path("yogyakarta.toml").write_text(scenario, encoding="utf-8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


@pytest.fixture
def drawn(monkeypatch):
    """The text in the figures that are saved."""
    texts = []

    def savefig(fig, path, real=Figure.savefig):
        real(fig, path)
        texts.extend(text.get_text() for text in fig.findobj(Text))

    monkeypatch.setattr(Figure, "savefig", savefig)
    return texts


def assert_text(table):
    cells = pd.read_csv(f"results/{table}", dtype=str).iloc[:, 0]
    assert set(cells) == {"'=1+1", *NAMES[1:]}
    for path in Path("results").glob("*.csv"):
        cells = pd.read_csv(path, dtype=str, header=None).stack()
        assert not cells.str.startswith("=").any()


@pytest.mark.parametrize("command", [name for name in COMMANDS if name != "regress"])
def test_names_stay_text(command, drawn, tmp_path, capsys):
    arguments, table, shown = COMMANDS[command]
    write_inputs(NAMES[::-1])
    before = set(tmp_path.rglob("*"))
    assert main([command, *arguments]) == 0
    assert_text(table)
    assert {path.parent.name for path in set(tmp_path.rglob("*")) - before} == {"work", "results"}
    assert not any(map(is_math_text, drawn))
    lines = [line for text in drawn for line in text.replace(r"\$", "$").splitlines()]
    assert set(shown) <= set(lines)
    assert any(line.startswith("Panjang") for line in lines) and max(map(len, lines)) < 100
    (warning,) = [line for line in capsys.readouterr().err.splitlines() if "warning" in line]
    assert "its font lacks" in warning


def test_the_joint_model_is_saved_whole_under_any_names(drawn, capsys):
    write_inputs(NAMES)
    assert main(["regress", *COMMANDS["regress"][0]]) == 0
    assert_text("predictions.csv")
    assert r"=\$\frac\$/../x" in drawn
    assert "warning" not in capsys.readouterr().err
    assert not Path("results/.rantau-unfinished").exists()
    alone = az.from_netcdf("results/posterior.nc")
    assert alone.posterior["area"].to_numpy().tolist() == NAMES
    assert alone.schedules_posterior["area"].to_numpy().tolist() == NAMES

    fit = load_fit("results/posterior.nc")
    slope = fit.coefficients.set_index("parameter").loc[r"=$\frac$/../x"]
    assert slope["lower"] < 0.3 < slope["upper"]  # The value that the example was made with.
    totals, _ = predict_migrants(fit, fit.data, read_table("migrants.csv"), keep_area_effects=True)
    found = totals.set_index("area").loc[NAMES, "median"]
    assert found.tolist() == pytest.approx(fit.data["migrants"].tolist(), rel=0.05)


@pytest.mark.parametrize("command", [name for name in COMMANDS if name != "regress"])
def test_ctrl_c_at_the_last_file_leaves_earlier_results(command, monkeypatch):
    def interrupt(fig, path):
        path.write_text("half")
        raise KeyboardInterrupt

    arguments, table, _ = COMMANDS[command]
    write_inputs(NAMES[:2])
    Path("results").mkdir()
    Path("results", table).write_text("earlier")
    monkeypatch.setattr(Figure, "savefig", interrupt)
    assert main([command, *arguments]) == 130
    assert {path.name: path.read_text() for path in Path("results").iterdir()} == {table: "earlier"}


def test_an_interrupted_regression_keeps_earlier_results_and_its_schedules(monkeypatch):
    def interrupt(*args, **options):
        raise KeyboardInterrupt

    write_inputs(NAMES)
    Path("results").mkdir()
    Path("results/predictions.csv").write_text("earlier")
    monkeypatch.setattr(
        "rantau.migration.fit_schedules", lambda *a, cache, **k: cache.put("a", {}, {})
    )
    monkeypatch.setattr("rantau.migration.fit_integrated", interrupt)
    assert main(["regress", *COMMANDS["regress"][0]]) == 130
    assert Path("results/predictions.csv").read_text() == "earlier"
    assert Path("results/.rantau-unfinished/migrants.csv/a.npz").exists()


@pytest.mark.parametrize(
    ("command", "name"),
    [(c, name) for c, (arguments, *_) in COMMANDS.items() for name in arguments if "." in name],
)
def test_no_input_is_overwritten(command, name, capsys):
    arguments, table, _ = COMMANDS[command]
    write_inputs(NAMES[:2])
    shutil.copyfile(name, table)
    arguments = [table if argument == name else argument for argument in arguments]
    assert main([command, *arguments, "--out", "../work"]) == 2
    assert f"{table} is an input" in capsys.readouterr().err
    assert Path(table).read_bytes() == Path(name).read_bytes()


def test_commands_that_do_not_sample_do_not_import_pymc():
    write_inputs(["A", "B"])
    runs = [[c, *arguments] for c, (arguments, *_) in COMMANDS.items() if c != "regress"]
    script = """
import json, sys
from rantau.cli import main
assert [main(run) for run in json.loads(sys.argv[1])] == [0] * 6
assert not {"pymc", "pytensor", "nutpie"} & set(sys.modules)
"""
    command = [sys.executable, "-c", script, json.dumps([*runs, ["tidy", "totals.csv"]])]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
