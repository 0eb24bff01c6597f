"""The measures of fit: Tables 5.15 to 5.18, Lampiran 29, 30 and 32 to 48, and section 5.5."""

from collections.abc import Callable, Iterator

import pandas as pd

from rantau_book.ledger.checks import (
    Row,
    claim,
    compare,
    of_kind,
    propagate,
    rounding,
    summaries,
    unverifiable,
)
from rantau_book.preatin2018.integrated_from_tables import printed_r_squared
from rantau_book.preatin2018.ledger_tables import NEEDS_COUNTS, NEEDS_DRAWS, STREAMS, table

CHAPTER = "evaluation"

_AGES, _AREAS = 76, 38
_MODELS = ("integrated", "micro")
_DOUBLED = (
    "This appendix gives Model 4's micro model about twice 76 residuals in each area, so it does "
    "not summarise the same residuals as Lampiran 29."
)
_SHIFTED = (
    "In Models 2 to 8 the predictions appear to be one row out of line with the counts, which "
    "understates the fit."
)


def _shift_note(stream: int) -> str:
    return _SHIFTED if stream > 1 else ""


def _unpublished(location: str, quantity: str, printed: pd.DataFrame, note: str) -> Iterator[Row]:
    """A row for each cell of `printed`, which only the method and its missing inputs could give."""
    for (label, column), text in printed.stack().dropna().items():
        name = f"{quantity.format(label)}, {column}"
        yield from of_kind("method", unverifiable(location, name, text, note=note.strip()))


def _under(quantity: str, limit: int, percents: pd.DataFrame | pd.Series) -> Row:
    """A bound that section 5.5 puts on a table's percentages."""
    highest, bound = percents.to_numpy(float).max(), f"under {limit}"
    found = bound if highest < limit else f"up to {highest:g}"
    return claim("Section 5.5", quantity, bound, found, note=f"The highest is {highest:.2g}.")


def _derived(
    location: str,
    quantity: str,
    printed: pd.Series,
    function: Callable,
    inputs: pd.DataFrame,
    cause: str = "",
) -> Iterator[Row]:
    """A row for each `printed` cell, against `function` of its row of printed `inputs`."""
    value, error = (x.to_dict() for x in propagate(function, inputs))
    for label, text in printed.items():
        yield compare(
            location,
            quantity.format(label),
            text,
            value[label],
            input_error=error[label],
            cause=cause,
        )


def _repeated(
    location: str, quantity: str, printed: pd.Series, other: pd.Series, cause: str = ""
) -> Iterator[Row]:
    """The same figures, printed in two places."""
    again = other.to_dict()
    for label, text in printed.items():
        error = 0.0 if rounding(text) == rounding(again[label]) else rounding(again[label])
        yield compare(
            location,
            quantity.format(label),
            text,
            float(again[label]),
            input_error=error,
            cause=cause,
        )


def _mse(n: int) -> Callable[[pd.DataFrame], pd.Series]:
    return lambda t: t["residual_variance"] * (n - 1) / n + t["residual_mean"] ** 2


def _percent(t: pd.DataFrame) -> pd.Series:
    return 100 * t.iloc[:, 0] / t.iloc[:, 1]


def _schedule_fit(fit: pd.DataFrame) -> Iterator[Row]:
    summary = table("schedule_fit_summary", "stream", "model", "statistic").sort_index()
    for (stream, model), block in fit.groupby(["stream", "model"]):
        areas, name = block.droplevel(["stream", "model"]), f"Model {stream}, {model}"
        yield from _derived(
            "Lampiran 29",
            f"{name}, {{}}, MSE from the residuals' mean and variance",
            areas["mse"],
            _mse(_AGES),
            areas[["residual_mean", "residual_variance"]],
            "A difference in the last digit only.",
        )
        yield from _unpublished(
            "Lampiran 29",
            f"{name}, {{}}",
            areas[["r_squared", "residual_mean", "residual_variance"]],
            f"{NEEDS_COUNTS} {_shift_note(stream)}",
        )
        for measure, printed in summary.loc[stream, model].items():
            quantity, column = f"{name}, {measure}", areas[measure]
            yield from summaries("Table 5.15", quantity, printed.drop("sd"), column)
            yield compare(
                "Table 5.15",
                f"{quantity}, sd",
                printed["sd"],
                column.astype(float).std(ddof=0),
                input_error=column.map(rounding).max(),
                note=f"With 38 as the divisor. {_shift_note(stream)}".strip(),
            )


