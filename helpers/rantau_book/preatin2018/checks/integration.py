"""The integrated model: Tables 5.12 to 5.14, the end of Lampiran 13, and section 5.4."""

from collections.abc import Iterator

from rantau_book.ledger.checks import (
    Row,
    claim,
    compare,
    of_kind,
    propagate,
    summaries,
    unverifiable,
)
from rantau_book.preatin2018.integrated_from_tables import plug_in_regression
from rantau_book.preatin2018.ledger_tables import NEEDS_COUNTS, NEEDS_DRAWS, STREAMS, models, table

CHAPTER = "integration"

_NODES = 38 * (7 + 1 + 76 + 1) + 6 + 1 + 1
_NODES_NOTE = (
    "Counted as 85 for each area (the 84 of the micro model and a predicted total), six slopes, "
    "teta and the deviance. The dissertation does not list them, so this is our reading."
)
_SLOPES = {"beta1": "W1", "beta3": "W3", "beta4": "W4", "beta5": "W5", "beta7": "W6", "beta8": "W7"}
_STATISTICS = ["sd", "mc_error", "lower", "median", "upper"]


def _run() -> Iterator[Row]:
    """What only the WinBUGS run could give."""
    counts = table("integrated_autocorrelation", "stream").drop("mean").filter(like="count")
    for (stream, column), text in counts.stack().items():
        quantity = f"Model {stream}, parameters in category {column[-1]}"
        yield unverifiable("Table 5.12", quantity, text, note=NEEDS_DRAWS)
    for stream, row in table("integrated_mc_error", "stream").iterrows():
        quantity = f"Model {stream}, parameters over 5%"
        yield unverifiable("Table 5.13", quantity, row["count_over_5"], note=NEEDS_DRAWS)
        for statistic in ("min", "max", "mean"):
            quantity = f"Model {stream}, Monte Carlo error as % of SD, {statistic}"
            yield unverifiable("Table 5.13", quantity, row[statistic], note=NEEDS_DRAWS)
    for quantity, ends, note in [
        ("Thinning", ("20", "40"), NEEDS_DRAWS),
        ("Iterations", ("200000", "400000"), NEEDS_DRAWS),
        ("Highest correlations of a1 and alpha1", ("0.95", "1.00"), NEEDS_DRAWS),
        ("Hours to fit one stream", ("20", "27"), f"Needs the author's computer. {NEEDS_COUNTS}"),
    ]:
        for end, text in zip(("least", "most"), ends, strict=True):
            yield unverifiable("Section 5.4", f"{quantity}, {end}", text, note=note)
    for name, row in table("integrated_posterior_stream1", "parameter").iterrows():
        # The slopes' means are counted in Table 5.14.
        for statistic in ["mean"] * (name not in _SLOPES) + _STATISTICS:
            quantity = f"Integrated regression, {name}, {statistic}"
            yield unverifiable("Lampiran 13", quantity, row[statistic], note=NEEDS_DRAWS)


def _sampler() -> Iterator[Row]:
    printed = table("integrated_autocorrelation", "stream")
    means, printed = printed.loc[["mean"]], printed.drop("mean")
    counts = printed.filter(like="count").astype(int)
    for stream, row in printed.iterrows():
        name, total = f"Model {stream}", counts.loc[stream].sum()
        yield compare("Table 5.12", f"{name}, parameters in all, against the text", "3238", total)
        for k in "123":
            share = 100 * int(row[f"count_{k}"]) / total
            yield compare(
                "Table 5.12",
                f"{name}, % in category {k}",
                row[f"percent_{k}"],
                share,
                cause="One unit off in the last decimal, which makes the row add to 100.",
            )
    for k in "123":
        count, percent = f"count_{k}", f"percent_{k}"
        yield compare(
            "Table 5.12",
            f"Count in category {k}, mean",
            means.at["mean", count],
            counts[count].mean(),
        )
        yield from summaries("Table 5.12", f"% in category {k}", means[percent], printed[percent])
    for stream, row in table("integrated_mc_error", "stream").iterrows():
        name, share = f"Model {stream}", 100 * int(row["count_over_5"]) / _NODES
        yield compare(
            "Table 5.13", f"{name}, % of parameters over 5%", row["percent_over_5"], share
        )
    names = table("areas")["name"]
    yield claim(
        "Section 5.4",
        "Names of the areas numbered 2, 4, 5, 21, 25, 31 and 34",
        ["Pacitan", "Tulungagung", "Blitar", "Ngawi", "Gresik", "Kota Blitar", "Kota Pasuruan"],
        [names[number - 1] for number in (2, 4, 5, 21, 25, 31, 34)],
        cause="Pacitan is area 1 and Ponorogo area 2.",
    )


def _coefficients() -> Iterator[Row]:
    printed, nearest = table("integrated_coefficients", "stream"), plug_in_regression()
    note = (
        "The value shown is a Poisson regression of the printed totals on the printed covariates "
        "and ratios (W3 in millions, W6 as delta12, W7 as beta12), which cannot bend to the totals "
        f"as the model's own do. Lampiran 7 exchanges the two ratios. The slopes of W3 follow "
        f"Table 5.10's, so this run too probably had other wages than Lampiran 11's. {NEEDS_COUNTS}"
    )
    for stream, row in printed.iterrows():
        for name, text in row.items():
            yield unverifiable(
                "Table 5.14",
                f"Model {stream}, {name}",
                text,
                note=note,
                nearest=nearest.at[stream, name],
            )


def _against_table_5_14() -> Iterator[Row]:
    printed = table("integrated_coefficients", "stream")
    slopes = printed.astype(float)
    for quantity, said, found in [
        ("W4 is positive", STREAMS, slopes.index[slopes["W4"] > 0]),
        ("W1 is positive", [2, 6], slopes.index[slopes["W1"] > 0]),
        ("W3 is positive", [2, 6], slopes.index[slopes["W3"] > 0]),
    ]:
        yield claim("Section 5.4", f"Streams where {quantity}", models(said), models(found))
    yield claim(
        "Section 5.4",
        "The two streams where W5 is largest",
        models([1, 5]),
        models(slopes["W5"].nlargest(2).index),
        cause="The statement holds among the four streams of arrivals. Model 7's coefficient, "
        f"{printed.at[7, 'W5']}, exceeds Model 5's, {printed.at[5, 'W5']}.",
    )
    posterior = table("integrated_posterior_stream1", "parameter")
    share, error = propagate(lambda t: 100 * t["mc_error"] / t["sd"], posterior[["mc_error", "sd"]])
    for name, row in posterior.iterrows():
        if name in _SLOPES:
            yield compare(
                "Lampiran 13",
                f"Mean of {name} against Table 5.14",
                row["mean"],
                slopes.at[1, _SLOPES[name]],
            )
        yield compare(
            "Lampiran 13",
            f"Monte Carlo error of {name} as % of SD",
            row["mc_error_percent"],
            share[name],
            input_error=error[name],
            cause="The 95% interval implies an SD near "
            f"{(float(row['upper']) - float(row['lower'])) / 3.92:.1g}; the SD is printed as "
            f"{row['sd']} and the error as {row['mc_error']}. Some cells of these rows seem "
            "1,000 times too large, but correcting that does not give the printed percentage.",
        )


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    nodes = compare("Section 5.4", "Parameters in one stream", "3238", _NODES, note=_NODES_NOTE)
    yield from of_kind("recovered", nodes)
    yield from of_kind("method", _run())
    yield from of_kind("arithmetic", _sampler())
    yield from of_kind("method", _coefficients())
    yield from of_kind("arithmetic", _against_table_5_14())
