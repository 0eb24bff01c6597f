"""Giving ages to flows that were published without them."""

import numpy as np
import pandas as pd

from rantau._frames import takes_records
from rantau.errors import InputError, refuse_rows
from rantau.migration.schedule.curve import rates
from rantau.projection.multiregional.counts import by_age, check_cells, check_period, survivors

#: The origin of those who lived in another country.
ABROAD = "abroad"
#: The standard Rogers-Castro schedule, taken as yearly rates by age at the move.
STANDARD = dict(a1=0.02, alpha1=0.1, a2=0.06, alpha2=0.1, mu2=20, lambda2=0.4, a0=0.003)  # noqa: C408


def _key(name: object) -> str:
    return "".join(filter(str.isalnum, str(name).casefold()))


def _matrix(flows: pd.DataFrame, regions: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """The people by origin and destination, and the arrivals from abroad by destination."""
    check_cells(flows, ["origin", "destination"], ["migrants"])
    if "age" in flows:
        raise InputError("these flows have ages already")
    place = {_key(region): i for i, region in enumerate(regions)}
    place |= {region: i for i, region in enumerate(regions)}
    ends = {}
    for end, known in (("destination", place), ("origin", {ABROAD: len(regions)} | place)):
        ends[end] = pd.Series([known.get(name, known.get(_key(name))) for name in flows[end]])
        cause = f"the {end} {{{end}}} is not a region of the population table"
        refuse_rows(flows, ends[end].isna(), cause)
    cause = "the flow from {origin} to {destination} is given twice"
    refuse_rows(flows, pd.DataFrame(ends).duplicated(), cause)
    people = np.zeros((len(regions) + 1, len(regions)))
    people[ends["origin"].astype(int), ends["destination"].astype(int)] = flows["migrants"]
    return people[:-1], people[-1]


def _given(schedule: pd.DataFrame, regions: pd.Index, ages: np.ndarray) -> np.ndarray:
    """The rate at each single age (rows), for each origin or in one column for all."""
    name = "median" if "median" in schedule else "rate"
    check_cells(schedule, [], ["age", name])
    areas = schedule["area"].map(_key) if "area" in schedule else pd.Series("", schedule.index)
    twice = schedule.assign(area=areas).duplicated(["area", "age"])
    refuse_rows(schedule, twice, "age {age:g} is given twice; give one sex and one year")
    parts = [schedule]
    if areas.nunique() > 1:
        parts = [schedule[areas == _key(region)] for region in regions]
        for region in regions[[part.empty for part in parts]]:
            raise InputError(f"no curve for {region}; give one for every region, or one for all")
    curves = []
    for part in (part.sort_values("age") for part in parts):
        rows = part["age"].searchsorted(ages, side="right") - 1
        if rows[0] < 0:
            raise InputError(f"the curve must start at age {ages[0]} or before")
        curves.append(part[name].to_numpy()[rows])
        if not curves[-1].any():
            raise InputError("the curve is 0 at every age")
    return np.transpose(curves)


def _profile(
    schedule: pd.DataFrame | None, people: pd.DataFrame, period: int, first: int
) -> np.ndarray:
    """The schedule's mean in each age group, with nobody under `first`."""
    step = int(people.index[1])
    ages = np.arange(first, len(people) * step)
    if schedule is None:
        # Those counted at the end of a period moved, on average, half of it earlier.
        earlier = np.arange(0.05, period, 0.1) if period > 1 else np.zeros(1)
        curves = rates(ages[:, None] + 0.5 - earlier, STANDARD).mean(axis=1, keepdims=True)
    else:
        curves = _given(schedule, people.columns, ages)
    return np.pad(curves, [(first, 0), (0, 0)]).reshape(len(people), step, -1).mean(axis=1)


@takes_records
def spread_flows(
    table: pd.DataFrame,
    flows: pd.DataFrame,
    *,
    period: int,
    schedule: pd.DataFrame | None = None,
    population_at: str = "end",
) -> pd.DataFrame:
    """Share out each flow over the ages, as its origin's population times a schedule.

    `table` has ``region``, ``age`` and ``population``. `flows` has ``origin``, ``destination``
    and ``migrants``, over `period` years. Beyond one year, the ages are those at the end, and
    none goes to children born since the start. ``attrs["notes"]`` says what was assumed. With
    ``population_at="start"`` the population is first aged, by its ``births`` and ``deaths``.

    `schedule` has ``age`` and ``rate`` (or ``median``, as in ``ScheduleFit.curves``): one curve,
    or one for each origin under ``area``. It should come from data of the same period. Only its
    shape counts, and a rate holds until the next age given. The default is Rogers and Castro's
    standard schedule, moved on by half the period.

    If `flows` counts those who stayed in every region, it shows its own population, and each
    origin's flows are scaled to `table`'s. So a matrix of both sexes can serve a table of women.
    Arrivals from the origin ``"abroad"`` count toward that population, and are otherwise left out.

    >>> table = pd.DataFrame({"region": list("AAABBB"), "age": [0, 5, 10] * 2, "population": 900})
    >>> flows = pd.DataFrame({"origin": ["A"], "destination": ["B"], "migrants": [100]})
    >>> spread_flows(table, flows, period=5)["migrants"].round().tolist()
    [0.0, 59.0, 41.0]
    """
    people = by_age(table, ["population"])["population"]
    ages, regions = people.index, people.columns
    check_period(period, population_at, ages)
    if population_at == "start":
        people = survivors(by_age(table, ["population", "births", "deaths"]), period)
    first = period if period > 1 else 0
    try:
        counts, abroad = _matrix(flows, regions)
    except InputError as error:
        raise InputError(f"flows: {error}") from None
    try:
        weights = people.to_numpy() * _profile(schedule, people, period, first)
    except InputError as error:
        raise InputError(f"schedule: {error}") from None

    which = "Rogers and Castro's standard" if schedule is None else "the given"
    notes = [f"the flows have no ages, so they are spread by {which} schedule"]
    if abroad.any():
        notes.append(
            f"{abroad.sum():,.0f} arrivals from abroad are left out, as nobody who left is "
            "counted; give the balance as net_international"
        )
    for region in regions[counts.sum(axis=0) + counts.sum(axis=1) == 0]:
        notes.append(f"{region} has no flow in or out")
    moves = counts - np.diag(counts.diagonal())
    if counts.diagonal().all():
        own = counts.sum(axis=1) if population_at == "start" else counts.sum(axis=0) + abroad
        scale = people.loc[first:].sum().to_numpy() / own
        moves *= scale[:, None]
        if abs(scale - 1).max() > 0.005:
            notes.append(
                f"the population table has {scale.min():.3g} to {scale.max():.3g} times the "
                "people of the matrix, and each origin's flows are scaled likewise"
            )
    else:
        notes.append("not every region's stayers are given, so the flows are not scaled")
    for region in regions[moves.any(axis=1) & ~weights.any(axis=0)]:
        raise InputError(f"{region} has flows out, but nobody at the ages of the schedule")
    shares = weights / weights.sum(axis=0).clip(1e-300)
    i, j = np.nonzero(moves)
    spread = pd.DataFrame(
        {
            "origin": regions[i].repeat(len(ages)),
            "destination": regions[j].repeat(len(ages)),
            "age": np.tile(ages, len(i)),
            "migrants": (shares[:, i] * moves[i, j]).T.ravel(),
        }
    )
    spread.attrs["notes"] = notes
    return spread
