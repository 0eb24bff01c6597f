"""The 304 fitted schedules: Tables 5.6 to 5.8, Lampiran 14 to 20, and the text about them."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from rantau.migration import SCHEDULE_PARAMETERS, classify_schedules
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
from rantau_book.preatin2018.ledger_tables import (
    NEEDS_COUNTS,
    STREAMS,
    models,
    schedule_table,
    table,
)

CHAPTER = "all_schedules"

_number = partial(compare, "Section 5.2")
_names = partial(claim, "Section 5.2")

_CLASS_CAUSES = {
    1: "The printed row adds to 39 areas. Sections 5.2 and 5.4 give the counts that we find.",
    2: "The table's two cells appear to be exchanged: section 5.4 gives 39.47% young and 34.21% "
    "standard, which are the counts that we find.",
    5: "One area's worth of difference. The printed mu2 of Blitar, Madiun and Kota Blitar are all "
    "over 25, and the text gives no count that could settle it.",
    6: "A slip of one area in the table, it seems: sections 5.4 and 6.1 give 47.37% standard, "
    "which is the 18 areas that we find.",
}


def _parameters(printed: pd.DataFrame) -> Iterator[Row]:
    for (stream, area), row in printed[list(SCHEDULE_PARAMETERS[7])].iterrows():
        for name, text in row.items():
            yield unverifiable(schedule_table(stream), f"{area}, {name}", text, note=NEEDS_COUNTS)


def _ratios(printed: pd.DataFrame) -> Iterator[Row]:
    for name, parts in {"delta12": ["a1", "a2"], "beta12": ["alpha1", "alpha2"]}.items():
        found = propagate(lambda t: t.iloc[:, 0] / t.iloc[:, 1], printed[parts])
        ratio, error = (x.to_dict() for x in found)
        for (stream, area), text in printed[name].items():
            yield compare(
                schedule_table(stream),
                f"{area}, {name}",
                text,
                ratio[stream, area],
                input_error=error[stream, area],
            )


def _summary(printed: pd.DataFrame, cause: str = "") -> Iterator[Row]:
    summary = table("schedule_summary", "stream", "statistic")
    for stream in STREAMS:
        for name, column in printed.loc[stream].items():
            yield from summaries(
                "Table 5.6",
                f"Model {stream}, {name}",
                summary.loc[stream, name],
                column,
                cause=cause,
            )


def _last_area_omitted(printed: pd.DataFrame) -> str:
    """The cause of Table 5.6's differences, with the evidence recomputed."""
    verdicts = [row.verdict for row in _summary(printed.drop("Kota Batu", level="area"))]
    return (
        "Table 5.6 summarises 37 areas: it leaves out the last row, Kota Batu. Without that area, "
        f"{verdicts.count('reproduced')} of its {len(verdicts)} cells agree within rounding."
    )


def _classes(classes: pd.Series) -> Iterator[Row]:
    for stream, row in table("age_classes", "stream").iterrows():
        counts = classes.loc[stream].value_counts()
        for name, text in row.items():
            label = name.replace("_", " ")
            cause = _CLASS_CAUSES.get(stream, "")
            yield compare("Table 5.8", f"Model {stream}, {label}", text, counts[label], cause=cause)
    for stream, printed in [(2, "standard"), (6, "young")]:
        counts = classes.loc[stream].value_counts()
        found = counts.index[counts == counts.max()]
        yield _names(
            f"Model {stream}, commonest age class",
            printed,
            found,
            cause=f"The text follows Table 5.8. {_CLASS_CAUSES[stream]}",
        )
    very_young = (classes == "very young").groupby("stream").sum()
    for streams, printed in [([1], "15"), ([2], "0"), ([6], "2"), ([3, 4, 7, 8], "0")]:
        yield _number(
            f"{', '.join(models(streams))}, very young areas", printed, very_young[streams].sum()
        )


def _means(schedules: pd.DataFrame, cause: str) -> Iterator[Row]:
    means = schedules.groupby("stream").mean()
    for name, streams, low, high in [
        ("a0", [1, 3, 5], "0.0010", "0.0013"),
        ("a0", [2, 4, 6, 7, 8], "0.0016", "0.0019"),
        ("beta12", [1, 3, 5, 7], "0.71", "1.08"),
        ("beta12", [2, 4, 6, 8], "0.18", "0.79"),
    ]:
        among = f"mean {name} among Models {', '.join(map(str, streams))}"
        values = means.loc[streams, name]
        for end, text, value in [("Lowest", low, values.min()), ("Highest", high, values.max())]:
            # The areas' values are printed to the same decimal place as their mean.
            yield _number(
                f"{end} {among}",
                text,
                value,
                input_error=rounding(text),
                cause=f"The text quotes Table 5.6. {cause}",
            )
    yield _names(
        "The 2 streams with the highest mean delta12",
        ["Model 2", "Model 6"],
        models(means["delta12"].nlargest(2).index),
    )
    other = means.index[classify_schedules(means)["age_class"] != "young"]
    yield _names("Streams whose mean mu2 is not young", "Model 2", models(other))


def _first_stream(schedules: pd.DataFrame, classes: pd.Series) -> Iterator[Row]:
    # Table 5.7 has a tie for the lowest a0, which the extra decimal of Lampiran 13 breaks.
    a0 = table("posterior_stream1", "parameter", "area", text=False).loc["a0", "mean"]
    yield _number("Model 1, lowest a0", "0.0002", a0.min())
    yield _number("Model 1, highest a0", "0.0042", a0.max())
    yield _names(
        "Model 1, area with the lowest a0",
        "Bojonegoro",
        a0.index[a0 == a0.min()],
        cause="The two tie at 0.0002 in Table 5.7. Lampiran 13 has one more decimal: "
        f"{a0['Sumenep']:.5f} for Sumenep, {a0['Bojonegoro']:.5f} for Bojonegoro.",
    )
    yield _names("Model 1, area with the highest a0", "Jombang", a0.index[a0 == a0.max()])
    for label, printed in [
        ("old", ["Blitar", "Madiun"]),
        ("standard", ["Tulungagung", "Mojokerto", "Ngawi", "Lamongan", "Kota Kediri"]),
    ]:
        yield _names(
            f"Model 1, areas in the {label} class", printed, classes.index[classes == label]
        )
    yield _names(
        "Model 1, the 4 areas with beta12 nearest 1",
        ["Magetan", "Kota Madiun", "Kota Blitar", "Kota Mojokerto"],
        (schedules["beta12"] - 1).abs().nsmallest(4).index,
    )
    yield _number("Model 1, mu2 of Magetan", "14.09", schedules.at["Magetan", "mu2"])


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    printed = table("schedules", "stream", "area").drop(columns="code")
    schedules = printed.astype(float)
    classes = classify_schedules(schedules)["age_class"]
    omitted = _last_area_omitted(printed)
    yield from of_kind("method", _parameters(printed))
    for part in (
        _ratios(printed),
        _summary(printed, omitted),
        _classes(classes),
        _means(schedules, omitted),
        _first_stream(schedules.loc[1], classes.loc[1]),
    ):
        yield from of_kind("arithmetic", part)
