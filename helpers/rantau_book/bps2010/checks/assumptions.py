"""Tables A.16 to A.27, A.29 to A.31 and L.1 to L.3 of the guide: the projection's assumptions."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rantau.projection.vital import west
from rantau.projection.vital.fertility import fertility_pattern, hyperbolas
from rantau.projection.vital.mortality import SEXES, west_imr, west_level, west_life_expectancy
from rantau.projection.vital.trends import logistic_line, logits
from rantau_book.bps2010 import assumptions as guide
from rantau_book.ledger.checks import Row, compare, of_kind, propagate, rounding, unverifiable

CHAPTER = "assumptions"
_TEXT = "Section A.4.4"


def _printed(name: str) -> pd.DataFrame:
    return guide.printed_table(name, text=True)


def _cells(
    location: str, printed: pd.DataFrame, computed: pd.DataFrame, label: str, note: str = ""
) -> Iterator[Row]:
    """Compare two tables of one shape. `label` names a cell from its ``row`` and ``column``."""
    for (i, j), text in np.ndenumerate(printed.to_numpy()):
        quantity = label.format(row=printed.index[i], column=printed.columns[j])
        yield compare(location, quantity, text, float(computed.to_numpy()[i, j]), note=note)


def _copy(location: str, name: str, source: str, original: str) -> Iterator[Row]:
    printed = _printed(name).drop(columns="year", errors="ignore")
    values = guide.printed_table(original)[printed.columns]
    return _cells(location, printed, values, "{row}, {column}", f"A copy of Table {source}.")


def _migration() -> Iterator[Row]:
    note = "The counts of arrivals and departures and the mid-period population are not printed."
    for sex in SEXES:
        printed = _printed("net_migration")[sex]
        for age, text in printed.drop("total").items():
            yield from of_kind(
                "method",
                unverifiable("Table A.16", f"Net migration, {sex}, age {age}", text, note=note),
            )
        yield compare(
            "Table A.16",
            f"Total, {sex}",
            printed["total"],
            guide.net_migration()[sex].sum(),
            input_error=printed.drop("total").map(rounding).sum(),
            note="The plain sum of the rates, which is not the rate for all ages.",
        )
    yield from _copy("Table A.31", "input_migration", "A.16", "net_migration")


def _curve(rate: str, fit: str, curve: str, steps: str) -> Iterator[Row]:
    observed, limits, name = guide.past_and_target(rate), guide.logistic_limits(rate), rate.upper()
    printed = _printed(f"{rate}_fit").set_index("year")[["t", "logit"]]
    elapsed = observed.index - observed.index[0]
    yield from _cells(fit, printed[["t"]], pd.DataFrame(elapsed), "{column}, {row}")
    values = logits(observed, **limits).to_frame()
    yield from of_kind("method", _cells(fit, printed[["logit"]], values, "{column}, {row}"))
    a, intercept = logistic_line(observed, **limits)
    for key, value in {"intercept": intercept, "a": a, "b": math.exp(intercept)}.items():
        yield from of_kind(
            "method", compare(fit, f"Coefficient {key}", _printed("coefficients")[key][rate], value)
        )
    for location, part in ((curve, "curve"), (steps, "path")):
        printed = _printed(f"{rate}_{part}").set_index("year")
        fitted = guide.refitted_path(rate, printed.index.astype(int)).to_frame()
        yield from of_kind(
            "method", _cells(location, printed[["fitted"]], fitted, name + ", reference year {row}")
        )


def _fertility() -> Iterator[Row]:
    dates = _printed("tfr_points").set_index("year")[["t"]]
    years = dates.index.astype(int).to_series()
    yield from _cells("Table A.17", dates, (years - years.min()).to_frame(), "t, {row}")
    observed = guide.observed_fertility()
    printed = _printed("asfr_coefficients")
    yield from of_kind(
        "method", _cells("Figure A.4", printed, hyperbolas(observed).T, "{row}, age {column}")
    )
    printed = _printed("fertility")
    tfr = guide.refitted_path("tfr", printed["year"].astype(int))
    rates = fertility_pattern(observed, tfr, as_published=True).T
    note = "The worksheet puts the rates of 1992 at 1982, and those of 1997 at 1987."
    yield from of_kind(
        "method", _cells("Table A.21", printed[["tfr"]], tfr.to_frame(), "TFR, {row}")
    )
    yield from of_kind(
        "method", _cells("Table A.21", printed.iloc[:, 2:], rates, "Age {column}, {row}", note)
    )
    yield from _copy("Table A.30", "input_fertility", "A.21", "fertility")


def _levels() -> Iterator[Row]:
    for level, row in _printed("both_sexes").iterrows():
        number = int(str(level))
        for sex in SEXES:
            value, note = west_imr(sex, number), "A copy of Table L.3."
            yield compare("Table A.25a", f"IMR, {sex}, level {level}", row[sex], value, note=note)
        yield compare(
            "Table A.25a",
            f"IMR, both sexes, level {level}",
            row["both"],
            west_imr("both_as_published", number),
            input_error=rounding(row["male"]),
            note="With the printed weights, 100 boys to 106 girls.",
        )
    for period, row in _printed("levels").iterrows():
        imr, half = float(row["imr"]), rounding(row["imr"])
        found = west_level("both_as_published", imr=imr)
        # The rate and the two that bracket it are all rounded.
        error = abs(west_level("both_as_published", imr=imr + 2 * half) - found)
        yield from of_kind(
            "method",
            compare("Table A.25b", f"Level, {period}", row["level"], found, input_error=error),
        )
        for side, whole in (("below", math.floor(found)), ("above", math.ceil(found))):
            yield compare("Table A.25b", f"Level {side}, {period}", row[f"level_{side}"], whole)
            value, text = west_imr("both_as_published", whole), row[f"imr_{side}"]
            yield compare("Table A.25b", f"IMR {side}, {period}", text, value, input_error=half)


def _life_expectancy() -> Iterator[Row]:
    printed = _printed("interpolation")
    for sex in SEXES:
        inputs = printed[["level", f"{sex}_below", f"{sex}_above"]]
        values, errors = propagate(
            lambda t: t.iloc[:, 1] + t["level"] % 1 * (t.iloc[:, 2] - t.iloc[:, 1]), inputs
        )
        for period, row in printed.iterrows():
            name = f"Life expectancy, {sex}, {period}"
            yield from of_kind(
                "method",
                compare("Table A.26", name, row[sex], values[period], input_error=errors[period]),
            )
            for side in ("below", "above"):
                yield compare(
                    "Table A.26",
                    f"{name}, at the level {side}",
                    row[f"{sex}_{side}"],
                    west_life_expectancy(sex, float(row[f"level_{side}"])),
                    note="Looked up in Table L.3.",
                    cause="Other rows of this table have the value of Table L.3 for this level.",
                )
    yield from _copy("Table A.27", "life_expectancy", "A.26", "interpolation")
    yield from _copy("Table A.29", "input_life_expectancy", "A.27", "life_expectancy")


def _appendix() -> Iterator[Row]:
    ratios = west.printed_table("survival")
    printed = west.printed_table("survival", text=True)
    sex, age, level = west.SUSPECT
    women = ratios.xs(sex)
    misses = {x: west.from_neighbours(row, level) - row[level] for x, row in women.iterrows()}
    del misses[age]
    yield compare(
        "Table L.2",
        f"Survival ratio, level {level}, age {age}",
        str(printed.loc[(sex, age), level]),
        west.from_neighbours(pd.Series(women.loc[age]), level),
        input_error=max(map(abs, misses.values())),
        note="A cubic through levels 15, 16, 18 and 19, allowed its worst miss at any other age.",
        cause="The cell breaks the run of its row, as an 8 read for a 0 would. We use the cubic.",
    )


def _prose() -> Iterator[Row]:
    tfr, imr = guide.refitted_path("tfr", [2015]).iloc[0], guide.refitted_path("imr", [1996, 2015])
    cause = "Tables A.17 to A.19 have 1.379 for the target and for the curve in 2015."
    yield compare(_TEXT, "TFR reached in 2015", "1.383", tfr, cause=cause)
    yield compare(_TEXT, "IMR reached in 2015", "10", imr[2015])
    cause = "Tables A.24 and A.25b have 20.21: two digits have changed places."
    yield compare(_TEXT, "Fitted IMR for 2000", "21.02", imr[1996], cause=cause)
    cause = "Table A.22 uses k = 165 and L = 7.9."
    yield compare(
        _TEXT, "Upper limit of the IMR", "180", guide.logistic_limits("imr")["upper"], cause=cause
    )


def rows() -> Iterator[Row]:
    """Each table from its own printed inputs, then the appendix and the prose.

    A cell with no other kind repeats, looks up or adds printed cells.
    """
    for part in (
        _migration(),
        _curve("tfr", "Table A.18", "Table A.19", "Table A.20"),
        _fertility(),
        _curve("imr", "Table A.22", "Table A.23", "Table A.24"),
        _levels(),
        _life_expectancy(),
        _appendix(),
        _prose(),
    ):
        yield from of_kind("arithmetic", part)
