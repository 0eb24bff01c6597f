"""The counts and the sampler's output: Tables 4.1, 5.4 and 5.5, and Lampiran 12 and 13."""

from collections.abc import Iterator

from rantau.migration import SCHEDULE_PARAMETERS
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
from rantau_book.preatin2018.ledger_tables import NEEDS_DRAWS, STREAMS, table

CHAPTER = "estimation"

# The schedule, the dispersion, and a rate at each age from 5 to 80.
_PER_AREA = len(SCHEDULE_PARAMETERS[7]) + 1 + len(range(5, 81))
_STATISTICS = {
    "mean": "mean",
    "sd": "SD",
    "mc_error": "Monte Carlo error",
    "lower": "2.5% point",
    "median": "median",
    "upper": "97.5% point",
}


def _needs_draws(location: str, quantity: str, printed: str, note: str = "") -> Iterator[Row]:
    row = unverifiable(location, quantity, printed, note=f"{note} {NEEDS_DRAWS}".strip())
    return of_kind("method", row)


def _excerpt() -> Iterator[Row]:
    for age, row in table("age_counts_excerpt", "age").iterrows():
        migrants, others, population = row[["migrants", "non_migrants", "population"]].astype(int)
        yield compare("Table 4.1", f"Age {age}, population", row["population"], migrants + others)
        yield compare(
            "Table 4.1",
            f"Age {age}, rate",
            row["rate"],
            migrants / population,
            cause="The row's counts add up, so the slip is probably in the rate. Dividing by the "
            f"non-migrants gives {migrants / others:.4f}, which does not explain it.",
        )


def _autocorrelation() -> Iterator[Row]:
    printed = table("micro_autocorrelation", "stream")
    means, printed = printed.loc[["mean"]], printed.drop("mean")
    counts = printed.filter(like="count").astype(int)
    totals = counts.sum(axis=1)
    shares = 100 * counts.div(totals, axis=0)
    for stream, row in printed.iterrows():
        name = f"Model {stream}"
        for k in "123":
            yield from _needs_draws(
                "Table 5.4", f"{name}, count in category {k}", row[f"count_{k}"]
            )
        yield compare(
            "Table 5.4",
            f"{name}, parameters in all, against the text",
            "3192",
            totals[stream],
            cause="One more than the model has. The row's percentages use the same total, so it is "
            "no slip of transcription; a monitored deviance node would account for it.",
        )
        for k in "123":
            yield compare(
                "Table 5.4",
                f"{name}, % in category {k}",
                row[f"percent_{k}"],
                shares.at[stream, f"count_{k}"],
                cause="One unit off in the last decimal; as printed, the row's percentages add to "
                f"{row.filter(like='percent').astype(float).sum():.2f}.",
            )
    for k in "123":
        yield compare(
            "Table 5.4",
            f"Count in category {k}, mean",
            means.at["mean", f"count_{k}"],
            counts[f"count_{k}"].mean(),
        )
        yield from summaries(
            "Table 5.4", f"% in category {k}", means[f"percent_{k}"], printed[f"percent_{k}"]
        )
    thin = printed["thin"].astype(int)
    cause = "Table 5.4 lists thinning of 30, 40 and 50 only; the text says 20 to 50."
    for end, value, text, iterations in [
        ("Least", thin.min(), "20", "200000"),
        ("Most", thin.max(), "50", "500000"),
    ]:
        yield compare("Section 5.2", f"{end} thinning", text, value, cause=cause)
        yield compare(
            "Section 5.2",
            f"{end} iterations for 10,000 draws",
            iterations,
            10_000 * value,
            cause=cause,
        )


def _monte_carlo_error(unknowns: int) -> Iterator[Row]:
    printed = table("micro_mc_error", "stream")
    shares = table("posterior_stream1", text=False)["mc_error_percent"]
    for stream in STREAMS:
        row, name = printed.loc[stream], f"Model {stream}"
        share = 100 * int(row["count_over_5"]) / unknowns
        yield compare("Table 5.5", f"{name}, % of parameters over 5%", row["percent_over_5"], share)
        for statistic in ("min", "max", "mean"):
            quantity = f"{name}, Monte Carlo error as % of SD, {statistic}"
            if (stream, statistic) == (1, "max"):
                note = "Against the largest in Lampiran 13, which has two decimals."
                yield compare(
                    "Table 5.5",
                    quantity,
                    row["max"],
                    shares.max(),
                    input_error=rounding("0.01"),
                    note=note,
                )
            else:
                yield from _needs_draws("Table 5.5", quantity, row[statistic])
        quantity, count = f"{name}, parameters over 5%", row["count_over_5"]
        note = (
            f"Lampiran 13 lists {len(shares)} of the {unknowns:,} parameters. Of those, "
            f"{(shares > 5).sum()} are over 5%, and {(shares == 5).sum()} more is printed as 5.00."
        )
        yield from _needs_draws("Table 5.5", quantity, count, note if stream == 1 else "")


