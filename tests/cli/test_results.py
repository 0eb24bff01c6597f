"""Several commands in one folder, the workbook, and a disk that fills up."""

import os
import shutil
import subprocess
import sys
from argparse import Namespace
from functools import partial
from itertools import permutations
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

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
FITS = ("schedule", "regress")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """A folder for each command, which holds its results."""
    root = tmp_path_factory.mktemp("results")
    for command, arguments in RUNS.items():
        arguments = [str(EXAMPLES / text) if "." in text else text for text in arguments]
        assert main([command, *arguments, "--xlsx", "--out", str(root / command)]) == 0
    for command in FITS:
        files = dict.fromkeys(FILES[command], lambda path, text=command: path.write_text(text))
        deliver(Namespace(command=command, out=root / command, xlsx=False), files)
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
        assert "are moved" not in capsys.readouterr().err


def test_a_command_replaces_its_own_results_and_never_those_set_aside(results, tmp_path):
    for command in ("schedule", "schedule", "regress", "regress", "schedule", "regress"):
        again(results, command, tmp_path)
    folders = {path.name for path in tmp_path.iterdir() if path.is_dir()}
    assert folders == {"earlier_schedule", "earlier_regress", "earlier_schedule_2"}


@pytest.mark.parametrize("manifest", [None, "{", "[]", '{"version": 2, "commands": 1}'])
@pytest.mark.parametrize("command", FITS)
def test_results_of_unknown_origin_are_kept_together(results, command, manifest, tmp_path, capsys):
    for name, data in (old := contents(results / "schedule")).items():
        (tmp_path / name).write_bytes(data)
    if manifest:
        (tmp_path / ".rantau-results.json").write_text(manifest)
    for _ in range(2):
        assert again(results, command, tmp_path) == contents(tmp_path)
    assert [contents(folder) for folder in tmp_path.glob("earlier*")] == [old]
    assert f"moved to {tmp_path / 'earlier_results'}" in capsys.readouterr().err


def test_a_manifest_of_version_1_is_understood(results, tmp_path):
    abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # from FIPS 180-2
    record = '{"commands": {"schedule": {"gone.csv": "ABC", "edited.csv": "ABC"}}, "version": 1}'
    (tmp_path / ".rantau-results.json").write_text(record.replace("ABC", abc))
    (tmp_path / "gone.csv").write_text("abc")
    (tmp_path / "edited.csv").write_text("abd")
    assert again(results, "schedule", tmp_path) | {"edited.csv": b"abd"} == contents(tmp_path)


def test_an_input_is_neither_moved_nor_removed_as_stale(results, tmp_path):
    again(results, "schedule", tmp_path)
    deliver(Namespace(command="schedule", out=tmp_path, xlsx=False), {}, [tmp_path / "curves.csv"])
    again(results, "schedule", other := tmp_path / "other")
    again(results, "regress", other, [other / "curves.csv"])
    assert set(contents(tmp_path)) == {"curves.csv"} and "curves.csv" in contents(other)


NAMES = ["diagnostics.csv", "curves.csv", "totals.csv", "population.csv", "mine.csv"]


@given(st.lists(st.tuples(st.sampled_from(["user", *FILES]), st.sets(st.sampled_from(NAMES)))))
def test_a_run_deletes_its_own_earlier_files_and_no_others(tmp_path_factory, steps):
    out, kept = tmp_path_factory.mktemp("steps"), set()
    for number, (who, names) in enumerate(steps):
        new = {name: f"{who} {number} {name}".encode() for name in names}
        before = contents(out)
        if who == "user":
            kept -= {before.get(name) for name in names}
            for name, data in new.items():
                (out / name).write_bytes(data)
        else:
            kept -= {data for data in before.values() if data.startswith(who.encode())}
            files = {name: partial(Path.write_bytes, data=data) for name, data in new.items()}
            deliver(Namespace(command=who, out=out, xlsx=False), dict.fromkeys(NAMES) | files)
            assert {n: d for n, d in contents(out).items() if d.startswith(who.encode())} == new
        kept |= set(new.values())
        assert kept <= {path.read_bytes() for path in out.rglob("*.csv")}


def test_nothing_is_set_aside_if_one_file_is_open_in_excel(results, tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        if source == tmp_path / "measures.csv":
            raise PermissionError(13, "in use")
        real(source, target)

    old = again(results, "schedule", tmp_path)
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(InputError, match="in use"):
        again(results, "regress", tmp_path)
    assert contents(tmp_path) == old and not list(tmp_path.glob("*/"))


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


def test_no_sheet_has_more_rows_than_excel_opens(tmp_path, monkeypatch):
    rows = []  # with the header. Microsoft's specification gives a limit of 1,048,576.
    monkeypatch.setattr(spreadsheet, "_fill", lambda sheet, table: rows.append(len(table) + 1))
    spreadsheet.write_workbook({"t": pd.DataFrame({"n": range(1_048_576)})}, tmp_path / "a.xlsx")
    assert rows == [1_048_576, 2]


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
        assert path.parent.stat().st_mode == (tmp_path / "out").stat().st_mode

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
rantau.cli.commands.reproduce.run = lambda args: rantau.cli.results.deliver(args, writers.pop(0))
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
