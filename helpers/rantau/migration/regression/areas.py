"""A table of areas, checked and standardised for a regression, and that regression's priors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rantau.errors import InputError, refuse_rows, warn
from rantau.migration.schedule.priors import Changes, checked_changes

#: Normal priors: the SD of the intercept about the log crude rate, and of a standardised slope.
INTERCEPT_SD, SLOPE_SD = 2.0, 1.0
#: The log-normal prior of the dispersion: its median, and its log's SD.
DISPERSION_PRIOR = (10.0, 2.0)
#: The covariates that link a schedule to the regression, as ratios of its parameters.
LINKS = {"W6": ("a1", "a2"), "W7": ("alpha1", "alpha2")}
FAMILIES = ("negative_binomial", "poisson")

_NOT_COVARIATES = ("area", "code", "migrants", "population")
_MAX_INFLATION = 10
_ANSWERS = dict.fromkeys(["true", "yes", "ya", "benar"], 1.0)
_ANSWERS |= dict.fromkeys(["false", "no", "tidak", "salah"], 0.0)


@dataclass(frozen=True)
class Areas:
    """`table` has area, migrants, population, and the covariates that index the two Series."""

    table: pd.DataFrame
    centre: pd.Series
    scale: pd.Series
    #: The priors that are not the defaults.
    priors: Changes = field(default_factory=dict)
    #: The people that one respondent stands for. The likelihood counts respondents.
    weight: float = 1.0

    @property
    def terms(self) -> list[str]:
        return ["intercept", *self.centre.index]

    @property
    def migrants(self) -> np.ndarray:
        return self.table["migrants"].to_numpy(dtype=float) / self.weight

    @property
    def offset(self) -> np.ndarray:
        return np.log(self.table["population"].to_numpy(dtype=float) / self.weight)

    @property
    def log_rate(self) -> float:
        """The log crude rate of all the areas together, on which the intercept's prior centres."""
        people = self.table["population"].sum() / self.weight
        return float(np.log((self.migrants.sum() + 0.5) / people))

    @property
    def coefficient_prior(self) -> np.ndarray:
        """The means, then the SDs, of the normal priors of the standardised coefficients."""
        priors = {"intercept": (self.log_rate, INTERCEPT_SD), **self.priors}
        return np.array([priors.get(term, (0.0, SLOPE_SD)) for term in self.terms]).T.copy()

    @property
    def dispersion_prior(self) -> tuple[float, float]:
        """The mean and SD of the log of the dispersion."""
        median, log_sd = self.priors.get("dispersion", DISPERSION_PRIOR)
        return math.log(median), log_sd

    @cached_property
    def design(self) -> np.ndarray:
        """A column of ones, then the standardised covariates."""
        z = (self.table[self.centre.index] - self.centre) / self.scale
        return np.column_stack([np.ones(len(z)), z.to_numpy(dtype=float)])

    def without(self, position: int) -> "Areas":
        """All but one area, on the same scale."""
        return replace(self, table=self.table[np.arange(len(self.table)) != position])

    def natural(self, standardised: np.ndarray) -> np.ndarray:
        """Coefficients (last axis) per unit of each covariate, from those per SD."""
        slopes = standardised[..., 1:] / self.scale.to_numpy()
        intercept = standardised[..., 0] - slopes @ self.centre.to_numpy()
        return np.concatenate([intercept[..., None], slopes], axis=-1)


def check_family(family: str) -> None:
    if family not in FAMILIES:
        raise InputError(f"the family must be {' or '.join(FAMILIES)}, not {family!r}")


def answers(column: pd.Series) -> pd.Series:
    """1 for true, yes or ya, 0 for false, no or tidak, and NaN for anything else."""
    return column.astype(str).str.strip().str.casefold().map(_ANSWERS).astype(float)


