"""Measures and classes of a migration schedule (Preatin 2018, 2.1 and 5.2; Muslimah, 2.1)."""

from typing import Any

import numpy as np
import pandas as pd

from rantau._frames import takes_frames
from rantau.errors import InputError
from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS, components, rates, whole_rates
from rantau.migration.schedule.series import OLDEST_AGE

Columns = dict[str, np.ndarray]

_RATIOS = {
    "delta1c": ("a1", "a0"),
    "delta12": ("a1", "a2"),
    "delta32": ("a3", "a2"),
    "beta12": ("alpha1", "alpha2"),
    "sigma2": ("lambda2", "alpha2"),
    "sigma3": ("lambda3", "alpha3"),
}

#: The first and last age of each share of the GMR.
SHARES = {"share_0_14": (0, 14), "share_15_64": (15, 64), "share_65_plus": (65, np.inf)}
# A share needs this many of its ages.
_FEWEST_AGES = 5
#: A retirement peak lies at this age or later.
EARLIEST_RETIREMENT = 50
# The labour peak of a flexible curve lies at this age or later.
_EARLIEST_PEAK = 12

#: Each class's quantity, boundaries and labels. A boundary belongs to the class above it.
CLASSES = {
    "age_class": ("mu2", (15, 20, 25), ("very young", "young", "standard", "old")),
    "peak_class": ("mu2", (19, 22), ("early", "normal", "late")),
    "dominance_class": ("delta12", (0.2, 0.4), ("labour dominant", "normal", "child dominant")),
    "asymmetry_class": ("sigma2", (2, 5), ("symmetric", "normal", "asymmetric")),
}


def _columns(parameters: Any) -> tuple[pd.Index, Columns]:
    """The schedules' index and parameters, less any component that none of them has."""
    table = parameters if isinstance(parameters, pd.DataFrame) else pd.DataFrame([parameters])
    missing = [name for name in SCHEDULE_PARAMETERS[7] if name not in table]
    if missing:
        raise InputError(f"the schedule lacks the parameter {', '.join(missing)}")
    columns = {}
    for name in table.columns.intersection(SCHEDULE_PARAMETERS[13]):
        try:
            columns[name] = table[name].to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError):
            raise InputError(f"the parameter {name} is not a number") from None
    for level in ("a3", "a4"):
        if level in columns and np.isnan(columns[level]).all():
            del columns[level]
    return table.index, columns


def _divide(top: Any, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom == 0, np.nan, bottom)


def _ratios(p: Columns) -> Columns:
    absent = np.full_like(p["a0"], np.nan)
    return {
        name: _divide(p.get(top, absent), p.get(bottom, absent))
        for name, (top, bottom) in _RATIOS.items()
    }


def _first(mask: np.ndarray, ages: np.ndarray) -> np.ndarray:
    """The first age at which each row of `mask` is true, or NaN."""
    return np.where(mask.any(axis=1), ages[mask.argmax(axis=1)], np.nan)


def _between(ages: np.ndarray, p: Columns) -> np.ndarray:
    """Each row's rates at its own `ages`. A departure is joined by cubics (Catmull-Rom)."""
    if "departure" not in p:
        return rates(ages, p)
    whole, t = np.divmod(np.nan_to_num(ages), 1)
    last = p["departure"].shape[1] - 1
    a, b, c, d = (
        np.take_along_axis(p["departure"], (whole.astype(int) + k).clip(0, last), 1).astype(float)
        for k in (-1, 0, 1, 2)
    )
    cubic = b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
    return rates(ages, p) * np.exp(cubic)


def _refine(age: np.ndarray, p: Columns, sign: int) -> tuple[np.ndarray, np.ndarray]:
    """The age and rate of the maximum (`sign` 1) or minimum (-1) within a year of `age`."""
    if np.isnan(age).all():
        return age, age
    rows = np.arange(len(age))
    for step in 3.0 ** -np.arange(1, 6):
        grid = age[:, None] + step * np.arange(-3, 4)
        values = sign * _between(grid, p)
        best = values[:, 1:-1].argmax(axis=1) + 1
        age = grid[rows, best]
    left, middle, right = (values[rows, best + k] for k in (-1, 0, 1))
    to_vertex = np.nan_to_num(_divide(left - right, 2 * (left - 2 * middle + right)))
    age = age + step * to_vertex.clip(-1, 1)
    return age, _between(age[:, None], p)[:, 0]


