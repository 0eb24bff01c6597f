"""Checking the counts of a multiregional model, and turning them into rates."""

import numpy as np
import pandas as pd

from rantau.errors import InputError, refuse_rows, warn
from rantau.projection.multiregional.matrices import build

NET = "net_international"


def check_cells(table: pd.DataFrame, names: list[str], numbers: list[str]) -> None:
    """Refuse an empty cell, and a number that cannot be a count."""
    if missing := [name for name in names + numbers if name not in table]:
        raise InputError(f"no column {', '.join(missing)}")
    for name in names + numbers:
        refuse_rows(table, table[name].isna() | (table[name] == ""), f"{name} is missing")
    for name in numbers:
        if len(table) and not pd.api.types.is_numeric_dtype(table[name]):
            raise InputError(f"the column {name} must hold numbers")
        refuse_rows(table, table[name].abs() == np.inf, f"{name} must be finite")
        if name != NET:
            cause = f"{name} must be finite and not negative, not {{{name}:g}}"
            refuse_rows(table, table[name] < 0, cause)


def age_step(ages: pd.Index) -> int:
    """The common width of age groups that start at birth."""
    if len(ages) < 2:
        raise InputError("the model needs at least two age groups")
    if ages[0] != 0:
        raise InputError(
            f"the ages start at {ages[0]:g}, but the model follows people from birth: "
            "give every age group from 0"
        )
    widths = np.diff(ages)
    if (uneven := (widths != widths[0]) | (widths < 1) | (widths % 1 != 0)).any():
        x = uneven.argmax()
        raise InputError(
            f"age {ages[x]:g} is followed by {ages[x + 1]:g}, and 0 by {ages[1]:g}: the groups "
            "must rise in equal whole years, so add any missing group and merge 0 with 1-4"
        )
    return int(widths[0])


def check_period(period: int, population_at: str, ages: pd.Index) -> None:
    """Refuse a period that cannot be made the step of these age groups."""
    if not (period >= 1 and period % 1 == 0):
        raise InputError(f"the period must be a whole number of years from 1, not {period}")
    if population_at not in ("start", "end"):
        raise InputError(f"population_at must be 'start' or 'end', not {population_at!r}")
    if population_at == "start" and period == 1:
        raise InputError("a population at the start of the period needs a period, such as 5")
    if period > 1 and (period % ages[1] or period > ages[-1]):
        raise InputError(
            f"a period of {period} years needs age groups that add up to {period}-year groups, "
            f"but these are {ages[1]:g} years wide and end at {ages[-1]:g}"
        )


def by_age(table: pd.DataFrame, names: list[str]) -> dict[str, pd.DataFrame]:
    """Each of the columns `names`, checked, by age (rows) and region."""
    check_cells(table, ["region"], ["age", *names])
    refuse_rows(
        table,
        table.duplicated(["region", "age"]),
        "{region} has age {age:g} twice; give one sex and one year, or add the sexes up",
    )
    regions = pd.Index(table["region"].unique(), name="region")
    wide = {
        name: table.pivot(index="age", columns="region", values=name)[regions].astype(float)
        for name in names
    }
    ages = wide[names[0]].index
    step = age_step(ages)
    for x, i in np.argwhere(wide[names[0]].isna())[:1]:
        raise InputError(f"{regions[i]} has no row for age {ages[x]:g}, which another region has")
    if "width" in table:
        odd = table["width"].notna() & (table["width"] != step) & (table["age"] < ages[-1])
        refuse_rows(table, odd, f"the group from age {{age:g}} is not {step} years wide")
    return wide


def _check_events(table: pd.DataFrame, events: list[str]) -> None:
    refuse_rows(
        table,
        (table["population"] == 0) & table[events].any(axis=1),
        "{region} has births, deaths or migrants at age {age:g} but no population",
    )
    refuse_rows(
        table,
        (table["age"] == table["age"].max()) & (table["deaths"] == 0),
        "{region} has no deaths in the open group {age:g}+, so nobody there would ever die; "
        "merge the oldest groups, or average the deaths of several years",
    )


def _flows(flows: pd.DataFrame, ages: pd.Index, regions: pd.Index) -> np.ndarray:
    if "age" not in flows:
        raise InputError("no column age; spread_flows gives ages to flows that have none")
    check_cells(flows, ["origin", "destination"], ["age", "migrants"])
    for end in ("origin", "destination"):
        cause = f"the {end} {{{end}}} is not a region of the population table"
        refuse_rows(flows, ~flows[end].isin(regions), cause)
    refuse_rows(flows, ~flows["age"].isin(ages), "no age group starts at {age:g}")
    refuse_rows(
        flows,
        (flows["origin"] == flows["destination"]) & (flows["migrants"] > 0),
        "{origin} is both origin and destination; leave out moves within a region",
    )
    refuse_rows(
        flows,
        flows.duplicated(["origin", "destination", "age"]),
        "the flow from {origin} to {destination} at age {age:g} is given twice",
    )
    moves = np.zeros((len(ages), len(regions), len(regions)))
    ends = (regions.get_indexer(pd.Index(flows[end])) for end in ("origin", "destination"))
    moves[(ages.get_indexer(pd.Index(flows["age"])), *ends)] = flows["migrants"]
    return moves


