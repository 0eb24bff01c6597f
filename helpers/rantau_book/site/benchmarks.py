"""The figures that ``make bench`` measured, set against their targets."""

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


def targets() -> pd.DataFrame:
    """Each measured figure, its target, and whether it meets it."""
    r = results()
    optional = ["book", "indonesia", "pooling", "reproduce"]
    r = r.reindex(r.index.union(optional), columns=r.columns.union(["cost_ratio"]))
    speed, seconds, memory = r["ess_per_second"], r["seconds"], r["peak_gb"]
    least = {
        "Times JAGS, on its areas": (speed["ours_on_jags_areas"] / speed["jags"], 500),
        "Times JAGS, under its priors too": (speed["ours_with_gamma_priors"] / speed["jags"], 500),
        "Times plain PyMC": (speed["ours"] / speed["plain_pymc"], 20),
    }
    most = {
        "All 304 schedules (s)": (seconds["east_java"], 180),
        "8 integrated fits, cut (s)": (r.loc["east_java", "cut_seconds"], 120),
        "8 integrated fits, joint (s)": (r.loc["east_java", "joint_seconds"], 120),
        "Memory for those (GB)": (memory["east_java"], 3),
        "Pooling, times the cost of fitting alone": (r.loc["pooling", "cost_ratio"], 3),
        "Cold book (minutes)": (seconds["book"] / 60, 6),
        "Memory for the cold book (GB)": (memory["book"], 3),
        "rantau schedule, one area, first run (s)": (r.loc["one_area", "first_seconds"], 12),
        "rantau schedule, one area, second run (s)": (seconds["one_area"], 3),
        "rantau reproduce, second run (s)": (seconds["reproduce"], 4),
        "All Indonesia, relative cost of a series": (r.loc["indonesia", "cost_ratio"], 1.2),
        "Memory for all Indonesia (GB)": (memory["indonesia"], 3),
        "rantau forecast, 514 areas (s)": (seconds["forecast"], 60),
        "rantau project, 514 areas (s)": (seconds["areas"], 60),
        "Memory for that projection (GB)": (memory["areas"], 2),
    }

    def row(value: float, target: str, met: bool) -> list[str]:
        if pd.isna(value):
            return ["not measured", target, ""]
        return [f"{float(f'{value:.3g}'):,g}", target, "yes" if met else "no"]

    rows = {name: row(x, f"at least {goal}", x >= goal) for name, (x, goal) in least.items()}
    rows |= {name: row(x, f"at most {goal}", x <= goal) for name, (x, goal) in most.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["measured", "target", "met"])
