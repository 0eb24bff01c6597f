"""The West tables beyond the ages and levels that the guide prints, by rules of our own.

They work on `alive`, the share of those born who are alive in each five-year group, L(x) / 5 l(0).
Each has one free number, which is solved for so that the table has the life expectancy asked of it.
"""

import numpy as np
from scipy.optimize import brentq

_GROUPS = 27  # to ages 130-134, which nobody reaches


def to_oldest_ages(alive: np.ndarray, life_expectancy: float) -> np.ndarray:
    """`alive` continued by Gompertz's law: the death rate rises by one factor in every group."""
    hazard, steps = np.log(alive[-2] / alive[-1]), np.arange(1, _GROUPS - len(alive) + 1)

    def table(rise: float) -> np.ndarray:
        return np.r_[alive, alive[-1] * np.exp(-np.cumsum(hazard * rise**steps))]

    return table(brentq(lambda rise: 5 * table(rise).sum() - life_expectancy, 1, 3))


def to_other_level(alive: np.ndarray, life_expectancy: float) -> np.ndarray:
    """`alive` with one factor at every age: on death rates if they fall, else on the odds of death.

    Either way the oldest ages are spared an absurd result. Lower odds (Brass's logit model) would
    leave their death rates as they were, and higher rates would leave almost no old people.
    """

    def table(factor: float) -> np.ndarray:
        return alive**factor if factor < 1 else alive / (alive + factor * (1 - alive))

    return table(brentq(lambda factor: 5 * table(factor).sum() - life_expectancy, 0.01, 100))
