import subprocess
import sys

import pandas as pd
import pytest

from rantau.cli import COMMANDS, main


def test_help_has_an_example_for_each_command_and_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "rantau", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert all(module.EXAMPLE in done.stdout for module in COMMANDS)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numpy", "pandas", "matplotlib", "pymc"}


@pytest.mark.parametrize(
    "argv",
    [
        [],
        ["unknown"],
        ["schedule", "a.csv", "--seed", "-1"],
        ["schedule", "a.csv", "--weight", "0"],
    ],
)
def test_bad_arguments_give_status_2(argv, capsys):
    assert main(argv) == 2
    assert "usage:" in capsys.readouterr().err


def test_ctrl_c_ends_quietly(monkeypatch, capsys):
    def interrupt(args):
        raise KeyboardInterrupt

    monkeypatch.setattr("rantau.cli.book.run", interrupt)
    assert main(["book"]) == 130
    assert capsys.readouterr().err == "rantau: interrupted\n"


@pytest.mark.parametrize("changes", [0, 1])
def test_reproduce_counts_verdicts_and_lists_changes(changes, tmp_path, monkeypatch, capsys):
    ledger = pd.DataFrame({"quantity": ["GMR", "peak"], "verdict": "differs", "kind": "method"})
    monkeypatch.setattr("rantau.ledger.build_ledger", lambda: ledger)
    monkeypatch.setattr("rantau_book.ledger.build.build_forked", lambda _: ledger)
    monkeypatch.setattr("rantau.ledger.changed_verdicts", lambda rows: rows.head(changes))
    assert main(["reproduce", "--out", str(tmp_path)]) == changes
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "ledger.csv"), ledger)
    printed = capsys.readouterr()
    assert "differs method 2" in " ".join(printed.out.split())
    assert ("GMR" in printed.err) == bool(changes)
