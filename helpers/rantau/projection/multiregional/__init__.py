"""The multiregional life table and projection of Rogers, as set out by Muslimah (section 2).

1. `flows_by_age` gives ages to flows that were published without them.
2. `counts` checks the people, births, deaths and moves, and turns them into rates.
3. `matrices` turns the rates into survival between regions, which the model here projects with.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from rantau._frames import takes_ages, takes_records
from rantau.errors import InputError, warn
from rantau.projection.multiregional.counts import age_step, rates_from_counts
from rantau.projection.multiregional.matrices import build, build_from_transitions


def _values(name: str, table: pd.DataFrame, ages: pd.Index, *, signed: bool = False) -> np.ndarray:
    if not table.index.equals(ages):
        raise InputError(f"{name} must have the same ages as the population")
    values = table.to_numpy(dtype=float)
    for x, i in np.argwhere(~np.isfinite(values) | ((values < 0) & (not signed)))[:1]:
        raise InputError(
            f"{name} of {table.columns[i]} at age {ages[x]:g} must be finite"
            f"{'' if signed else ' and not negative'}, not {values[x, i]:g}"
        )
    return values


class MultiregionalModel:
    """Regions that exchange migrants, under constant rates (Muslimah, equations 4 to 11).

    `population`, `mortality` and `fertility` are indexed by age, in equal groups from 0 with the
    last open, and have a column for each region. `migration` has a column for each pair
    ``(origin, destination)`` with any movement. Rates are events per person and year, and births
    are those of the sex projected. To start from counts, use :func:`multiregional_model`.

    `transitions` takes the place of `migration` for census data. It has the same columns, and
    holds the proportion of the origin's survivors who are in the destination one step later, by
    their age then. In the first group the origin is the region of birth.

    `net_international` is the persons gained a year, by age and region. Half join before each
    step and half after it. They change the projection, but no life table or stable population.

    With ``open_group="carry"`` the open group's members survive at their own rates. With
    ``"replace"``, as published, each step fills it from the group below alone, by a ratio that
    may pass 1; that is right only in a stationary population. The life table is the same in both.
    """

    @takes_ages
    def __init__(
        self,
        population: pd.DataFrame,
        *,
        mortality: pd.DataFrame,
        fertility: pd.DataFrame,
        migration: pd.DataFrame | None = None,
        open_group: str = "carry",
        transitions: pd.DataFrame | None = None,
        net_international: pd.DataFrame | None = None,
    ) -> None:
        if open_group not in ("replace", "carry"):
            raise InputError(f"open_group must be 'replace' or 'carry', not {open_group!r}")
        #: The width of an age group, and of a step of the projection, in years.
        self.step = age_step(population.index)
        self._ages = ages = population.index.astype(int).rename("age")
        self._regions = regions = population.columns.rename("region")
        if regions.empty or regions.has_duplicates:
            raise InputError("the population needs one column for each region")
        self._start = _values("the population", population, ages)
        deaths, births = self._cells("mortality", mortality), self._cells("fertility", fertility)
        for region in regions[deaths[-1] == 0]:
            raise InputError(f"{region} has no deaths in the open group, so nobody would ever die")
        self._net = 0 * self._start
        if net_international is not None:
            self._net = self._cells("net_international", net_international, signed=True)
        if transitions is None:
            method, moves = build, self._moves("migration", migration)
        elif migration is None:
            method, moves = build_from_transitions, self._moves("transitions", transitions)
            for x, i in np.argwhere(moves.sum(axis=1) > 1 + 1e-9)[:1]:
                raise InputError(f"transitions from {regions[i]} at age {ages[x]} add up to over 1")
        else:
            raise InputError("give migration or transitions, not both")
        self._matrices = method(deaths, births, moves, self.step, carry=open_group == "carry")

    def _cells(self, name: str, table: pd.DataFrame, *, signed: bool = False) -> np.ndarray:
        regions = self._regions
        if len(table.columns) != len(regions) or set(table.columns) != set(regions):
            raise InputError(f"{name} must have the same regions as the population")
        values = _values(name, table, self._ages, signed=signed)
        return values[:, table.columns.get_indexer(regions)]

    def _moves(self, name: str, table: pd.DataFrame | None) -> np.ndarray:
        place = {region: i for i, region in enumerate(self._regions)}
        moves = np.zeros((len(self._ages), len(place), len(place)))
        if table is None:
            return moves
        for pair, rate in zip(table.columns, _values(name, table, self._ages).T, strict=True):
            if not (isinstance(pair, tuple) and len(pair) == 2 and set(pair) <= set(place)):
                raise InputError(f"{name}: {pair!r} is not a pair of the population's regions")
            if pair[0] != pair[1]:
                moves[:, place[pair[1]], place[pair[0]]] += rate
        return moves

    def __repr__(self) -> str:
        return f"<MultiregionalModel: {len(self._regions)} regions, {len(self._ages)} age groups>"

    @property
    def steep_ages(self) -> list[int]:
        """Ages at which death and departure together reach a rate of ``2 / step`` in some region.

        The linear formula would give no stayers or fewer, so the matrix exponential is used.
        """
        return self._ages[self._matrices.steep].tolist()

    @property
    def life_table(self) -> pd.DataFrame:
        """The cells of five matrices, indexed by age, origin and destination.

        ``transition`` is P(x), from one exact age to the next. ``survivors``, l(x), and
        ``person_years``, L(x), are per child born in the origin. ``survivorship``, S(x), and
        ``births``, B(x), are per member of the age group in the origin at the start of a step.
        """
        index = pd.MultiIndex.from_product(
            [self._ages, self._regions, self._regions], names=["age", "origin", "destination"]
        )
        names = ("transition", "survivors", "person_years", "survivorship", "births")
        cells = {name: getattr(self._matrices, name).transpose(0, 2, 1).ravel() for name in names}
        return pd.DataFrame(cells, index)

    def life_expectancy(self, age: int = 0) -> pd.DataFrame:
        """Years to be lived in each region (columns) by those born in each (rows), from `age` on.

        The years are per survivor to that age, wherever living, so a row adds up to the life
        expectancy of that region's natives.
        """
        if age not in self._ages:
            raise InputError(f"no age group starts at {age}")
        x = int(age // self.step)
        years = self._matrices.person_years[x:].sum(axis=0) / self._matrices.survivors[x].sum(0)
        regions = self._regions
        return pd.DataFrame(years.T, regions.rename("origin"), regions.rename("destination"))

    @property
    def leslie(self) -> pd.DataFrame:
        """The generalised Leslie matrix, from age and region (columns) to the same a step later."""
        index = pd.MultiIndex.from_product([self._ages, self._regions])
        return pd.DataFrame(self._matrices.leslie, index, index, copy=True)

    def project(self, years: int, *, start: int = 0) -> pd.DataFrame:
        """The population at each step from the year `start`: region, year, age, population."""
        if not 0 < years <= 1000:
            raise InputError(f"the years to project must be from {self.step} to 1000, not {years}")
        if years % self.step:
            below = int(years // self.step * self.step)
            nearest = " or ".join(str(y) for y in (below, below + self.step) if y)
            raise InputError(
                f"{years} years is not a multiple of the step, which is the {self.step}-year "
                f"width of the age groups; choose {nearest}"
            )
        path, half = [self._start.ravel()], self._net.ravel() * self.step / 2
        short = np.zeros(len(half), dtype=bool)
        for _ in range(int(years // self.step)):
            before = path[-1] + half
            after = self._matrices.leslie @ before.clip(0) + half
            short |= (before < 0) | (after < 0)
            path.append(after.clip(0))
        for age, place in np.argwhere(short.reshape(self._start.shape))[:1]:
            warn(
                f"net_international takes more people than {self._regions[place]} has at age "
                f"{self._ages[age]}; such groups ({short.sum()}) lose only those who are there"
            )
        people = np.reshape(path, (len(path), *self._start.shape)).transpose(2, 0, 1)
        i, t, x = np.indices(people.shape).reshape(3, -1)
        keys = {"region": self._regions[i], "year": start + self.step * t, "age": self._ages[x]}
        return pd.DataFrame(keys | {"population": people.ravel()})

    @cached_property
    def _dominant(self) -> tuple[float, np.ndarray, bool]:
        if not self._matrices.births.any():
            raise InputError("without births there is no stable population")
        roots, vectors = np.linalg.eig(self._matrices.leslie)
        first = roots.real.argmax()
        alone = np.isclose(abs(roots), roots[first].real, rtol=1e-9, atol=0).sum() == 1
        return float(roots[first].real), abs(vectors[:, first]), bool(alone)

    @property
    def stable_growth(self) -> float:
        """The annual rate at which the whole population grows in the long run, ln(λ) / step."""
        return float(np.log(self._dominant[0]) / self.step)

    @property
    def stable_distribution(self) -> pd.DataFrame:
        """The long-run share of the whole population in each age group (rows) and region."""
        _, vector, alone = self._dominant
        if not alone:
            raise InputError(
                "there is no single stable distribution: regions that exchange no migrants grow "
                "equally fast, or births fall in too few age groups"
            )
        shares = vector.reshape(self._start.shape) / vector.sum()
        return pd.DataFrame(shares, self._ages, self._regions)


@takes_records
def multiregional_model(
    table: pd.DataFrame,
    flows: pd.DataFrame | None = None,
    *,
    open_group: str = "carry",
    period: int | None = None,
    population_at: str = "end",
) -> MultiregionalModel:
    """The multiregional model (Muslimah, section 2) of counts, for any regions.

    `table` has ``region``, ``age``, ``population``, ``births`` (of the sex projected, by the
    parent's age) and ``deaths``. Two regions need only ``out_migrants`` besides. More need `flows`,
    with ``origin``, ``destination``, ``age`` and ``migrants``; a flow not listed is 0, and the
    flows must add up to any ``out_migrants``. For `open_group` and the optional column
    ``net_international`` see :class:`MultiregionalModel`. All these counts are of one year.

    With ``period=5`` the migrants are instead those who lived elsewhere five years before, and
    their ages are those at the end. So is the population, unless `population_at` is ``"start"``,
    when the first step repeats the period observed. Narrower age groups are added up to the
    period. If no migrant is younger than the period, children born in it move in half the
    proportions of the next group; otherwise theirs are taken as moves from the region of birth.
    Without `period`, counts that look like five years' get a warning; ``period=1`` gives none.

    >>> table = pd.DataFrame({"region": ["A", "A", "B", "B"], "age": [0, 5, 0, 5]}).assign(
    ...     population=100, births=10, deaths=[0, 10, 0, 10], out_migrants=[0, 10, 0, 0]
    ... )
    >>> multiregional_model(table, period=1).life_expectancy().loc["A"].round(1).tolist()
    [10.0, 5.0]
    """
    return MultiregionalModel(
        **rates_from_counts(table, flows, period, population_at), open_group=open_group
    )
