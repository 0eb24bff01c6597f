"""The integrated model: Tables 5.12 to 5.14, the end of Lampiran 13, and sections 5.4 and 6.1."""

from collections.abc import Iterator

import pandas as pd

from rantau.migration import classify_schedules
from rantau_book.ledger.checks import Row, claim, compare, propagate, summaries, unverifiable
from rantau_book.preatin2018.integrated_from_tables import plug_in_regression
from rantau_book.preatin2018.ledger_tables import NEEDS_COUNTS, NEEDS_DRAWS, STREAMS, models, table

CHAPTER = "integration"

_NODES = 38 * (7 + 1 + 76 + 1) + 6 + 1 + 1
_NODES_NOTE = (
    "Counted as 85 for each area (the 84 of the micro model and a predicted total), six slopes, "
    "teta and the deviance. The dissertation does not list them, so this is our reading."
)
_SLOPES = {"beta1": "W1", "beta3": "W3", "beta4": "W4", "beta5": "W5", "beta7": "W6", "beta8": "W7"}
_RATIOS = "From the printed schedules, on which Table 5.8 rests."


def _sampler() -> Iterator[Row]:
    printed = table("integrated_autocorrelation", "stream")
    means, printed = printed.loc[["mean"]], printed.drop("mean")
    counts = printed.filter(like="count").astype(int)
    for stream, row in printed.iterrows():
        name, total = f"Model {stream}", counts.loc[stream].sum()
        listed = ", ".join(row[counts.columns])
        yield unverifiable(
            "Table 5.12", f"{name}, parameters by category", listed, note=NEEDS_DRAWS
        )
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
        yield unverifiable(
            "Table 5.13", f"{name}, parameters over 5%", row["count_over_5"], note=NEEDS_DRAWS
        )
        for statistic in ("min", "max", "mean"):
            quantity = f"{name}, Monte Carlo error as % of SD, {statistic}"
            yield unverifiable("Table 5.13", quantity, row[statistic], note=NEEDS_DRAWS)
    yield compare("Section 5.4", "Parameters in one stream", "3238", _NODES, note=_NODES_NOTE)
    yield unverifiable("Section 5.4", "Thinning", "20 to 40", note=NEEDS_DRAWS)
    yield unverifiable(
        "Section 5.4", "Highest correlations of a1 and alpha1", "0.95 to 1.00", note=NEEDS_DRAWS
    )
    yield unverifiable(
        "Section 5.4",
        "Hours to fit one stream",
        "20 to 27",
        note=f"Needs the author's computer. {NEEDS_COUNTS}",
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
        f"as the model's own do. Lampiran 7 exchanges the two ratios. {NEEDS_COUNTS}"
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


def _ages() -> Iterator[Row]:
    schedules = table("schedules", "stream", "area", text=False)
    classes = classify_schedules(schedules)["age_class"]
    tabled = table("age_classes", "stream").astype(int).rename(columns={"very_young": "very young"})
    early, late = ["very young", "young"], ["standard", "old"]
    for section, stream, labels, text in [
        ("5.4", 1, early, "81.58"),
        ("5.4", 5, early, "76.32"),
        ("5.4", 2, ["young"], "39.47"),
        ("5.4", 2, ["standard"], "34.21"),
        ("5.4", 2, ["old"], "26.32"),
        ("5.4", 6, early, "52.63"),
        ("5.4", 6, ["standard"], "47.37"),
        ("5.4", 4, ["young"], "84.21"),
        ("5.4", 8, ["young"], "94.74"),
        ("6.1", 1, early, "81.58"),
        ("6.1", 5, early, "75.32"),
        ("6.1", 2, late, "60.53"),
        ("6.1", 6, late, "47.37"),
        ("6.1", 3, ["young"], "92.11"),
        ("6.1", 7, ["young"], "89.47"),
        ("6.1", 4, ["young"], "84.21"),
        ("6.1", 8, ["young"], "94.74"),
    ]:
        count = classes.loc[stream].isin(labels).sum()
        yield compare(
            f"Section {section}",
            f"Model {stream}, % of areas {' or '.join(labels)}",
            text,
            100 * count / 38,
            cause=f"The printed mu2 put {count} areas there and Table 5.8 puts "
            f"{tabled.loc[stream, labels].sum()}; the text implies {float(text) * 0.38:.1f} areas.",
            note=_RATIOS,
        )
    for stream, label, said in [
        (3, "standard", ["Kota Malang", "Kota Surabaya", "Kota Batu"]),
        (7, "standard", ["Malang", "Kota Probolinggo"]),
        (4, "standard", ["Ngawi", "Sidoarjo", "Jember", "Bondowoso"]),
        *((stream, "old", ["Kota Malang", "Kota Surabaya"]) for stream in (4, 7, 8)),
    ]:
        own = classes.loc[stream]
        yield claim(
            "Section 5.4",
            f"Model {stream}, areas in the {label} class",
            said,
            own.index[own == label],
        )
    mu2 = schedules["mu2"]
    for stream, end, said in [
        (1, "youngest", ["Gresik", "Banyuwangi"]),
        (1, "oldest", ["Madiun", "Blitar"]),
        (2, "youngest", ["Kota Blitar", "Kota Madiun"]),
        (3, "oldest", ["Kota Surabaya", "Kota Batu", "Kota Malang"]),
        (4, "oldest", ["Kota Surabaya", "Kota Malang"]),
    ]:
        both = (mu2.loc[stream] + mu2.loc[stream + 4]) / 2
        yield _extremes(
            f"Models {stream} and {stream + 4}, {end} mu2", said, both, end == "youngest"
        )


def _extremes(quantity: str, said: list[str], values: pd.Series, lowest: bool) -> Row:
    ranks = values.rank(ascending=lowest, method="min").astype(int)
    return claim(
        "Section 6.1",
        quantity,
        said,
        ranks.nsmallest(len(said)).index,
        cause="The areas named rank " + ", ".join(f"{ranks[a]} ({a})" for a in said) + ".",
        note="The text does not say how it combines the sexes; we take their mean.",
    )


def _mobility() -> Iterator[Row]:
    gmr = table("gmr", "stream", "area", text=False)["integrated"].unstack("stream")
    for section, stream, said in [
        ("5.4", 3, ["Pacitan", "Ngawi", "Madiun", "Kota Blitar"]),
        ("5.4", 7, ["Madiun", "Ngawi"]),
        ("5.4", 8, ["Pacitan", "Ponorogo", "Kota Blitar", "Kota Surabaya"]),
        ("6.1", 8, ["Pacitan", "Ponorogo", "Kota Kediri", "Kota Blitar", "Kota Surabaya"]),
    ]:
        yield claim(
            f"Section {section}",
            f"Model {stream}, areas with a GMR above 2",
            said,
            gmr.index[gmr[stream] > 2],
            cause=f"Kota Kediri's is {gmr.at['Kota Kediri', 8]}, and section 6.1 includes it."
            if stream == 8
            else "",
        )
    said = ["Sidoarjo", "Gresik", "Kota Kediri", "Kota Blitar", "Kota Malang", "Kota Mojokerto"]
    yield claim(
        "Section 5.4",
        "Model 4, areas with a GMR above 2",
        [*said, "Kota Madiun", "Kota Surabaya", "Kota Batu"],
        gmr.index[gmr[4] > 2],
        note="The text agrees with Lampiran 31, whose Model 4 repeats Model 2: these are the areas "
        "that men move to, not those they leave.",
    )
    yield compare(
        "Section 5.4",
        "Areas where the GMR of Model 3 exceeds that of Model 7",
        "38",
        (gmr[3] > gmr[7]).sum(),
        cause=f"Not so in {', '.join(gmr.index[gmr[3] <= gmr[7]])}.",
    )
    for stream, end, said in [
        (1, "highest", ["Kota Kediri", "Kota Madiun"]),
        (1, "lowest", ["Lamongan", "Mojokerto"]),
        (2, "highest", ["Kota Malang", "Kota Mojokerto", "Kota Blitar", "Sidoarjo"]),
        (2, "lowest", ["Sumenep", "Pacitan", "Lumajang", "Probolinggo"]),
        (3, "highest", ["Ngawi", "Pacitan", "Madiun", "Kota Blitar"]),
        (3, "lowest", ["Kota Batu", "Probolinggo", "Situbondo", "Sidoarjo"]),
    ]:
        both = gmr[[stream, stream + 4]].mean(axis=1)
        yield _extremes(f"Models {stream} and {stream + 4}, {end} GMR", said, both, end == "lowest")
    yield claim("Section 6.1", "Model 8, the lowest GMR", "Sumenep", str(gmr[8].idxmin()))
    yield _extremes(
        "Models 3 and 7, the one lowest GMR", ["Sumenep"], gmr[[3, 7]].mean(axis=1), True
    )


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    yield from _sampler()
    yield from _coefficients()
    yield from _ages()
    yield from _mobility()
