"""The age pattern of future fertility (Badan Pusat Statistik 2010, Figures A.4 to A.6)."""

import numpy as np
import pandas as pd

from rantau._frames import in_order, takes_frames
from rantau.errors import InputError

AGES = list(range(15, 50, 5))
LEAD = 10  # The guide starts its hyperbolas this many years before the first observation.


def hyperbolas(observed: pd.DataFrame) -> pd.DataFrame:
    """By age, a and b of the curve (s + a) / (s + b) through two columns of rates per 1,000.

    Time s is 0 at the first column. Both are NaN where the rate did not change.
    """
    first, last = observed.iloc[:, 0], observed.iloc[:, 1]
    gap = np.diff(observed.columns.to_numpy(dtype=float))[0]
    b = gap * (last - 1) / (first - last).where(first != last)
    return pd.DataFrame({"a": first * b, "b": b})


def _extrapolated(observed: pd.DataFrame, years: np.ndarray) -> np.ndarray:
    if observed.shape[1] != 2 or observed.sum().min() < 10:
        raise InputError("the published method needs rates per 1,000 women for exactly two years")
    elapsed = years - (float(observed.columns[0]) - LEAD)
    rates = []
    for age, first, (a, b) in zip(
        AGES, observed.iloc[:, 0], hyperbolas(observed).to_numpy(), strict=True
    ):
        if np.isnan(b) or a == b:
            rates.append(np.full(len(years), first))
            continue
        broken = ((elapsed + b) * b <= 0) | ((elapsed + a) * b < 0)
        if broken.any():
            raise InputError(
                f"age {age}: by {years[broken][0]:g} the published curve has become infinite or "
                "negative; use the default method"
            )
        rates.append((elapsed + a) / (elapsed + b))
    return np.array(rates)


@takes_frames
def fertility_pattern(
    observed: pd.Series | pd.DataFrame, tfr: pd.Series, *, as_published: bool = False
) -> pd.DataFrame:
    """Births per woman per year, by age (rows) and year (columns), that add up to `tfr`.

    `observed` has rates at ages 15, 20, ... 45, in any unit: a Series, or a column for each year.
    `tfr` is indexed by year. Each age's share of fertility is linear between the observed years
    and constant outside them, so it never leaves the range observed. To assume later
    childbearing, add the pattern you expect as a column for a future year.

    `as_published` follows Badan Pusat Statistik (2010, Table A.21): a hyperbola through two rates
    per 1,000 at each age, dated ten years early. A rate that rose then grows without limit.

    >>> rates = pd.Series([10, 50, 60, 40, 25, 10, 5], range(15, 50, 5))
    >>> fertility_pattern(rates, pd.Series({2030: 2.0})).loc[25].round(3).tolist()
    [0.12]
    """
    table = in_order(observed.to_frame(0) if isinstance(observed, pd.Series) else observed)
    if list(table.index) != AGES:
        raise InputError("the observed fertility needs the seven ages 15, 20, ... 45 as its index")
    for name, labels in (("observed fertility", table.columns), ("the TFR", tfr.index)):
        if labels.empty or labels.has_duplicates or not pd.api.types.is_numeric_dtype(labels):
            raise InputError(f"{name} must be labelled by year, each year once")
    table = table.sort_index(axis=1).astype(float)
    for year, column in table.items():
        if not (np.isfinite(column).all() and column.min() >= 0 and column.sum() > 0):
            place = f" of {year}" if observed.ndim == 2 else ""
            raise InputError(f"the fertility{place} is all 0, or has a negative or missing rate")
    for year, value in tfr.items():
        if not 0 <= value < np.inf:
            raise InputError(f"year {year}: the TFR must be 0 or more, not {value:g}")
    years = tfr.index.to_numpy(dtype=float)
    if as_published:
        rates = _extrapolated(table, years)
    else:
        shares = (table / table.sum()).to_numpy()
        rates = np.array([np.interp(years, table.columns, row) for row in shares])
    rates = rates / (5 * rates.sum(axis=0)) * tfr.to_numpy()
    return pd.DataFrame(rates, pd.Index(AGES, name="age"), tfr.index.rename("year"))
