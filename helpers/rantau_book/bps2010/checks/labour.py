"""Part D of the guide: participation trends, and Yogyakarta's labour force to 2015."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from rantau.projection.derived.labour import MODELS, Trend, labour_force, regressor, response
from rantau.tables import load
from rantau_book.bps2010 import derived_projections as guide
from rantau_book.ledger.checks import Row, claim, compare, of_kind, rounding

CHAPTER = "derived_projections"
_NAMES = {"linear": "linear", "double_log": "double-log", "semi_log": "semi-log"}
_HALF = 0.005
_FIRST = "Time is inferred from Table D.2, and coefficients are allowed three decimals."
_SE = "The guide's SE is taken to be the standard error of the intercept."
_SECOND = "Fitted without the first pass's outliers, the other years renumbered from 1."
_UNEXPLAINED = "No choice of years gives both the printed equation and its projection."
_PATH_CAUSES = {
    ("female", 25): f"The column follows the printed equation. {_UNEXPLAINED}",
    ("male", 25): f"The column follows the printed equation within its rounding. {_UNEXPLAINED}",
    ("female", 55): "The column follows the equation of women aged 35-44, not that of 55-64.",
}


def _table(name: str) -> pd.DataFrame:
    table = load(f"bps2010/labour/{name}", text=True)
    return table.astype({"year": int}) if "year" in table else table


def _label(sex: str, age: Any) -> str:
    return f"{sex} {guide.GROUPS[int(age)]}"


def _years(marked: pd.Series) -> str:
    return ", ".join(map(str, marked.index[marked])) or "none"


def _nudged(fit: Callable[[pd.Series], Trend], rates: pd.Series) -> list[Trend]:
    """`fit` of the rates as printed, and then with each in turn at the end of its rounding."""
    steps = _HALF * np.eye(len(rates) + 1, len(rates), k=-1)
    return [fit(pd.Series(values, rates.index)) for values in rates.to_numpy() + steps]


def _spread(function: Callable[[Trend], Any], nudged: list[Trend]) -> tuple[Any, Any]:
    """`function` of a fit, and how far the rounding of the rates can move it."""
    centre, *moved = (np.asarray(function(trend)) for trend in nudged)
    return centre, sum(abs(value - centre) for value in moved)


@cache  # Saves the ledger 1.2 s of 8.
def _fitted(model: str, years: tuple[int, ...], rates: tuple[float, ...]) -> list[Trend]:
    return _nudged(partial(guide.all_years_trend, model), pd.Series(rates, list(years)))


def _trends(model: str, rates: pd.Series) -> list[Trend]:
    """The fit to all years, then its nudged fits, with which several tables bound their errors."""
    return _fitted(model, tuple(rates.index), tuple(rates))


def _cells(
    table: pd.DataFrame, name: str, model: str, rates: pd.Series, cause: Callable[[int], str]
) -> Iterator[Row]:
    time, fit = guide.table_time(rates.index), guide.mark_outliers(model, rates)[1]
    _, error = _spread(lambda trend: trend.line(time), _trends(model, rates))
    error = error + 0.0005 * (1 + regressor(model, time))
    own = response(model, rates + _HALF) - response(model, rates)
    location = f"Table {table['table'].iloc[0]}"
    for column, bounds in (("estimate", error), ("residual", error + own)):
        printed, found = table[column].to_dict(), fit[column].to_dict()
        for year, bound in zip(rates.index, bounds, strict=True):
            yield compare(
                location,
                f"{column.capitalize()}, {name}, {year}",
                printed[year],
                found[year],
                input_error=bound,
                note=_FIRST,
                cause=cause(year),
            )


def _first_pass(table: pd.DataFrame, name: str, model: str, rates: pd.Series) -> Iterator[Row]:
    trend, fit = guide.mark_outliers(model, rates)
    slope = np.polyfit(
        regressor(model, guide.table_time(rates.index)), table["estimate"].astype(float), 1
    )[0]
    cause = f"The printed estimates lie on a slope of {slope:.2f}; the fit gives {trend.slope:.2f}."
    yield from _cells(table, name, model, rates, lambda _: cause)
    marked = table["outlier"] == "1"
    ratios = (fit["residual"].abs() / (2 * trend.intercept_se))[marked != fit["outlier"]]
    listed = ", ".join(f"{year} ({ratio:.2f})" for year, ratio in ratios.items())
    yield claim(
        f"Table {table['table'].iloc[0]}",
        f"Outliers, {name}",
        _years(marked),
        _years(fit["outlier"]),
        note=f"{_SE} It and the coefficients are rounded to three decimals.",
        cause=f"The years in question, with the residual as a multiple of the limit: {listed}.",
    )


def _alternatives(location: str, name: str, rates: pd.Series, table: pd.DataFrame) -> Iterator[Row]:
    def measures(trend: Trend) -> list[float]:
        return [trend.r_squared, trend.intercept_se]

    found = {model: measures(_trends(model, rates)[0]) for model in MODELS}
    for row in table.to_dict("records"):
        values, errors = _spread(measures, _trends(row["model"], rates))
        for i, (column, title) in enumerate((("r_squared", "R²"), ("se", "SE"))):
            text = row[column]
            same = [m for m in MODELS if abs(found[m][i] - float(text)) <= rounding(text)]
            cause = "None of the three models gives the printed figure; the cause is not known."
            adjusted = 1 - (1 - values[0]) * (len(rates) - 1) / (len(rates) - 2)
            if same:
                cause = f"The printed figure matches the {_NAMES[same[0]]} model."
            elif column == "r_squared" and abs(adjusted - float(text)) <= rounding(text):
                cause = f"The printed figure matches the adjusted R², {adjusted:.3f}."
            yield compare(
                location,
                f"{title} of the {_NAMES[row['model']]} model, {name}",
                text,
                values[i],
                input_error=errors[i],
                note=f"From the fit to all years. {_SE if column == 'se' else ''}".strip(),
                cause=cause,
            )


def _equation(location: str, key: Any, model: str, kept: pd.Series, row: Any) -> Iterator[Row]:
    def measures(trend: Trend) -> list[float]:
        return [trend.intercept, trend.slope, trend.r_squared, trend.intercept_se]

    slip = "The projection follows from this fit, so the figure may be a slip in copying."
    cause = _UNEXPLAINED if key[1] == 25 else slip
    titles = {"intercept": "Intercept", "slope": "Slope", "r_squared": "R²", "se": "SE"}
    spread = _spread(measures, _nudged(partial(guide.renumbered_fit, model), kept))
    for (column, title), value, error in zip(titles.items(), *spread, strict=True):
        name = f"{title} of the final equation, {_label(*key)}"
        yield compare(
            location, name, row[column], value, input_error=error, note=_SECOND, cause=cause
        )


def _series(key: Any, rates: pd.Series, tables: dict[str, pd.DataFrame]) -> Iterator[Row]:
    name, kept = _label(*key), {}
    fits = {m: part.set_index("year") for m, part in tables["fits"].groupby("model")}
    for model in MODELS:
        yield from _first_pass(fits[model], name, model, rates)
        marked = fits[model]["outlier"] == "1"
        kept[model] = rates[
            ~(marked if marked.any() else guide.mark_outliers(model, rates)[1].outlier)
        ]
    equation = tables["equations"].iloc[0]
    # One equation is written without the logarithm that its table and its intercept call for.
    model = "double_log" if float(equation["intercept"]) < 2 else equation["model"]
    location = f"Table {fits['final']['table'].iloc[0]}"

    def altered(year: int) -> str:
        if key == ("female", 65):
            return "The column repeats that of men in Table D.26."
        what = "The table repeats the first pass, "
        if year in kept[model].index:
            return f"{what}but not in this cell."
        return f"{what}with this outlier's figures changed; no single line gives the column."

    yield from _cells(fits["final"], name, model, rates, altered)
    second = {m: guide.renumbered_fit(m, kept[m]) for m in MODELS}
    trend, left = second[model], kept[model]
    residual = response(model, left) - trend.line(np.arange(1, len(left) + 1))
    yield claim(
        location,
        f"Outliers left, {name}",
        _years(fits["final"]["outlier"] == "1"),
        _years(pd.Series(abs(residual) > 2 * trend.intercept_se, index=left.index)),
        note=_SECOND,
        cause="The text repeats the rule until none is left, but the equations follow one pass.",
    )
    location = f"Text below {location}"
    scores = ", ".join(f"{_NAMES[m]} {fit.r_squared:.3f}" for m, fit in second.items())
    yield claim(
        location,
        f"Model with the highest R², {name}",
        _NAMES[equation["model"]],
        _NAMES[max(MODELS, key=lambda m: second[m].r_squared)],
        note=f"{_SECOND} R²: {scores}.",
        cause="The guide also chooses by what suits the data, which no rule can repeat. It sets "
        "the chosen model's R² without outliers beside the others' with them."
        + " Its coefficients here are those of the double-log model."
        * (model != equation["model"]),
    )
    yield from _equation(location, key, model, left, equation)
    yield from _alternatives(location, name, rates, tables["alternatives"])
    path = guide.renumbered_path(trend, len(left))
    for row, value in zip(tables["projected_rates"].to_dict("records"), path, strict=True):
        yield compare(
            f"Table {row['table']}",
            f"Rate, {name}, {row['year']}",
            row["value"],
            value,
            note=f"{_SECOND} Coefficients have three decimals, and time is {len(left)} in 2006.",
            cause=_PATH_CAUSES.get(key, ""),
        )
    for row in tables["whole_rates"].to_dict("records"):
        quantity = f"Rate, {name}, {row['year']}"
        yield from of_kind(
            "arithmetic",
            compare("Table D.1", quantity, row["rate"], rates[row["year"]], input_error=_HALF),
        )


def _labour_force() -> Iterator[Row]:
    rates = _table("projected_rates").set_index(["sex", "year", "age"]).sort_index()
    for (sex, year), part in _table("labour_force").groupby(["sex", "year"]):
        location, force = f"Table {part['table'].iloc[0]}", part.set_index("age")["value"]
        given, people = rates.loc[sex, year], guide.population(year)[sex]
        percent = given["value"].drop("total").astype(float).rename(index=int)
        # The guide multiplies the whole thousands of Tables A.33 and A.34: only rates are rounded.
        errors = labour_force(people, percent * 0 + _HALF)
        for age, value in labour_force(people, percent).items():
            name = f"Labour force, {_label(sex, age)}, {year}"
            yield compare(location, name, force[str(age)], value, input_error=errors[age])
        groups, name = force.drop("total").astype(float), f"{sex}, all ages, {year}"
        error = _HALF * len(groups)
        yield compare(
            location, f"Labour force, {name}", force["total"], groups.sum(), input_error=error
        )
        yield compare(
            f"Table {given.at['total', 'table']}",
            f"Rate, {name}",
            given.at["total", "value"],
            100 * float(force["total"]) / people.sum(),
            input_error=100 * _HALF / people.sum(),
        )


def _worked_example(rates: pd.Series) -> Iterator[Row]:
    value, error = _spread(lambda trend: trend.intercept_se, _trends("linear", rates))
    trend = guide.all_years_trend("linear", rates)
    described = trend.residual_se * np.sqrt((len(rates) - 2) / (len(rates) - 1))
    location = "Text below Table D.2"
    yield compare(location, "Twice the SE", "4.15", 2 * value, input_error=2 * error, note=_SE)
    cause = f"The printed figure is the standard error of the intercept, {value:.2f}."
    name = "SE by the formula described"
    yield from of_kind(
        "method", compare(location, name, "2.07", described, input_error=_HALF, cause=cause)
    )


def rows() -> Iterator[Row]:
    """Tables D.1 to D.33, and the equations between them."""
    names = ("fits", "equations", "alternatives", "projected_rates", "whole_rates")
    tables, rates = {name: _table(name) for name in names}, guide.observed_rates()
    yield from of_kind("recovered", _worked_example(rates["male", 15]))
    for sex, age in rates:
        own = {k: t[(t["sex"] == sex) & (t["age"] == str(age))] for k, t in tables.items()}
        yield from of_kind("recovered", _series((sex, age), rates[sex, age], own))
    yield from of_kind("arithmetic", _labour_force())
