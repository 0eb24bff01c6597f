"""The figures of the abstract, against the tables of section 5.5 that they sum up."""

from collections.abc import Iterator

from rantau_book.ledger.checks import Row, compare, of_kind
from rantau_book.preatin2018.ledger_tables import table

CHAPTER = "evaluation"


def _ranges() -> Iterator[Row]:
    fit = table("schedule_fit_summary", "statistic", text=False).loc["mean", "r_squared"]
    areas = table("schedule_mse_stream1", text=False)[["integrated_percent", "micro_percent"]]
    streams = table("regression_mse", "stream", text=False)
    integrated, macro = streams["integrated_percent"], streams["macro_percent"]
    for quantity, values, low, high, note, cause in [
        ("R-squared of the schedules", fit, "0.88", "0.99", "From the means of Table 5.15.", ""),
        (
            "MSE of the schedules as % of the variance",
            areas.to_numpy(),
            "0.01",
            "6",
            "From Table 5.16, which holds Model 1 only, the stream that fits best in Table 5.15.",
            "The table has smaller values, so the abstract understates the best fit.",
        ),
        (
            "MSE of the integrated regression as % of the variance",
            integrated,
            "0.00002",
            "0.01",
            "From Table 5.17.",
            f"The range fits the other streams, but not Model {integrated.idxmax()}.",
        ),
        (
            "MSE of the macro regression as % of the variance",
            macro,
            "4",
            "46",
            "From Table 5.17.",
            "The decimals seem to be cut off, not rounded.",
        ),
    ]:
        for end, text, value in [("lowest", low, values.min()), ("highest", high, values.max())]:
            yield compare("Abstract", f"{quantity}, {end}", text, value, note=note, cause=cause)


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    yield from of_kind("arithmetic", _ranges())
