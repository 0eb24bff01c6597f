"""Tables A.1 to A.15 of the guide: the quality of ages, and the base population."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from rantau.projection.ages.quality import (
    age_sex_ratios,
    blended_shares,
    myers_index,
    un_age_sex_index,
    whipple_index,
)
from rantau.projection.ages.smoothing import adjust_old_ages, prorate, un_smooth
from rantau.projection.vital.mortality import SEXES, west_imr
from rantau_book.bps2010 import base_population as guide
from rantau_book.bps2010.base_population import YEARS, numbers, printed
from rantau_book.ledger.checks import Row, compare, of_kind, propagate, unverifiable

CHAPTER = "age_data"
_KEYS: dict[Any, str] = {"over_70": "row"}
_LABELS = {"age -5": "at birth"}


def _cells(
    table: str, name: str, computed: dict[str, Any], error: Any = 0.0, cause: str = ""
) -> Iterator[Row]:
    """Compare each computed column with the printed one, wherever that has a figure."""
    text = printed(name)
    for column, values in computed.items():
        bounds = pd.Series(error, values.index)
        for key, value in values.items():
            if pd.notna(cell := text[column].get(str(key))):
                place = (
                    key
                    if isinstance(key, str)
                    else f"{_KEYS.get(text.index.name, text.index.name)} {key}"
                )
                heading = column.replace("_", " ").capitalize().replace("imr", "IMR")
                quantity = f"{heading}, {_LABELS.get(place, place)}"
                yield compare(
                    f"Table {table}", quantity, cell, value, input_error=bounds[key], cause=cause
                )


def _totals(table: str, name: str, parts: pd.DataFrame, error: float = 0.0) -> Iterator[Row]:
    yield from _cells(table, name, {c: pd.Series({"total": parts[c].sum()}) for c in parts}, error)


def _margins(table: str, name: str, half: float = 0.0) -> Iterator[Row]:
    """The sums of a table by age and sex, whose cells are exact to within `half`."""
    body = numbers(name)
    yield from _cells(table, name, {"total": body["male"] + body["female"]}, 2 * half)
    yield from _totals(table, name, body, len(body) * half)


def _indices() -> Iterator[Row]:
    yield from _margins("A.1", "single_ages")
    whipple = whipple_index(guide.single_ages().sum(axis=1))
    yield from of_kind("method", compare("Section A.4.1", "Whipple's index", "130.8", whipple))
    for table, sex, index in (("A.2", "male", "5.71"), ("A.3", "female", "7.17")):
        t = numbers(name := f"myers_{sex}")
        blended = t["from_10"] * t["weight_10"] + t["from_20"] * t["weight_20"]
        shares = blended_shares(blended)
        found = {"blended": blended, "percent": shares, "deviation": (shares - 10).abs()}
        yield from of_kind("method", _cells(table, name, found))
        yield from _totals(table, name, pd.DataFrame(found))
        myers = myers_index(guide.by_final_digit(sex))
        yield from of_kind("method", compare(f"Table {table}", "Myers's index", index, myers))
    closed = numbers("un_index")[list(SEXES)]
    ratios = age_sex_ratios(closed)
    yield from of_kind("method", _cells("A.4", "un_index", dict(ratios)))
    gaps = ratios.filter(regex="difference|deviation").abs()
    yield from _totals("A.4", "un_index", closed.join(gaps))
    yield from of_kind(
        "method", _cells("A.4", "un_index", {c: pd.Series({"mean": gaps[c].mean()}) for c in gaps})
    )
    score = un_age_sex_index(guide.census())["un_age_sex"]
    # The text adds five means that it has rounded to two places.
    yield from of_kind(
        "method",
        compare("Section A.4.1", "UN age-sex index", "27.32", score, input_error=5 * 0.005),
    )
    yield from _margins("A.5", "census")


def _middle_and_old() -> Iterator[Row]:
    for table, sex in zip(("A.6", "A.7"), SEXES, strict=True):
        counts = numbers(name := f"smoothing_{sex}")["reported"]
        smoothed = un_smooth(counts, use_open_group=True, keep_total=False)
        multiples = {"times_4": 4 * counts, "times_10": 10 * counts}
        yield from _cells(table, name, multiples)
        yield from of_kind("method", _cells(table, name, {"smoothed": smoothed}))
    t = numbers(name := "stable_old_ages")
    cause = "The row does not add up to its own heading; with 2.28 for 2.08 it does."
    yield from _cells("A.8a", name, {"age_70": t.index.to_series() - t["over_75"]}, 0.005, cause)
    cause = "The three oldest groups do not add up to 75+; with 0.28 for 0.23 they do."
    rest = t["over_75"] - t["age_75"] - t["age_80"]
    yield from _cells("A.8a", name, {"over_85": rest}, 0.015, cause)
    both = guide.census().sum(axis=1)
    for label, text, ages in (
        ("70+", "5.4", [70, 75]),
        ("70-74", "2.61", [70]),
        ("75+", "2.79", [75]),
    ):
        share = 100 * both.loc[ages].sum() / both.sum()
        yield compare("Section A.4.3", f"Per cent aged {label} in 2000", text, share)
    for year, text in ((1995, "5.5"), (2005, "5.6")):
        note = f"The guide does not print the survey population of {year} by age."
        yield unverifiable("Section A.4.3", f"Per cent aged 70+ in {year}", text, note=note)
    yield from of_kind(
        "method",
        _cells("A.8b", "old_ages", dict(adjust_old_ages(guide.census(), percent=5).loc[70:])),
    )


def _mortality() -> Iterator[Row]:
    t = numbers("levels")
    text = printed("levels").set_axis(t.index)[["imr", "low_imr", "high_imr"]]
    step, error = propagate(lambda x: (x.low_imr - x.imr) / (x.low_imr - x.high_imr), text)
    yield from of_kind("method", _cells("A.10a", "levels", {"level": t["low_level"] + step}, error))
    cause = (
        "Table A.25a gives this level the computed rate. The printed one is within 3% of its rate "
        "for the level below, so the two tables appear to number the levels one apart."
    )
    for end in ("low", "high"):
        rates = t[f"{end}_level"].map(lambda level: west_imr("both_as_published", level))
        yield from _cells("A.10a", "levels", {f"{end}_imr": rates}, 0.005, cause)
    note = (
        "From Tables L.1 and L.2 at the unrounded level. The figures imply that the step from the "
        "level below is carried on, where the text interpolates towards the level above."
    )
    found = {f"{s}_{year}": guide.extrapolated_survival(s, year) for s in SEXES for year in YEARS}
    cells = _cells("A.10b", "survival", found)
    yield from of_kind("recovered", (row._replace(note=note) for row in cells))


def _product(table: str, name: str, result: str, *factors: str, shift: int = 0) -> Iterator[Row]:
    """A column that is the product of printed ones, `shift` rows further down."""
    text = printed(name)[list(factors)].drop("total", errors="ignore").dropna()
    text.index = text.index.astype(int)
    value, error = propagate(lambda x: x.prod(axis=1), text)
    yield from _cells(table, name, {result: value.shift(shift).dropna()}, error.shift(shift))


def _young() -> Iterator[Row]:
    women = numbers("women_1990")["reported"]
    unknown = float(printed("women_1990")["reported"]["unknown"])
    prorated = prorate(women, unknown=unknown)
    yield from of_kind("method", _cells("A.9", "women_1990", {"prorated": prorated}))
    yield from _totals("A.9", "women_1990", prorated.to_frame("prorated"))
    t, births = numbers("mothers"), numbers("births")
    for year in YEARS:
        before, now, mean = f"women_{year - 5}", f"women_{year}", f"mean_{year}"
        yield from _product("A.11", "mothers", now, before, f"survival_{year}", shift=1)
        yield from _cells("A.11", "mothers", {mean: (t[before] + t[now]) / 2}, 0.5)
        # The rates are inputs, taken as exact; only the numbers of women are rounded.
        rates, born = births[f"asfr_{year}"], f"births_{year}"
        yield from _cells("A.12", "births", {born: births[mean] * rates}, 0.5 * rates)
        yield from _totals("A.12", "births", births[[born]], 0.05 * len(births))
        yield from _totals("A.12", "births", 5 * rates.to_frame())
    t = numbers(name := "children")
    yearly = pd.Series({y: float(printed("births")[f"births_{y}"]["total"]) for y in YEARS})
    yield from _cells("A.13", name, {"yearly_births": yearly}, 0.05)
    yield from _cells("A.13", name, {"births": 5 * yearly}, 0.25)
    for sex, share in zip(SEXES, (105 / 205, 100 / 205), strict=True):
        yield from _cells("A.13", name, {f"{sex}_births": share * t["births"]}, 0.5 * share)
        yield from _product("A.13", name, f"{sex}_0", f"{sex}_births", f"{sex}_survival")
        start, ratio = t[f"{sex}_0"].shift(), t[f"{sex}_survival_0"]
        yield from _cells("A.13", name, {f"{sex}_5": start * ratio}, 0.5 + 5e-6 * start)


def _base() -> Iterator[Row]:
    found = guide.adjusted_census()
    # A child's count passes through at most four survival ratios, each rounded to five places.
    for sex in SEXES:
        error = (4 * 5e-6 * found[sex]).where(found.index < 10, 0)
        yield from of_kind("method", _cells("A.14", "adjusted", {sex: found[sex]}, error))
    yield from _margins("A.14", "adjusted", 0.5)
    scaled = guide.scaled_to_census(numbers("adjusted"))
    # Men are the difference of two rounded columns, each scaled from rounded counts.
    yield from _cells("A.15", "base", {"male": scaled["male"]}, 1.0)
    cause = "The cell appears to take up the column's rounding, so that it adds up to the census."
    yield from _cells("A.15", "base", {"female": scaled["female"]}, 0.5, cause)
    yield from _margins("A.15", "base")


def rows() -> Iterator[Row]:
    """Every computed cell, each from the printed inputs of its own table.

    A cell with no other kind is a sum, a product or a share of printed cells.
    """
    for part in (_indices, _middle_and_old, _mortality, _young, _base):
        yield from of_kind("arithmetic", part())
