"""The schedules of East Java's 304 area-streams, and how far they depend on assumptions."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from rantau.errors import FitWarning
from rantau.migration.schedule.fit import fit_schedules
from rantau.migration.schedule.result import ScheduleFit
from rantau.tables.results.cache import FitCache
from rantau_book.cache import one_at_a_time
from rantau_book.preatin2018.east_java import printed_schedules
from rantau_book.preatin2018.reconstruction import (
    Assumptions,
    age_counts,
    reconstruct,
    stream_table,
)

#: Each departure from the book's assumptions, and whether it keeps the printed totals exactly.
VARIANTS = {
    "As in the book": (Assumptions(), True),
    "Another seed, totals free": (Assumptions(seed=1), False),
    "Younger population (55)": (Assumptions(age_scale=55), True),
    "Older population (72)": (Assumptions(age_scale=72), True),
    "Rough rates (c = 10)": (Assumptions(dispersion=10), True),
    "Poisson counts": (Assumptions(dispersion=np.inf), True),
}
# Reading 304 fits from the cache takes 5 s, and the evaluation asks for them four times.
_opened: dict[int, dict[int, ScheduleFit]] = {}


def cached_fit(table: pd.DataFrame, **options: Any) -> ScheduleFit:
    """:func:`fit_schedules`, keeping each series in the book's cache.

    The book shows poor fits and Pareto k in its tables, so they give no warning here.
    """
    key = f"{pd.util.hash_pandas_object(table).sum():x}"
    with one_at_a_time(key), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "poor fit|high Pareto k", FitWarning)
        return fit_schedules(table, cache=FitCache(), **options)


def stream_fits(counts: pd.DataFrame | None = None) -> dict[int, ScheduleFit]:
    """The default fit of every area, for each stream of `counts` (the book's, if not given)."""
    counts = age_counts() if counts is None else counts
    if (key := pd.util.hash_pandas_object(counts).sum()) not in _opened:
        streams = counts["stream"].unique()
        _opened[key] = {int(s): cached_fit(stream_table(counts, s)) for s in streams}
    return dict(_opened[key])


def collect(fits: dict[int, ScheduleFit], table: str) -> pd.DataFrame:
    """One of the fits' tables for all streams, indexed by stream and code."""
    parts = {s: getattr(fit, table).set_index("area") for s, fit in fits.items()}
    return pd.concat(parts, names=["stream", "code"])


def medians(fits: dict[int, ScheduleFit]) -> pd.DataFrame:
    """The posterior median of every parameter and measure, a row an area-stream."""
    parameters = collect(fits, "parameters").pivot(columns="parameter", values="median")
    return parameters.join(collect(fits, "measures").pivot(columns="measure", values="median"))


def covered(fits: dict[int, ScheduleFit], simulated: pd.DataFrame) -> pd.Series:
    """Whether each 95% band holds the true rate, indexed by stream, code and age."""
    bands = collect(fits, "curves").set_index("age", append=True)
    truth = simulated.set_index(["stream", "code", "age"])["true_rate"].reindex(bands.index)
    return truth.between(bands["lower"], bands["upper"])


def sensitivity(every: int = 13) -> pd.DataFrame:
    """Refit every 13th series under each of ``VARIANTS``; medians over series, a row a variant."""
    picked = printed_schedules().index[::every].to_frame(index=False)
    rows: dict[str, dict] = {}
    base = None
    for name, (assumed, exact) in VARIANTS.items():
        simulated = reconstruct(assumed, exact_totals=exact).merge(picked)
        fits = stream_fits(simulated)
        found = medians(fits)
        base = found if base is None else base
        bands = collect(fits, "curves")
        rows[name] = {
            "converged": int(collect(fits, "diagnostics")["converged"].sum()),
            "GMR": (found["gmr"] / base["gmr"] - 1).abs().median(),
            "peak age": (found["peak_age"] - base["peak_age"]).abs().median(),
            "δ12": (found["delta12"] / base["delta12"] - 1).abs().median(),
            "β12": (found["beta12"] / base["beta12"] - 1).abs().median(),
            "band width": ((bands["upper"] - bands["lower"]) / bands["median"]).median(),
            "coverage": covered(fits, simulated).mean(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")
