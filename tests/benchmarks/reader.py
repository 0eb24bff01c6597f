"""Time and memory of the reader on simulated tables of growing size, each in a fresh process."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl

HEADER = ("Kode", "Wilayah", "Jenis Kelamin", "Umur", "Penduduk")
SIZES = {"csv": (100_000, 400_000, 1_600_000), "xlsx": (25_000, 100_000)}
CHILD = """
import re, sys, time, openpyxl
from rantau.tables import read_table
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
before, start = peak(), time.process_time()
rows = len(read_table(sys.argv[1]))
print(rows, time.process_time() - start, peak() - before)
"""


def simulated(size):
    yield HEADER
    for i, count in enumerate(np.random.default_rng(0).integers(100, 50_000, size).tolist()):
        yield f"{i // 200:05}", f"Daerah {i // 200}", "LP"[i // 100 % 2], i % 100, count


def measure(path, size):
    done = subprocess.run([sys.executable, "-c", CHILD, path], capture_output=True, check=True)
    rows, seconds, megabytes = map(float, done.stdout.split())
    assert rows == size
    return seconds, megabytes


def save(path, rows, far_cell=None):
    if path.suffix == ".csv":
        path.write_text("\n".join(",".join(map(str, row)) for row in rows))
        return path
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if far_cell:
        book.active[far_cell].number_format = "0.0"
    book.save(path)
    return path


def reader():
    figures = {}
    with tempfile.TemporaryDirectory() as folder:
        for kind, sizes in SIZES.items():
            for size in sizes:
                seconds, megabytes = measure(save(Path(folder, f"a.{kind}"), simulated(size)), size)
                figures |= {f"{kind}_{size}_seconds": seconds, f"{kind}_{size}_mb": megabytes}
        hollow = save(Path(folder, "hollow.xlsx"), simulated(200), "XFD1048576")
        figures["hollow_seconds"], figures["hollow_mb"] = measure(hollow, 200)
    return figures
