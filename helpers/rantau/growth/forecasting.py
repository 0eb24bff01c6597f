"""Forecasts of many areas by every method, with the choice among them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
import pandas as pd

from rantau._frames import takes_records
from rantau.errors import InputError, warn
from rantau.growth.backtest import Trial, choose, drift_errors, predict_all, rolling_trials
from rantau.growth.breaks import Break, find_breaks, join
from rantau.growth.intervals import (
    RATE_SD,
    UNCOUNTED_YEARS,
    Calibration,
    band,
    default_factor,
    is_smooth,
    margin,
)
from rantau.growth.totals import split_areas

MAX_YEARS = 200


@dataclass(frozen=True, eq=False)
class Forecast:
    """The result of :func:`forecast`.

    Attributes
    ----------
    forecast
        area, model, year, estimate, lower, upper (95%), chosen.
    backtest
        area, model, horizon, mape and bias (per cent), coverage (a share), origins, and
        substituted: the origins at which the drift forecast stood in for the model.
    choices
        area, model, basis (``backtest``, ``no clear winner`` or ``too short to backtest``),
        smooth, rate_sd, and the intervals' factor and calibration (``past errors`` or ``default``).
    unfitted
        area, model, reason. The model is ``all`` for an area with no forecast.
    observed
        area, year, population: the totals that were used, as given.
    breaks
        area, year (the first after the break), kind (``split`` or ``jump``), change (the per cent
        that was not read as growth) and new_areas: those that left the area, where known.
    """

    forecast: pd.DataFrame
    backtest: pd.DataFrame
    choices: pd.DataFrame
    unfitted: pd.DataFrame
    observed: pd.DataFrame
    breaks: pd.DataFrame = field(default_factory=lambda: _break_table([]))


@takes_records
def forecast(
    table: pd.DataFrame, *, to: int, rate_sd: float = RATE_SD, from_year: int | None = None
) -> Forecast:
    """Forecast each area of a table of ``year``, ``population`` and perhaps ``area`` up to `to`.

    The methods are a naive drift, which goes on with the yearly gain of the last 30 years; the
    curves of :func:`fit_growth` (BPS 2010, Anggreini 2020); and the filter of :func:`fit_kalman`
    (after Agustin 2019). Each starts from the last total. The drift is chosen unless another method
    beats it at every one of five or more rolling origins, and halves its error. With a ``sex``
    column, the two sexes together are forecast.

    The 95% intervals are calibrated on the drift's past errors in all the table's areas, or on a
    default if those are few. `rate_sd` is an assumption that sets their floor: the mean growth
    rate to come has at least this standard deviation. A series too smooth to be counts gets a
    `FitWarning`, and that uncertainty is taken to have been building for five years already.

    A break, such as a split or a rebasing, gets a `FitWarning` and is not read as growth. Totals
    before `from_year` are left out, and so are zeros from before an area existed.

    Examples
    --------
    >>> table = pd.DataFrame({"year": [2010, 2020], "population": [1000, 1100]})
    >>> forecast(table, to=2030).forecast.query("chosen")["estimate"].iloc[-1].item()
    1200.0
    """
    if not isinstance(to, Real) or to % 1 != 0:
        raise InputError(f"the year to forecast to must be a whole number, not {to!r}")
    if from_year is not None and (not isinstance(from_year, Real) or from_year % 1 != 0):
        raise InputError(f"the first year to use must be a whole number, not {from_year!r}")
    if not 1e-6 <= rate_sd <= 0.1:
        raise InputError(f"the SD of the growth rate must be from 0.000001 to 0.1, not {rate_sd}")
    to, areas = int(to), split_areas(table, from_year=from_year)
    short = [area for area, series in areas.items() if len(series) < 2]
    needed = "totals for 2 years or more" + ("" if from_year is None else f" from {from_year} on")
    if len(short) == len(areas):
        raise InputError(f"a forecast needs an area's {needed}")
    unfitted = [(area, "all", f"a forecast needs {needed}") for area in short]
    breaks = find_breaks(areas)
    starts = {area: series.index[0] for area, series in areas.items() if len(series)}
    explained = {min(starts.values()), *(item.year for item in breaks if item.kind == "split")}
    late = [area for area, year in starts.items() if year not in explained]
    areas = {area: series for area, series in areas.items() if len(series) >= 2}
    for area, series in areas.items():
        check_horizon(series, to, area if "area" in table else None)

    joined = {}
    for area, series in areas.items():
        level = join(series, [item for item in breaks if item.area == area])
        joined[area] = level.index.to_numpy(dtype=float), level.to_numpy()
    # Estimates that follow a formula would make forecasting look easy.
    past = Calibration(drift_errors(*known) for known in joined.values() if not is_smooth(*known))

    rows, choices = [], []
    scored: list[tuple[object, ...]] = []
    for area, (years, totals) in joined.items():
        ahead = np.arange(1.0, to - years[-1] + 1)
        estimates, reasons = predict_all(years, totals, ahead)
        trials = rolling_trials(years, totals, rate_sd, past)
        best, basis = choose(trials, list(estimates))
        factor, source = past.factor(default_factor(years, totals))
        half_width = margin(years, totals, ahead, factor, rate_sd)
        choices.append((area, best, basis, is_smooth(years, totals), rate_sd, factor, source))
        unfitted += [(area, model, reason) for model, reason in reasons.items()]
        scored += [(area, *trial) for trial in trials if trial.model in estimates]
        for model, estimate in estimates.items():
            found = band(estimate, estimates[best], half_width)
            rows += [
                (area, model, year, *values, model == best)
                for year, values in enumerate(found.T.tolist(), start=int(years[-1]) + 1)
            ]
    columns = ["area", "model", "year", "estimate", "lower", "upper", "chosen"]
    result = Forecast(
        pd.DataFrame(rows, columns=columns),
        _by_horizon(pd.DataFrame(scored, columns=["area", *Trial._fields])),
        pd.DataFrame(
            choices,
            columns=["area", "model", "basis", "smooth", "rate_sd", "factor", "calibration"],
        ),
        pd.DataFrame(unfitted, columns=["area", "model", "reason"]),
        pd.concat(areas, names=["area", "year"]).reset_index(),
        _break_table(breaks),
    )
    if short:
        message = f"no forecast for {_some(short)}: there are fewer than 2 totals"
        warn(message)
    if breaks:
        named = _some([_describe(item, named="area" in table) for item in breaks], "; ")
        warn(f"not read as growth, but as a break in the series: {named}")
    if late:
        warn(f"no area is seen to lose the people of {_some(late)}, first counted after the others")
    if smooth := result.choices.loc[result.choices["smooth"], "area"].tolist():
        message = (
            f"the totals{f' of {_some(smooth)}' if 'area' in table else ''} are so smooth that "
            "they are probably estimates, not counts, and a backtest understates the error. The "
            f"intervals assume a growth rate uncertain by {100 * rate_sd:g} percentage points a "
            f"year (SD), from {UNCOUNTED_YEARS} years before the last total"
        )
        warn(message)
    return result


def check_horizon(totals: pd.Series, to: int, area: object = None) -> None:
    """Refuse a year `to` that is not after the last of `totals`, or too long after."""
    if not 0 < to - (last := totals.index[-1]) <= MAX_YEARS:
        raise InputError(
            f"cannot forecast to {to}: choose a year after {last}, the last year"
            f"{'' if area is None else f' of {area}'}, and at most {MAX_YEARS} years after"
        )


def _by_horizon(trials: pd.DataFrame) -> pd.DataFrame:
    groups = trials.assign(size=np.abs(trials["error"])).groupby(
        ["area", "model", "horizon"], sort=False
    )
    return groups.agg(
        mape=("size", "mean"),
        bias=("error", "mean"),
        coverage=("covered", "mean"),
        origins=("origin", "size"),
        substituted=("substituted", "sum"),
    ).reset_index()


def _break_table(breaks: list[Break]) -> pd.DataFrame:
    table = pd.DataFrame(breaks, columns=list(Break._fields))
    table["ratio"] = 100 * (table["ratio"].astype(float) - 1)
    return table.rename(columns={"ratio": "change"})


def _describe(item: Break, named: bool) -> str:
    cause = "a jump, as at a rebasing or a change of border"
    if item.kind == "split":
        cause = f"the split of {item.new_areas}" if item.new_areas else "probably a split"
    return f"{item.ratio - 1:+.1%} in {item.year}{f' in {item.area}' * named} ({cause})"


def _some(items: Sequence[object], between: str = ", ") -> str:
    more = f" and {len(items) - 5} more" if len(items) > 5 else ""
    return between.join(map(str, items[:5])) + more
