"""From census tables to a projection of every area, with intervals.

1. `inputs` checks the tables. With `places` it learns which areas lie in which, and with `borders`
   it puts the earlier counts on the borders of the last census.
2. `forecast` runs the method. `vital_rates` gives life expectancy and the TFR. `cohort_change`
   finds the change that births and deaths do not explain, which goes on as migration.
3. `trajectory` carries the areas forward. Each total is averaged with its `extrapolation`.
4. The user's `assumptions` replace ours, and the areas are fitted to any `controls`.
5. `intervals` and `results` make the tables, and `scoring` compares them with a later census.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from rantau._frames import takes_records
from rantau.errors import InputError, warn
from rantau.projection.areas import results
from rantau.projection.areas.forecast import forecast, past_errors
from rantau.projection.areas.inputs import LONGEST, Inputs, gather
from rantau.projection.cohort.scenario import Scenario

_ONE_CENSUS = (
    "the census of {year} alone shows fertility, but not migration. Add an earlier census to the "
    "table, or give earlier or later totals (--totals), or a projection to meet (--meet), or state "
    "net_migration (--assumptions)"
)


@dataclass(frozen=True, eq=False)
class AreaProjection:
    """The result of :func:`project_areas`. Its tables are tidy, and the parent's rows come last.

    Each table also has the ``code`` if the censuses had one. With levels, the larger places follow
    the areas in `population`, `totals` and `indicators`, and these have the ``level``.

    Attributes
    ----------
    population
        ``area``, ``year``, ``sex``, ``age`` and ``population`` for every year, with the 95%
        interval from ``lower`` to ``upper``.
    totals
        The same without ``sex`` and ``age``.
    indicators
        Those of :class:`Projection`, by ``area`` and every fifth ``year``.
    assumptions
        For each area and period, ``tfr``, ``e0_male``, ``e0_female`` and ``net_migration``, and in
        ``tfr_source`` and so on where each comes from.
    assumptions_by_age
        ``survival``, ``fertility`` and ``net_migration`` by sex and age.
    past_errors
        The totals that the method gives from each earlier census, beside the next one.
    counted
        The totals that were used, where an area had a count of its own.
    scenarios
        By area, the :class:`Scenario` from which :func:`project` gives its people.
    parent
        The name of the sum of the areas. A lone area is its own parent.
    notes
        How the tables were understood, and what is assumed.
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
    levels: bool | str | Sequence[str] = False,
    meet: pd.DataFrame | None = None,
) -> AreaProjection:
    """Project every area of a census table by age and sex, from its last census to the year `to`.

    Fertility comes from the children in the last census. Life expectancy is Indonesia's, unless the
    older cohorts clearly show another. The change in a cohort that deaths do not explain is carried
    on as net migration, though it also holds the censuses' errors. Each area's total is averaged
    with a straight line through its counts. The parent is the sum of the areas.

    In the other tables a place is known by its ``code`` or its ``area``, and may be an area, a
    larger place or the parent. The rows of other places are left out, with a note.

    Parameters
    ----------
    table
        ``year``, ``sex``, ``age`` and ``population`` in persons, and perhaps ``area`` and ``code``.
    assumptions
        Any of ``tfr``; ``life_expectancy`` (or ``e0_male`` and ``e0_female``) or ``imr`` (or
        ``imr_male`` and ``imr_female``, for each 1,000 births); and ``net_migration`` (a year, for
        each 1,000 people). A row holds for its ``area`` and for the five years from its ``year``,
        or for all where it gives none. A larger place's value holds for the sum of its areas.
    totals
        ``year`` and ``population``, and perhaps ``area``. Earlier totals show migration. Later
        ones are met by migrants. Rows without an area are the parent's.
    parent
        The name of the sum of the areas.
    splits
        For an area that appears, the one that it came from, or None if it came from none.
        Indonesia's newer provinces and regencies are known. Each split, and each area that cannot
        be traced, gives a :class:`rantau.FitWarning`.
    levels
        True adds the provinces that BPS's codes give to the results. Or name one or more columns
        of `table` that hold each area's larger places.
    meet
        A projection by ``year``, ``sex`` and ``age``, of the parent or of other places. In each of
        its years after the census, their areas add up to its ``population`` in every group.

    Examples
    --------
    >>> from rantau.tables import book_root, read_table
    >>> table = read_table(book_root() / "data/examples/censuses.csv")  # simulated
    >>> result = project_areas(table, to=2030)
    >>> result.totals.columns.tolist()
    ['area', 'year', 'population', 'lower', 'upper']
    """
    inputs = gather(
        table,
        assumptions=assumptions,
        totals=totals,
        meet=meet,
        parent=parent,
        splits=splits or {},
        levels=levels,
    )
    last, places = inputs.last, inputs.places
    if to % 1 or not 0 < to - last.year <= LONGEST:
        raise InputError(
            f"the last census is of {last.year}, so the year to project to must be from "
            f"{last.year + 1} to {last.year + LONGEST}, not {to}"
        )
    if len(inputs.history) == 1 and not inputs.controls.years and assumptions is None:
        raise InputError(_ONE_CENSUS.format(year=last.year))

    found = forecast(inputs, int(max([to, *inputs.controls.years])))
    for text in found.warnings:
        warn(text)
    scenarios = results.scenarios(found.trajectory, last.areas)
    indicators = results.indicators(found.trajectory, places)
    used = results.assumptions(indicators, found.stated, inputs, found.mortality_learned)
    tables = (
        *results.with_intervals(found.people[: int(to) - last.year + 1], inputs),
        indicators[indicators["year"] <= to],
        used[used["year"] < to],
        results.assumptions_by_age(found.trajectory, last.areas, int(to)),
        past_errors(inputs),
        results.counted(inputs),
    )
    cells, sums, indicators, rates, by_age, errors, counted = (
        results.labelled(own, places, bool(levels) and n < 3) for n, own in enumerate(tables)
    )
    notes = (*dict.fromkeys(inputs.notes), *results.caveats(used, found.stated, inputs))
    return AreaProjection(
        cells,
        sums,
        indicators,
        rates,
        by_age,
        errors,
        counted,
        scenarios,
        places.parent,
        notes,
        inputs,
    )
