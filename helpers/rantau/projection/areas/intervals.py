"""The 95% intervals, from the size of a place and from how fast and how unusually it grew.

The constants were fitted to the method's errors ten years ahead, in Indonesia's provinces to 2010
and in the small areas of Brazil, Florida and Sweden. Each is of the logarithm of the population.
"""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from rantau.projection.areas.censuses import Count, total
from rantau.projection.areas.places import Places
from rantau.projection.cohort.scenario import STEP

Z = NormalDist().inv_cdf(0.975)
#: The SD that no size removes.
LEAST_SD = 0.018
#: A place of N people adds the variance SMALL / (N + TINY).
SMALL, TINY = 100, 5000
#: The share of past growth that adds to the SD, and the size at which half its variance is left.
UNSURE, LARGE = 0.4, 1e7
#: Assumed, for want of an earlier count: how far a decade's growth is from the parent's.
UNKNOWN_GAP = 0.2
#: By age, the SD of a group's share of the total.
SHARE_SD = {0: 0.08, 45: 0.08, 75: 0.25, 100: 0.5}


def decade_sd(history: list[Count], places: Places) -> np.ndarray:
    """The SD of each place's total ten years ahead."""
    last, growth = history[-1], np.full(len(places.names), np.nan)
    size = places.sums(total(last.people))
    if len(history) > 1:
        earlier = history[-2]
        then = total(earlier.of(last.areas))
        then, now = places.sums(then), places.sums(total(last.people) * (then > 0))
        growth[then > 0] = np.log(now[then > 0] / then[then > 0]) * 10 / (last.year - earlier.year)
    unsure = (
        np.nan_to_num(growth[-1]) ** 2 + np.nan_to_num(growth - growth[-1], nan=UNKNOWN_GAP) ** 2
    )
    return np.sqrt(LEAST_SD**2 + SMALL / (size + TINY) + UNSURE**2 * unsure / (1 + size / LARGE))


def of_totals(totals: np.ndarray, sd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The limits of `totals`, which are by year from the census and by place."""
    factor = np.exp(Z * sd * np.arange(len(totals))[:, None] / 10)
    return totals / factor, totals * factor


def of_cells(people: np.ndarray, sd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same by age and sex. A few people vary as a Poisson count does, and so do none."""
    decades = np.arange(len(people))[:, None, None, None] / 10
    share = np.interp(STEP * np.arange(people.shape[2]), [*SHARE_SD], [*SHARE_SD.values()])
    variance = (sd[:, None, None] * decades) ** 2 + share[:, None] ** 2 * decades
    factor = np.exp(Z * np.sqrt(variance + decades.clip(max=1) / (people + 1)))
    return people / factor, people * factor + (factor - 1) / (people + 1)
