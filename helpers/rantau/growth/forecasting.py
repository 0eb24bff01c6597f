"""Forecasts of many areas by every method, with the choice among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from rantau._frames import takes_records
from rantau.errors import InputError, warn
from rantau.growth.backtest import Trial, choose, predict_all, rolling_trials
from rantau.growth.intervals import RATE_SD, UNCOUNTED_YEARS, is_smooth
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
        area, model, basis (``backtest`` or ``too short to backtest``), smooth, rate_sd.
    unfitted
        area, model, reason. The model is ``all`` for an area with no forecast.
    observed
        area, year, population: the totals that were used.
    """

    forecast: pd.DataFrame
    backtest: pd.DataFrame
    choices: pd.DataFrame
    unfitted: pd.DataFrame
    observed: pd.DataFrame


@takes_records
def forecast(table: pd.DataFrame, *, to: int, rate_sd: float = RATE_SD) -> Forecast:
    """Forecast each area of a table of ``year``, ``population`` and perhaps ``area`` up to `to`.

    The methods are a naive drift, the curves of :func:`fit_growth` (BPS 2010, Anggreini 2020) and
    the filter of :func:`fit_kalman` (after Agustin 2019). The chosen one has the least mean
    absolute percentage error from rolling origins; with fewer than six totals it is the drift.
    With a ``sex`` column, the two sexes together are forecast.

    `rate_sd` is an assumption: the mean growth rate to come has at least this standard deviation.
    A series too smooth to be counts gets a `FitWarning`, and that uncertainty is taken to have
    been building for five years already.

    >>> table = pd.DataFrame({"year": [2010, 2020], "population": [1000, 1100]})
    >>> forecast(table, to=2030).forecast.query("chosen")["estimate"].iloc[-1].item()
    1200.0
    """
    if not isinstance(to, Real) or to % 1 != 0:
        raise InputError(f"the year to forecast to must be a whole number, not {to!r}")
    if not 1e-6 <= rate_sd <= 0.1:
        raise InputError(f"the SD of the growth rate must be from 0.000001 to 0.1, not {rate_sd}")
    to, areas = int(to), split_areas(table)
    short = [area for area, series in areas.items() if len(series) < 2]
    if len(short) == len(areas):
        raise InputError("a forecast needs an area's totals for 2 years or more")
    unfitted = [(area, "all", "a forecast needs totals for 2 years or more") for area in short]
    areas = {area: series for area, series in areas.items() if len(series) >= 2}
    for area, series in areas.items():
        check_horizon(series, to, area if "area" in table else None)

    rows, choices = [], []
    scored: list[tuple[object, ...]] = []
    for area, series in areas.items():
        years, totals = series.index.to_numpy(dtype=float), series.to_numpy()
        bands, reasons = predict_all(years, totals, to, rate_sd)
        trials = rolling_trials(years, totals, rate_sd)
        best, basis = choose(trials, list(bands))
        choices.append((area, best, basis, is_smooth(years, totals), rate_sd))
        unfitted += [(area, model, reason) for model, reason in reasons.items()]
        scored += [(area, *trial) for trial in trials if trial.model in bands]
        rows += [
            (area, model, year, *values, model == best)
            for model, found in bands.items()
            for year, values in enumerate(found.T.tolist(), start=int(years[-1]) + 1)
        ]
    columns = ["area", "model", "year", "estimate", "lower", "upper", "chosen"]
    result = Forecast(
        pd.DataFrame(rows, columns=columns),
        _by_horizon(pd.DataFrame(scored, columns=["area", *Trial._fields])),
        pd.DataFrame(choices, columns=["area", "model", "basis", "smooth", "rate_sd"]),
        pd.DataFrame(unfitted, columns=["area", "model", "reason"]),
        pd.concat(areas, names=["area", "year"]).reset_index(),
    )
    if short:
        message = f"no forecast for {_some(short)}: there are fewer than 2 totals"
        warn(message)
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


def _some(areas: Sequence[object]) -> str:
    more = f" and {len(areas) - 5} more" if len(areas) > 5 else ""
    return ", ".join(map(str, areas[:5])) + more
