"""Every method's forecast of one series, and their comparison from rolling origins."""

from typing import NamedTuple

import numpy as np

from rantau.errors import InputError
from rantau.growth import curves
from rantau.growth.curve_fit import fit_values
from rantau.growth.intervals import Calibration, band, default_factor, error_scale, margin, recent
from rantau.growth.kalman import last_rate

#: A tie goes to the earlier of these.
METHODS = ("drift", *curves.MODELS, "kalman")
FIRST_ORIGIN, MAX_ORIGINS, MAX_HORIZON = 4, 8, 10
#: To replace the drift, a model must beat it at every origin, of so many or more (by the toss of
#: a coin, one chance in 32), and leave at most this share of its mean error.
LEAST_ORIGINS, CLEAR_WIN = 5, 0.5
_TIE = 1e-4


class Trial(NamedTuple):
    """One forecast of a total that was held back. `error` is in per cent of that total."""

    model: str
    origin: int
    horizon: int
    error: float
    covered: bool
    substituted: bool


def drift(years: np.ndarray, totals: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """The last total plus the recent yearly gain. A loss goes on in proportion, to stay above 0."""
    span, first = recent(years, totals)
    spans = ahead / span
    if totals[-1] >= first:
        return totals[-1] + (totals[-1] - first) * spans
    return totals[-1] * np.exp(np.maximum(np.log(totals[-1] / first) * spans, -200))


def predict_all(
    years: np.ndarray, totals: np.ndarray, ahead: np.ndarray
) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """Each method's forecast from the last total, and the reasons of those that have none."""
    estimates, reasons = {"drift": drift(years, totals, ahead)}, {}
    to = int(years[-1] + ahead[-1])
    for model in METHODS[1:]:
        if model == "exponential" and "geometric" in estimates:  # One curve, written in two ways.
            estimates[model] = estimates["geometric"]
            continue
        try:
            with np.errstate(all="ignore"):
                estimate = totals[-1] * _growth(model, years, totals, ahead)
            if not (estimate > 1e-100).all():
                raise InputError(f"the forecast falls to zero by {to}")
            if not (estimate < 1e100).all():
                raise InputError(f"the forecast grows beyond any number by {to}")
            estimates[model] = estimate
        except InputError as error:
            reasons[model] = str(error)
    return estimates, reasons


def _growth(model: str, years: np.ndarray, totals: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """The model's value `ahead` years on, over its value in the last year."""
    if model == "kalman":
        return np.exp(last_rate(years, totals) * ahead)
    elapsed = years - years[0]
    parameters = fit_values(model, elapsed, totals)
    values = curves.curve_values(model, elapsed[-1] + np.append(0, ahead), *parameters)
    return values[1:] / values[0]


def _held_back(years: np.ndarray, totals: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The horizons and totals after the first `size`: ten years of them, or else the next."""
    ahead = years[size:] - years[size - 1]
    ahead = ahead[ahead <= max(MAX_HORIZON, ahead[0])]
    return ahead, totals[size : size + len(ahead)]


def drift_errors(years: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The drift's errors from every origin, as `Calibration` takes them."""
    rows = [np.empty((0, 2))]
    for size in range(2, len(years)):
        ahead, actual = _held_back(years, totals, size)
        known = years[:size], totals[:size], ahead
        errors = np.abs(np.log(actual / drift(*known))) / error_scale(*known)
        rows.append(np.column_stack([years[size - 1] + ahead, errors]))
    return np.concatenate(rows)


def rolling_trials(
    years: np.ndarray, totals: np.ndarray, rate_sd: float, past: Calibration | None = None
) -> list[Trial]:
    """Refit at up to eight origins, on the totals known by then, and forecast the later ones.

    Every method is scored on the same totals: where one cannot be fitted, the drift forecast
    stands in for it. Intervals rest on those of the `past` errors that were known at the origin.
    """
    past = past or Calibration([drift_errors(years, totals)])
    sizes = np.arange(FIRST_ORIGIN, len(years))
    if len(sizes) > MAX_ORIGINS:
        first = min(len(years) // 3, len(years) - MAX_ORIGINS)
        sizes = np.linspace(max(first, FIRST_ORIGIN), sizes[-1], MAX_ORIGINS).round().astype(int)
    trials = []
    for size in sizes.tolist():
        origin = int(years[size - 1])
        ahead, actual = _held_back(years, totals, size)
        known = years[:size], totals[:size], ahead
        estimates, _ = predict_all(*known)
        factor, _ = past.factor(default_factor(*known[:2]), origin)
        naive, half_width = estimates["drift"], margin(*known, factor, rate_sd)
        stacked = np.array([estimates.get(model, naive) for model in METHODS])
        _, lower, upper = band(stacked, naive, half_width)
        errors, covered = 100 * (stacked / actual - 1), (lower <= actual) & (actual <= upper)
        horizons = ahead.astype(int).tolist()
        trials += [
            Trial(model, origin, horizon, error, inside, model not in estimates)
            for model, *found in zip(METHODS, errors.tolist(), covered.tolist(), strict=True)
            for horizon, error, inside in zip(horizons, *found, strict=True)
        ]
    return trials


def choose(trials: list[Trial], candidates: list[str]) -> tuple[str, str]:
    """The drift, or the best of the candidates that clearly beat it; and the basis for that."""
    origins = {origin: at for at, origin in enumerate({trial.origin for trial in trials})}
    if len(origins) < 2:
        return "drift", "too short to backtest"
    errors = {model: np.zeros(len(origins)) for model in METHODS}
    for trial in trials:
        errors[trial.model][origins[trial.origin]] += abs(trial.error)
    naive = errors["drift"]
    winners = {
        model: errors[model].sum()
        for model in candidates
        if (errors[model] < naive - _TIE).all() and errors[model].sum() <= CLEAR_WIN * naive.sum()
    }
    if len(origins) < LEAST_ORIGINS or not winners:
        return "drift", "no clear winner"
    best = min(winners.values())
    return next(model for model, error in winners.items() if error <= best + _TIE), "backtest"
