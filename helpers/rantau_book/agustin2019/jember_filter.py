"""Agustin (2019): the filter of Jember's population as published."""

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.growth.curves import POWERS, growth_curve
from rantau.tables import load

MEASUREMENTS = (6, 14, 28)
#: Equation 3.2: the regency's 3,293.34 km², at 100 m² a person.
CAPACITY = 3293.34e6 / 100
#: Q and R. Our copy lacks the chapter that states them; Lampiran A.3 implies this value for both.
NOISE = 0.001
FIRST_VARIANCE = 1e-4


def population() -> pd.Series:
    """Jember's totals for 1990 to 2017."""
    return load("agustin2019/population").set_index("year")["population"]


def mean_rate(totals: pd.Series) -> float:
    """The yearly relative gains (equation 3.1), summed and divided by the number of totals.

    There is one gain fewer than totals, but this is the divisor that Lampiran A implies.
    """
    return float(totals.pct_change().sum() / len(totals))


def rate() -> float:
    """The thesis's r: the mean rate to six decimals, the rounding that Lampiran A implies."""
    return round(mean_rate(population()), 6)


def curves() -> pd.DataFrame:
    """The exact solutions of both models (equations 2.4 and 2.8)."""
    totals, r = population(), rate()
    years, start = totals.index, totals.iloc[0]
    return pd.DataFrame(
        {
            model: growth_curve(
                model, years, start_year=years[0], start=start, rate=r, capacity=CAPACITY
            )
            for model in POWERS
        }
    )


def published_filter(totals: pd.Series, *, to: int = 2017, seed: int | None = None) -> pd.DataFrame:
    """Table 2.1 as Lampiran B carries it out, given the `totals` of consecutive years.

    Both models share one state. Q and R are added to every cell of their matrices, the last total
    is not used, and the innovation is the total plus noise minus the same total. With no `seed`
    the noise is left out, which gives the mean over runs; ``logistic_sd`` and ``parabolic_sd`` are
    the standard deviations of one run about it, and ``norm`` is that of the covariance.
    """
    first, r = int(totals.index[0]), rate()
    if to < first:
        raise InputError(f"the filter starts in {first}, and cannot give {to}")
    powers, one = np.array(list(POWERS.values())), np.eye(2)
    years = pd.RangeIndex(first, to + 1, name="year")
    draws = np.random.default_rng(seed).normal(0, NOISE * (seed is not None), (len(years), 2, 2))
    state, covariance, scatter = np.full(2, float(totals.iloc[0])), FIRST_VARIANCE * one, 0 * one
    rows = [[*state, 0, 0, FIRST_VARIANCE]]
    for year, (shock, error) in zip(years[1:], draws, strict=False):
        full = (state / CAPACITY) ** powers
        jacobian = np.diag(1 + r * (1 - (powers + 1) * full))
        state = state * (1 + r * (1 - full)) + shock
        covariance = jacobian @ covariance @ jacobian + NOISE
        scatter = jacobian @ scatter @ jacobian + NOISE**2 * one
        if year < totals.index[-1]:
            gain = covariance @ np.linalg.inv(covariance + NOISE)
            state = state + gain @ (totals[year] + error - totals[year])
            covariance = (one - gain) @ covariance
            scatter = scatter + NOISE**2 * gain @ gain.T
        rows.append([*state, *np.sqrt(np.diag(scatter)), np.linalg.norm(covariance, 2)])
    return pd.DataFrame(rows, years, [*POWERS, *(f"{model}_sd" for model in POWERS), "norm"])
