"""The two-sex cohort-component projection, in five-year steps.

1. A `scenario` holds the base population and the assumptions of each period.
2. :func:`project` takes a :func:`step` for each period: survival, migration, and then births.
3. `indicators` sums each period up, and `scaling` fits several areas to their parent.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.projection.cohort import indicators
from rantau.projection.cohort.scenario import (
    SEXES,
    STEP,
    Scenario,
    base_population,
    dated,
    fertility_rates,
    in_period,
    migration_age,
    migration_rates,
    period_starts,
    within,
)
from rantau.projection.vital.mortality import west_imr, west_level, west_survival


@dataclass(frozen=True, eq=False)
class Projection:
    """The result of :func:`project`, in the unit of the base population.

    Attributes
    ----------
    population
        ``male`` and ``female`` by ``year`` and ``age``, for every year.
    indicators
        By ``year``, every five years: the size and age structure in that year, and the rates and
        the counts of births, deaths and net migrants over the five years that follow. Those are
        missing for the last year.
    """

    population: pd.DataFrame
    indicators: pd.DataFrame

    @property
    def totals(self) -> pd.Series:
        """The whole population, by year."""
        return self.population.sum(axis=1).groupby("year").sum().rename("population")


def project(scenario: Scenario) -> Projection:
    """Carry each cohort forward by survival and net migration, and add births.

    The method is that of Badan Pusat Statistik (2010, sections A.3.2 and A.5). A cohort takes the
    mean of the migration rates of the two age groups it passes through, unless they are by age at
    the end of the period (see ``migration_age`` in :class:`Scenario`). Between the five-year steps
    the total grows at a constant rate, and each group's share of it moves in a straight line.
    Out-migration that would leave fewer than nobody is refused.
    ``scenario.variants`` are not run: project each in the same way.

    >>> from rantau.projection import Scenario
    >>> scenario = Scenario(
    ...     population=pd.DataFrame({"male": 100, "female": 100}, index=range(0, 80, 5)),
    ...     start_year=2020,
    ...     end_year=2025,
    ...     tfr=2.1,
    ...     fertility_pattern=pd.Series(1, index=range(15, 50, 5)),
    ...     life_expectancy=pd.DataFrame({"male": 70, "female": 74}, index=[2020]),
    ... )
    >>> round(float(project(scenario).indicators.at[2020, "births"]), -1)
    210.0
    """
    people, ages = base_population(scenario), scenario.population.index.rename("age")
    if (scenario.life_expectancy is None) == (scenario.survival is None):
        raise InputError("give either life_expectancy or survival, and not both")
    if not 50 <= (ratio := scenario.boys_per_100_girls) <= 200:
        raise InputError(f"boys_per_100_girls must be from 50 to 200, such as 105, not {ratio:g}")
    born = np.array([ratio, 100]) / (ratio + 100)
    annual, rows = [], {}
    for year in period_starts(scenario.start_year, scenario.end_year):
        try:
            survival, mortality = _mortality(scenario, year)
            fertility = fertility_rates(scenario, year)
            rates, age = migration_rates(scenario, year), migration_age(scenario, year)
            migrate = _migrate_by_end_age if age == "end" else _migrate_by_current_age
            moved = step(
                people, survival, fertility, born, partial(migrate, start=people, rates=rates)
            )
            _refuse_negative(after := moved.after, ages)
        except InputError as error:
            raise InputError(f"{year} to {year + STEP}: {error}") from None
        annual += [between_steps(people, after, elapsed / STEP) for elapsed in range(STEP)]
        rows[year] = summary(people, moved, fertility, survival, born, mortality)
        people = after
    rows[scenario.end_year] = indicators.structure(people)
    years = pd.RangeIndex(scenario.start_year, scenario.end_year + 1, name="year")
    return Projection(
        pd.DataFrame(
            np.vstack([*annual, people]), pd.MultiIndex.from_product([years, ages]), SEXES
        ),
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("year"),
    )


class Step(NamedTuple):
    """Five years. The cohorts are those born in them, and then the age groups at their start."""

    births: np.ndarray
    cohorts: np.ndarray
    survivors: np.ndarray
    after: np.ndarray


def step(
    people: np.ndarray,
    survival: np.ndarray,
    fertility: np.ndarray,
    born: np.ndarray,
    migrate: Callable[[np.ndarray], np.ndarray],
) -> Step:
    """The cohort-component step, for one population or for a stack of them.

    `fertility` holds yearly rates by age, and `born` each sex's share of births. `migrate` turns
    the survivors into the age groups at the end. Women who move have their children where they go.
    """
    cohorts = np.concatenate([np.zeros_like(people[..., :1, :]), people], axis=-2)
    women = (people + migrate(cohorts * survival))[..., 1] / 2
    births = (STEP * fertility[..., None, :] @ women[..., None])[..., 0, 0]
    cohorts[..., 0, :] = births[..., None] * born
    survivors = cohorts * survival
    return Step(births, cohorts, survivors, migrate(survivors))


def summary(
    people: np.ndarray,
    moved: Step,
    fertility: np.ndarray,
    survival: np.ndarray,
    born: np.ndarray,
    mortality: dict[str, np.ndarray],
) -> dict[str, float]:
    """The indicators of one population's step."""
    flows = {
        "births": float(moved.births),
        "deaths": (moved.cohorts - moved.survivors).sum(),
        "net_migrants": (moved.after - aged(moved.survivors)).sum(),
    }
    return {
        **indicators.structure(people),
        **indicators.reproduction(fertility, survival, born),
        **indicators.with_both_sexes(mortality, born),
        **indicators.crude_rates(flows, people.sum(), moved.after.sum()),
        **flows,
    }


