"""From arrays back to tidy tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rantau.projection._areas import vital
from rantau.projection._areas.censuses import some
from rantau.projection._areas.cohort_change import LONG_RUN_TFR
from rantau.projection._areas.course import Course
from rantau.projection._areas.inputs import Inputs
from rantau.projection._areas.spread import Backtest, Spread, Z
from rantau.projection._areas.stated import Path
from rantau.projection.cohort import Projection
from rantau.projection.indicators import crude_rates
from rantau.projection.scenario import FERTILE_AGES, SEXES, STEP, Scenario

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


def scenarios(course: Course, areas: pd.Index) -> dict[str, Scenario]:
    ages = _ages(course.people.shape[2])
    starts = [course.start + STEP * period for period in range(len(course.tfr))]
    pattern = pd.Series(vital.FERTILITY_PATTERN, FERTILE_AGES)
    return {
        area: Scenario(
            name=area,
            population=pd.DataFrame(course.people[0, i], ages, SEXES),
            start_year=course.start,
            end_year=starts[-1] + STEP,
            tfr=pd.Series(course.tfr[:, i], starts),
            fertility_pattern=pattern,
            life_expectancy=pd.DataFrame(course.life_expectancy[:, i], starts, SEXES),
            net_migration={
                year: pd.DataFrame(rates, ages, SEXES)
                for year, rates in zip(starts, course.migration[:, i], strict=True)
            },
            migration_age="end",
        )
        for i, area in enumerate(areas)
    }


def with_intervals(
    people: np.ndarray, spread: Spread, inputs: Inputs
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cells and the totals of `people`, which has a first axis of years."""
    ahead = np.arange(len(people))
    names = list(dict.fromkeys([*inputs.last.areas, inputs.parent]))
    axes = {"area": names, "year": inputs.last.year + ahead}

    def table(values: np.ndarray, sd: np.ndarray, **more: Any) -> pd.DataFrame:
        values = np.concatenate([values, values.sum(axis=1, keepdims=True)], axis=1)
        values, factor = values[:, : len(names)], np.exp(Z * sd[:, : len(names)])
        return _tidy(axes | more, population=values, lower=values / factor, upper=values * factor)

    totals = people.sum(axis=(2, 3))
    cells = table(people, spread.of_cells(people, ahead), sex=SEXES, age=_ages(people.shape[2]))
    return cells, table(totals, spread.of_totals(totals, ahead))


def indicators(projections: Sequence[Projection], inputs: Inputs) -> pd.DataFrame:
    tables = {a: own.indicators for a, own in zip(inputs.last.areas, projections, strict=True)}
    if inputs.parent not in tables:
        tables[inputs.parent] = _of_parent(pd.concat(tables.values()))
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


def assumptions(indicators: pd.DataFrame, stated: dict[str, Path], inputs: Inputs) -> pd.DataFrame:
    """The rates of each area and period, and whether each is stated, derived or assumed."""
    areas = inputs.last.areas
    rows = indicators[indicators["area"].isin(areas) & indicators["tfr"].notna()]
    rows = rows.rename(columns={"net_migration_rate": "net_migration"})
    table = rows[["area", "year", *stated]].reset_index(drop=True)
    seen = [area for count in inputs.history[:-1] for area in count.areas]
    migration = np.where(table["area"].isin(seen), "derived", "borrowed" if seen else "assumed")
    ours = {"tfr": np.array("derived"), "net_migration": migration}
    for name, path in stated.items():
        weight = path.weight.T.ravel()
        choices = [np.array("stated"), np.array("towards stated")]
        table[f"{name}_source"] = np.select(
            [weight == 1, weight > 0], choices, ours.get(name, np.array("assumed"))
        )
    until = {area: column.last_valid_index() for area, column in inputs.later.items()}
    ends = table["area"].map(until).astype(float).clip(lower=until.get(inputs.parent))
    met = table["year"] < ends.fillna(until.get(inputs.parent, 0))
    table.loc[met, "net_migration_source"] = "to meet totals"
    return table


def assumptions_by_age(course: Course, areas: pd.Index, to: int) -> pd.DataFrame:
    """By age at the end of the period. The open group's survival is that of both its cohorts."""
    starts, groups = range(course.start, to, STEP), course.people.shape[2]
    periods = slice(len(starts))
    ratios = vital.survival(course.life_expectancy[periods], groups)
    oldest = course.people[periods, :, -2:] + 1e-12
    ratios[:, :, -2] = (ratios[:, :, -2:] * oldest).sum(axis=2) / oldest.sum(axis=2)
    pattern = pd.Series(vital.FERTILITY_PATTERN, FERTILE_AGES).reindex(_ages(groups), fill_value=0)
    fertility = course.tfr[periods, :, None, None] * np.outer(pattern / STEP, [0, 1])
    return _tidy(
        {"area": areas, "year": starts, "sex": SEXES, "age": _ages(groups)},
        survival=ratios[:, :, :-1],
        fertility=fertility,
        net_migration=course.migration[periods],
    )


def past_errors(tests: Sequence[Backtest]) -> pd.DataFrame:
    rows = [
        (area, test.census.year, test.census.year + test.years, projected.sum(), actual.sum())
        for test in tests
        for area, projected, actual in zip(
            test.census.areas[test.kept], test.projected, test.actual, strict=True
        )
    ]
    table = pd.DataFrame(rows, columns=["area", "origin", "year", "population", "actual"])
    return table.assign(error_percent=100 * (table["population"] / table["actual"] - 1))


def counted(inputs: Inputs) -> pd.DataFrame:
    table = pd.DataFrame({count.year: count.totals for count in inputs.history})
    table = table.reindex(inputs.last.areas)
    table.loc[inputs.parent] = table.sum(skipna=False)
    for count in inputs.history:  # A share of a family's people was never counted.
        table.loc[count.areas[~count.alone], count.year] = np.nan
    table = table.rename_axis(index="area", columns="year").stack().dropna()
    return pd.Series(table).reset_index(name="population")


def caveats(used: pd.DataFrame, stated: dict[str, Path], tests: Sequence[Backtest]) -> list[str]:
    """What the user should know to be an assumption, and no finding."""
    said = []
    if (used["tfr_source"] == "derived").any():
        said.append(
            f"a derived TFR starts from the censuses, and is assumed to tend to {LONG_RUN_TFR:g}"
        )
    if (used[["e0_male_source", "e0_female_source"]] == "assumed").any(axis=None):
        male, female = vital.assumed_life_expectancy(used["year"].min() + STEP / 2)
        said.append(
            f"where none is stated, life expectancy is assumed to follow Indonesia's, from "
            f"{male:.0f} for men and {female:.0f} for women"
        )
    for source, words in (("assumed", "is assumed to be 0"), ("borrowed", "is the parent's")):
        if len(areas := used.loc[used["net_migration_source"] == source, "area"].unique()):
            said.append(f"with no earlier count to compare, net migration {words} in {some(areas)}")
    met = used["net_migration_source"] == "to meet totals"
    periods = used.groupby("area", sort=False).cumcount()
    if (met & (stated["net_migration"].weight[periods, pd.factorize(used["area"])[0]] > 0)).any():
        said.append("the later totals overrule the net migration that is stated")
    origins = some(test.census.year for test in tests)
    said.append(
        f"the intervals pool this table's errors from {origins} with those of Indonesia's provinces"
        if tests
        else "the intervals rest on past errors for Indonesia's provinces, since it takes three "
        "censuses to measure a table's own"
    )
    return said
