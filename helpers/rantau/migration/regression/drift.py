"""How far an area's level of migration moves between two periods.

The change in its log rate is the sum of four parts:

- a share of the change that its covariates imply, by the slopes between areas;
- a random walk of its own;
- a change that all areas share: a slower walk, and a shock that lasts one year;
- the noise of both counts, which is what makes small areas unsteady.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rantau.errors import InputError, refuse_rows
from rantau.migration.regression.areas import complete_numbers

#: From a census to the survey between two censuses.
YEARS_AHEAD = 5


class Usual(NamedTuple):
    """What to expect of a country that has only one period. SDs are of the log rate."""

    #: The SD of one year's step in an area's own walk, and in the walk that all areas share.
    own: float
    shared: float
    #: The SD that single years' shocks add to the change between two one-year counts.
    shock: float
    #: A total's variance over its mean. It is above 1 because people move in households.
    clustering: float
    #: The mean and SD of the share of a slope between areas that holds for change over time.
    slope_share: tuple[float, float]


#: From New Zealand, Barcelona and Greenland, by ``tests/recording/record_prediction.py``.
USUAL = Usual(own=0.03, shared=0.02, shock=0.05, clustering=2.5, slope_share=(0.3, 0.3))
# How much countries differ in their drift: the SD of the log of a factor on the usual SDs.
_BETWEEN_COUNTRIES = 0.5


class Change(NamedTuple):
    """What happened to each area between an earlier period and the one fitted."""

    #: In the log rate: the change seen, and the change that the full slopes imply.
    seen: np.ndarray
    implied: np.ndarray
    #: The variance that the noise of the two counts gives to `seen`.
    noise: np.ndarray
    years: float


class Drift(NamedTuple):
    """Draws of the SDs of an area's own change and of the shared one, and of the slopes' share."""

    own: np.ndarray
    shared: np.ndarray
    slope_share: np.ndarray

    def draw(self, implied: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Changes in the log rate by draw and area, given those `implied` by the full slopes."""
        own = rng.normal(0, self.own[:, None], implied.shape)
        return self.slope_share[:, None] * implied + own + rng.normal(0, self.shared)[:, None]

    def summary(self) -> dict[str, float]:
        return {
            "own": float(np.sqrt(np.mean(self.own**2))),
            "shared": float(np.sqrt(np.mean(self.shared**2))),
            "slope_share": float(self.slope_share.mean()),
        }


def check_drift(
    years_ahead: float | None, period: float, years_before: float | None, slope_share: float | None
) -> None:
    if years_ahead is not None and not 0 <= years_ahead <= 100:
        raise InputError(f"the years ahead must be from 0 to 100, not {years_ahead:g}")
    if not 0 < period <= 100:
        raise InputError(f"the period must be above 0 and at most 100 years, not {period:g}")
    if years_before is not None and not 0 < years_before <= 100:
        raise InputError(f"the years before must be above 0 and at most 100, not {years_before:g}")
    if slope_share is not None and not 0 <= slope_share <= 1:
        raise InputError(f"the slopes' share must be from 0 to 1, not {slope_share:g}")


def read_earlier(earlier: pd.DataFrame, areas: pd.Series, covariates: list[str]) -> pd.DataFrame:
    """An earlier period of some of `areas`, by area, with all of the `covariates` or none."""
    given = covariates if any(name in earlier for name in covariates) else []
    columns = ["migrants", "population", *given]
    table = complete_numbers(earlier, columns)
    if table.empty:
        raise InputError("the earlier period has no rows")
    refuse_rows(table, table["area"].duplicated(), "duplicate area {area}; give each one row")
    refuse_rows(table, ~table["area"].isin(areas), "{area} is not an area of the fit")
    refuse_rows(table, table["population"] == 0, "{area} has no population")
    if table["migrants"].sum() > table["population"].sum():
        raise InputError("more migrants than people; are the columns swapped, or in other units?")
    return table.set_index("area")[columns]


def past_change(
    earlier: pd.DataFrame, fitted: pd.DataFrame, slopes: pd.Series, years: float, weight: float
) -> Change:
    """The change from :func:`read_earlier`'s table to the table of areas that was `fitted`."""
    later = fitted.set_index("area").loc[earlier.index]
    before, after = (table["migrants"] / weight + 0.5 for table in (earlier, later))
    seen = np.log(after / later["population"]) - np.log(before / earlier["population"])
    names = earlier.columns[2:]
    implied = (later[names] - earlier[names]).to_numpy(float) @ slopes[names].to_numpy(float)
    noise = USUAL.clustering * (1 / before + 1 / after)
    return Change(seen.to_numpy(), implied, noise.to_numpy(), years)


def usual_sds(years: float, period: float) -> tuple[float, float]:
    """The SDs of an area's own change and of the shared one, for counts of `period` years.

    A longer period averages out the shocks of its years, and periods that overlap share some.
    """
    shocks = USUAL.shock**2 / max(period, 1) * min(years / period, 1)
    return USUAL.own * years**0.5, (USUAL.shared**2 * years + shocks) ** 0.5


def log_likelihood(change: Change, own: float, shared: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The normal log density of a `change`, less a constant, by `shared` SD and slopes' `share`."""
    precision = 1 / (own**2 + change.noise)
    left = change.seen - share[:, None] * change.implied
    # The covariance is diagonal plus a constant, so its inverse and determinant are closed forms.
    variance = shared[:, None] ** 2
    together = 1 + variance * precision.sum()
    squares = left**2 @ precision - variance * (left @ precision) ** 2 / together
    return (np.log(precision).sum() - np.log(together) - squares) / 2


def draw_drift(
    size: int,
    years: float,
    period: float,
    rng: np.random.Generator,
    *,
    change: Change | None = None,
    slope_share: float | None = None,
) -> Drift:
    """The drift over `years`: the usual one, or its posterior on a grid after a past `change`."""
    z, z_share = np.linspace(-4, 10, 141), np.linspace(-4, 4, 41)
    factor = np.exp(_BETWEEN_COUNTRIES * z - _BETWEEN_COUNTRIES**2)  # Its mean square is 1.
    mean, sd = USUAL.slope_share if slope_share is None else (slope_share, 0.0)
    share = mean + sd * z_share
    log_p = -(z[:, None, None] ** 2 + z[:, None] ** 2 + z_share**2) / 2
    if change is not None:
        own, shared = usual_sds(change.years, period)
        log_p += [log_likelihood(change, own * one, shared * factor, share) for one in factor]
    p = np.exp(log_p - log_p.max()).ravel()
    i, j, k = np.unravel_index(rng.choice(len(p), size, p=p / p.sum()), log_p.shape)
    own, shared = usual_sds(years, period)
    return Drift(own * factor[i], shared * factor[j], share[k])
