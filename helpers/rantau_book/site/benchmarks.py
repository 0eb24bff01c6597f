"""The figures that ``make bench`` measured."""

import json

import pandas as pd

from rantau.tables.paths import book_root

_SAMPLERS = {
    "jags": "JAGS, gamma priors",
    "ours_with_gamma_priors": "Rantau, gamma priors",
    "ours_on_jags_areas": "Rantau, the same areas",
    "plain_pymc": "Plain PyMC",
    "ours": "Rantau",
}
_COLUMNS = {
    "areas": "areas",
    "compile_seconds": "compile (s)",
    "seconds": "run (s)",
    "ess_median": "median ESS",
    "r_hat_highest": "worst R-hat",
    "ess_per_second": "ESS a second",
}
_JOBS = {
    "East Java's 304 schedules": ("east_java", "seconds"),
    "Its 8 integrated fits, cut": ("east_java", "cut_seconds"),
    "Its 8 integrated fits, joint": ("east_java", "joint_seconds"),
    "The schedules of all Indonesia": ("indonesia", "seconds"),
    "rantau schedule, one area, first run": ("one_area", "first_seconds"),
    "rantau schedule, one area, second run": ("one_area", "seconds"),
    "rantau regress, eight areas, first run": ("regress", "first_seconds"),
    "rantau regress, eight areas, second run": ("regress", "seconds"),
    "rantau forecast, 514 areas": ("forecast", "seconds"),
    "rantau project, 514 areas": ("areas", "seconds"),
    "rantau reproduce, first run": ("reproduce", "first_seconds"),
    "rantau reproduce, second run": ("reproduce", "seconds"),
    "rantau book, first run": ("book", "seconds"),
}


def results() -> pd.DataFrame:
    """A row for each benchmark, and a column for each figure."""
    path = book_root() / "data" / "benchmarks" / "results.json"
    return pd.DataFrame.from_dict(json.loads(path.read_text(encoding="utf-8")), orient="index")


def samplers() -> pd.DataFrame:
    """The samplers side by side."""
    return results().loc[list(_SAMPLERS), list(_COLUMNS)].rename(index=_SAMPLERS, columns=_COLUMNS)


def reader() -> pd.DataFrame:
    """The time and the memory that reading a table takes, by its kind and size."""
    figures = results().loc["reader"].dropna()
    files = []
    for name in figures.filter(regex=r"^(csv|xlsx)_\d+_mb$").index:
        kind, rows, _ = name.split("_")
        files.append((kind, int(rows), figures[f"{kind}_{rows}_seconds"], figures[name]))
    return pd.DataFrame(sorted(files), columns=["file", "rows", "seconds", "MB"])


def jobs() -> pd.DataFrame:
    """The time of each whole job, and the peak memory of the benchmark that it is part of."""
    r = results()
    rows = {name: r.loc[part, [time, "peak_gb"]].tolist() for name, (part, time) in _JOBS.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["seconds", "memory (GB)"])
