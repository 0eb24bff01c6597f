"""How often the intervals of a forecast hold the truth, on simulated totals."""

import warnings

import numpy as np
import pandas as pd

from rantau.errors import FitWarning
from rantau.growth.forecasting import forecast

KINDS = ("steady rate", "wandering rate", "falling", "projected since a census")


def simulate(kind: str, areas: int, *, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Simulated totals as reported for 1991 to 2020, and the true ones for 2021 to 2030.

    Growth is about 1% a year (-1% if falling), with yearly shocks of SD 0.5 points. Except at a
    steady rate, the rate also takes yearly steps of SD 0.1 points. A projected series carries
    the growth of 2000 to 2010 on from 2010.
    """
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    years = np.arange(1991, 2031)
    shape = (areas, len(years))
    rates = rng.normal(-0.01 if kind == "falling" else 0.01, 0.005, (areas, 1))
    rates = rates + rng.normal(0, 0.001 * (kind != "steady rate"), shape).cumsum(axis=1)
    logs = rng.normal(13, 0.8, (areas, 1)) + (rates + rng.normal(0, 0.005, shape)).cumsum(axis=1)
    if kind == "projected since a census":
        before, last = logs[:, years == 2000], logs[:, years == 2010]
        logs[:, (years > 2010) & (years <= 2020)] = last + (last - before) * np.arange(1, 11) / 10
    index = pd.MultiIndex.from_product([[f"Area {i + 1}" for i in range(areas)], years])
    table = pd.Series(np.exp(logs).round().ravel(), index, name="population")
    rows = table.rename_axis(["area", "year"]).reset_index()
    return rows[rows["year"] <= 2020], rows[rows["year"] > 2020]


def coverage(kind: str, areas: int) -> pd.Series:
    """The share of simulated true totals within the chosen model's interval, by horizon."""
    reported, truth = simulate(kind, areas)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        result = forecast(reported, to=2030)
    rows = result.forecast.query("chosen").merge(truth, on=["area", "year"])
    inside = rows["population"].between(rows["lower"], rows["upper"])
    return inside.groupby((rows["year"] - 2020).rename("years ahead")).mean()
