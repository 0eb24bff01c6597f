"""The only ways to make a row of the ledger. None of them accepts a verdict."""

import math
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal, InvalidOperation
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

VERDICTS = ("reproduced", "differs", "unverifiable")
#: What agreement would prove. The computed value comes from the publication's method on its inputs,
#: from the same with settings inferred from these very results, or from other printed results.
KINDS = ("method", "recovered", "arithmetic")
SIMULATED = "Computed from simulated inputs, so it neither confirms nor contradicts the print."


class Row(NamedTuple):
    """One printed result. `location` and `quantity` identify it within its publication."""

    location: str
    quantity: str
    printed: str
    computed: float | str
    tolerance: float
    verdict: str
    note: str
    kind: str = ""


def of_kind(kind: str, rows: Row | Iterable[Row]) -> Iterator[Row]:
    """Give `kind` to a row, or to those of `rows` that have none yet. Every row needs one.

    >>> next(of_kind("arithmetic", compare("Table 1", "Sum", "3", 1 + 2))).kind
    'arithmetic'
    """
    if kind not in KINDS:
        raise ValueError(f"a row's kind is {', '.join(KINDS)}, not {kind!r}")
    for row in [rows] if isinstance(rows, Row) else rows:
        yield row if row.kind else Row(*row[:-1], kind)


def rounding(printed: str) -> float:
    """Half a unit in the last printed place.

    >>> rounding("0.0010"), rounding("356"), rounding("6.270e4")
    (5e-05, 0.5, 5.0)
    """
    try:
        exponent = Decimal(printed).as_tuple().exponent if isinstance(printed, str) else None
    except InvalidOperation:
        exponent = None
    if not isinstance(exponent, int):
        raise ValueError(f"a printed value must be a number written as text, not {printed!r}")
    return float(Decimal(5).scaleb(exponent - 1))


def propagate(function: Callable[[pd.DataFrame], Any], printed: pd.DataFrame) -> tuple[Any, Any]:
    """`function` of a table of printed text, and how far the table's rounding can move it.

    Each row must give its own result. The bound adds up the effects of the columns, each moved
    alone to either end of its rounding interval.
    """
    values, halves = printed.astype(float), printed.map(rounding)
    centre = function(values)

    def effect(name: str, sign: int) -> Any:
        return abs(function(values.assign(**{name: values[name] + sign * halves[name]})) - centre)

    return centre, sum(np.maximum(effect(name, -1), effect(name, 1)) for name in printed)


def _judged(agrees: bool, simulated: bool, note: str, cause: str) -> tuple[str, str]:
    if simulated:
        return "unverifiable", f"{SIMULATED} {note}".strip()
    return ("reproduced", note) if agrees else ("differs", f"{cause} {note}".strip())


def compare(
    location: str,
    quantity: str,
    printed: str,
    computed: float,
    *,
    input_error: float = 0.0,
    monte_carlo_error: float = 0.0,
    simulated: bool = False,
    note: str = "",
    cause: str = "",
) -> Row:
    """Compare a printed number with its recomputed value.

    The tolerance is the rounding of `printed` (none for a count, given as an integer), plus
    `input_error`, the bound carried over from rounded inputs, plus three times `monte_carlo_error`,
    the standard error of the difference. `note` is always kept, `cause` only if the row differs.
    A result that rests on `simulated` inputs is unverifiable, however close it comes.

    >>> compare("Table 1", "A third", "0.33", 1 / 3).verdict
    'reproduced'
    >>> compare("Table 1", "A third", "0.330", 1 / 3).verdict
    'differs'
    """
    own = rounding(printed)
    counted = isinstance(computed, Integral) and own <= 0.5
    tolerance = (0.0 if counted else own) + input_error + 3 * monte_carlo_error
    if not (input_error >= 0 and monte_carlo_error >= 0 and math.isfinite(tolerance)):
        raise ValueError(f"{location}, {quantity}: an error must be finite and not negative")
    # A value exactly halfway may be rounded either way, and binary floats must not decide it.
    agrees = abs(computed - float(printed)) <= tolerance + 4 * math.ulp(float(printed))
    value = int(computed) if isinstance(computed, Integral) else float(f"{computed:.12g}")
    verdict, note = _judged(agrees, simulated, note, cause)
    return Row(location, quantity, printed, value, float(f"{tolerance:.6g}"), verdict, note)


def claim(
    location: str,
    quantity: str,
    printed: str | Iterable[str],
    computed: str | Iterable[str],
    *,
    simulated: bool = False,
    note: str = "",
    cause: str = "",
) -> Row:
    """Compare a printed label, or a set of names in any order, with the computed one."""
    said, found = (x if isinstance(x, str) else ", ".join(sorted(x)) for x in (printed, computed))
    verdict, note = _judged(said == found, simulated, note, cause)
    return Row(location, quantity, said, found, math.nan, verdict, note)


def unverifiable(
    location: str, quantity: str, printed: str, *, note: str, nearest: float = math.nan
) -> Row:
    """A result whose inputs, named in `note`, were never published.

    `nearest` is a related value that can be computed, for the reader's orientation.
    """
    if not note:
        raise ValueError(f"{location}, {quantity}: the note must name the missing inputs")
    return Row(
        location, quantity, printed, float(f"{nearest:.12g}"), math.nan, "unverifiable", note
    )


def summaries(
    location: str, quantity: str, printed: pd.Series, column: pd.Series, *, cause: str = ""
) -> Iterator[Row]:
    """Check the `printed` mean, min, max or sd (its index) of a `column` of printed text."""
    values, half = column.astype(float), column.map(rounding).max()
    for statistic, text in printed.dropna().items():
        widening = math.sqrt(len(values) / (len(values) - 1)) if statistic == "sd" else 1
        # Rounding keeps order, so an extreme rounded to the same place is the same figure.
        same_figure = statistic in ("min", "max") and rounding(text) == half
        yield compare(
            location,
            f"{quantity}, {statistic}",
            text,
            values.agg("std" if statistic == "sd" else statistic),
            input_error=0.0 if same_figure else half * widening,
            cause=cause,
        )