def west_mortality(life_expectancy: np.ndarray) -> dict[str, np.ndarray]:
    """Men's and women's life expectancy, and the infant mortality that goes with it."""
    pairs = zip(SEXES, life_expectancy, strict=True)
    imr = [west_imr(sex, west_level(sex, life_expectancy=own)) for sex, own in pairs]
    return {"e0": life_expectancy, "imr": np.array(imr)}


def aged(cohorts: np.ndarray) -> np.ndarray:
    """Age groups at the end of a period, when the two oldest cohorts share the open group."""
    oldest = cohorts[..., -2:, :].sum(axis=-2, keepdims=True)
    return np.concatenate([cohorts[..., :-2, :], oldest], axis=-2)


def between_steps(start: np.ndarray, end: np.ndarray, part: float) -> np.ndarray:
    """The population `part` of the way, from 0 to 1, through a period.

    The last two axes are age and sex, and any before them hold separate populations. The total of
    each grows at a constant rate, and each group's share of it moves in a straight line. So a
    stable population keeps its shape, and a large cohort passes evenly from one group to the next.
    """
    first, last = (people.sum(axis=(-2, -1), keepdims=True) for people in (start, end))
    # To or from nobody there is no rate of growth, and the numbers move in a straight line.
    growth = np.divide(last, first, out=np.ones_like(first + last), where=(first > 0) & (last > 0))
    return (1 - part) * growth**part * start + part * growth ** (part - 1) * end


def _migrate_by_current_age(
    survivors: np.ndarray, start: np.ndarray, rates: np.ndarray
) -> np.ndarray:
    """Each cohort takes the mean rate of its two groups. The newborn are exposed half the time."""
    factors = (
        1 + STEP * (np.vstack([np.zeros(len(SEXES)), rates]) + np.vstack([rates, rates[-1]])) / 2
    )
    for cohort, sex in np.argwhere(factors < 0):
        who = f"aged {STEP * (cohort - 1)} at the start" if cohort else "born in the period"
        raise InputError(
            f"net migration would make the {SEXES[sex]} cohort {who} negative, by removing "
            f"{1 - factors[cohort, sex]:.0%} of it; rates are annual, for each 1,000 people"
        )
    return aged(survivors * factors)


def _migrate_by_end_age(survivors: np.ndarray, start: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Each age group gains its rate times its person-years, which include the migrants' own."""
    half = STEP / 2 * rates
    for group, sex in np.argwhere(half >= 1):
        raise InputError(
            f"net migration, {SEXES[sex]}, age {STEP * group}: by age at the end of the period, "
            f"a rate must be under {2000 / STEP:g} a year for each 1,000 people, "
            f"not {1000 * rates[group, sex]:g}"
        )
    return (aged(survivors) + half * start) / (1 - half)


def _refuse_negative(people: np.ndarray, ages: pd.Index) -> None:
    for group, sex in np.argwhere(people < 0)[::-1]:  # Too few mothers would spoil the births too.
        raise InputError(
            f"net migration would make the {SEXES[sex]} group aged {ages[group]} at the end "
            "negative; rates are annual, for each 1,000 people"
        )


def _mortality(scenario: Scenario, year: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Each cohort's survival ratio, and life expectancy and infant mortality, by sex."""
    ages = list(scenario.population.index)
    if scenario.life_expectancy is None:
        table = in_period(scenario.survival, year)
        if len(table) != len(ages) + 1:
            raise InputError(
                f"survival needs {len(ages) + 1} rows, one for births and one for each age group, "
                f"not {len(table)}"
            )
        if set(table.index) == {-STEP, *ages}:  # labelled as west_survival does
            table = table.sort_index()
        ratios = within(table.set_axis(["birth", *ages]), "survival", 0, 1)
        return ratios, {"e0": indicators.life_expectancy(ratios), "imr": np.full(2, np.nan)}
    given = dated(scenario.life_expectancy, year, "life expectancy")
    if not set(SEXES) <= set(given.index):
        raise InputError("life_expectancy needs the columns male and female")
    levels = {sex: west_level(sex, life_expectancy=given[sex]) for sex in SEXES}
    ratios = np.column_stack([west_survival(sex, levels[sex], open_age=ages[-1]) for sex in SEXES])
    return ratios, west_mortality(given[SEXES].to_numpy(dtype=float))
