"""The method itself, on arrays: from the counts and what is stated to the people of every year."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from rantau.projection.areas import vital_rates as vital
from rantau.projection.areas.assumptions import Path, paths, stated_life_expectancy
from rantau.projection.areas.censuses import total
from rantau.projection.areas.cohort_change import derive, with_plausible_children
from rantau.projection.areas.controls import Controls
from rantau.projection.areas.extrapolation import extrapolate
from rantau.projection.areas.inputs import Inputs
from rantau.projection.areas.places import DEFAULT_PARENT, nest
from rantau.projection.areas.trajectory import Trajectory, carry, migration_factors
from rantau.projection.cohort.scenario import STEP


class Forecast(NamedTuple):
    """The areas' `people` in every year, and how they came about."""

    people: np.ndarray
    trajectory: Trajectory
    stated: dict[str, Path]
    mortality_learned: bool
    warnings: list[str]


def forecast(inputs: Inputs, to: int) -> Forecast:
    """To the year `to`, or to the end of its five-year step."""
    last, places, warnings = inputs.last, inputs.places, list[str]()
    starts = np.arange(last.year, to, STEP)
    stated = paths(inputs.assumptions, places, last.year, starts)

    # Life expectancy: ours between the last two counts, the user's then, and the gains since.
    by_age = len(inputs.censuses) > 1
    middle = ((inputs.censuses if by_age else inputs.history)[-2:][0].year + last.year) / 2
    learned = vital.life_expectancy_between(*inputs.censuses[-2:]) if by_age else None
    level = learned or vital.indonesian_life_expectancy(middle)
    ours = np.tile(level + vital.BY_SEX, (len(last.areas), 1))
    then = paths(inputs.assumptions, places, last.year, np.array([middle - STEP / 2]))
    past = stated_life_expectancy(then, ours, 0, last.people[:, 0].sum(axis=1) + 1e-12)
    gains = np.array([vital.gain(level, year + STEP / 2 - middle) for year in starts])[
        :, None, None
    ]

    censuses = with_plausible_children(inputs.censuses, past, warnings)
    change = derive(censuses, inputs.total, past)
    history = [*censuses[:-1], *inputs.history[len(censuses) - 1 : -1], censuses[-1]]
    growth, line_weight = extrapolate(history, len(starts))
    # The line guards against wrong rates of ours, so it gives way to a user who states them all.
    known = np.prod([stated[name].reach for name in ("tfr", "e0_male", "e0_female")], axis=0)
    factors = migration_factors(
        last.people, change, past + gains, growth, line_weight * (1 - known)
    )

    trajectory = carry(last, change, factors, ours + gains, stated)
    people = trajectory.yearly()
    if inputs.controls.years:
        controls = inputs.controls.every_year(last.year, people)
        trajectory = carry(last, change, factors, ours + gains, stated, controls)
        people = trajectory.yearly()
        for year in controls.years:
            if (ahead := year - last.year) % STEP:
                people[ahead] = controls.met(people[ahead], year)
        warnings += controls.unmet(last.year, people)
    return Forecast(people, trajectory, stated, learned is not None, warnings)


def past_errors(inputs: Inputs) -> pd.DataFrame:
    """From each census that has one before it and one after it, with nothing stated."""
    rows = []
    for n, origin in enumerate(inputs.censuses[1:-1], start=2):
        later, own = inputs.censuses[n], origin.alone
        places = nest(pd.DataFrame({"area": origin.areas}), f"{DEFAULT_PARENT} of all", False)
        found = forecast(Inputs(inputs.censuses[:n], places, Controls(places)), later.year)
        ends = total(found.people[later.year - origin.year]), total(later.of(origin.areas))
        rows += [
            (area, origin.year, later.year, *pair)
            for area, *pair in zip(origin.areas[own], ends[0][own], ends[1][own], strict=True)
        ]
    table = pd.DataFrame(rows, columns=["area", "origin", "year", "population", "actual"])
    return table.assign(error_percent=100 * (table["population"] / table["actual"] - 1))
