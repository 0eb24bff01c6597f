"""Mortality from the Coale-Demeny West model (Badan Pusat Statistik 2010, Tables L.1 to L.3)."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline

from rantau.errors import InputError
from rantau.projection.vital.west import printed_table, repaired_survival
from rantau.projection.vital.west_extension import to_oldest_ages, to_other_level

BIRTHS = -5  # The label of the cohort born during a step: its "age" when the step begins.
SEXES = ("male", "female")
OLDEST_OPEN_AGE = 100
_PRINTED = np.arange(15, 26)  # The levels of Tables L.1 and L.2.
# The levels that are worked out, and between which all is linear. Ours are a tenth apart.
_LEVELS = np.r_[np.arange(90, 150) / 10, _PRINTED, np.arange(251, 301) / 10]
# Table A.25a weights boys 100 and girls 106. "both" uses the ratio at birth the right way round.
_BOYS = {"male": 1.0, "female": 0.0, "both": 105 / 205, "both_as_published": 100 / 206}


def _check_sex(sex: str, known: tuple[str, ...] = SEXES) -> None:
    if sex not in known:
        raise InputError(f"the sex must be {' or '.join(map(repr, known))}, not {sex!r}")


@cache
def _expectancy(sex: str) -> np.ndarray:
    """Life expectancy at `_LEVELS`. Past an end of Table L.3 it repeats the step at that end."""
    _check_sex(sex)
    printed = printed_table("levels")[f"e0_{sex}"]
    line = make_interp_spline(printed.index.to_numpy(), printed.to_numpy(), k=1)
    return np.round(line(_LEVELS), 10)


def _printed_ratios(table: pd.DataFrame, sex: str) -> np.ndarray:
    """A row for each of the `_PRINTED` levels."""
    return table.xs(sex).to_numpy().T


@cache
def _life_tables(sex: str) -> np.ndarray:
    """L(x) / 5 l(0) to the end of life, in a row for each of `_LEVELS`."""
    printed = {
        level: to_oldest_ages(ratios.cumprod(), west_life_expectancy(sex, float(level)))
        for level, ratios in zip(_PRINTED, _printed_ratios(repaired_survival(), sex), strict=True)
    }
    nearest = [printed[level] for level in _LEVELS.clip(_PRINTED[0], _PRINTED[-1])]
    return np.array(list(map(to_other_level, nearest, _expectancy(sex))))


@cache
def _imr(sex: str) -> np.ndarray:
    """Infant mortality at `_LEVELS`. Past Table L.3 it moves as the deaths of young children do."""
    _check_sex(sex, tuple(_BOYS))
    if sex not in SEXES:
        return _BOYS[sex] * _imr("male") + (1 - _BOYS[sex]) * _imr("female")
    printed = printed_table("levels")[f"imr_{sex}"]
    dead = 1 - _life_tables(sex)[:, 0]
    nearest = _LEVELS.clip(printed.index[0], printed.index[-1])
    return np.interp(_LEVELS, printed.index, printed) * (dead / np.interp(nearest, _LEVELS, dead))


def _read_off(value: float, x: np.ndarray, y: np.ndarray, what: str) -> float:
    if not x.min() <= value <= x.max():
        raise InputError(
            f"{what} {value:g} is outside the West tables, which run from "
            f"{x.min():.4g} to {x.max():.4g}"
        )
    order = np.argsort(x)
    return float(np.interp(value, x[order], y[order]))


def west_level(
    sex: str, *, life_expectancy: float | None = None, imr: float | None = None
) -> float:
    """The West level, 9 to 30, with this life expectancy at birth or this infant mortality.

    Linear between the levels of Table L.3 of Badan Pusat Statistik (2010). `sex` is "male" or
    "female". With `imr` (per 1,000) it may also be "both", at 105 boys per 100 girls, or
    "both_as_published", with the weights of Table A.25a. The table's "IMR" is the death rate
    under age one per 1,000 person-years, which exceeds deaths per 1,000 births by about 2% at
    20 and 7% at 100.

    The table has levels 12 to 25. Beyond them life expectancy repeats the step at that end, down
    to 36.8 for men and 40 for women and up to 90.35 and 92.5, and infant mortality moves as the
    deaths of children under five do in :func:`west_survival`.

    >>> round(west_level("both_as_published", imr=20.21), 2)
    22.83
    """
    if life_expectancy is not None and imr is None:
        column, value, what = _expectancy(sex), life_expectancy, f"{sex} life expectancy"
    elif imr is not None and life_expectancy is None:
        column, value, what = _imr(sex), imr, "infant mortality (per 1,000)"
    else:
        raise InputError("a West level needs exactly one of life_expectancy and imr")
    return _read_off(value, column, _LEVELS, what)


def west_life_expectancy(sex: str, level: float) -> float:
    """Life expectancy at birth, in years, at a West level (Badan Pusat Statistik 2010, L.3).

    >>> west_life_expectancy("female", 22.5)
    73.75
    """
    return _read_off(level, _LEVELS, _expectancy(sex), "level")


def west_imr(sex: str, level: float) -> float:
    """Infant mortality per 1,000 at a West level: the inverse of :func:`west_level`.

    >>> round(west_imr("female", 22), 2)
    23.29
    """
    return _read_off(level, _LEVELS, _imr(sex), "level")


@cache
def _ratios(sex: str, open_age: int, as_published: bool) -> tuple[np.ndarray, np.ndarray]:
    """Levels, and a row of survival ratios for each."""
    last = open_age // 5
    if as_published:
        return _PRINTED, _printed_ratios(printed_table("survival"), sex)[:, : last + 2]
    alive = _life_tables(sex)
    closed = alive[:, : last + 1] / np.c_[np.ones(len(alive)), alive[:, :last]]
    return _LEVELS, np.c_[closed, alive[:, last + 1 :].sum(axis=1) / alive[:, last:].sum(axis=1)]


def survival_ratios(life_expectancy: np.ndarray, groups: int) -> np.ndarray:
    """:func:`west_survival` for many pairs of men's and women's life expectancy at once.

    The result has the axes of `life_expectancy`, with one for the cohorts before the last.
    """
    tables = [_ratios(sex, 5 * (groups - 1), False)[1] for sex in SEXES]
    ratios = [
        [np.interp(life_expectancy[..., i], _expectancy(sex), cohort) for cohort in table.T]
        for i, (sex, table) in enumerate(zip(SEXES, tables, strict=True))
    ]
    return np.moveaxis(np.array(ratios), (0, 1), (-1, -2))


def west_survival(
    sex: str, level: float, *, open_age: int = 75, as_published: bool = False
) -> pd.Series:
    """Five-year survival ratios at a West level, 9 to 30 (Badan Pusat Statistik 2010, L.1, L.2).

    The index ``age`` is a cohort's age group at the *start* of the step:

    - -5: births during the step into ages 0-4, L(0) / 5 l(0);
    - 0, 5, ..., `open_age` - 5: each closed group into the next five years, L(x + 5) / L(x);
    - `open_age`: those already in the open group, T(open_age + 5) / T(open_age).

    The open group at the end of a step is the sum of the survivors of the last two rows. Its
    ratio is not printed: it follows from T(x) = e0 - (the sum of L below x). `open_age` is a
    multiple of 5 up to 100. Ratios are linear between levels.

    The guide prints levels 15 to 25, to age 80. Older ages follow Gompertz's law. Higher levels
    multiply all death rates of level 25 by one factor, and lower levels the odds of having died at
    level 15 (Brass's logit model). Each is solved to give the level's life expectancy. These rules
    are our own, and are not the United Nations' extended tables.

    One cell (women, level 17, age 35) is replaced from its neighbours. `as_published` keeps it,
    has only the printed levels and ages, and gives the open group the printed row of its first five
    years, which overstates its survival.

    >>> west_survival("female", 23).loc[[-5, 70, 75]].round(3).tolist()
    [0.984, 0.773, 0.521]
    """
    _check_sex(sex)
    oldest = 75 if as_published else OLDEST_OPEN_AGE
    if open_age not in range(5, oldest + 1, 5):
        raise InputError(
            f"the West tables allow an open age group that starts at 5, 10, ... or {oldest}, not "
            f"{open_age}: merge the oldest groups, or give your own survival ratios"
        )
    levels, table = _ratios(sex, int(open_age), as_published)
    first, last = levels[[0, -1]]
    if not first <= level <= last:
        low, high = (west_life_expectancy(sex, end) for end in (first, last))
        raise InputError(
            f"level {level:g} is outside the West survival ratios, which run from level {first:g} "
            f"to {last:g} ({sex} life expectancy {low:g} to {high:g}): "
            "give your own survival ratios"
        )
    values = [np.interp(level, levels, ratios) for ratios in table.T]
    ages = pd.Index(np.arange(BIRTHS, int(open_age) + 1, 5), name="age")
    return pd.Series(np.array(values), ages, name=sex)
