"""The check of a series of population totals."""

import numpy as np
import pandas as pd

from rantau.errors import InputError


def read_series(population: pd.Series) -> pd.Series:
    """Positive totals as floats, indexed by whole years in order, without the missing years.

    >>> read_series(pd.Series({2020: 120, 2015: None, 2010: 100})).to_dict()
    {2010: 100.0, 2020: 120.0}
    """
    if not isinstance(population, pd.Series):
        raise InputError("the population must be a pandas Series indexed by year")
    if population.index.nlevels > 1 or population.index.dtype.kind in "mMb":
        raise InputError("the population must be indexed by year alone, as a number such as 2020")
    given = population.dropna()
    if given.empty:
        raise InputError("there is no population figure")
    years = np.asarray(pd.to_numeric(given.index.to_numpy(), errors="coerce"), dtype=float)
    values = np.asarray(pd.to_numeric(given.to_numpy(), errors="coerce"), dtype=float)
    for bad, cause in (
        (~(np.abs(years) < 10_000) | (years != years.round()), "this is not a whole year"),
        (pd.Index(years).duplicated(), "the year appears more than once"),
        (~np.isfinite(values), "the population {} is not a finite number"),
        (values <= 0, "the population must be above zero, not {}"),
    ):
        if bad.any():
            first = int(bad.argmax())
            raise InputError(f"year {given.index[first]}: {cause.format(given.iloc[first])}")
    index = pd.Index(years.astype(int), name="year")
    return pd.Series(values, index=index, name="population").sort_index()
