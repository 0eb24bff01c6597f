"""Time `rantau forecast` on 514 simulated areas of 30 years. The target is under a minute."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rantau_book.forecast_coverage import simulate


def forecast():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "areas.csv")
        simulate("wandering rate", 514)[0].to_csv(path, index=False)
        run = [sys.executable, "-m", "rantau", "forecast", path, "--to", "2045", "--out", folder]
        began, before = time.perf_counter(), os.times()
        subprocess.run(run, check=True, stdout=subprocess.DEVNULL)
        seconds, after = time.perf_counter() - began, os.times()
    return {"seconds": seconds, "cpu_seconds": sum(after[2:4]) - sum(before[2:4])}


if __name__ == "__main__":
    print("514 areas of 30 years: {seconds:.1f} s, {cpu_seconds:.1f} CPU s".format(**forecast()))
