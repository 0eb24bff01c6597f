"""Muslimah's two regions: the printed schedules, with assumptions for all that is not printed."""

import warnings

import numpy as np
import pandas as pd

from rantau.migration.schedule.curve import schedule_curve
from rantau.migration.schedule.least_squares import fit_rates
from rantau.projection.multiregional import MultiregionalModel
from rantau.projection.vital.mortality import west_survival
from rantau.tables.bundled import load
from rantau_book.cache import remembered

AGES = pd.Index(range(0, 85, 5), name="age")
READINGS = ("as annual rates", "divided by five", "converted")
#: The levels are those whose life expectancies, 70 and 65, lie near the paper's totals.
ASSUMED = pd.DataFrame(
    {"West level": [21, 19], "TFR": [2.0, 2.5], "share": [0.6, 0.4]},
    index=["Java-Bali", "Outer islands"],
)
_BIRTH_SHARES = pd.Series([0.10, 0.26, 0.27, 0.21, 0.11, 0.04, 0.01], range(15, 50, 5))


def death_rates(level: float) -> pd.Series:
    """Women's annual death rates at a West level, approximated from its survival ratios."""
    ratios = west_survival("female", level, open_age=80).to_numpy()
    lived = 5 * ratios[:-1].cumprod()
    alive = np.append(1, (lived[:-1] + lived[1:]) / 10)
    # Deaths under five crowd into infancy, so l(5) is taken from the two groups above it.
    alive[1] = lived[1] / 5 * np.sqrt(lived[1] / lived[2])
    closed = -np.diff(alive) / (2.5 * (alive[:-1] + alive[1:]))
    return pd.Series(np.append(closed, alive[-1] * (1 - ratios[-1]) / lived[-1]), AGES)


def birth_rates(tfr: float) -> pd.Series:
    """Daughters per woman and year, on an assumed age pattern and 105 boys to 100 girls."""
    return _BIRTH_SHARES.reindex(AGES, fill_value=0) * tfr / 5 * 100 / 205


def annual_rates(proportions: np.ndarray) -> np.ndarray:
    """The constant annual rates that give five-year `proportions` between two regions.

    The last axis holds the two directions. Return moves are allowed for; both regions are taken
    to have the same mortality.

    >>> annual_rates(np.array([0.1, 0.0])).round(4).tolist()
    [0.0211, 0.0]
    """
    both = proportions.sum(axis=-1, keepdims=True).clip(1e-300)
    return proportions * (-np.log1p(-both) / both) / 5


def schedules() -> pd.DataFrame:
    """The two printed schedules, by origin."""
    return load("muslimah/schedules").set_index("origin")


def migration_rates(reading: str) -> pd.DataFrame:
    """The schedules' mean over each age group (section 2.2), under one of ``READINGS``."""
    curves = schedule_curve(np.arange(0.05, 85, 0.1), schedules()).to_numpy()
    means = curves.reshape(2, len(AGES), -1).mean(axis=2).T
    rates = dict(zip(READINGS, (means, means / 5, annual_rates(means)), strict=True))[reading]
    pairs = pd.MultiIndex.from_arrays([ASSUMED.index, ASSUMED.index[::-1]])
    return pd.DataFrame(rates, AGES, pairs)


def vital_rates(assumed: pd.DataFrame = ASSUMED) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The annual death rates and birth rates, by age and region."""
    deaths = pd.DataFrame({name: death_rates(x) for name, x in assumed["West level"].items()})
    births = pd.DataFrame({name: birth_rates(x) for name, x in assumed["TFR"].items()})
    return deaths, births


def population_2005(assumed: pd.DataFrame = ASSUMED) -> pd.DataFrame:
    """The printed total by age and region, aged as if it had always grown as it then did."""
    printed = load("muslimah/projection").set_index("quantity")["value"]
    deaths, births = vital_rates(assumed)
    apart = MultiregionalModel(deaths * 0 + 1, mortality=deaths, fertility=births)
    lived = apart.life_table.pivot_table("person_years", "age", "origin", "sum")
    people = lived.mul(np.exp(-printed["growth_2005_percent"] / 100 * AGES.to_numpy()), axis=0)
    return people / people.sum() * assumed["share"] * printed["population_2005"]


def model(reading: str = READINGS[0], assumed: pd.DataFrame = ASSUMED) -> MultiregionalModel:
    """The two regions in 2005, under one of ``READINGS`` and the paper's rule for the oldest."""
    people, (deaths, births) = population_2005(assumed), vital_rates(assumed)
    moves = migration_rates(reading)
    return MultiregionalModel(
        people, mortality=deaths, fertility=births, migration=moves, open_group="replace"
    )


@remembered
def rogers_fits(rate: pd.Series) -> pd.DataFrame:
    """Least-squares schedules of 11, 9 and 7 parameters for rates by age: a column each."""
    table = pd.DataFrame({"age": rate.index, "rate": rate.to_numpy()})
    with warnings.catch_warnings():  # The chapter shows how far each type misses.
        warnings.filterwarnings("ignore", "poor fit")
        fits = {f"{n} parameters": fit_rates(table, parameters=n).iloc[0] for n in (11, 9, 7)}
    curves = {name: np.asarray(schedule_curve(table["age"], fit)) for name, fit in fits.items()}
    return table[["age"]].assign(**curves)
