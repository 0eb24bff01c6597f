"""Lampiran A.1 to A.9, and the claims of the summary and the conclusion."""

from collections.abc import Iterator

import pandas as pd

from rantau.growth.curves import POWERS
from rantau.tables import load
from rantau_book.agustin2019 import jember_filter
from rantau_book.ledger.checks import Row, claim, compare, of_kind

CHAPTER = "kalman"
_NOISE = "The print is one run with random noise; we give the mean over runs."


def _printed(table: str, count: int, index: str) -> pd.DataFrame:
    rows = load(f"agustin2019/{table}", text=True)
    return rows[rows["measurements"] == str(count)].set_index(index)


def rows() -> Iterator[Row]:
    """Every cell but the input series, and what the thesis concludes from them.

    All rest on the growth rate, whose divisor and rounding we inferred from these tables, as we
    did the noise.
    """
    return of_kind("recovered", _runs())


def _runs() -> Iterator[Row]:
    totals = jember_filter.population()
    for i, count in enumerate(jember_filter.MEASUREMENTS):
        run = jember_filter.published_filter(totals.iloc[:count])
        yield from _cells(run, count, f"Lampiran A.{3 * i + 1}", f"Lampiran A.{3 * i + 2}")
        for step, text in _printed("norms", count, "step")["norm"].items():
            mean = step == "mean"
            value = run["norm"].mean() if mean else run["norm"].iloc[int(str(step))]
            name = f"Mean covariance norm, {count} measurements"
            place = f"Lampiran A.{3 * i + 3}"
            yield compare(place, name if mean else f"Covariance norm, step {step}", text, value)
            if mean:
                yield compare("Ringkasan and section 5.1", name, text, value)
        error = run[list(POWERS)].sub(totals, axis=0).abs().mean()
        name = f"Model of least error, {count} measurements"
        yield claim("Section 5.1", name, "parabolic", str(error.idxmin()))


def _cells(run: pd.DataFrame, count: int, estimates_at: str, errors_at: str) -> Iterator[Row]:
    totals, curves = jember_filter.population(), jember_filter.curves()
    estimates, errors = (_printed(table, count, "year") for table in ("estimates", "errors"))
    for model in POWERS:
        for kind, values, sd, note in (
            ("filter", run[model], run[f"{model}_sd"], _NOISE),
            ("curve", curves[model], 0 * curves[model], ""),
        ):
            column, name = f"{kind}_{model}", f"{model.capitalize()} {kind}"
            misses = (values - totals).abs()
            for year in totals.index:
                for place, table, found in (
                    (estimates_at, estimates, values),
                    (errors_at, errors, misses),
                ):
                    text, label = table[column][str(year)], f"{name}, {year}"
                    yield compare(
                        place, label, text, found[year], monte_carlo_error=sd[year], note=note
                    )
            # The mean of the standard deviations bounds the standard deviation of the mean.
            text, label = errors[column]["mean"], f"{name}, mean"
            yield compare(
                errors_at, label, text, misses.mean(), monte_carlo_error=sd.mean(), note=note
            )