def _schedule_residuals(fit: pd.DataFrame) -> Iterator[Row]:
    residuals = table("schedule_residuals", "stream", "model", "area")
    for (stream, model), block in residuals.groupby(["stream", "model"]):
        areas, place = block.droplevel(["stream", "model"]), f"Lampiran {30 + 2 * stream}"
        doubled = (stream, model) == (4, "micro")
        cause = _DOUBLED if doubled else "The two printings differ in their last digits only."
        for name in ("mean", "variance"):
            other = fit.loc[stream, model][f"residual_{name}"]
            yield from _repeated(
                place, f"{model}, {{}}, {name} against Lampiran 29", areas[name], other, cause
            )
        yield from _derived(
            place,
            f"{model}, {{}}, SD",
            areas["sd"],
            lambda t: t["variance"] ** 0.5,
            areas[["variance"]],
        )
        yield from _unpublished(
            place,
            f"{model}, {{}}",
            areas[["kurtosis", "range"]],
            f"{NEEDS_COUNTS} {_shift_note(stream)}",
        )


def _first_stream(fit: pd.DataFrame) -> Iterator[Row]:
    printed = table("schedule_mse_stream1", "area")
    for model in _MODELS:
        mse = f"{model}_mse"
        yield from _repeated(
            "Table 5.16",
            f"{{}}, {model} MSE against Lampiran 29",
            printed[mse],
            fit.loc[1, model]["mse"],
        )
        yield from _derived(
            "Table 5.16",
            f"{{}}, {model} MSE as % of variance",
            printed[f"{model}_percent"],
            _percent,
            printed[[mse, "data_variance"]],
        )
    yield from _unpublished("Table 5.16", "{}", printed[["data_variance"]], NEEDS_COUNTS)
    yield _under("Model 1, schedules' MSE as % of variance", 6, printed.filter(like="percent"))


def _wins(fit: pd.DataFrame) -> Iterator[Row]:
    both = fit[["mse", "r_squared"]].astype(float).unstack("model")
    gain = both.xs("integrated", axis=1, level="model") - both.xs("micro", axis=1, level="model")
    for stream, text in zip(STREAMS, ["35", "12", "5", "5", "9", "8", "6", "14"], strict=True):
        mse, r_squared = gain.loc[stream, "mse"], gain.loc[stream, "r_squared"]
        yield compare(
            "Section 5.5",
            f"Model {stream}, areas where the integrated schedule fits better",
            text,
            (mse <= 0).sum(),
            cause="The text names no measure. By R-squared, whose three decimals leave ties, the "
            f"count lies between {(r_squared > 0).sum()} and {(r_squared >= 0).sum()}.",
            note=f"By the MSE of Lampiran 29, counting its {(mse == 0).sum()} ties. "
            f"{_shift_note(stream)}".strip(),
        )


