"""From arrays back to tidy tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rantau.projection.areas import intervals
from rantau.projection.areas import vital_rates as vital
from rantau.projection.areas.assumptions import Path
from rantau.projection.areas.censuses import some, total
from rantau.projection.areas.cohort_change import LONG_RUN_TFR
from rantau.projection.areas.inputs import Inputs
from rantau.projection.areas.places import Places
from rantau.projection.areas.trajectory import Trajectory
from rantau.projection.cohort import Step, summary, west_mortality
from rantau.projection.cohort.indicators import crude_rates, structure
from rantau.projection.cohort.scenario import FERTILE_AGES, SEXES, STEP, Scenario
from rantau.projection.vital.mortality import survival_ratios

_FLOWS = ["births", "deaths", "net_migrants"]
_SHARES = ["percent_0_14", "percent_15_64", "percent_65_plus"]


def _tidy(axes: dict[str, Any], **columns: np.ndarray) -> pd.DataFrame:
    """Arrays by year, area[, age, sex] as rows by area, year[, sex, age]."""
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    order = (1, 0, 3, 2)[: len(axes)]
    flat = {name: values.transpose(order).ravel() for name, values in columns.items()}
    return pd.DataFrame(flat, index).reset_index()


def _ages(groups: int) -> pd.Index:
    return pd.RangeIndex(0, STEP * groups, STEP, name="age")


def scenarios(run: Trajectory, areas: pd.Index) -> dict[str, Scenario]:
    ages = _ages(run.people.shape[2])
    starts = [run.start + STEP * period for period in range(len(run.tfr))]
    pattern = pd.Series(vital.FERTILITY_PATTERN, FERTILE_AGES)
    return {
        area: Scenario(
            name=area,
            population=pd.DataFrame(run.people[0, i], ages, SEXES),
            start_year=run.start,
            end_year=starts[-1] + STEP,
            tfr=pd.Series(run.tfr[:, i], starts),
            fertility_pattern=pattern,
            life_expectancy=pd.DataFrame(run.life_expectancy[:, i], starts, SEXES),
            net_migration={
                year: pd.DataFrame(rates, ages, SEXES)
                for year, rates in zip(starts, run.migration[:, i], strict=True)
            },
            migration_age="end",
        )
        for i, area in enumerate(areas)
    }


def labelled(table: pd.DataFrame, places: Places, levels: bool) -> pd.DataFrame:
    """The rows of the places that are shown, with any ``code``, and with `levels` the ``level``."""
    known = places.table.set_index("area")
    table = table[table["area"].map(known["shown"]).astype(bool)].reset_index(drop=True)
    if known["code"].any():
        table["code"] = table["area"].map(known["code"].mask(known["code"] == ""))
    if levels:
        table["level"] = table["area"].map(known["level"])
    return table


def with_intervals(people: np.ndarray, inputs: Inputs) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cells and the totals of every place, from the areas' `people` in each year."""
    places = inputs.places
    people, sd = places.sums(people, axis=1), intervals.decade_sd(inputs.history, places)
    axes = {"area": places.names, "year": inputs.last.year + np.arange(len(people))}
    lower, upper = intervals.of_cells(people, sd)
    by_age = axes | {"sex": SEXES, "age": _ages(people.shape[2])}
    cells = _tidy(by_age, population=people, lower=lower, upper=upper)
    lower, upper = intervals.of_totals(total(people), sd)
    return cells, _tidy(axes, population=total(people), lower=lower, upper=upper)


def indicators(run: Trajectory, places: Places) -> pd.DataFrame:
    groups, tables = run.people.shape[2], {}
    survival = survival_ratios(run.life_expectancy, groups)
    years = pd.Index(run.start + STEP * np.arange(len(run.people)), name="year")
    for i, area in enumerate(places.areas):
        rows = [
            summary(
                run.people[n, i],
                Step(*(part[i] for part in moved)),
                run.tfr[n, i] * vital.fertility(groups),
                survival[n, i],
                vital.BORN,
                west_mortality(run.life_expectancy[n, i]),
            )
            for n, moved in enumerate(run.steps)
        ]
        tables[area] = pd.DataFrame([*rows, structure(run.people[-1, i])], years)
    for place in places.larger:
        if places.table.at[place, "shown"]:
            inside = [tables[area] for area in places.areas[places.members[place]]]
            tables[places.names[place]] = _of_parent(pd.concat(inside))
    return pd.concat(tables, names=["area"]).reset_index()


def _of_parent(rows: pd.DataFrame) -> pd.DataFrame:
    """Counts are summed, and a rate is the areas' mean with the weights of its denominator."""

    def mean(columns: Sequence[str], weights: pd.Series) -> pd.DataFrame:
        sums = rows[list(columns)].mul(weights, axis=0).groupby("year").sum(min_count=1)
        return sums.div(weights.groupby("year").sum(), axis=0)

    table = rows[["population", *_FLOWS]].groupby("year").sum(min_count=1)
    size = table["population"]
    rates = {
        year: crude_rates(dict(table.loc[year, _FLOWS]), size[year], size[year + STEP])
        for year in table.index[:-1]
    }
    mothers = (rows["births"] / rows["tfr"]).fillna(rows["population"] * 1e-12)
    from_birth = [name for name in rows if str(name).startswith(("e0_", "imr_"))]
    parts = [
        table,
        mean(_SHARES, rows["population"]),
        mean(["dependency_ratio"], rows["population"] * rows["percent_15_64"]),
        mean(["tfr", "grr", "nrr"], mothers),
        mean(list(map(str, from_birth)), rows["births"] + rows["population"] * 1e-12),
        pd.DataFrame(rates).T,
    ]
    return pd.concat(parts, axis=1)[rows.columns].rename_axis("year")


