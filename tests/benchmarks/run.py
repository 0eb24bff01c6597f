"""Run the benchmarks named (all, by default), and keep their figures for the performance page.

Each runs in a process of its own, on two cores, with empty caches of fits and compiled code.
"""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from datetime import date
from importlib import import_module
from pathlib import Path
from unittest import SkipTest

RESULTS = Path(__file__).resolve().parents[2] / "data" / "benchmarks" / "results.json"
PARTS = {
    "samplers": ["jags", "plain_pymc", "ours", "ours_on_jags_areas", "ours_with_gamma_priors"],
    "workloads": [
        "east_java",
        "pooling",
        "flexible",
        "one_area",
        "regress",
        "iceland",
        "reproduce",
        "profile",
        "indonesia",
        "book",
    ],
    "elementary": ["exp_and_log"],
    "forecast": ["forecast", "areas"],
    "reader": ["reader"],
}
HOME = {part: module for module, parts in PARTS.items() for part in parts}


def machine():
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = found[1] if found else platform.machine()
    return (
        f"{len(os.sched_getaffinity(0))} cores of {processor}, Python {platform.python_version()}"
    )


def measure(part):
    with tempfile.TemporaryDirectory() as folder:
        caches = {name: f"{folder}/{name}" for name in ("RANTAU_CACHE", "NUMBA_CACHE_DIR")}
        caches["PYTENSOR_FLAGS"] = f"base_compiledir={folder}/pytensor"
        out = Path(folder, "figures.json")
        child = subprocess.Popen(
            [sys.executable, __file__, "--one", part, out], env=os.environ | caches
        )
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            sys.exit(f"{part} failed")
        if not out.exists():
            return None
        figures = json.loads(out.read_text()) | {"peak_gb": usage.ru_maxrss * 1024 / 1e9}
    figures = {name: float(f"{value:.4g}") for name, value in figures.items()}
    return figures | {"machine": machine(), "date": date.today().isoformat()}


def main(parts):
    if unknown := [part for part in parts if part not in HOME]:
        sys.exit(f"there is no benchmark {unknown[0]}; choose from {', '.join(HOME)}")
    if "jags" in parts and not shutil.which("jags"):
        sys.exit("the benchmark jags needs JAGS: apt-get install jags")
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    for part in parts:
        if (figures := measure(part)) is None:
            continue
        print(part, figures, flush=True)
        kept = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
        RESULTS.write_text(json.dumps(kept | {part: figures}, indent=2, sort_keys=True) + "\n")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        name, path = sys.argv[2:]
        try:
            result = getattr(import_module(HOME[name]), name)()
        except SkipTest as missing:
            print(f"{name}: skipped, as {missing}")
            sys.exit()
        Path(path).write_text(json.dumps({key: float(value) for key, value in result.items()}))
    else:
        main(sys.argv[1:] or list(HOME))