def _regression() -> Iterator[Row]:
    fit = table("regression_fit", "model", "stream").loc["integrated"]
    residuals = table("regression_residuals", "model", "stream").loc["integrated"]
    printed, implied = table("regression_mse", "stream"), printed_r_squared()
    name = "Model {}, integrated"
    for stream, row in implied.iterrows():
        headline = unverifiable(
            "Table 5.17",
            f"{name.format(stream)} R-squared",
            printed.at[stream, "integrated_r_squared"],
            nearest=row["as_described"],
            note="The value shown comes from Table 5.14's coefficients, the printed ratios and a "
            f"refitted intercept; with W6 and W7 exchanged, as in Lampiran 7, it is "
            f"{row['as_coded']:.2f}. The printed ratios therefore cannot be the ones behind the "
            f"fitted totals. {NEEDS_DRAWS}",
        )
        yield from of_kind("method", headline)
    shares = printed[["integrated_mse", "data_variance"]]
    yield from _derived(
        "Table 5.17",
        f"{name} MSE as % of variance",
        printed["integrated_percent"],
        _percent,
        shares,
    )
    yield from _derived(
        "Table 5.17",
        f"{name} R-squared from the residual variance of Lampiran 30",
        printed["integrated_r_squared"],
        lambda t: 1 - _percent(t) / 100,
        pd.concat([fit["residual_variance"], printed["data_variance"]], axis=1),
        cause="The printed figure is higher in the seventh decimal. It may be the squared "
        "correlation of fitted and observed totals, which is never below this value.",
    )
    for stream, text in printed["integrated_mse"].items():
        yield compare(
            "Table 5.17",
            f"{name.format(stream)} MSE, from Lampiran 30",
            text,
            float(fit.at[stream, "mse"]) * _AREAS / (_AREAS - 1),
            input_error=rounding(fit.at[stream, "mse"]) * _AREAS / (_AREAS - 1),
            cause="The cell repeats Model 2's." if stream == 3 else "",
            note="Table 5.17 divides the sum of squares by 37, and Lampiran 30 by 38.",
        )
    yield from _derived(
        "Lampiran 30",
        f"{name} MSE from the residuals' mean and variance",
        fit["mse"],
        _mse(_AREAS),
        fit[["residual_mean", "residual_variance"]],
    )
    yield from _repeated(
        "Lampiran 30",
        f"{name} R-squared against Table 5.17",
        fit["r_squared"],
        printed["integrated_r_squared"],
    )
    for statistic in ("mean", "variance"):
        yield from _repeated(
            "Lampiran 48",
            f"{name} {statistic} against Lampiran 30",
            residuals[statistic],
            fit[f"residual_{statistic}"],
            "Lampiran 48 seems to round the residuals to whole migrants: 38 times its mean is a "
            "whole number, and 38 times Lampiran 30's is not.",
        )
    yield from _derived(
        "Lampiran 48",
        f"{name} SD",
        residuals["sd"],
        lambda t: t["variance"] ** 0.5,
        residuals[["variance"]],
    )
    yield from _unpublished("Lampiran 48", name, residuals[["kurtosis", "range"]], NEEDS_DRAWS)
    yield from _unpublished(
        "Lampiran 30", name, fit[["residual_mean", "residual_variance"]], NEEDS_DRAWS
    )
    yield _under("Integrated regression's MSE as % of variance", 1, printed["integrated_percent"])


def _gmr_classes() -> Iterator[Row]:
    gmr = table("gmr", "stream", "area", text=False).drop(columns="code")

    def classes(values: pd.DataFrame) -> pd.DataFrame:
        return (values >= 1).astype(int) + (values > 2)

    found, edge = classes(gmr), gmr.isin([1, 2])
    for stream, row in table("gmr_classification", "stream").iterrows():
        for model in _MODELS:
            name, own = f"Model {stream}, {model}", found.loc[stream]
            on_edge = gmr.loc[stream].index[edge.loc[stream, ["data", model]].any(axis=1)]
            yield compare(
                "Table 5.18",
                f"{name}, areas in the right class",
                row[model],
                (own[model] == own["data"]).sum(),
                cause=f"Lampiran 31 rounds to a class boundary in {', '.join(on_edge)}, so "
                "the unrounded values may fall on its other side.",
                note="Lampiran 31's Model 4 repeats Model 2." if stream == 4 else "",
            )
            yield compare(
                "Table 5.18", f"{name}, %", row[f"{model}_percent"], 100 * int(row[model]) / _AREAS
            )


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic. All that can be checked is arithmetic on printed tables."""
    fit = table("schedule_fit", "stream", "model", "area").sort_index()
    for part in (_schedule_fit, _schedule_residuals, _first_stream, _wins):
        yield from of_kind("arithmetic", part(fit))
    yield from of_kind("arithmetic", _regression())
    yield from of_kind("arithmetic", _gmr_classes())
