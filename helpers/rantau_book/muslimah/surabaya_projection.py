"""Fitted schedules feed a projection of women in one area and the rest of East Java."""

import numpy as np
import pandas as pd

from rantau.migration.curve import SCHEDULE_PARAMETERS, rates
from rantau.projection.multiregional import MultiregionalModel
from rantau.tables.bundled import load
from rantau_book.muslimah.two_regions import AGES, annual_rates, birth_rates, death_rates
from rantau_book.preatin2018.reconstruction import Assumptions, age_counts, stream_table
from rantau_book.preatin2018.schedule_fits import cached_fit

SURABAYA = "3578"
REGIONS = ("area", "rest")
_OUT, _IN = 8, 6


def base_population(code: str = SURABAYA) -> pd.DataFrame:
    """The printed women aged 5 and over in 2010, on the assumed age pattern, extended to 0."""
    women = load("preatin2018/population").set_index("code")["female"]
    ages = np.arange(100)
    pattern = pd.Series(np.exp(-((ages / Assumptions().age_scale) ** 4)))
    groups = pattern.groupby(np.minimum(ages // 5 * 5, AGES[-1])).sum().to_numpy()
    sizes = [women[code], women.drop(code).sum()]
    return pd.DataFrame(np.outer(groups / groups[1:].sum(), sizes), AGES, list(REGIONS))


def migration_draws(code: str = SURABAYA, draws: int = 300) -> np.ndarray:
    """Annual rates by posterior draw, age group and direction (out of the area, then into it)."""
    counts, people = age_counts(), base_population(code).sum()
    # A mover is on average 2.5 years older at the census; no proportion is seen below age 5.
    ages = np.maximum(np.arange(85) + 2.5, 5)
    shares = []
    for stream in (_OUT, _IN):
        fit = cached_fit(stream_table(counts[counts["code"] == code], stream))
        posterior = fit.posterior["posterior"].sel(area=code)
        every = {name: posterior[name].to_numpy().ravel() for name in SCHEDULE_PARAMETERS[7]}
        picked = np.random.default_rng(stream).choice(len(every["a0"]), draws, replace=False)
        curves = rates(ages, {name: values[picked] for name, values in every.items()})
        shares.append(curves.reshape(draws, len(AGES), 5).mean(axis=2))
    # Stream 6 is per resident of the destination; the model needs it per resident of the origin.
    shares[1] *= people["area"] / people["rest"]
    return annual_rates(np.stack(shares, axis=-1))


def paths(
    migration: np.ndarray, code: str = SURABAYA, *, tfr: float = 2.0, level: float = 22
) -> pd.DataFrame:
    """The area's women from 2010 to 2035, a row a draw. Both regions share `tfr` and `level`."""
    people = base_population(code)
    deaths = pd.DataFrame(dict.fromkeys(REGIONS, death_rates(level)))
    births = pd.DataFrame(dict.fromkeys(REGIONS, birth_rates(tfr)))
    pairs = pd.MultiIndex.from_tuples([REGIONS, REGIONS[::-1]])
    rows = []
    for draw in migration:
        moves = pd.DataFrame(draw, AGES, pairs)
        model = MultiregionalModel(
            people, mortality=deaths, fertility=births, migration=moves, open_group="carry"
        )
        projected = model.project(25)["population"].to_numpy()
        rows.append(projected.reshape(len(REGIONS), -1, len(AGES))[0].sum(axis=1))
    return pd.DataFrame(rows, columns=pd.Index(range(2010, 2036, 5), name="year"))
