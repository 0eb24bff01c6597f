import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from rantau.cli import main
from rantau.migration import fit_schedules
from rantau.migration.schedule import fit as fitting
from rantau_book.preatin2018.reconstruction import reconstruct, stream_table


@pytest.fixture(scope="module")
def table():
    rows = stream_table(reconstruct(), 3).query("area <= '3512'")
    return rows[["area", "age", "migrants", "population"]]


@pytest.fixture(scope="module")
def local(table):
    return fit_schedules(table)


def test_a_killed_command_resumes_with_the_same_result(table, local, tmp_path, monkeypatch):
    table.to_csv(tmp_path / "ages.csv", index=False)
    arguments = ["schedule", str(tmp_path / "ages.csv"), "--out", str(tmp_path / "out")]
    unfinished = tmp_path / "out" / ".rantau-unfinished"
    with subprocess.Popen([sys.executable, "-m", "rantau", *arguments]) as run:
        while run.poll() is None and len(list(unfinished.glob("*/*.npz"))) < 2:
            time.sleep(0.01)
        run.kill()
    assert run.returncode == (1 if sys.platform == "win32" else -signal.SIGKILL)
    kept, sampled, fit_one = len(list(unfinished.glob("*/*.npz"))), [], fitting.fit_one
    monkeypatch.setattr(fitting, "fit_one", lambda *job: sampled.append(1) or fit_one(*job))
    (half := unfinished / "ages.csv" / ".rantau-0123456789ab").mkdir()
    (half / "entry.npz").write_text("killed while it was written")

    assert main(arguments) == 0
    assert len(sampled) == 12 - kept
    assert not unfinished.exists()
    written = pd.read_csv(tmp_path / "out" / "parameters.csv", dtype=str)
    assert list(map(float, written["mean"])) == local.parameters["mean"].tolist()


def test_many_series_thin_the_stored_draws_but_not_the_tables(table, local, monkeypatch):
    monkeypatch.setattr(fitting, "_WHOLE_SERIES", 1)
    found = fit_schedules(table[table["area"] <= "3502"])
    assert found.posterior.posterior["a1"].shape == (4, 500, 2)
    pd.testing.assert_frame_equal(found.parameters, local.parameters[:16], check_exact=True)
