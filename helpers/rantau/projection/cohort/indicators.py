"""The indicators of a projection (Badan Pusat Statistik 2010, Table A.32).

Arrays have a column for each sex, male first. `survival` has a first row for births, and `born`
holds each sex's share of births.
"""

import numpy as np

from rantau.projection.cohort.scenario import STEP


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else np.nan


def structure(people: np.ndarray) -> dict[str, float]:
    """Size and age structure. An open age below 65 leaves the older shares unknown."""
    both, total, ages = people.sum(axis=1), people.sum(), STEP * np.arange(len(people))
    young = both[ages < 15].sum()
    old = both[ages >= 65].sum() if ages[-1] >= 65 else np.nan
    working = total - young - old
    return {
        "population": total,
        "percent_0_14": 100 * _ratio(young, total),
        "percent_15_64": 100 * _ratio(working, total),
        "percent_65_plus": 100 * _ratio(old, total),
        "dependency_ratio": 100 * _ratio(young + old, working),
    }


def reproduction(fertility: np.ndarray, survival: np.ndarray, born: np.ndarray) -> dict[str, float]:
    """Children, daughters, and daughters allowing for mothers' deaths, for each woman."""
    tfr, alive = STEP * fertility.sum(), survival[:-1, 1].cumprod()
    return {"tfr": tfr, "grr": born[1] * tfr, "nrr": born[1] * STEP * fertility @ alive}


def life_expectancy(survival: np.ndarray) -> np.ndarray:
    """The years lived from birth that the survival ratios imply."""
    lived = STEP * survival[:-1].cumprod(axis=0)
    leaving = np.where(survival[-1] < 1, 1 - survival[-1], np.nan)
    return lived[:-1].sum(axis=0) + lived[-1] / leaving


def with_both_sexes(measures: dict[str, np.ndarray], born: np.ndarray) -> dict[str, float]:
    """Measures that start from birth: for each sex, and weighted by its share of births."""
    return {
        f"{name}_{sex}": value
        for name, pair in measures.items()
        for sex, value in zip(("male", "female", "total"), (*pair, pair @ born), strict=True)
    }


def crude_rates(flows: dict[str, float], first: float, last: float) -> dict[str, float]:
    """A period's flows, for one year and for each 1,000 of its mean population."""
    names = {"births": "cbr", "deaths": "cdr", "net_migrants": "net_migration_rate"}
    exposure = STEP * (first + last) / 2
    return {rate: 1000 * _ratio(flows[flow], exposure) for flow, rate in names.items()}