def _posterior() -> Iterator[Row]:
    printed = table("posterior_stream1", "area", "parameter")
    schedules = table("schedules", "stream", "area").loc[1]
    share, error = propagate(lambda t: 100 * t["mc_error"] / t["sd"], printed[["mc_error", "sd"]])
    for (area, name), row in printed.iterrows():
        if name != "dispersion":
            other = schedules.at[area, name]
            same_figure = rounding(other) == rounding(row["mean"])
            yield compare(
                "Lampiran 13",
                f"{area}, mean of {name} against Table 5.7",
                row["mean"],
                float(other),
                input_error=0.0 if same_figure else rounding(other),
            )
        yield compare(
            "Lampiran 13",
            f"{area}, Monte Carlo error of {name} as % of SD",
            row["mc_error_percent"],
            share[area, name],
            input_error=error[area, name],
            note="The tolerance includes the rounding of the error and the SD, and is wide "
            "where the error has few digits.",
        )


def _estimates() -> Iterator[Row]:
    """Lampiran 13, but for the means that Table 5.7 repeats."""
    priors = table("priors", "model", "parameter", text=False).loc["micro"]
    for (area, name), row in table("posterior_stream1", "area", "parameter").iterrows():
        bound = priors.at[name, "upper"]
        for column, label in _STATISTICS.items():
            if column == "mean" and name != "dispersion":
                continue
            note = ""
            if column == "upper" and float(row[column]) > bound:
                note = (
                    f"Above the bound of {bound:g} in Lampiran 5. The run must have used a wider "
                    "one, as Lampiran 7 does."
                )
            yield from _needs_draws("Lampiran 13", f"{area}, {label} of {name}", row[column], note)


def _stationarity() -> Iterator[Row]:
    printed = table("stationarity_sample", "parameter")
    sample = printed["mean"]
    posterior = table("posterior_stream1", "area", "parameter").loc["Pacitan", "mean"]
    stream2 = table("schedules", "stream", "area").loc[(2, "Pacitan")]
    alike = [
        name
        for name, text in sample.items()
        if abs(float(text) - float(stream2[name])) <= rounding(text) + rounding(stream2[name])
    ]
    for name, text in sample.items():
        yield compare(
            "Lampiran 12",
            f"Pacitan, Model 1, mean of {name} against Lampiran 13",
            text,
            float(posterior[name]),
            input_error=rounding(posterior[name]),
            cause="The draws tested for stationarity seem to come from another run. Their means of "
            f"{', '.join(alike)} are those of Pacitan in Model 2 (Lampiran 14), and their a0 runs "
            "from 0 to 1, although Lampiran 5 bounds it at 0.005.",
        )
    for name, row in printed.drop(columns="mean").iterrows():
        for statistic, text in row.items():
            yield from _needs_draws("Lampiran 12", f"Pacitan, Model 1, {statistic} of {name}", text)


def _prose(unknowns: int) -> Iterator[Row]:
    names = table("areas")["name"]
    yield compare("Section 5.2", "Parameters for each area", "84", _PER_AREA)
    yield compare("Section 5.2", "Parameters in one stream", "3192", unknowns)
    yield claim(
        "Section 5.2",
        "Names of the areas numbered 7, 31, 33, 34 and 36",
        ["Blitar", "Kota Kediri", "Kota Malang", "Kota Probolinggo", "Kota Madiun"],
        [names[number - 1] for number in (7, 31, 33, 34, 36)],
        cause="Numbered as in Lampiran 13, in the order of the area codes. The next paragraph "
        "follows that order too: 31 is Kota Blitar there, 33 Kota Probolinggo, 34 Kota Pasuruan.",
    )
    for quantity, text in [
        ("Areas where alpha1 and alpha2 are uncorrelated", "6"),
        ("Gresik, size of the correlation of alpha1 and alpha2", "0.75 to 0.90"),
        ("Areas where that correlation is 0.5 to 0.75 in size", "5"),
    ]:
        yield from _needs_draws("Section 5.2", quantity, text)
    note = "Needs the author's computer, and the unpublished census counts by age."
    for end, text in [("Fewest", "11"), ("Most", "17")]:
        hours = unverifiable("Section 5.2", f"{end} hours to fit one stream", text, note=note)
        yield from of_kind("method", hours)


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic. All that can be checked follows from other figures."""
    unknowns = len(table("areas")) * _PER_AREA
    for part in (
        _excerpt(),
        _autocorrelation(),
        _monte_carlo_error(unknowns),
        _posterior(),
        _estimates(),
        _stationarity(),
        _prose(unknowns),
    ):
        yield from of_kind("arithmetic", part)