def assumptions(
    indicators: pd.DataFrame, stated: dict[str, Path], inputs: Inputs, learned: bool
) -> pd.DataFrame:
    """The rates of each area and period, and whether each is stated, derived or assumed."""
    areas = inputs.last.areas
    rows = indicators[indicators["area"].isin(areas) & indicators["tfr"].notna()]
    rows = rows.rename(columns={"net_migration_rate": "net_migration"})
    table = rows[["area", "year", *stated]].reset_index(drop=True)
    seen = [area for count in inputs.history[:-1] for area in count.areas]
    migration = np.where(table["area"].isin(seen), "derived", "borrowed" if seen else "assumed")
    ours = {"tfr": np.array("derived"), "net_migration": migration}
    for name, path in stated.items():
        weight, reach = path.weight[:, : len(areas)].T.ravel(), path.reach.T.ravel()
        table[f"{name}_source"] = np.select(
            [weight == 1, (weight == 0) & (reach == 1), reach > 0],
            [np.array(words) for words in ("stated", "stated for the parent", "towards stated")],
            ours.get(name, np.array("derived" if learned else "assumed")),
        )
    until = pd.Series(inputs.controls.until(), areas)
    table.loc[table["year"] < table["area"].map(until), "net_migration_source"] = "to meet totals"
    return table


def assumptions_by_age(run: Trajectory, areas: pd.Index, to: int) -> pd.DataFrame:
    """By age at the end of the period. The open group's survival is that of both its cohorts."""
    starts, groups = range(run.start, to, STEP), run.people.shape[2]
    periods = slice(len(starts))
    ratios = survival_ratios(run.life_expectancy[periods], groups)
    oldest = run.people[periods, :, -2:] + 1e-12
    ratios[:, :, -2] = (ratios[:, :, -2:] * oldest).sum(axis=2) / oldest.sum(axis=2)
    fertility = run.tfr[periods, :, None, None] * np.outer(vital.fertility(groups), [0, 1])
    return _tidy(
        {"area": areas, "year": starts, "sex": SEXES, "age": _ages(groups)},
        survival=ratios[:, :, :-1],
        fertility=fertility,
        net_migration=run.migration[periods],
    )


def counted(inputs: Inputs) -> pd.DataFrame:
    table = pd.DataFrame({count.year: count.totals for count in inputs.history})
    table = table.reindex(inputs.last.areas)
    places = inputs.places
    for place in places.larger:
        inside = places.areas[places.members[place]]
        table.loc[places.names[place]] = table.loc[inside].sum(skipna=False)
    for count in inputs.history:  # A share of a family's people was never counted.
        table.loc[count.areas[~count.alone], count.year] = np.nan
    table = table.rename_axis(index="area", columns="year").stack().dropna()
    return pd.Series(table).reset_index(name="population")


def caveats(used: pd.DataFrame, stated: dict[str, Path], inputs: Inputs) -> list[str]:
    """What the user should know to be an assumption, and no finding."""
    said = []
    if (used["tfr_source"] == "derived").any():
        said.append(
            f"a derived TFR starts from the censuses, and is assumed to tend to {LONG_RUN_TFR:g}"
        )
    for source, words in {
        "assumed": "is assumed to follow Indonesia's",
        "derived": "is derived from the older cohorts, and assumed to rise",
    }.items():
        if len(
            own := used[(used["e0_male_source"] == source) & (used["e0_female_source"] == source)]
        ):
            said.append(
                f"where none is stated, life expectancy {words}, from "
                f"{own['e0_male'].iloc[0]:.0f} for men and {own['e0_female'].iloc[0]:.0f} for women"
            )
    for source, words in (("assumed", "is assumed to be 0"), ("borrowed", "is the parent's")):
        if len(areas := used.loc[used["net_migration_source"] == source, "area"].unique()):
            said.append(f"with no comparable earlier count, net migration {words} in {some(areas)}")
    nation = inputs.places.table.iloc[-1]["level"] == "nation"
    if nation and (used["net_migration_source"] == "derived").all():
        said.append(
            "the net migration of Indonesia as a whole is mostly a change in how it was counted, "
            "and adds up over decades; state net_migration for Indonesia, or use --meet"
        )
    met = used["net_migration_source"] == "to meet totals"
    if met.any() and len(inputs.history) == 1 < len(inputs.last.areas):
        said.append(
            "one census cannot show which areas gain migrants and which lose them, so the "
            "intervals are wide; add the areas' earlier totals (--totals)"
        )
    periods = used.groupby("area", sort=False).cumcount()
    if (met & (stated["net_migration"].reach[periods, pd.factorize(used["area"])[0]] > 0)).any():
        said.append("the figures to meet overrule the net migration that is stated")
    said.append("the intervals rest on past errors in Indonesia, Brazil, Florida and Sweden")
    return said
