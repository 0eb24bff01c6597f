"""Scoring a projection of areas on a later census, beside simple rivals."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rantau._frames import takes_records
from rantau.errors import InputError, warn
from rantau.projection.areas import AreaProjection
from rantau.projection.areas.borders import families
from rantau.projection.areas.censuses import (
    ALONE,
    Count,
    as_totals,
    by_age,
    check_censuses,
    check_unit,
    checked,
    regroup,
    some,
    total,
)
from rantau.projection.areas.inputs import Inputs
from rantau.projection.cohort.scenario import SEXES, STEP

_COLUMNS = ["year", "level", "method", "count", "median_error", "mean_error", "coverage", "width"]


@takes_records
def score_projection(result: AreaProjection, later: pd.DataFrame) -> pd.DataFrame:
    """The errors of `result` and of simple rivals, in each projected year that `later` has.

    `later` has ``year`` and ``population``, and perhaps ``area``, ``sex`` and ``age``. A row of
    the result scores one ``method`` at one ``level``: the age-sex ``cells``, the areas' ``totals``
    or the ``parent``. It gives their ``count``, and in percent the ``median_error`` and
    ``mean_error`` without sign, the ``coverage`` of the 95% intervals and their median ``width``.
    An area whose borders have changed is left out, with a warning.

    The rivals are no change; the straight line through the last two totals; and, where the years
    allow it, Hamilton and Perry's cohort-change ratios scaled to that line.

    Examples
    --------
    >>> from rantau.projection import project_areas
    >>> from rantau.tables import book_root, read_table
    >>> table = read_table(book_root() / "data/examples/censuses.csv")  # simulated
    >>> result = project_areas(table[table["year"] < 2020], to=2020)
    >>> score_projection(result, table)["method"].unique().tolist()
    ['projection', 'no change', 'linear', 'Hamilton-Perry']
    """
    inputs, end = result._inputs, result.totals["year"].max()
    last = inputs.last
    later, parent = inputs.named(checked(later, ["year", "population"])), result.parent
    later = later.assign(area=later["area"].replace(ALONE, parent))
    later = later[~later["area"].isin(inputs.places.names[inputs.places.larger[:-1]])]
    later = later[later["year"].between(last.year + 1, end)]
    if later.empty:
        raise InputError(f"no year is among those projected, {last.year + 1} to {end}")
    has_ages = {"sex", "age"} <= set(later)
    rows = []
    for count in by_age(check_censuses(later), []) if has_ages else as_totals(later):
        ours, bounds = _ours(result, count)
        if count.year in inputs.controls.years:
            warn(f"totals for {count.year} were met, so its scores are no test of the method")
        rivals = _rivals(inputs, count.year)
        groups = min(count.groups, last.groups)
        levels: dict[str, tuple[np.ndarray, np.ndarray]] = {}
        own = count.areas.isin([parent]) == (len(last.areas) == 1)
        if own.any():
            areas = _comparable(inputs, Count(count.year, count.areas[own], count.people[own]))
            places = last.areas.get_indexer(areas)
            if has_ages:
                levels["cells"] = places, regroup(count.of(areas), groups)
            levels["totals"] = places, total(count.of(areas))
        if len(last.areas) > 1 and (not own.all() or last.areas.isin(count.areas).all()):
            # A national table has other areas too, and its sum is not the parent's.
            ours_too = ~inputs.elsewhere(count.areas)
            whole = count.people[~own if not own.all() and ours_too.all() else own & ours_too]
            levels["parent"] = np.array([-1]), whole.sum(keepdims=True).ravel()
        for level, (places, actual) in levels.items():
            sizes = np.append(last.totals, last.totals.sum())[places]
            check_unit(actual.sum() / sizes.sum(), f"the people of {count.year}", "the last census")
            for method, people in {"projection": ours, **rivals}.items():
                people = np.concatenate([people, people.sum(axis=0, keepdims=True)])[places]
                cells = level == "cells"
                values = regroup(people, groups) if cells else total(people)
                scores = _errors(values, actual)
                if method == "projection":
                    lower, upper = (bound[places] for bound in bounds[cells])
                    if cells:  # The sum of the bounds of merged ages errs on the wide side.
                        lower, upper = regroup(lower, groups), regroup(upper, groups)
                    inside = ((lower <= actual) & (actual <= upper))[actual > 0]
                    width = (upper - lower)[values > 0] / values[values > 0]
                    scores += [100 * inside.mean(), 100 * np.median(width)]
                rows.append(dict(zip(_COLUMNS, [count.year, level, method, *scores], strict=False)))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _errors(values: np.ndarray, actual: np.ndarray) -> list[float]:
    errors = 100 * np.abs(values[actual > 0] / actual[actual > 0] - 1)
    return [len(errors), np.median(errors), errors.mean()]


def _ours(result: AreaProjection, count: Count) -> tuple[np.ndarray, dict[bool, np.ndarray]]:
    """The areas' people, and the bounds of the cells (True) and the totals, the parent's last."""
    last, columns = result._inputs.last, ["population", "lower", "upper"]
    cells, totals = (
        table.loc[table["year"] == count.year, columns].to_numpy().T
        for table in (result.population, result.totals)
    )
    cells = cells.reshape(len(columns), -1, len(SEXES), last.groups).swapaxes(2, 3)
    return cells[0, : len(last.areas)], {True: cells[1:], False: totals[1:]}


def _comparable(inputs: Inputs, count: Count) -> pd.Index:
    """The areas that have the same borders in `count`. A large error is no reason to omit one."""
    last = inputs.last
    if count.areas.isin(last.areas).all():
        return count.areas
    table = families(last, count, inputs.splits, inputs.provinces)
    changed = table["family"].duplicated(keep=False) | (table["suspected"] != "")
    same = table.index[~changed & (table["then"] > 0) & (table["now"] > 0)]
    if same.empty:
        raise InputError(f"no area has the same borders in {count.year} as in {last.year}")
    left = some(table.index.difference(same, sort=False))
    warn(f"not scored, as they are not the same areas in {last.year} and {count.year}: {left}")
    return same


def _rivals(inputs: Inputs, year: int) -> dict[str, np.ndarray]:
    """An area without an earlier count stays as it is."""
    last, ahead = inputs.last, year - inputs.last.year
    rivals = {"no change": last.people}
    if len(inputs.history) == 1:
        return rivals
    before, now = inputs.history[-2], last.totals
    slope = (now - before.totals.reindex(last.areas)).fillna(0) / (last.year - before.year)
    line = (now + ahead * slope).clip(lower=0).to_numpy()[:, None, None]
    shapes = {"linear": last.people}
    if len(inputs.censuses) > 1:
        gap = last.year - inputs.censuses[-2].year
        if gap % STEP == 0 and gap <= 15:  # Between its own steps, in a straight line.
            times, part = divmod(ahead / gap, 1)
            first, second = (
                _hamilton_perry(inputs.censuses[-2], last, int(times) + n) for n in (0, 1)
            )
            shapes["Hamilton-Perry"] = first + part * (second - first)
    return rivals | {n: line * p / p.sum(axis=(1, 2), keepdims=True) for n, p in shapes.items()}


def _hamilton_perry(before: Count, last: Count, times: int) -> np.ndarray:
    """Each cohort changes as the one before it did, and children keep their ratio to mothers."""
    shift, groups = (last.year - before.year) // STEP, min(before.groups, last.groups)
    first, second = regroup(before.of(last.areas), groups), regroup(last.people, groups)
    first = np.where(first.any(axis=(1, 2), keepdims=True), first, second)

    def older(people: np.ndarray) -> np.ndarray:
        return regroup(people, groups - shift) + 1e-9

    def mothers(people: np.ndarray) -> np.ndarray:
        """Women of 15 to 44 for the children under five, of 20 to 49 for the next, and so on."""
        sums = [people[:, 3 + n : 9 + n, 1].sum(axis=1) for n in range(shift)]
        return np.stack(sums, axis=1)[..., None] + 1e-9

    ratios, children = second[:, shift:] / older(first), second[:, :shift] / mothers(second)
    people = second
    for _ in range(times):
        people = np.concatenate([0 * children, older(people) * ratios], axis=1)
        people[:, :shift] = children * mothers(people)
    # The open group is shared out over any older groups as it is in the last census.
    oldest = last.people[:, groups - 1 :] + 1e-9
    oldest = people[:, -1:] * oldest / oldest.sum(axis=1, keepdims=True)
    return np.concatenate([people[:, :-1], oldest], axis=1)
