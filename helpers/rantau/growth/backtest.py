"""Every method's forecast of one series, and their comparison from rolling origins."""

from typing import NamedTuple

import numpy as np

from rantau.errors import InputError
from rantau.growth import curves
from rantau.growth.curve_fit import fit_values
from rantau.growth.intervals import assumed_margin, band, walk_margin
from rantau.growth.kalman import forecast_values

#: A tie goes to the earlier of these.
METHODS = ("drift", *curves.MODELS, "kalman")
FIRST_ORIGIN, MAX_ORIGINS, MAX_HORIZON = 4, 8, 10


class Trial(NamedTuple):
    """One forecast of a total that was held back. `error` is in per cent of that total."""

    model: str
    origin: int
    horizon: int
    error: float
    covered: bool
    substituted: bool


def drift(years: np.ndarray, totals: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """The last total plus the mean yearly gain; a loss goes on in proportion, to stay positive."""
    spans = ahead / (years[-1] - years[0])
    if totals[-1] >= totals[0]:
        return totals[-1] + (totals[-1] - totals[0]) * spans
    return totals[-1] * np.exp(np.maximum(np.log(totals[-1] / totals[0]) * spans, -200))


def predict_all(
    years: np.ndarray, totals: np.ndarray, to: int, rate_sd: float
) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """Each method's `band` for every year up to `to`, and the reasons of those that have none."""
    ahead = np.arange(1.0, to - years[-1] + 1)
    least = assumed_margin(years, totals, ahead, rate_sd)
    margin = np.maximum(walk_margin(years, totals, ahead), least)
    naive = drift(years, totals, ahead)
    bands, reasons = {"drift": band(naive, margin)}, {}
    for model in METHODS[1:]:
        try:
            with np.errstate(all="ignore"):
                if model == "kalman":
                    estimate, own = forecast_values(years, totals, ahead)
                    own = np.maximum(own, least)
                else:
                    estimate = _curve(model, years, totals, ahead)
                    # The margin is that of the drift forecast, so the distance from it adds.
                    own = np.hypot(margin, 2 * np.maximum.accumulate(abs(np.log(estimate / naive))))
                found = band(estimate, own)
            if not (estimate > 0).all():
                raise InputError(f"the forecast falls to zero by {to}")
            if not np.isfinite(found).all():
                raise InputError(f"the forecast grows beyond any number by {to}")
            bands[model] = found
        except InputError as error:
            reasons[model] = str(error)
    return bands, reasons


def _curve(model: str, years: np.ndarray, totals: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    elapsed = years - years[0]
    return curves.curve_values(model, elapsed[-1] + ahead, *fit_values(model, elapsed, totals))


def rolling_trials(years: np.ndarray, totals: np.ndarray, rate_sd: float) -> list[Trial]:
    """Refit at up to eight origins, on the totals known by then, and forecast the later ones.

    Horizons run to ten years, or to the next total if that is further. Every method is scored on
    the same totals: where one cannot be fitted, the drift forecast stands in for it.
    """
    sizes = np.arange(FIRST_ORIGIN, len(years))
    if len(sizes) > MAX_ORIGINS:
        first = min(len(years) // 3, len(years) - MAX_ORIGINS)
        sizes = np.linspace(max(first, FIRST_ORIGIN), sizes[-1], MAX_ORIGINS).round().astype(int)
    trials = []
    for size in sizes:
        origin = int(years[size - 1])
        horizons = (years[size:] - origin).astype(int)
        horizons = horizons[horizons <= max(MAX_HORIZON, horizons[0])]
        actual = totals[size : size + len(horizons)]
        bands, _ = predict_all(years[:size], totals[:size], origin + horizons[-1], rate_sd)
        for model in METHODS:
            estimate, lower, upper = bands.get(model, bands["drift"])[:, horizons - 1]
            errors, covered = 100 * (estimate / actual - 1), (lower <= actual) & (actual <= upper)
            trials += [
                Trial(model, origin, horizon, error, inside, model not in bands)
                for horizon, error, inside in zip(
                    horizons.tolist(), errors.tolist(), covered.tolist(), strict=True
                )
            ]
    return trials


def choose(trials: list[Trial], candidates: list[str]) -> tuple[str, str]:
    """The candidate of least mean absolute error, and the basis of the choice."""
    if len({trial.origin for trial in trials}) < 2:
        return "drift", "too short to backtest"
    errors = {
        model: np.mean([abs(trial.error) for trial in trials if trial.model == model])
        for model in candidates
    }
    best = min(errors.values())
    return next(model for model in candidates if errors[model] <= best + 1e-6), "backtest"
