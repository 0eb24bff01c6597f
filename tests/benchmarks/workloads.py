"""Whole jobs, as a reader would run them. Each function returns its figures."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from rantau import migration  # loads, and so compiles, a fit only when it is first named
from rantau.tables import book_root
from rantau_book.outside import outside_folder
from rantau_book.preatin2018.east_java import regression_table
from rantau_book.preatin2018.reconstruction import Assumptions, reconstruct, stream_table


def timed(function, *args, **options):
    began, cpu = time.perf_counter(), time.process_time()
    result = function(*args, **options)
    return result, time.perf_counter() - began, time.process_time() - cpu


def command(*arguments):
    run = [sys.executable, "-m", "rantau", *map(str, arguments)]
    return timed(subprocess.run, run, check=True, stdout=subprocess.DEVNULL)[1]


def east_java():
    """All 304 schedules, then the eight integrated fits in each version."""
    tables = {s: stream_table(reconstruct(), s) for s in range(1, 9)}
    migration.fit_integrated(
        regression_table(1)[:8], migration.fit_schedules(tables[1].query("area <= '3508'"))
    )
    fits, seconds, _ = timed(lambda: {s: migration.fit_schedules(t) for s, t in tables.items()})
    found = pd.concat(fit.diagnostics for fit in fits.values())
    figures = {"seconds": seconds, "passed": found["converged"].sum()}
    for name, feedback in {"cut": False, "joint": True}.items():
        runs = [
            timed(migration.fit_integrated, regression_table(s), f, feedback=feedback)
            for s, f in fits.items()
        ]
        figures[f"{name}_seconds"] = sum(run[1] for run in runs)
    return figures


def pooling():
    """Stream 1's 38 areas, whole and as a 2% sample: processor time pooled, over that alone."""
    whole = stream_table(reconstruct(), 1)
    seen = np.random.default_rng(0).binomial(whole["migrants"], 0.02)
    sample = whole.assign(migrants=seen, population=0.02 * whole["population"])
    migration.fit_schedules(whole[:76])
    figures = {}
    for name, table in {"census": whole, "sample": sample}.items():
        alone, pooled = (timed(migration.fit_schedules, table, pool=p)[2] for p in (False, True))
        figures[f"{name}_ratio"] = pooled / alone
    return figures


def flexible():
    """Stream 1's 38 areas, by single ages: the flexible fit beside the plain one."""
    table = stream_table(reconstruct(), 1)
    migration.fit_schedules(table[:76], flexible=True)
    plain, whole = (timed(migration.fit_schedules, table, flexible=f) for f in (False, True))
    return {"plain_seconds": plain[1], "seconds": whole[1], "cost_ratio": whole[2] / plain[2]}


def indonesia():
    """514 areas by 8 streams in one call: East Java's series, simulated again with other seeds.

    The cost is processor time, against that of the first 304 of the same series. Those are timed
    before and after, because a shared machine's speed drifts.
    """
    copies = [reconstruct(Assumptions(seed=k)).assign(copy=k) for k in range(14)]
    table = pd.concat(copies, ignore_index=True)
    area = table["copy"] * 38 + pd.factorize(table["code"])[0]
    table = table.assign(area=area * 8 + table["stream"])[area < 514]
    table = table[["area", "age", "width", "migrants", "population"]]
    migration.fit_schedules(table[:76])
    before = timed(migration.fit_schedules, table[: 304 * 76])[2]
    fit, seconds, cpu = timed(migration.fit_schedules, table)
    after = timed(migration.fit_schedules, table[: 304 * 76])[2]
    series = len(fit.diagnostics)
    return {
        "series": series,
        "passed": fit.diagnostics["converged"].sum(),
        "seconds": seconds,
        "processor_seconds": cpu,
        "baseline_drift": after / before,
        "cost_ratio": (cpu / series) / ((before + after) / 2 / 304),
    }


def one_area():
    """`rantau schedule` with nothing compiled, and then again."""
    with tempfile.TemporaryDirectory() as name:
        file = Path(name, "ages.csv")
        stream_table(reconstruct(), 1)[:76][["age", "migrants", "population"]].to_csv(
            file, index=False
        )
        first, second = (command("schedule", file, "--out", Path(name, "out")) for _ in range(2))
    return {"first_seconds": first, "seconds": second}


def regress():
    """`rantau regress` on the example's eight areas, with nothing compiled and then again.

    Later runs take turns with `rantau schedule` on one area, since a shared machine's speed drifts.
    """
    areas, ages = (book_root() / "data" / "examples" / f"{n}.csv" for n in ("areas", "migrants"))
    with tempfile.TemporaryDirectory() as name:
        one = Path(name, "ages.csv")
        stream_table(reconstruct(), 1)[:76][["age", "migrants", "population"]].to_csv(
            one, index=False
        )
        jobs = {
            "plain": ["regress", areas],
            "integrated": ["regress", areas, "--ages", ages],
            "schedule": ["schedule", one],
        }
        runs = pd.DataFrame(
            {job: command(*words, "--out", Path(name, job)) for job, words in jobs.items()}
            for _ in range(4)
        )
    later = runs[1:].median()
    return {
        "first_seconds": runs.at[0, "plain"],
        "seconds": later["plain"],
        "integrated_seconds": later["integrated"],
        "schedule_ratio": later["plain"] / later["schedule"],
    }


def iceland():
    """`rantau schedule` on Iceland's eight regions, start-up included and compiling apart."""
    file = outside_folder("validation") / "iceland_1998_2017.csv"
    with tempfile.TemporaryDirectory() as name:
        return {"seconds": [command("schedule", file, "--out", name) for _ in range(2)][1]}


def reproduce():
    """`rantau reproduce` with nothing compiled or cached, and then again."""
    with tempfile.TemporaryDirectory() as name:
        first, second = (command("reproduce", "--out", name) for _ in range(2))
    return {"first_seconds": first, "seconds": second}


def book():
    """`rantau book` with nothing compiled and no fit cached; the installation is not timed."""
    with tempfile.TemporaryDirectory() as name:
        return {"seconds": command("book", "--out", name)}


def profile():
    """Where the time of one stream's fits goes, one series after another."""
    import cProfile
    import pstats

    from rantau.migration.schedule.counts import read_counts
    from rantau.migration.schedule.one_fit import Job, fit_one

    jobs = [Job(c, (7,), None, 0) for c in read_counts(stream_table(reconstruct(), 1), 7)]
    fit_one(jobs[0])
    with cProfile.Profile() as profiler:
        for job in jobs:
            fit_one(job)
    seconds = {key[2]: row[3] for key, row in pstats.Stats(profiler).stats.items()}
    whole = seconds["fit_one"]
    return {
        "seconds_per_series": whole / len(jobs),
        "nuts_share": seconds["run_nuts"] / whole,
        "modes_share": seconds["find_modes"] / whole,
        "diagnostics_share": seconds["summarise"] / whole,
    }