def _moves(
    table: pd.DataFrame, flows: pd.DataFrame | None, ages: pd.Index, regions: pd.Index
) -> np.ndarray:
    """Migrants by age, origin and destination."""
    x = ages.get_indexer(pd.Index(table["age"]))
    i = regions.get_indexer(pd.Index(table["region"]))
    moves = np.zeros((len(ages), len(regions), len(regions)))
    if flows is not None:
        try:
            moves = _flows(flows, ages, regions)
        except InputError as error:
            raise InputError(f"flows: {error}") from None
    elif len(regions) > 2:
        raise InputError(
            f"with {len(regions)} regions, flows (origin, destination, age, migrants) must say "
            "where the migrants go"
        )
    elif len(regions) == 2:
        if "out_migrants" not in table:
            raise InputError("two regions need the column out_migrants, or flows")
        moves[x, i, 1 - i] = table["out_migrants"]
    rows = table.assign(moved=moves.sum(axis=2)[x, i])
    if "out_migrants" in table:
        refuse_rows(
            rows,
            (rows["moved"] - rows["out_migrants"]).abs() > 1e-6 * rows["out_migrants"],
            "{region} has {out_migrants:.10g} out_migrants at age {age:g}, but "
            + ("its flows add up to {moved:.10g}" if len(regions) > 1 else "no region to go to"),
        )
    refuse_rows(
        rows,
        (rows["population"] == 0) & (rows["moved"] > 0),
        "{region} has flows out at age {age:g} but no population",
    )
    return moves


def _blank_children(table: pd.DataFrame, name: str, period: int) -> pd.DataFrame:
    """A census leaves the migrants of those born in the period blank as often as 0."""
    if name not in table or "age" not in table or not pd.api.types.is_numeric_dtype(table["age"]):
        return table
    return table.assign(**{name: table[name].mask(table[name].isna() & (table["age"] < period), 0)})


def _warn_of_five_years(moves: np.ndarray, people: pd.DataFrame) -> None:
    """Nobody under five moved, where the rate of the next ten years would have moved five."""
    moved, size = pd.Series(moves.sum(axis=(1, 2)), people.index), people.sum(axis=1)
    young, next_ = people.index < 5, (people.index >= 5) & (people.index < 15)
    expected = moved[next_].sum() * size[young].sum() / max(size[next_].sum(), 1)
    if expected >= 5 and not moved[young].any():
        warn(
            "nobody under 5 moved, so the migrants look like five-year counts (migrasi risen), "
            "but they are taken as one year's. Use --period 5 (period=5 in Python), or a period "
            "of 1 if they are a year's moves"
        )


def survivors(wide: dict[str, pd.DataFrame], period: int) -> pd.DataFrame:
    """The population of :func:`by_age` after `period` years of births and deaths alone."""
    people = wide["population"]
    deaths, births = (
        wide[name].div(people.where(people > 0, 1.0)) for name in ("deaths", "births")
    )
    for region in people.columns[deaths.iloc[-1] == 0]:
        raise InputError(f"{region} has no deaths in the open group, so nobody would ever die")
    step, still = int(people.index[1]), np.zeros((*people.shape, people.shape[1]))
    leslie = build(deaths.to_numpy(), births.to_numpy(), still, step, carry=True).leslie
    later = people.to_numpy().ravel()
    for _ in range(period // step):
        later = leslie @ later
    return pd.DataFrame(later.reshape(people.shape), people.index, people.columns)


def _origins(moves: np.ndarray, people: pd.DataFrame) -> pd.DataFrame:
    """The `people` at the end of the period, put back where they began it."""
    arrived = moves.sum(axis=1)
    stayed = people.to_numpy() - arrived
    for x, i in np.argwhere(stayed < -1e-9 * arrived)[:1]:
        raise InputError(
            f"{people.columns[i]} has {arrived[x, i]:,.0f} arrivals at age {people.index[x]:g}, "
            f"but only {people.to_numpy()[x, i]:,.0f} people; give the population at the end of "
            "the period, in the same unit as the migrants"
        )
    return pd.DataFrame(stayed.clip(0) + moves.sum(axis=2), people.index, people.columns)


def _proportions(moves: np.ndarray, origins: pd.DataFrame) -> np.ndarray:
    """The movers among the survivors of those who began the period in each origin."""
    shares = moves / origins.to_numpy().clip(1e-300)[:, :, None]
    if not shares[0].any():
        shares[0] = shares[1] / 2
    return shares


def rates_from_counts(
    table: pd.DataFrame, flows: pd.DataFrame | None, period: int | None, population_at: str
) -> dict[str, pd.DataFrame]:
    """The population and its rates, named as ``MultiregionalModel`` takes them."""
    if period and period > 1:
        table = _blank_children(table, "out_migrants", period)
        flows = None if flows is None else _blank_children(flows, "migrants", period)
    events = ["births", "deaths", *table.columns.intersection(["out_migrants"])]
    wide = by_age(table, ["population", *events, *table.columns.intersection([NET])])
    _check_events(table, events)
    ages, regions = wide["population"].index, wide["population"].columns
    moves = _moves(table, flows, ages, regions)
    if period is None:
        _warn_of_five_years(moves, wide["population"])
    check_period(1 if period is None else period, population_at, ages)
    if period and period > 1:
        wide = {name: part.groupby(ages // period * period).sum() for name, part in wide.items()}
        moves = np.add.reduceat(moves, np.flatnonzero(ages % period == 0))
    people = wide["population"]
    exposed = people.where(people > 0, 1.0)
    if period and period > 1:
        origins = survivors(wide, period) if population_at == "start" else _origins(moves, people)
        kind, moves = "transitions", _proportions(moves, origins)
    else:
        kind, moves = "migration", moves / exposed.to_numpy()[:, :, None]
    pairs = pd.MultiIndex.from_product([regions, regions])
    return {
        "population": people,
        "mortality": wide["deaths"] / exposed,
        "fertility": wide["births"] / exposed,
        kind: pd.DataFrame(moves.reshape(len(people), -1), people.index, pairs),
        NET: wide.get(NET, 0 * people),
    }
