"""What is decided once for a whole table: its first age, and whether its last is open."""

import warnings
from collections import defaultdict

import numpy as np
import pandas as pd

from rantau.errors import InputError, warn
from rantau.migration.schedule.series import OLDEST_AGE, Series, describe, split_series

# The periods, in years, over which a census asks about moves. Nobody younger can have made one.
_PERIODS = (5, 1)
# Zeros are put down to the definition if chance would give them less often than this.
_CHANCE = 0.001
# A last age is open if it holds this many times the people of the one before.
_HEAP = 1.5
_OVERRULE = "--first-age {0} (first_age={0} in Python)"


def read_series(
    table: pd.DataFrame,
    values: list[str],
    notes: list[str],
    *,
    first_age: int | None = None,
    weight: float = 1.0,
) -> list[Series]:
    """Every series of `table` from its first age on. `notes` gains what was decided.

    Without `first_age`, the ages at which migrants or rates are zero by definition are left out.
    """
    if first_age is not None and first_age not in range(OLDEST_AGE):
        raise InputError(f"the first age must be a whole number of years, not {first_age!r}")
    series = list(split_series(table, values))
    _settle_last_age(series, notes)
    if first_age is None:
        first_age = 0 if values == ["population"] else _first_age(series, weight, notes)
    for key, rows in series:
        if rows["age"].iloc[-1] < first_age:
            raise InputError(f"{describe(key)} has no ages from {first_age} on")
    return [(key, rows[rows["age"] >= first_age]) for key, rows in series]


def default_first_age(table: pd.DataFrame, values: list[str], weight: float) -> int:
    """The first age that :func:`read_series` would choose, without its notes and warnings."""
    with warnings.catch_warnings(action="ignore"):
        return _first_age(list(split_series(table, values)), weight, [])


def _settle_last_age(series: list[Series], notes: list[str]) -> None:
    """Open or close the last rows that state no width, alike in all series that end at one age."""
    endings = defaultdict(list)
    for _, rows in series:
        if len(rows) > 1:
            endings[rows["age"].iloc[-1]].append(rows)
    for age, alike in endings.items():
        bare = [rows for rows in alike if not rows["stated"].iloc[-1]]
        if not bare:
            continue
        before = last = 0.0
        if "population" in bare[0]:
            people = np.array([rows["population"].iloc[-2:] for rows in alike], dtype=float)
            before, last = people[np.isfinite(people).all(axis=1)].sum(axis=0)
        if any(np.isinf(rows["width"].iloc[-1]) for rows in alike):
            reason = "as it is in other series"
        elif last > _HEAP * before > 0:
            reason = f"as it holds {last / before:.1f} times the people of the one before"
        else:
            notes.append(
                f"the last age, {age}, is taken to be closed; if it means {age} and over, "
                f"write {age}+ or give it the width inf"
            )
            continue
        notes.append(
            f"the last age is taken to mean {age} and over, {reason}; if not, give its width"
        )
        for rows in bare:
            rows.iloc[-1, rows.columns.get_loc("width")] = np.inf


def _first_age(series: list[Series], weight: float, notes: list[str]) -> int:
    """The age below which the table's zeros are no observations, or 0."""
    whole = pd.concat([rows for _, rows in series], keys=range(len(series)))
    moved, doubts = whole["migrants" if "migrants" in whole else "rate"], []
    for period in _PERIODS:
        young = whole["age"] < period
        if not young.any() or (whole["age"] + whole["width"] > period)[young].any():
            continue
        ages = "ages 0 to 4 are" if period == 5 else "age 0 is"
        if (moved[young] > 0).any():
            if period == 5 and "migrants" in whole:
                _warn_of_mixed_periods(series, whole, weight)
        elif moved[young].isna().all():
            notes.append(f"{ages} left out, as no series has a value there")
            return period
        elif _chance_of_zeros(whole, period, weight) < _CHANCE:
            notes.append(
                f"{ages} left out as zero by definition: nobody so young moved, as when moves "
                f"are counted over {'five years' if period == 5 else 'a year'}; "
                f"{_OVERRULE.format(0)} keeps the zeros"
            )
            return period
        elif period == 5:
            doubts.append(
                "nobody under 5 moved, which in so sparse a table may be chance, so the zeros "
                f"stay; for moves over five years, give {_OVERRULE.format(5)}"
            )
    notes += doubts
    return 0


def _expected_movers(whole: pd.DataFrame, period: int) -> pd.Series:
    """For each series, the movers younger than `period` at the rate of the next ten years."""
    known = whole[whole["migrants"].notna()]
    young, older = (
        known[["migrants", "population"]][ages].groupby(level=0).sum()
        for ages in (known["age"] < period, known["age"].between(period, period + 9))
    )
    rate = older["migrants"] / older["population"].where(older["population"] > 0)
    return (young["population"] * rate).dropna()


def _chance_of_zeros(whole: pd.DataFrame, period: int, weight: float) -> float:
    """The chance that nobody younger than `period` moves, if they move as their elders do."""
    if "migrants" in whole:
        return float(np.exp(-_expected_movers(whole, period).sum() / weight))
    # Rates hide the size of the sample, which shows only in how often other ages are zero.
    older = whole["rate"][whole["age"].between(period, 49)].dropna()
    zeros = whole["rate"][whole["age"] < period].count()
    return float((older == 0).mean() ** zeros)


def _warn_of_mixed_periods(series: list[Series], whole: pd.DataFrame, weight: float) -> None:
    """Name the series that plainly lack movers under 5, in a table where others have them."""
    expected = _expected_movers(whole, 5) / weight
    seen = whole["migrants"][whole["age"] < 5].groupby(level=0).sum()[expected.index]
    odd = expected.index[(seen == 0) & (np.exp(-expected / 2) < _CHANCE / len(series))]
    if len(odd):
        more = f" and {len(odd) - 5} more" * (len(odd) > 5)
        warn(
            f"nobody under 5 moved in {'; '.join(describe(series[i][0]) for i in odd[:5])}{more}, "
            "unlike the rest of the table, so the zeros are fitted; if those are moves over five "
            f"years, fit them apart or give {_OVERRULE.format(5)}"
        )
