"""Mortality from the Coale-Demeny West model (Badan Pusat Statistik 2010, Tables L.1 to L.3)."""

from functools import cache

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.projection.west import printed_table, repaired_survival

BIRTHS = -5  # The label of the cohort born during a step: its "age" when the step begins.
SEXES = ("male", "female")
# Table A.25a weights boys 100 and girls 106. "both" uses the ratio at birth the right way round.
_BOYS = {"male": 1.0, "female": 0.0, "both": 105 / 205, "both_as_published": 100 / 206}


def _check_sex(sex: str, known: tuple[str, ...] = SEXES) -> None:
    if sex not in known:
        raise InputError(f"the sex must be {' or '.join(map(repr, known))}, not {sex!r}")


@cache
def _levels() -> pd.DataFrame:
    return printed_table("levels")


def _imr(sex: str) -> pd.Series:
    _check_sex(sex, tuple(_BOYS))
    return _BOYS[sex] * _levels()["imr_male"] + (1 - _BOYS[sex]) * _levels()["imr_female"]


def _expectancy(sex: str) -> pd.Series:
    _check_sex(sex)
    return _levels()[f"e0_{sex}"]


def _read_off(value: float, x: pd.Index | pd.Series, y: pd.Index | pd.Series, what: str) -> float:
    if not x.min() <= value <= x.max():
        raise InputError(
            f"{what} {value:g} is outside the West tables, which run from "
            f"{x.min():g} to {x.max():g}"
        )
    order = np.argsort(x.to_numpy())
    return float(np.interp(value, x.to_numpy()[order], y.to_numpy()[order]))


def west_level(
    sex: str, *, life_expectancy: float | None = None, imr: float | None = None
) -> float:
    """The West level, 12 to 25, with this life expectancy at birth or this infant mortality.

    Linear between the levels of Table L.3 of Badan Pusat Statistik (2010). `sex` is "male" or
    "female". With `imr` (per 1,000) it may also be "both", at 105 boys per 100 girls, or
    "both_as_published", with the weights of Table A.25a. The table's "IMR" is the death rate
    under age one per 1,000 person-years, which exceeds deaths per 1,000 births by about 2% at
    20 and 7% at 100.

    >>> round(west_level("both_as_published", imr=20.21), 2)
    22.83
    """
    if life_expectancy is not None and imr is None:
        column, value, what = _expectancy(sex), life_expectancy, f"{sex} life expectancy"
    elif imr is not None and life_expectancy is None:
        column, value, what = _imr(sex), imr, "infant mortality (per 1,000)"
    else:
        raise InputError("a West level needs exactly one of life_expectancy and imr")
    return _read_off(value, column, column.index, what)


def west_life_expectancy(sex: str, level: float) -> float:
    """Life expectancy at birth, in years, at a West level (Badan Pusat Statistik 2010, L.3).

    >>> west_life_expectancy("female", 22.5)
    73.75
    """
    column = _expectancy(sex)
    return _read_off(level, column.index, column, "level")


def west_imr(sex: str, level: float) -> float:
    """Infant mortality per 1,000 at a West level: the inverse of :func:`west_level`.

    >>> round(west_imr("female", 22), 2)
    23.29
    """
    column = _imr(sex)
    return _read_off(level, column.index, column, "level")


@cache
def _ratios(sex: str, open_age: int, as_published: bool) -> pd.DataFrame:
    """The survival ratios at whole levels, a column each."""
    table = printed_table("survival") if as_published else repaired_survival()
    ratios = pd.DataFrame(table.xs(sex)).rename(index={0: BIRTHS, 1: 0})
    ratios = ratios.reindex(range(BIRTHS, open_age + 1, 5))
    if not as_published:
        lived = 5 * ratios.iloc[:-1].cumprod()  # L(0) to L(open_age), with l(0) = 1
        beyond = _expectancy(sex).loc[ratios.columns] - lived.iloc[:-1].sum()  # T(open_age)
        ratios.loc[open_age] = 1 - lived.iloc[-1] / beyond
    return ratios


def west_survival(
    sex: str, level: float, *, open_age: int = 75, as_published: bool = False
) -> pd.Series:
    """Five-year survival ratios at a West level, 15 to 25 (Badan Pusat Statistik 2010, L.1, L.2).

    The index ``age`` is a cohort's age group at the *start* of the step:

    - -5: births during the step into ages 0-4, L(0) / 5 l(0);
    - 0, 5, ..., `open_age` - 5: each closed group into the next five years, L(x + 5) / L(x);
    - `open_age`: those already in the open group, T(open_age + 5) / T(open_age).

    The open group at the end of a step is the sum of the survivors of the last two rows. Its
    ratio is not printed: it follows from T(x) = e0 - (the sum of L below x). `open_age` is a
    multiple of 5 up to 80. Ratios are linear between levels.

    One cell (women, level 17, age 35) is replaced from its neighbours. `as_published` keeps it, and
    gives the open group the printed row of its first five years, which overstates its survival.

    >>> west_survival("female", 23).loc[[-5, 70, 75]].round(3).tolist()
    [0.984, 0.773, 0.521]
    """
    _check_sex(sex)
    oldest = 75 if as_published else 80
    if open_age not in range(5, oldest + 1, 5):
        raise InputError(
            f"the West tables allow an open age group that starts at 5, 10, ... or {oldest}, not "
            f"{open_age}: merge the oldest groups, or give your own survival ratios"
        )
    table = _ratios(sex, int(open_age), as_published)
    first, last = table.columns[[0, -1]]
    if not first <= level <= last:
        low, high = _expectancy(sex).loc[[first, last]]
        raise InputError(
            f"level {level:g} is outside the West survival ratios, which run from level {first} "
            f"to {last} ({sex} life expectancy {low:g} to {high:g}): give your own survival ratios"
        )
    values = [np.interp(level, table.columns, row) for row in table.to_numpy()]
    return pd.Series(values, pd.Index(table.index.to_list(), name="age"), name=sex)
