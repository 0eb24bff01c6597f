"""How often the Kalman filter's intervals hold the truth, on simulated series."""

import numpy as np
import pandas as pd

from rantau.growth.kalman import fit_kalman

#: Assumed standard deviations of measurement, shock and drift; the capacity; the share missing.
SETTINGS = {
    "all three noises": ((0.005, 0.005, 0.001), None, 0.0),
    "mostly measurement": ((0.01, 0.002, 0.0005), None, 0.0),
    "mostly shocks": ((0.002, 0.01, 0.0005), None, 0.0),
    "mostly drift": ((0.001, 0.001, 0.002), None, 0.0),
    "a third missing": ((0.005, 0.005, 0.001), None, 1 / 3),
    "logistic": ((0.005, 0.005, 0.001), 3e6, 0.0),
}
YEARS, HORIZONS = 30, (1, 5, 10)


def simulate(setting: str, count: int, *, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """True and reported totals of `count` series of 40 years, from a million growing at 1.5%."""
    (error, shock, drift), capacity, _ = SETTINGS[setting]
    rng = np.random.default_rng([seed, list(SETTINGS).index(setting)])
    shape = (count, YEARS + max(HORIZONS))
    rates = 0.015 + rng.normal(0, drift, shape).cumsum(axis=1)
    true = np.full(shape, 1e6)
    for t in range(1, shape[1]):
        last, growth = true[:, t - 1], np.exp(rates[:, t - 1])
        brake = 1 + last / (capacity or np.inf) * (growth - 1)
        true[:, t] = last * growth / brake * rng.lognormal(0, shock, count)
    return true, true * rng.lognormal(0, error, shape)


def coverage(setting: str, count: int, *, seed: int = 0) -> pd.Series:
    """The share of 95% intervals that hold their target, with the noise estimated from 30 years."""
    _, capacity, missing = SETTINGS[setting]
    model = "logistic" if capacity else "exponential"
    rng, later = np.random.default_rng(seed), YEARS - 1 + np.array(HORIZONS)
    rows = []
    for true, reported in zip(*simulate(setting, count, seed=seed), strict=True):
        lost = rng.choice(np.arange(1, YEARS - 1), round(missing * YEARS), replace=False)
        fit = fit_kalman(pd.Series(reported[:YEARS]).drop(lost), model=model, capacity=capacity)
        ahead = _inside(fit.forecast(later), reported)
        rows.append(
            [*ahead, *(_inside(table, true).mean() for table in (fit.filtered, fit.smoothed))]
        )
    names = [*(f"{horizon} ahead" for horizon in HORIZONS), "filtered", "smoothed"]
    return pd.Series(np.mean(rows, axis=0), index=names, name=setting)


def _inside(table: pd.DataFrame, target: np.ndarray) -> np.ndarray:
    _, lower, upper = table.to_numpy().T
    values = target[table.index]
    return (lower <= values) & (values <= upper)