def complete_numbers(table: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """`table`, with an area and a finite number in each of `columns` on every row.

    A covariate's :func:`answers` become numbers.
    """
    if missing := [name for name in ["area", *columns] if name not in table]:
        raise InputError(
            f"no column {', '.join(missing)}; the columns are {', '.join(map(str, table.columns))}"
        )
    refuse_rows(table, table["area"].isna(), "the area is missing")
    table = table.copy()
    for name in columns:
        cells = pd.DataFrame({"name": name, "value": table[name], "area": table["area"]})
        table[name] = pd.to_numeric(table[name], errors="coerce").astype(float)
        if name not in ("age", *_NOT_COVARIATES):
            table[name] = np.where(table[name].isna(), answers(cells["value"]), table[name])
        empty = cells["value"].isna() | cells["value"].isin([""])
        refuse_rows(cells, empty, "{name} is missing for {area}")
        refuse_rows(cells, ~np.isfinite(table[name]), "{name} is '{value}', which is not a number")
    for name in {"migrants", "population"}.intersection(columns):
        refuse_rows(table, table[name] < 0, f"{name} is negative ({{{name}:g}})")
    return table


def require_same_areas(first: pd.Series, second: pd.Series, names: tuple[str, str]) -> None:
    """Refuse two tables, called `names`, unless they hold the same areas."""
    faults = []
    for here, there, name in ((first, second, names[0]), (second, first, names[1])):
        if alone := [str(area) for area in here[~here.isin(there)].unique()]:
            more = f" and {len(alone) - 5} more" if len(alone) > 5 else ""
            faults.append(f"only in {name}: {', '.join(alone[:5])}{more}")
    if faults:
        raise InputError(f"the areas do not match; {'; '.join(faults)}")


def covariate_names(table: pd.DataFrame, covariates: Sequence[str] | None) -> list[str]:
    """The covariates asked for, or by default every column that has no other meaning."""
    if covariates is None:
        return [name for name in table if name not in _NOT_COVARIATES]
    return [covariates] if isinstance(covariates, str) else list(dict.fromkeys(covariates))


def read_areas(
    table: pd.DataFrame,
    covariates: Sequence[str] | None,
    links: int = 0,
    priors: Changes | None = None,
    weight: float = 1.0,
) -> Areas:
    """Check a table for a regression with `links` more coefficients than it has covariates."""
    if not 0 < weight < np.inf:
        raise InputError(f"the weight must be a positive number, not {weight}")
    names = covariate_names(table, covariates)
    reserved = ["intercept", "dispersion", *_NOT_COVARIATES, *list(LINKS)[:links]]
    if taken := [name for name in names if name in reserved]:
        raise InputError(f"a covariate cannot be called {taken[0]}; rename that column")
    known = ["intercept", *map(str, names), *list(LINKS)[:links], "dispersion"]
    priors = checked_changes(priors, known, log_normal=["dispersion"])
    table = complete_numbers(table, ["migrants", "population", *names])
    refuse_rows(table, table["area"].duplicated(), "duplicate area {area}; give each one row")
    refuse_rows(table, table["population"] == 0, "{area} has no population")
    if table["migrants"].sum() > table["population"].sum():
        raise InputError("more migrants than people; are the columns swapped, or in other units?")
    if len(table) < (needed := 1 + len(names) + links):
        raise InputError(
            f"fewer areas ({len(table)}) than coefficients ({needed}, with the intercept); "
            "use fewer covariates"
        )
    values = table[names]
    if constant := [name for name in names if values[name].nunique() == 1]:
        raise InputError(
            f"the covariate {constant[0]} is constant ({values[constant[0]].iloc[0]:g} in every "
            "area), so its effect cannot be told from the intercept; leave it out"
        )
    inflation = variance_inflation(values)
    if len(high := inflation[inflation > _MAX_INFLATION]):
        factors = ", ".join(
            f"{k} ({'over 1,000' if v > 1e3 else f'{v:.0f}'})" for k, v in high.items()
        )
        warn(
            f"collinear covariates, with their variance inflation: {factors}. Their separate "
            "effects are poorly determined; consider leaving one out"
        )
    table = table[["area", "migrants", "population", *names]]
    return Areas(table, values.mean(), values.std(), priors, weight)


def variance_inflation(covariates: pd.DataFrame) -> pd.Series:
    """How many times each coefficient's variance grows by its correlation with the others."""
    ridged = covariates.corr().to_numpy() + 1e-12 * np.eye(covariates.shape[1])
    return pd.Series(np.diag(np.linalg.inv(ridged)), index=covariates.columns)
