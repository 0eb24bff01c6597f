import os
import signal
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

    monkeypatch.setattr("rantau.cli.commands.book.run", interrupt)
    assert main(["book"]) == 130
    assert capsys.readouterr().err == "rantau: interrupted\n"


@pytest.mark.skipif(os.name == "nt", reason="a process is ended without notice there")
@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 143), ("SIGHUP", 129)])
def test_so_does_any_request_to_stop_unless_it_is_ignored(name, status, monkeypatch):
    number = getattr(signal, name)

    def stop(args):
        assert signal.getsignal(number) != signal.SIG_DFL
        signal.raise_signal(number)
        return 0

    monkeypatch.setattr("rantau.cli.commands.book.run", stop)
    before = signal.getsignal(number)
    try:
        for handler, expected in [(signal.SIG_DFL, status), (signal.SIG_IGN, 0)]:
            signal.signal(number, handler)
            assert (main(["book"]), signal.getsignal(number)) == (expected, handler)
    finally:
        signal.signal(number, before)


def test_an_error_of_the_system_names_its_file_in_words(monkeypatch, capsys):
    def fail(args):
        raise OSError(30, "Read-only file system", "/home/sari")

    monkeypatch.setattr("rantau.cli.commands.book.run", fail)
    assert main(["book"]) == 2
    assert capsys.readouterr().err == "rantau: /home/sari: Read-only file system\n"


@pytest.mark.skipif(os.name == "nt", reason="the caches are not under HOME there")
def test_a_read_only_home_stops_no_library(tmp_path):
    script = """
import sys, rantau.cli
def run(args):
    import arviz, pytensor
    return 0
rantau.cli.commands.book.run = run
sys.exit(rantau.cli.main())
"""
    home, passing = tmp_path / "file" / "home", tmp_path / "passing"
    home.parent.touch()  # Even root can make nothing under a file.
    passing.mkdir()
    settings = {k: v for k, v in os.environ.items() if not k.startswith(("XDG", "PYTENSOR"))}
    settings |= {"HOME": str(home), "TMPDIR": str(passing)}
    command = [sys.executable, "-c", script, "book"]
    done = subprocess.run(command, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert not list(passing.iterdir())


@pytest.mark.parametrize("changes", [0, 1])
def test_reproduce_counts_verdicts_and_lists_changes(changes, tmp_path, monkeypatch, capsys):
    ledger = pd.DataFrame({"quantity": ["GMR", "peak"], "verdict": "differs", "kind": "method"})
    monkeypatch.setattr("rantau.ledger.build_ledger", lambda: ledger)
    monkeypatch.delattr("os.fork", raising=False)  # A pool of workers hangs if one is killed.
    monkeypatch.setattr("rantau.ledger.changed_verdicts", lambda rows: rows.head(changes))
    assert main(["reproduce", "--out", str(tmp_path)]) == changes
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "ledger.csv"), ledger)
    printed = capsys.readouterr()
    assert "differs method 2" in " ".join(printed.out.split())
    assert ("GMR" in printed.err) == bool(changes)
