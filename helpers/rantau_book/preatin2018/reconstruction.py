"""East Java's migrants by age: simulated from the printed schedules, or a reader's census table.

This is the one place where the book gets its counts by age.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.migration.schedule.curve import rates
from rantau.migration.schedule.series import age_nodes
from rantau.tables.bundled import load
from rantau.tables.paths import book_root
from rantau_book.preatin2018.east_java import printed_schedules, totals
from rantau_book.preatin2018.simulate import apportion, simulate_counts

#: Single ages 5 to 79, then 80 and over.
AGES = np.arange(5, 81)
WIDTHS = np.where(AGES < 80, 1.0, np.inf)
SIMULATED = "Counts by age are simulated"
_COLUMNS = ["stream", "code", "age", "migrants", "population"]


@dataclass(frozen=True)
class Assumptions:
    """What the printed tables leave open.

    The population at age x is proportional to ``exp(-(x / age_scale) ** 4)`` in every area. The
    dispersion is by default the mean of the dissertation's prior for it (Lampiran 5).
    """

    age_scale: float = 65.0
    dispersion: float = 100.0
    seed: int = 2010


def age_shares(age_scale: float) -> pd.Series:
    """The assumed share of the population aged 5 and over at each of ``AGES``."""
    ages = np.arange(AGES[0], 100)
    people = pd.Series(np.exp(-((ages / age_scale) ** 4))).groupby(np.minimum(ages, AGES[-1])).sum()
    return people.rename_axis("age") / people.sum()


def reconstruct(assumed: Assumptions | None = None, *, exact_totals: bool = True) -> pd.DataFrame:
    """Simulated counts by stream, area and age, whose sums are the printed totals.

    ``true_rate`` is the printed schedule times ``scale``, the factor that makes it yield the
    printed number of migrants in the assumed population. Without `exact_totals` the migrant
    totals vary about the printed ones, as they would from one census to another.
    """
    assumed = assumed or Assumptions()
    shares = age_shares(assumed.age_scale).to_numpy()
    nodes, weights = age_nodes(AGES, WIDTHS)
    table = totals().join(printed_schedules(), on=["stream", "code"])
    parts = []
    for row, curve in zip(table.itertuples(), rates(nodes, table) @ weights.T, strict=True):
        rng = np.random.default_rng([assumed.seed, row.stream, int(row.code)])
        population = apportion(row.population, shares)
        scale = row.migrants / (population @ curve)
        total = row.migrants if exact_totals else None
        migrants = simulate_counts(scale * curve * population, assumed.dispersion, rng, total)
        parts.append((migrants, population, scale * curve, np.full(len(AGES), scale)))
    keys = table[["stream", "code"]].merge(pd.DataFrame({"age": AGES, "width": WIDTHS}), "cross")
    columns = map(np.concatenate, zip(*parts, strict=True))
    names = ["migrants", "population", "true_rate", "scale"]
    return keys.assign(**dict(zip(names, columns, strict=True)))


def census_path() -> Path:
    """Where a reader who holds the census table saves it."""
    return book_root() / "data" / "preatin2018" / "census_ages.csv"


def is_simulated() -> bool:
    """Whether :func:`age_counts` returns the reconstruction."""
    return not census_path().exists()


def data_note() -> str | None:
    """The label that figures and tables made from :func:`age_counts` carry."""
    return SIMULATED if is_simulated() else None


def age_counts() -> pd.DataFrame:
    """The book's counts by stream, code and age: the census table if present, or simulated."""
    return _simulated_counts().copy() if is_simulated() else _read_census(census_path())


@cache  # The evaluation asks some forty times, which would take 3 s.
def _simulated_counts() -> pd.DataFrame:
    return reconstruct().drop(columns=["true_rate", "scale"])


def _read_census(path: Path) -> pd.DataFrame:
    from rantau.migration.schedule.counts import read_counts
    from rantau.tables.read import read_table

    table = read_table(path)
    if "code" not in table:  # the reader takes codes without names as the areas themselves
        table = table.rename(columns={"area": "code"})
    try:
        if missing := [name for name in _COLUMNS if name not in table]:
            raise InputError(f"no column {', '.join(missing)}; it needs {', '.join(_COLUMNS)}")
        table = table.astype({"code": str})
        found = set(zip(table["stream"], table["code"], strict=True))
        if odd := sorted(found ^ set(printed_schedules().index), key=str):
            stream, code = odd[0]
            fault = "is not one of the dissertation's" if odd[0] in found else "has no rows"
            raise InputError(f"stream {stream} of area {code} {fault}")
        series = [
            counts.rows.assign(stream=int(stream), code=counts.key["area"])
            for stream, rows in table.groupby("stream")
            for counts in read_counts(
                rows.filter([*_COLUMNS, "width"]).assign(area=rows["code"]), 7
            )
        ]
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    table = pd.concat(series).sort_values(["stream", "code", "age"], ignore_index=True)
    return table[["stream", "code", "age", "width", "migrants", "population"]]


def stream_table(counts: pd.DataFrame, stream: int) -> pd.DataFrame:
    """One stream's rows, with the BPS code as ``area``, as the fits take them."""
    return counts[counts["stream"] == stream].rename(columns={"code": "area"})


def dissertation_priors(model: str = "micro") -> pd.DataFrame:
    """The gamma priors of Lampiran 5, or with ``"integrated"`` those of Lampiran 7."""
    table = load("preatin2018/priors")
    return table[table["model"] == model].drop(columns="model").set_index("parameter")
