"""Checking the counts of a multiregional model, and turning them into rates."""

import numpy as np
import pandas as pd

from rantau.errors import InputError, refuse_rows


def _check_cells(table: pd.DataFrame, names: list[str], numbers: list[str]) -> None:
    if missing := [name for name in names + numbers if name not in table]:
        raise InputError(f"no column {', '.join(missing)}")
    for name in names + numbers:
        refuse_rows(table, table[name].isna() | (table[name] == ""), f"{name} is missing")
    for name in numbers:
        if len(table) and not pd.api.types.is_numeric_dtype(table[name]):
            raise InputError(f"the column {name} must hold numbers")
        bad = (table[name] < 0) | (table[name] == np.inf)
        refuse_rows(table, bad, f"{name} must be finite and not negative, not {{{name}:g}}")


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


def _check_table(table: pd.DataFrame) -> None:
    events = ["births", "deaths", *table.columns.intersection(["out_migrants"])]
    _check_cells(table, ["region"], ["age", "population", *events])
    refuse_rows(
        table,
        table.duplicated(["region", "age"]),
        "{region} has age {age:g} twice; give one sex and one year, or add the sexes up",
    )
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
    _check_cells(flows, ["origin", "destination"], ["age", "migrants"])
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


def rates_from_counts(table: pd.DataFrame, flows: pd.DataFrame | None) -> dict[str, pd.DataFrame]:
    """The population and its annual rates, named as ``MultiregionalModel`` takes them."""
    _check_table(table)
    regions = pd.Index(table["region"].unique(), name="region")
    wide = {
        name: table.pivot(index="age", columns="region", values=name)[regions].astype(float)
        for name in ("population", "births", "deaths")
    }
    people = wide["population"]
    ages = people.index
    step = age_step(ages)
    for x, i in np.argwhere(people.isna())[:1]:
        raise InputError(f"{regions[i]} has no row for age {ages[x]:g}, which another region has")
    if "width" in table:
        odd = table["width"].notna() & (table["width"] != step) & (table["age"] < ages[-1])
        refuse_rows(table, odd, f"the group from age {{age:g}} is not {step} years wide")
    exposed = people.where(people > 0, 1.0)
    moves = _moves(table, flows, ages, regions) / exposed.to_numpy()[:, :, None]
    pairs = pd.MultiIndex.from_product([regions, regions])
    return {
        "population": people,
        "mortality": wide["deaths"] / exposed,
        "fertility": wide["births"] / exposed,
        "migration": pd.DataFrame(moves.reshape(len(ages), -1), ages, pairs),
    }
