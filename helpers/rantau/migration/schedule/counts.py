"""One series of migrants and population by age, checked and ready for a likelihood."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln, xlogy

from rantau.errors import InputError, refuse_rows
from rantau.migration.schedule.curve import whole_rates
from rantau.migration.schedule.series import age_nodes, age_span, describe, require_ages
from rantau.migration.schedule.table_ages import read_series


@dataclass(frozen=True)
class Counts:
    """`rows` has age, width, migrants and population; `weight` is the people behind one record."""

    key: dict
    rows: pd.DataFrame
    weight: float = 1.0
    #: The first and last age that measures cover, if not those of the rows.
    measure_ages: tuple[int, int] | None = None

    @cached_property
    def usable(self) -> np.ndarray:
        """Which rows enter the likelihood: those with a count and somebody at risk."""
        return (self.rows["migrants"].notna() & (self.rows["population"] > 0)).to_numpy()

    @cached_property
    def migrants(self) -> np.ndarray:
        return self.rows["migrants"].to_numpy()[self.usable] / self.weight

    @cached_property
    def _grid(self) -> tuple[np.ndarray, np.ndarray]:
        return age_nodes(self.rows["age"], self.rows["width"])

    @property
    def nodes(self) -> np.ndarray:
        """The whole ages at which the curve is evaluated."""
        return self._grid[0]

    @cached_property
    def exposure(self) -> np.ndarray:
        """The population of each usable row, spread over the nodes."""
        population = self.rows["population"].to_numpy() / self.weight
        return (population[:, None] * self._grid[1])[self.usable]

    @property
    def crude_rate(self) -> float:
        """Migrants per head; the added half keeps it positive when nobody moved."""
        return float((self.migrants.sum() + 0.5) / self.exposure.sum())

    @cached_property
    def age_range(self) -> dict[str, int]:
        """The ages that measures sum over."""
        first, last = self.measure_ages or age_span(self.rows)
        return {"first_age": int(first), "last_age": int(last)}

    def group_rates(self, parameters: Any) -> np.ndarray:
        """The curve, with any departure, averaged over each row's ages, as the last axis."""
        on_nodes, weights = whole_rates(self.nodes, parameters), self._grid[1]
        averages = on_nodes[..., weights.argmax(axis=1)]
        for row in np.flatnonzero((weights > 0).sum(axis=1) > 1):
            inside = weights[row] > 0
            averages[..., row] = (on_nodes[..., inside] * weights[row, inside]).sum(axis=-1)
        return averages

    def log_likelihood(self, parameters: Any) -> np.ndarray:
        """The negative binomial log probability of each usable row, as the last axis."""
        y, c = self.migrants, np.asarray(parameters["dispersion"])[..., None]
        mean = self.group_rates(parameters)[..., self.usable] * self.exposure.sum(axis=1)
        choices = gammaln(y + c) - gammaln(c) - gammaln(y + 1)
        return choices + xlogy(y, mean / (mean + c)) - c * np.log1p(mean / c)


def read_counts(
    table: pd.DataFrame,
    parameters: int,
    weight: float = 1.0,
    *,
    first_age: int | None = None,
    measure_ages: tuple[int, int] | None = None,
    notes: list[str] | None = None,
) -> list[Counts]:
    """Every series of `table`, or an error naming the first row that a fit cannot use.

    `notes` gains what was decided about the table's ages.
    """
    if parameters not in (7, 9, 11, 13):
        raise InputError(f"a schedule has 7, 9, 11 or 13 parameters, not {parameters!r}")
    if not 0 < weight < np.inf:
        raise InputError(f"the weight must be a positive number, not {weight}")
    found, notes = [], [] if notes is None else notes
    values = ["migrants", "population"]
    for key, rows in read_series(table, values, notes, first_age=first_age, weight=weight):
        nobody = (rows["migrants"] > 0) & ~(rows["population"] > 0)
        refuse_rows(rows, nobody, "{migrants:g} migrants at age {age:g}, but no population")
        counts = Counts(key, rows[["age", "width", *values]], weight, measure_ages)
        require_ages(key, rows, int(counts.usable.sum()), parameters)
        if rows["migrants"].sum() > rows["population"][counts.usable].sum():
            raise InputError(
                f"row {rows.index[0]} to row {rows.index[-1]}: {describe(key)} has more migrants "
                "than people; are the two columns swapped, or in different units?"
            )
        found.append(counts)
    return found


def one_series(
    table: pd.DataFrame, parameters: int, weight: float = 1.0, first_age: int | None = None
) -> Counts:
    """The only series of `table`."""
    found = read_counts(table, parameters, weight, first_age=first_age)
    if len(found) > 1:
        raise InputError(f"the table holds {len(found)} series; give the rows of one")
    return found[0]
