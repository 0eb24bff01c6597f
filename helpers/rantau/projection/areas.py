"""From census tables to a projection of every area, with intervals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rantau._frames import takes_records
from rantau.errors import InputError
from rantau.projection._areas import results, spread
from rantau.projection._areas.cohort_change import derive
from rantau.projection._areas.course import Course, carry
from rantau.projection._areas.inputs import Inputs, gather, within
from rantau.projection._areas.stated import check_assumptions, paths, to_meet
from rantau.projection.cohort import project
from rantau.projection.scenario import STEP, Scenario

_LONGEST = 100
_ONE_CENSUS = (
    "the census of {year} alone shows fertility, but not migration. Add an earlier census to the "
    "table, or give earlier or later totals (--totals), or state net_migration (--assumptions)"
)


@dataclass(frozen=True, eq=False)
class AreaProjection:
    """The result of :func:`project_areas`. Its tables are tidy, and the parent's rows come last.

    Attributes:
        population: ``area``, ``year``, ``sex``, ``age`` and ``population`` for every year, with
            the 95% interval from ``lower`` to ``upper``.
        totals: The same without ``sex`` and ``age``.
        indicators: Those of :class:`Projection`, by ``area`` and every fifth ``year``.
        assumptions: For each area and period, ``tfr``, ``e0_male``, ``e0_female`` and
            ``net_migration``, and in ``tfr_source`` and so on where each comes from.
        assumptions_by_age: ``survival``, ``fertility`` and ``net_migration`` by sex and age.
        past_errors: The totals that the method gives from each earlier census, beside the next one.
        counted: The totals that were used, where an area had a count of its own.
        scenarios: By area, the :class:`Scenario` from which :func:`project` gives its people.
        parent: The name of the sum of the areas. A lone area is its own parent.
        notes: How the tables were understood, and what is assumed.
    """

    population: pd.DataFrame
    totals: pd.DataFrame
    indicators: pd.DataFrame
    assumptions: pd.DataFrame
    assumptions_by_age: pd.DataFrame
    past_errors: pd.DataFrame
    counted: pd.DataFrame
    scenarios: Mapping[str, Scenario]
    parent: str
    notes: tuple[str, ...]
    _inputs: Inputs = field(repr=False)


@takes_records
def project_areas(
    table: pd.DataFrame,
    *,
    to: int,
    assumptions: pd.DataFrame | None = None,
    totals: pd.DataFrame | None = None,
    parent: str = "Total",
    splits: Mapping[str, str | None] | None = None,
) -> AreaProjection:
    """Project every area of a census table by age and sex, from its last census to the year `to`.

    Fertility comes from the children in each census. Life expectancy is assumed. The change in a
    cohort that deaths do not explain is carried on as net migration, though it also holds the
    censuses' errors. Each area's rates are shrunk towards those of the parent, which is their sum.

    >>> from rantau.tables import book_root, read_table
    >>> table = read_table(book_root() / "data/examples/censuses.csv")  # simulated
    >>> result = project_areas(table, to=2030)
    >>> result.totals.columns.tolist()
    ['area', 'year', 'population', 'lower', 'upper']

    Parameters
    ----------
    table
        ``year``, ``sex``, ``age`` and ``population`` in persons, and perhaps ``area`` and ``code``.
    assumptions
        Any of ``tfr``, ``life_expectancy`` (or ``e0_male`` and ``e0_female``) and
        ``net_migration`` (a year, for each 1,000 people). A row holds for its ``area`` and for the
        five years from its ``year``, or for all where it gives none. A missing value is derived.
    totals
        ``year`` and ``population``, and perhaps ``area``. Earlier totals show migration. Later
        ones are met. Rows without an area, or with the name `parent`, are the parent's.
    parent
        The name of the sum of the areas.
    splits
        For an area that appears, the one that it came from, or None if it came from none. Other
        splits are guessed from the totals. Each gives a :class:`rantau.FitWarning`.
    """
    inputs = gather(table, totals, parent, splits or {})
    last = inputs.last
    if to % 1 or not 0 < to - last.year <= _LONGEST:
        raise InputError(
            f"the last census is of {last.year}, so the year to project to must be from "
            f"{last.year + 1} to {last.year + _LONGEST}, not {to}"
        )
    if len(inputs.history) == 1 and inputs.later.empty and assumptions is None:
        raise InputError(_ONE_CENSUS.format(year=last.year))
    inputs.later = inputs.later.loc[[y for y in inputs.later.index if y <= last.year + _LONGEST]]
    end = int(max([to, *inputs.later.index]))
    starts = np.arange(last.year, end, STEP)
    years = pd.RangeIndex(last.year, starts[-1] + STEP + 1)
    with within("assumptions"):
        if assumptions is not None:
            assumptions = check_assumptions(assumptions, last, inputs.parent)
        stated = paths(assumptions, last.areas, starts)

    derived = derive(inputs.censuses, inputs.total)
    course, tests = carry(last, derived, end, stated), spread.backtests(inputs.censuses)
    errors = spread.calibrate(course, tests)
    if len(inputs.later):
        free = _totals(course, years, last.areas)
        with within("totals"):
            wanted = free * to_meet(free, inputs.later, inputs.parent)
        course = carry(last, derived, end, stated, wanted.loc[starts + STEP].to_numpy())

    scenarios = results.scenarios(course, last.areas)
    projections = [project(scenario) for scenario in scenarios.values()]
    shape = (len(years), last.groups, -1)
    people = np.stack([own.population.to_numpy().reshape(shape) for own in projections], axis=1)
    if len(inputs.later):  # A stated year may lie between two steps.
        people *= (wanted.to_numpy() / people.sum(axis=(2, 3)))[:, :, None, None]

    population, sums = results.with_intervals(people[: int(to) - last.year + 1], errors, inputs)
    indicators = results.indicators(projections, inputs)
    used = results.assumptions(indicators, stated, inputs)
    return AreaProjection(
        population,
        sums,
        indicators[indicators["year"] <= to].reset_index(drop=True),
        used[used["year"] < to].reset_index(drop=True),
        results.assumptions_by_age(course, last.areas, int(to)),
        results.past_errors(tests),
        results.counted(inputs),
        scenarios,
        inputs.parent,
        (*inputs.notes, *results.caveats(used, stated, tests)),
        inputs,
    )


def _totals(course: Course, years: pd.Index, areas: pd.Index) -> pd.DataFrame:
    return pd.DataFrame([course.at(year).sum(axis=(1, 2)) for year in years], years, areas)
