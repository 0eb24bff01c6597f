"""The carrying capacity, the fourteen models, Tables 3 to 6 and the figures for 2030."""

from collections.abc import Iterator

import pandas as pd

from rantau.tables import load
from rantau_book.anggreini2020 import logistic_models
from rantau_book.ledger.checks import Row, claim, compare, of_kind

CHAPTER = "growth_curves"
_TABLES = {"logistic": ("Table 3", "Table 6"), "exponential": ("Table 4", "Table 5")}
_REPEATED = "The printed column of model III repeats that of model I, in Tables 3 and 6 alike."
_CUT = "The print agrees if the further digits are cut off, not rounded."
_CELL_CAUSES = {
    ("logistic", "III"): _REPEATED,
    ("exponential", "III"): (
        "The error for 2017 is printed as 1 minus the error that Table 4 gives, and the printed "
        "mean includes that cell."
    ),
}
_RATE_CAUSES = {
    ("exponential", "I"): (
        "The print agrees if the rate is rounded to four decimals. Table 4 uses the printed rate."
    ),
    ("exponential", "III"): f"{_CUT} Table 4 uses the printed rate.",
    ("logistic", "VII"): _CUT,
}


def rows() -> Iterator[Row]:
    """Every figure of the article's results."""
    yield from of_kind("method", _results())
    for curve in logistic_models.CURVES:
        yield from _cells(curve)


def _mean_errors(curve: str) -> pd.Series:
    """With unrounded rates, so that the choice of model owes nothing to the printed tables."""
    totals, means = logistic_models.population(), {}
    for model in logistic_models.NUMERALS:
        rate = logistic_models.solved_rate(curve, model)
        means[model] = (
            (logistic_models.project(curve, rate, totals.index) / totals - 1).abs().mean()
        )
    return pd.Series(means)


def _results() -> Iterator[Row]:
    printed = load("anggreini2020/results", text=True).set_index("name")["value"]
    capacity = logistic_models.capacity()
    yield compare("Section 3", "Carrying capacity K", printed["capacity"], capacity)
    yield compare(
        "Abstract", "Carrying capacity K", printed["capacity_in_abstract"], capacity, cause=_CUT
    )
    yield compare("Equation 10", "K/N0 - 1", printed["room"], logistic_models.room())
    least = {}
    for curve in logistic_models.CURVES:
        yield from _rates(curve)
        means = _mean_errors(curve)
        name, best = curve.capitalize(), str(means.idxmin())
        least[curve, best] = means.min()
        yield claim("Section 3", f"{name} model of least error", printed[f"{curve}_best"], best)
        yield compare(
            "Section 3",
            f"{name} model {best}, population in 2030",
            printed[f"{curve}_2030"],
            logistic_models.forecast(curve, [2030])[2030],
            note="With the rate rounded to five decimals, as in the printed equation.",
        )
    winner, model = min(least, key=least.__getitem__)
    yield claim("Section 5", "Curve of least error", printed["best_curve"], winner)
    chosen = printed["best_curve"], printed["logistic_best"]
    yield claim("Abstract", "Model of least error", " ".join(chosen), f"{winner} {model}")
    yield compare(
        "Abstract",
        "Logistic model V, rate",
        logistic_models.printed_models()["rate"][chosen],
        logistic_models.solved_rate(*chosen),
    )


def _rates(curve: str) -> Iterator[Row]:
    table = logistic_models.printed_models().xs(curve)
    for column, label, scale in (("rate", "rate", 1), ("rate_percent", "rate in per cent", 100)):
        for model, text in table[column].dropna().items():
            yield compare(
                "Section 3",
                f"{curve.capitalize()} model {model}, {label}",
                text,
                scale * logistic_models.solved_rate(curve, str(model)),
                cause=_RATE_CAUSES.get((curve, str(model)), ""),
            )


def _cells(curve: str) -> Iterator[Row]:
    """A column starts from its printed rate, or from ours at a precision that the table implies."""
    totals, errors = logistic_models.fitted(curve), logistic_models.errors(curve)
    totals_table, errors_table = _TABLES[curve]
    cells = load("anggreini2020/fitted", text=True)
    for model in logistic_models.NUMERALS:
        rate = logistic_models.table_rate(curve, model)[1]
        note, kind = f"With {rate}.", "arithmetic" if rate == "the printed rate" else "recovered"
        cause = _CELL_CAUSES.get((curve, model), "")
        column = cells[(cells["curve"] == curve) & (cells["model"] == model)]
        for year, total, error in column[["year", "population", "error_percent"]].to_numpy():
            for table, unit, text, values in (
                (totals_table, "population", total, totals[model]),
                (errors_table, "error in per cent", error, errors[model]),
            ):
                quantity = f"Model {model}, {year}, {unit}"
                row = compare(table, quantity, text, values[int(year)], note=note, cause=cause)
                yield from of_kind(kind, row)
        mean = compare(
            errors_table,
            f"Model {model}, mean error in per cent",
            logistic_models.printed_models()["mape_percent"][curve, model],
            errors[model].mean(),
            note=note,
            cause=cause,
        )
        yield from of_kind(kind, mean)