def _turning_ages(ages: np.ndarray, m: np.ndarray, p: Columns) -> tuple[np.ndarray, ...]:
    """The whole ages of the low point, the labour peak and the retirement peak."""
    inner, change = ages[1:-1], np.diff(m, axis=1)
    tops = (change[:, :-1] > 0) & (change[:, 1:] <= 0)
    bottoms = (change[:, :-1] <= 0) & (change[:, 1:] > 0) & (m[:, 1:-1] < m[:, :1])
    peak, retirement = _first(tops, inner), np.full(len(m), np.nan)
    if "a3" in p:
        parts = components(peak[:, None], p)
        peak = np.where(parts["retirement"][:, 0] > parts["labour"][:, 0], np.nan, peak)
        last = _first(tops[:, ::-1], inner[::-1])
        retirement = np.where((last != peak) & (p["a3"] > 0), last, np.nan)
    return _first(bottoms & (inner < peak[:, None]), inner), peak, retirement


def _highest_top(ages: np.ndarray, m: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """The whole age of each row's highest local maximum among the `allowed` ages, or NaN."""
    change = np.diff(m, axis=1)
    tops = (change[:, :-1] > 0) & (change[:, 1:] <= 0) & allowed[..., 1:-1]
    heights = np.where(tops, m[:, 1:-1], -np.inf)
    return _first(tops & (heights == heights.max(axis=1, keepdims=True)), ages[1:-1])


def _flexible_turning_ages(ages: np.ndarray, m: np.ndarray, p: Columns) -> tuple[np.ndarray, ...]:
    """As :func:`_turning_ages`, for curves with many small turns: the most extreme ones count."""
    old = ages >= EARLIEST_RETIREMENT
    peak = _highest_top(ages, m, (ages >= _EARLIEST_PEAK) & ~old)
    low = _highest_top(ages, -m, (ages < peak[:, None]) & (m < m[:, :1]))
    return low, peak, _highest_top(ages, m, old & ("a3" in p))


def _parental_shift(
    ages: np.ndarray, m: np.ndarray, low: np.ndarray, peak: np.ndarray
) -> np.ndarray:
    """The mean gap from a child's age to the first age past the peak that has the same rate."""
    young = ages[ages < 15]
    child = m[:, : len(young)]
    lowest_yet = np.minimum.accumulate(np.where(ages >= peak[:, None], m, np.inf), axis=1)
    crossing = (lowest_yet[:, None, :] <= child[:, :, None]).argmax(axis=2)
    before, after = (np.take_along_axis(m, crossing + k, axis=1) for k in (-1, 0))
    gap = ages[crossing] - _divide(child - after, before - after) - young
    matched = (ages[crossing] > peak[:, None]) & (young <= low[:, None])
    return _divide(np.where(matched, gap, 0).sum(axis=1), matched.sum(axis=1))


def check_measure_ages(first_age: int, last_age: int) -> None:
    """Refuse ages over which no measures can be taken."""
    if first_age % 1 or last_age % 1 or not 0 <= first_age <= last_age - 2 <= 2 * OLDEST_AGE:
        raise InputError(
            f"measures need whole ages of a lifetime, at least 2 years apart, not {first_age} "
            f"to {last_age}"
        )


def covered_ages(measure: str, first_age: int, last_age: int) -> tuple[float, float]:
    """Those of the ages that `measure` covers; NaN for a share that they cannot give."""
    if measure not in SHARES:
        return first_age, last_age
    first, last = max(first_age, SHARES[measure][0]), min(last_age, SHARES[measure][1])
    return (first, last) if last - first + 1 >= _FEWEST_AGES else (np.nan, np.nan)


@takes_frames
def schedule_measures(parameters: Any, *, first_age: int = 0, last_age: int = 80) -> pd.DataFrame:
    """The measures of each schedule (Preatin 2018, section 2.1), NaN where one does not exist.

    Parameters
    ----------
    parameters
        A DataFrame with a schedule in each row, or one schedule as a dict or a Series.
    first_age, last_age
        Only the ages from the first to the last count.

    Returns
    -------
    pandas.DataFrame
        A row for each schedule, with these columns:

        - ``gmr``: the gross migraproduction rate, the sum of the rates at whole ages.
        - ``mean_age``, ``share_0_14``, ``share_15_64``, ``share_65_plus``: the mean of those ages
          weighted by their rates, and the fraction of the GMR in each span. A share is NaN if fewer
          than five of the ages lie in its span.
        - ``low_age``, ``peak_age``, ``retirement_age`` and their ``_rate``: the turning points of
          the whole curve, found at whole ages and then refined to about 0.0001 year.
        - ``labour_shift`` and ``jump``: the rise in age and in rate from the low point to the peak.
        - ``parental_shift``: the years from a child's age to the age past the peak with the same
          rate, averaged over the whole ages under 15, up to the low point, that have such a match.
        - ``delta1c`` = a1/a0, ``delta12`` = a1/a2, ``delta32`` = a3/a2, ``beta12`` = alpha1/alpha2,
          ``sigma2`` = lambda2/alpha2, ``sigma3`` = lambda3/alpha3.

    Examples
    --------
    >>> standard = dict(a1=0.02, alpha1=0.1, a2=0.06, alpha2=0.1, mu2=20, lambda2=0.4, a0=0.003)
    >>> schedule_measures(standard)[["peak_age", "sigma2"]].round(1).values.tolist()
    [[23.3, 4.0]]
    """
    check_measure_ages(first_age, last_age)
    index, p = _columns(parameters)
    return pd.DataFrame(curve_measures(p, first_age, last_age), index=index)


def curve_measures(p: Columns, first_age: int, last_age: int) -> Columns:
    """The columns of :func:`schedule_measures`, of the whole curve if `p` has a departure."""
    ages, flexible = np.arange(first_age, last_age + 1, dtype=float), "departure" in p
    m = whole_rates(ages, p)
    gmr = m.sum(axis=1)
    low, peak, retirement = (_flexible_turning_ages if flexible else _turning_ages)(ages, m, p)
    found = {"gmr": gmr, "mean_age": _divide((m * ages).sum(axis=1), gmr)}
    for name in SHARES:
        first, last = covered_ages(name, first_age, last_age)
        part = m[:, (ages >= first) & (ages <= last)].sum(axis=1)
        found[name] = _divide(np.nan if np.isnan(first) else part, gmr)
    for name, age, sign in (("low", low, -1), ("peak", peak, 1), ("retirement", retirement, 1)):
        found[f"{name}_age"], found[f"{name}_rate"] = _refine(age, p, sign)
    found["labour_shift"] = found["peak_age"] - found["low_age"]
    found["parental_shift"] = _parental_shift(ages, m, found["low_age"], peak)
    found["jump"] = found["peak_rate"] - found["low_rate"]
    return found | _ratios(p)


@takes_frames
def classify_schedules(parameters: Any) -> pd.DataFrame:
    """The classes of each schedule, as ordered categories.

    A value on a boundary belongs to the class above it.

    Parameters
    ----------
    parameters
        A DataFrame with a schedule in each row, or one schedule as a dict or a Series.

    Returns
    -------
    pandas.DataFrame
        A row for each schedule, with these columns:

        - ``age_class`` (Preatin 2018, section 5.2): very young, young, standard or old, as mu2
          passes 15, 20 and 25.
        - ``peak_class`` (Muslimah, section 2.1): early, normal or late, as mu2 passes 19 and 22.
        - ``dominance_class``: labour dominant, normal or child dominant, as a1/a2 passes 0.2 and
          0.4.
        - ``asymmetry_class``: symmetric, normal or asymmetric, as lambda2/alpha2 passes 2 and 5.

    Examples
    --------
    >>> standard = dict(a1=0.02, alpha1=0.1, a2=0.06, alpha2=0.1, mu2=20, lambda2=0.4, a0=0.003)
    >>> classify_schedules(standard).values.tolist()
    [['standard', 'normal', 'normal', 'normal']]
    """
    index, p = _columns(parameters)
    # Rounding keeps a ratio such as 0.02 / 0.1 on its boundary, where floats put it just below.
    values = {name: column.round(12) for name, column in (p | _ratios(p)).items()}
    classes = {}
    for name, (quantity, bounds, labels) in CLASSES.items():
        codes = np.where(np.isnan(values[quantity]), -1, np.digitize(values[quantity], bounds))
        classes[name] = pd.Categorical.from_codes(codes, labels, ordered=True)
    return pd.DataFrame(classes, index=index)
