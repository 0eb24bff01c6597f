"""Gross migraproduction rates: Lampiran 31."""

from collections.abc import Iterator

import pandas as pd

from rantau.migration import schedule_curve
from rantau_book.ledger.checks import Row, of_kind, summaries, unverifiable
from rantau_book.preatin2018.ledger_tables import NEEDS_COUNTS, NEEDS_DRAWS, STREAMS, table

CHAPTER = "all_schedules"

_PLACE = "Lampiran 31"
_COLUMNS = ("data", "micro", "integrated")
_REPEATED = (
    "All three columns headed Model 4 repeat those of Model 2, cell for cell, so Model 4's own "
    "GMRs are not in the appendix."
)
_SHIFTED = (
    "In our copy the summary rows under Models 3 and 4 have five cells for six columns. The last "
    "cell of this row is the maximum of the next column."
)


def _summary(printed: pd.DataFrame) -> Iterator[Row]:
    summary = table("gmr_summary", "stream", "statistic")
    for stream in STREAMS:
        for name in _COLUMNS:
            yield from summaries(
                _PLACE,
                f"Model {stream}, {name} GMR",
                summary.loc[stream, name],
                printed.loc[stream, name],
                cause=_SHIFTED if stream == 4 else "",
            )


def _levels(printed: pd.DataFrame, curves: pd.Series) -> Iterator[Row]:
    usable = printed.drop(4)[["data", "micro"]].astype(float)
    note = (
        "The value shown is the printed curve summed over ages 5 to 80, which need not equal the "
        "printed GMR: a curve at mean parameters is not the mean curve, and the model's fitted "
        "rates are also drawn towards the observed ones. Leaving out Model 4, the sum is a median "
        f"{(curves / usable['micro']).median():.0%} of the printed GMR, which is itself a median "
        f"{(usable['micro'] / usable['data']).median():.0%} of the data's. {NEEDS_DRAWS}"
    )
    for (stream, area), text in printed["micro"].items():
        yield unverifiable(
            _PLACE,
            f"Model {stream}, {area}, micro GMR",
            text,
            nearest=curves[stream, area],
            note=(
                f"{_REPEATED} The value shown is Model 4's printed curve "
                f"summed over ages 5 to 80. {NEEDS_DRAWS}"
            )
            if stream == 4
            else note,
        )
    for name, needs in [("data", NEEDS_COUNTS), ("integrated", NEEDS_DRAWS)]:
        for (stream, area), text in printed[name].items():
            note = f"{_REPEATED} {needs}" if stream == 4 else needs
            yield unverifiable(_PLACE, f"Model {stream}, {area}, {name} GMR", text, note=note)


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    printed = table("gmr", "stream", "area")
    schedules = table("schedules", "stream", "area", text=False)
    curves = schedule_curve(range(5, 81), schedules).sum(axis=1)
    yield from of_kind("arithmetic", _summary(printed))
    yield from of_kind("method", _levels(printed, curves))
