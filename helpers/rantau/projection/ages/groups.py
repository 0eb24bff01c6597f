"""A population by age: checking it, grouping it and labelling its groups."""

from itertools import pairwise
from typing import TypeVar

import numpy as np
import pandas as pd

from rantau.errors import InputError

Population = TypeVar("Population", pd.Series, pd.DataFrame)


def check_population(population: pd.Series | pd.DataFrame, width: int | None = None) -> None:
    """Refuse ages that do not rise in steps of `width`, and counts missing or negative."""
    ages = population.index
    if ages.empty or ages.dtype.kind not in "iuf" or not (ages.to_numpy() % 1 == 0).all():
        raise InputError("the ages must be whole numbers in rising order")
    for age, following in pairwise(ages):
        if following <= age or (width and following - age != width):
            rule = f"rise in steps of {width}" if width else "be whole numbers in rising order"
            raise InputError(f"the ages must {rule}, but {following:g} follows {age:g}")
    counts = pd.DataFrame(population).apply(pd.to_numeric, errors="coerce").astype(float)
    valid = (np.isfinite(counts) & (counts >= 0)).all(axis=1)
    if not valid.all():
        raise InputError(f"age {valid.idxmin():g}: the population must be a number, 0 or more")


def check_sexes(population: pd.Series | pd.DataFrame, what: str) -> None:
    """Refuse anything but a table with the columns ``male`` and ``female``."""
    if not isinstance(population, pd.DataFrame) or not {"male", "female"} <= set(population):
        raise InputError(f"{what} needs both sexes, male and female")


def five_year_groups(population: Population) -> Population:
    """Add up single ages, or groups such as 0 and 1-4, into five-year groups, the last open.

    >>> five_year_groups(pd.Series(1, index=range(20, 33))).to_dict()
    {20: 5, 25: 5, 30: 3}
    """
    check_population(population)
    ages = population.index.astype(int)
    if ages[0] % 5:
        raise InputError(f"the ages start at {ages[0]}, part of the way through a five-year group")
    for bound in range(ages[0], ages[-1], 5):
        if bound not in ages:
            raise InputError(f"five-year groups cannot be formed, as no group starts at {bound}")
    return population.groupby(pd.Index(ages // 5 * 5, name="age")).sum()


def age_labels(ages: pd.Index) -> list[str]:
    """The labels of the groups with these lower bounds.

    >>> age_labels(pd.Index([0, 1, 5]))
    ['0', '1-4', '5+']
    """
    closed = [f"{a:g}" if b - a == 1 else f"{a:g}-{b - 1:g}" for a, b in pairwise(ages)]
    return [*closed, f"{ages[-1]:g}+"]
