"""The ages that a table of measures covers, in its columns and in notes."""

import numpy as np
import pandas as pd

from rantau.migration.schedule.measures import SHARES, check_measure_ages, covered_ages
from rantau.migration.schedule.series import age_span


def measure_notes(series: list[pd.DataFrame], asked: tuple[int, int] | None) -> list[str]:
    """Check the ages `asked` for, and say if measures are not comparable or go beyond the data."""
    spans = sorted({age_span(rows) for rows in series})
    if asked is None:
        (a, b), (c, d) = spans[0], spans[-1]
        differ = (
            f"the series cover different ages, such as {a} to {b} and {c} to {d}, so their "
            "measures cannot be compared; --measure-ages (measure_ages in Python) sets one range"
        )
        return [differ] if len(spans) > 1 else []
    check_measure_ages(*asked)
    beyond = sum(
        asked[0] < rows["age"].iloc[0] or asked[1] >= (rows["age"] + rows["width"]).iloc[-1]
        for rows in series
    )
    extended = (
        f"ages {asked[0]} to {asked[1]} go beyond the data in {beyond} of {len(series)} series, "
        "whose measures therefore extend the curve"
    )
    return [extended] if beyond else []


def with_ages(measures: pd.DataFrame, first_age: int, last_age: int) -> pd.DataFrame:
    """One series' rows of `measures`, each with its ages, and an empty row for a missing share."""
    names = dict.fromkeys(["gmr", "mean_age", *SHARES, *measures["measure"]])
    table = measures.set_index("measure").reindex(pd.Index(list(names), name="measure"))
    table[["first_age", "last_age"]] = np.array(
        [covered_ages(name, first_age, last_age) for name in names], dtype=float
    )
    return table.reset_index()
