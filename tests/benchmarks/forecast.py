"""Time `rantau forecast` and `rantau project` on 514 simulated areas."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rantau._indonesia import PROVINCES
from rantau_book.forecast_coverage import simulate

sys.path.append(str(Path(__file__).resolve().parents[1]))
import simulated_censuses


def timed(command, table, *more):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "areas.csv")
        table.to_csv(path, index=False)
        run = [sys.executable, "-m", "rantau", command, path, "--to", "2045", "--out", folder]
        began, before = time.perf_counter(), os.times()
        subprocess.run([*run, *more], check=True, stdout=subprocess.DEVNULL)
        seconds, after = time.perf_counter() - began, os.times()
    return {"seconds": seconds, "cpu_seconds": sum(after[2:4]) - sum(before[2:4])}


def forecast():
    """Totals for 30 years."""
    return timed("forecast", simulate("wandering rate", 514)[0])


def areas():
    """Four censuses by age and sex, projected with their 34 provinces and the nation."""
    table, provinces = simulated_censuses.simulate(areas=514), list(PROVINCES)
    codes = {
        area: f"{provinces[n % 34]}{n // 34 + 1:02}"
        for n, area in enumerate(table["area"].unique())
    }
    return timed("project", table.assign(code=table["area"].map(codes)), "--levels")
