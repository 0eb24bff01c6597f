"""Indices of how well ages were reported (Badan Pusat Statistik 2010, section A.4.1)."""

import numpy as np
import pandas as pd

from rantau._frames import takes_ages
from rantau.errors import InputError
from rantau.projection.ages.groups import check_population, check_sexes, five_year_groups


def _single_ages(population: pd.Series, first: int, last: int, what: str) -> pd.Series:
    if not isinstance(population, pd.Series):
        raise InputError(f"{what} takes one column: choose a sex, or add the two")
    check_population(population)
    ages, needs = population.index, f"{what} needs single ages from {first} to {last}"
    if ages[0] > first:
        raise InputError(f"{needs}, and the ages start at {ages[0]:g}")
    if ages[-1] <= last:
        raise InputError(f"{needs}, and the open group starts at {ages[-1]:g}")
    if not set(range(first, last + 2)) <= set(ages):
        raise InputError(f"{needs}, and these ages are grouped")
    counts = population.loc[first:last].astype(float)
    if not counts.any():
        raise InputError(f"{needs}, and there is nobody of those ages")
    return counts


@takes_ages
def whipple_index(population: pd.Series) -> float:
    """Whipple's index over single ages 23 to 62 (Badan Pusat Statistik 2010, A.4.1).

    100 is no preference for ages that end in 0 or 5, and 500 is no other age reported. DemoTools
    gives this figure divided by 100. The last age of `population` is an open group.

    >>> whipple_index(pd.Series(1, index=range(20, 66)))
    100.0
    """
    counts = _single_ages(population, 23, 62, "Whipple's index")
    return float(500 * counts.loc[list(range(25, 61, 5))].sum() / counts.sum())


def blended_shares(blended: pd.Series) -> pd.Series:
    """The per cent of a blended population that ends in each digit."""
    return 100 * blended / blended.sum()


@takes_ages
def myers_index(
    population: pd.Series, *, last_age: int = 99, halved: bool = True, taper: bool = False
) -> float:
    """Myers's blended index over single ages 10 to `last_age` (Badan Pusat Statistik 2010, A.4.1).

    0 is no preference for any final digit, and 90 is one digit alone. `last_age` ends in 9 and
    lies below the open group. The convention of PAS and DemoTools is ``last_age=89, halved=False``.
    Both conventions assume that few people are left at `last_age`. If many are, `taper` blends
    out the last ten ages as the first ten are blended in, so that every digit has equal weight.

    >>> myers_index(pd.Series(1, index=range(76)), last_age=69, taper=True)
    0.0
    """
    if last_age % 10 != 9 or last_age < 29:
        raise InputError(f"last_age must be 29, 39, 49 and so on, not {last_age}")
    counts = _single_ages(population, 10, last_age, "Myers's index")
    ages = counts.index.to_numpy()
    weights = np.minimum(ages - 9, np.minimum(last_age - ages, 10) if taper else 10)
    blended = (counts * weights).groupby(ages % 10).sum()
    if not blended.any():
        raise InputError(f"Myers's index needs people aged 10 to {last_age - 1}")
    return float((blended_shares(blended) - 10).abs().sum() / (2 if halved else 1))


def age_sex_ratios(closed: pd.DataFrame) -> pd.DataFrame:
    """The working of the UN index for closed five-year groups, laid out as in Table A.4."""
    sex_ratio = 100 * closed["male"] / closed["female"]
    table = {"sex_ratio": sex_ratio, "sex_difference": -sex_ratio.diff()}
    for sex in ("male", "female"):
        table[f"{sex}_ratio"] = 200 * closed[sex] / (closed[sex].shift(1) + closed[sex].shift(-1))
        table[f"{sex}_deviation"] = table[f"{sex}_ratio"] - 100
    return pd.DataFrame(table)


@takes_ages
def un_age_sex_index(population: pd.DataFrame) -> pd.Series:
    """The UN age-sex accuracy index and its three parts (Badan Pusat Statistik 2010, A.4.1).

    `population` has the columns ``male`` and ``female``, by single ages or five-year groups from
    0 to an open group at 75 or above. Ages 0 to 74 are used, as in DemoTools. ``un_age_sex`` is
    three times ``sex_ratio_score`` plus the two age ratio scores: the guide calls under 20
    accurate, and over 40 highly inaccurate.

    >>> even = pd.DataFrame({"male": 105, "female": 100}, index=range(0, 80, 5))
    >>> float(un_age_sex_index(even)["un_age_sex"])
    0.0
    """
    check_sexes(population, "the UN index")
    groups = five_year_groups(population[["male", "female"]])
    first, last = groups.index[[0, -1]]
    if first > 0 or last < 75:
        cause = f"the ages start at {first}" if first else f"the open group starts at {last}"
        raise InputError(f"the UN index needs ages 0 to 74, and {cause}")
    closed = groups.loc[:70]
    if (empty := (closed == 0).any(axis=1)).any():
        age = int(empty.idxmax())
        raise InputError(f"the UN index needs both sexes in each group; {age}-{age + 4} lacks one")
    means = age_sex_ratios(closed).abs().mean()
    sex, male, female = means[["sex_difference", "male_deviation", "female_deviation"]]
    return pd.Series(
        {
            "sex_ratio_score": sex,
            "age_ratio_score_male": male,
            "age_ratio_score_female": female,
            "un_age_sex": 3 * sex + male + female,
        }
    )
