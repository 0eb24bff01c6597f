import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import pandas as pd
import pytest

from rantau import InputError
from rantau.tables import read_table, write_results

OLD, NEW = pd.DataFrame({"x": [1]}), pd.DataFrame({"x": [2]})


def contents(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}


def test_formulas_stay_text_and_negative_numbers_stay_numbers(tmp_path):
    table = pd.DataFrame({"area": ["=1+1", "@é", "-x"], "net": [-1, 2, 3], "printed": "-0.50"})
    write_results(tmp_path, {"a.csv": table})
    text = "area,net,printed\n'=1+1,-1,-0.50\n'@é,2,-0.50\n'-x,3,-0.50\n"
    assert (tmp_path / "a.csv").read_bytes() == text.encode()
    assert list(read_table(tmp_path / "a.csv")["area"]) == ["=1+1", "@é", "-x"]


@pytest.mark.parametrize("error", [KeyboardInterrupt, RuntimeError])
def test_a_failure_leaves_earlier_results_whole(tmp_path, error):
    def fail(path):
        path.write_text("half")
        raise error

    write_results(tmp_path, {"a.csv": OLD, "b.csv": OLD})
    with pytest.raises(error):
        write_results(tmp_path, {"a.csv": NEW, "b.csv": fail})
    assert contents(tmp_path) == {"a.csv": "x\n1\n", "b.csv": "x\n1\n"}


def test_a_locked_file_leaves_earlier_results_whole(tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        if source == tmp_path / "b.csv":
            raise PermissionError(13, "in use")
        real(source, target)

    write_results(tmp_path, {"a.csv": OLD, "b.csv": OLD})
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(InputError, match="in use"):
        write_results(tmp_path, {"a.csv": NEW, "b.csv": NEW})
    assert contents(tmp_path) == {"a.csv": "x\n1\n", "b.csv": "x\n1\n"}


def test_ctrl_c_waits_until_every_file_is_in_place(tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        signal.raise_signal(signal.SIGINT)
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        write_results(tmp_path, {"a.csv": NEW, "b.csv": NEW})
    signal.signal(signal.SIGINT, previous)
    assert contents(tmp_path) == {"a.csv": "x\n2\n", "b.csv": "x\n2\n"}


STOPPED = """
import os, signal, sys
from rantau.tables import write_results
def replace(source, target, real=os.replace):
    real(source, target)
    signal.raise_signal(stop)
for name in sys.argv[1:]:
    if not os.fork():
        os.replace, stop = replace, getattr(signal, name)
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        write_results(name, dict.fromkeys(["a.csv", "b.csv"], lambda path: path.write_text("new")))
        os._exit(0)
    print(signal.Signals(os.WTERMSIG(os.wait()[1])).name, flush=True)
"""


@pytest.mark.skipif(os.name == "nt", reason="a process is ended without notice there")
def test_no_signal_during_the_swap_hides_or_loses_results(tmp_path):
    names = ["SIGTERM", "SIGHUP", "SIGKILL"]
    for name in names:
        write_results(tmp_path / name, {"a.csv": OLD, "b.csv": OLD})
    command = [sys.executable, "-c", STOPPED, *names]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == names
    for name in names[:2]:
        assert contents(tmp_path / name) == {"a.csv": "new", "b.csv": "new"}
    seen = [p for p in (tmp_path / "SIGKILL").rglob("*.csv") if ".rantau" not in str(p)]
    assert [path.read_text() for path in seen] == ["x\n1\n"] * 2
    write_results(tmp_path / "SIGKILL", {"a.csv": NEW})  # The dead run holds no lock.


def test_results_that_cannot_be_put_back_are_not_deleted(tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        if target == tmp_path / "a.csv":
            raise PermissionError(13, "in use")
        real(source, target)

    write_results(tmp_path, {"a.csv": OLD})
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(InputError, match="in use"):
        write_results(tmp_path, {"a.csv": NEW})
    assert [path.read_text() for path in tmp_path.glob("earlier*/a.csv")] == ["x\n1\n"]


def test_a_second_run_waits_for_the_swap_of_the_first(tmp_path, monkeypatch):
    second = []

    def replace(source, target, real=os.replace):
        if target == tmp_path / "b.csv" and not second:
            second.append(None)
            second[0] = thread.submit(write_results, tmp_path, {"a.csv": NEW, "b.csv": NEW})
            wait(second, timeout=0.5)
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    with ThreadPoolExecutor(1) as thread:
        write_results(tmp_path, {"a.csv": OLD, "b.csv": OLD})
        second[0].result()
    assert contents(tmp_path) == {"a.csv": "x\n2\n", "b.csv": "x\n2\n"}


def test_an_input_is_never_replaced_even_under_another_name(tmp_path):
    write_results(tmp_path, {"a.csv": OLD})
    try:
        (tmp_path / "link.csv").symlink_to(tmp_path / "a.csv")
    except OSError:
        pytest.skip("Windows lets only some users make links")
    with pytest.raises(InputError, match="is an input"):
        write_results(tmp_path, {"a.csv": NEW}, inputs=[tmp_path / "link.csv"])
    assert (tmp_path / "a.csv").read_text() == "x\n1\n"


@pytest.mark.parametrize("name", ["../x.csv", "a/../../x.csv", "{folder}/x.csv"])
def test_a_name_cannot_leave_the_folder(tmp_path, name):
    with pytest.raises(InputError, match="not the name of a file inside"):
        write_results(tmp_path / "out", {name.format(folder=tmp_path): NEW})
    assert contents(tmp_path) == {}


def test_a_heading_stays_text(tmp_path):
    write_results(tmp_path, {"a.csv": pd.DataFrame({"=1+1": ["=2"]})})
    assert contents(tmp_path) == {"a.csv": "'=1+1\n'=2\n"}
