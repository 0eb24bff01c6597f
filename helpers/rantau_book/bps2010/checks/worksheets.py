"""Figures A.3, A.5 and A.6 of the guide: the worksheets behind its fertility."""

import math
from collections.abc import Iterator

import pandas as pd

from rantau.projection.vital.fertility import AGES, LEAD, hyperbolas
from rantau.projection.vital.trends import logistic_line, logits
from rantau.tables import load
from rantau_book.bps2010 import assumptions as guide
from rantau_book.ledger.checks import Row, compare, of_kind

CHAPTER = "assumptions"
_NOTE = "From the two observed rates of Figure A.4, unrounded as in a spreadsheet."
_REPEATS = ("scaled_tfr", "control")


def _rates(year: int, observed: pd.DataFrame, curves: pd.DataFrame) -> pd.Series:
    elapsed = year - (observed.columns[0] - LEAD)
    # At ages 45-49, a equals b and the curve is 1 throughout.
    return ((elapsed + curves["a"]) / (elapsed + curves["b"])).mask(curves["a"] == curves["b"], 1.0)


def _intercept() -> Iterator[Row]:
    printed = load("bps2010/worksheets/intercept", text=True).set_index("cell")["value"]
    points, limits = guide.past_and_target("tfr"), guide.logistic_limits("tfr")
    a, intercept = logistic_line(points, **limits)
    for year, value in logits(points, **limits).to_dict().items():
        cell = str(int(year) + guide.LAG["tfr"])
        cause = "Table A.18 prints the same cell with another last digit, which we reproduce."
        yield compare("Figure A.3", f"logit, {cell}", printed[cell], value, cause=cause)
    for cell, value in {"intercept": intercept, "a": a, "b": math.exp(intercept)}.items():
        yield compare("Figure A.3", f"Coefficient {cell}", printed[cell], value)


def rows() -> Iterator[Row]:
    """Every computed cell of the three worksheets."""
    yield from of_kind("method", _intercept())
    observed = guide.observed_fertility()
    curves = hyperbolas(observed)
    for location, name in (("Figure A.5", "hyperbolas"), ("Figure A.6", "scaled")):
        printed = load(f"bps2010/worksheets/{name}", text=True).set_index("year").rename(index=int)
        for year, target in guide.refitted_path("tfr", printed.index).to_dict().items():
            rates = _rates(int(year), observed, curves)
            scaled = rates * 1000 * target / (5 * rates.sum())
            cells = {
                **{str(age): (f"Age {age}", rates[age]) for age in AGES},
                "tfr": ("TFR per 1,000", 5 * rates.sum()),
                "target": ("TFR of the fitted curve", target),
                **{f"scaled_{age}": (f"Age {age}, scaled", scaled[age]) for age in AGES},
                "scaled_tfr": ("TFR per 1,000, scaled", 5 * scaled.sum()),
                "control": ("TFR per 1,000, control", 1000 * target),
            }
            for column in printed:
                label, value = cells[str(column)]
                text = printed[column][year]
                row = compare(location, f"{label}, {year}", text, float(value), note=_NOTE)
                yield from of_kind("arithmetic" if column in _REPEATS else "method", row)
