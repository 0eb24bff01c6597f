"""Several commands in one folder, the workbook, and a disk that fills up."""

import os
import shutil
import subprocess
import sys
from argparse import Namespace
from itertools import permutations
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from rantau import InputError
from rantau.cli import main
from rantau.cli.results import FILES, deliver
from rantau.tables import write_results
from rantau.tables.paths import book_root
from rantau.tables.results import spreadsheet

EXAMPLES = book_root() / "data" / "examples"
STORED = Path(__file__).parents[1] / "tables" / "stored"
RUNS = {
    "forecast": ["totals.csv", "--to", "2030"],
    "ages": ["ages.csv"],
    "project": ["yogyakarta.toml"],
    "multiregional": ["regions.csv", "--flows", "flows.csv", "--years", "5"],
}
# Results as release 0.1.0 wrote them, cut down to what tells whose they are.
FITS = {
    "schedule": ("fit_format_1.nc", "area,converged,r_hat\nBatu,False,1.2\n"),
    "regress": ("regression_format_1.nc", "converged,r_hat\nTrue,1.0\n"),
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """A folder for each command, which holds its results."""
    root = tmp_path_factory.mktemp("results")
    for command, arguments in RUNS.items():
        arguments = [str(EXAMPLES / text) if "." in text else text for text in arguments]
        assert main([command, *arguments, "--xlsx", "--out", str(root / command)]) == 0
    for command, (fit, diagnostics) in FITS.items():
        (root / command).mkdir()
        for name in FILES[command]:
            (root / command / name).write_text(diagnostics if "diag" in name else command)
        shutil.copyfile(STORED / fit, root / command / "posterior.nc")
    return root


def again(results, command, out, inputs=()):
    """Deliver a command's results to `out`."""
    files = {
        name: lambda path, data=data: path.write_bytes(data)
        for name, data in contents(results / command).items()
        if not name.endswith(".xlsx")
    }
    deliver(Namespace(command=command, out=out, xlsx=False), files, inputs)
    return {name: (results / command / name).read_bytes() for name in files}


@pytest.mark.parametrize(("first", "second"), list(permutations([*RUNS, *FITS], 2)))
def test_no_command_loses_or_mixes_with_the_results_of_another(
    results, first, second, tmp_path, capsys
):
    shutil.copytree(results / first, out := tmp_path / "out")
    (out / "mine.csv").write_bytes(b"mine")
    old, new = contents(results / first), again(results, second, out)
    if old.keys() & new.keys():
        assert contents(out) == new | {"mine.csv": b"mine"}
        assert contents(out / f"earlier_{first}") == old
        assert f"rantau {first} are moved to {out}" in capsys.readouterr().err
    else:
        assert contents(out) == old | new | {"mine.csv": b"mine"}
        assert capsys.readouterr().err == ""


def test_a_command_replaces_its_own_results_and_never_those_set_aside(results, tmp_path):
    for command in ("schedule", "schedule", "regress", "regress", "schedule", "regress"):
        again(results, command, tmp_path)
    folders = {path.name for path in tmp_path.iterdir() if path.is_dir()}
    assert folders == {"earlier_schedule", "earlier_regress", "earlier_schedule_2"}


@pytest.mark.parametrize("command", FITS)
def test_a_folder_that_is_mixed_already_is_sorted_out(results, command, tmp_path):
    for each in ("schedule", "regress"):
        shutil.copytree(results / each, tmp_path, dirs_exist_ok=True)
    assert again(results, command, tmp_path) == contents(tmp_path)
    if command == "schedule":
        assert contents(tmp_path / "earlier_regress") == contents(results / "regress")
    else:
        kept = set(FILES["schedule"]) - {"diagnostics.csv", "posterior.nc"}
        assert set(contents(tmp_path / "earlier_schedule")) == kept


def test_a_lone_fit_is_set_aside_but_no_input_and_no_lone_table(results, tmp_path):
    shutil.copy(results / "schedule" / "posterior.nc", tmp_path)
    for name in ("curves.csv", "indicators.csv"):
        (tmp_path / name).write_text("mine")
    again(results, "regress", tmp_path, [tmp_path / "curves.csv"])
    again(results, "multiregional", tmp_path)
    assert [path.name for path in tmp_path.glob("earlier*/*")] == ["posterior.nc"]


def test_nothing_is_set_aside_if_one_file_is_open_in_excel(results, tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        if source == tmp_path / "measures.csv":
            raise PermissionError(13, "in use")
        real(source, target)

    old = again(results, "schedule", tmp_path)
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(InputError, match="in use"):
        again(results, "regress", tmp_path)
    assert contents(tmp_path) == old and set(os.listdir(tmp_path)) == set(old)


@pytest.mark.parametrize("command", RUNS)
def test_the_workbook_holds_every_table_and_goes_when_stale(results, command, tmp_path):
    shutil.copytree(results / command, out := tmp_path / "out")
    sheets = pd.read_excel(out / f"rantau_{command}.xlsx", sheet_name=None)
    assert set(sheets) == {path.stem for path in out.glob("*.csv")}
    for name, sheet in sheets.items():
        pd.testing.assert_frame_equal(sheet, pd.read_csv(out / f"{name}.csv"), check_dtype=False)
    again(results, command, out)
    assert not list(out.glob("*.xlsx"))
    assert command not in FILES or set(contents(out)) <= set(FILES[command])


def test_text_stays_text_in_a_workbook(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "SHEET_ROWS", 5)
    names = ["=1+1", "#N/A", "0101", "35.10", "5-9", "@a", "ꦗꦮ", "a\x07"]
    table = pd.DataFrame({"=A1": names, "n": pd.array([1, None] * 4), "width": float("inf")})
    spreadsheet.write_workbook({"t": table}, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    cells = [*book["t"]["A"], *book["t 2"]["A"][1:]]
    assert [cell.value for cell in cells] == ["=A1", *names[:-1], "a\ufffd"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [[c.value for c in row] for row in book["t"]["B2:C3"]] == [[1, "inf"], [None, "inf"]]


def test_a_tidy_workbook_reads_back_and_replaces_nothing(tmp_path, capsys):
    command = ["tidy", str(EXAMPLES / "messy_migrants.csv"), "--xlsx", str(tmp_path / "a.xlsx")]
    assert main(command) == 0
    printed = capsys.readouterr().out
    assert main(["tidy", str(tmp_path / "a.xlsx")]) == 0
    assert capsys.readouterr().out == printed
    assert main(command) == 2


@pytest.mark.skipif(os.name == "nt", reason="permissions are not modes there")
def test_results_are_staged_in_a_folder_like_any_other(tmp_path):
    """On Windows a file keeps the permissions of the folder in which it was made."""

    def write(path):
        path.touch()
        assert path.parents[1].stat().st_mode == (tmp_path / "out").stat().st_mode

    write_results(tmp_path / "out", {"a": write})
    assert os.listdir(tmp_path / "out") == ["a"]


FULL = """
import resource, sys
import rantau.cli, rantau.cli.results
from pandas import DataFrame
from rantau.tables import load_fit, save_fit
fit = load_fit(sys.argv[1])
writers = [{"posterior.nc": lambda path: save_fit(fit, path)}]
writers += [{"a.csv": DataFrame({"n": [1] * rows})} for rows in (1, 500)]
rantau.cli.reproduce.run = lambda args: rantau.cli.results.deliver(args, writers.pop(0))
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
print([rantau.cli.main(["reproduce", "--out", "out", *["--xlsx"] * n]) for n in (0, 1, 1)])
"""


@pytest.mark.skipif(os.name == "nt", reason="a file's size cannot be limited there")
def test_a_full_disk_gives_one_line_and_leaves_earlier_results(tmp_path):
    write_results(tmp_path / "out", {"posterior.nc": lambda path: path.write_text("earlier")})
    command = [sys.executable, "-B", "-c", FULL, STORED / "fit_format_1.nc"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "[2, 2, 2]\n")
    places = ["out:", "out:", "the system's temporary folder"]
    lines = [f"rantau: {place} cannot be written to: File too large" for place in places]
    assert done.stderr.splitlines() == lines
    assert os.listdir(tmp_path / "out") == ["posterior.nc"]
    assert contents(tmp_path / "out") == {"posterior.nc": b"earlier"}
