"""The straight line of each area's totals, with which the cohort-component total is averaged."""

from __future__ import annotations

import numpy as np

from rantau.projection.areas.censuses import Count
from rantau.projection.cohort.scenario import STEP

#: The line starts from the earliest count in so many years.
RECENT_YEARS = 30
#: Its weight for ten years, and the share of that which is kept in each further five.
WEIGHT, KEPT = 0.5, 0.8


def _line(then: np.ndarray, now: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Growth over `spans` times the past. A loss goes on in proportion, to stay positive."""
    return np.where(now >= then, 1 + (1 - then / now) * spans, np.minimum(now / then, 1) ** spans)


def extrapolate(history: list[Count], periods: int) -> tuple[np.ndarray, np.ndarray]:
    """By period and area, the growth on the mean of its line and its parent's, and its weight."""
    last, ahead = history[-1], STEP * np.arange(periods + 1)[:, None]
    own = parent = np.ones((periods + 1, len(last.areas)))
    if len(history) == 1:
        return own[1:], np.zeros((periods, 1))
    seen = np.zeros(len(last.areas), dtype=bool)
    for count in history[-2::-1]:
        if (years := last.year - count.year) > RECENT_YEARS and seen.any():
            break
        then, now = count.totals.reindex(last.areas).to_numpy(), last.totals.to_numpy()
        known, longest = ~np.isnan(then), years
        own = np.where(known, _line(np.where(known, then, now), now, ahead / years), own)
        parent = _line(then[known].sum(), now[known].sum(), ahead / years)
        seen |= known
    line = (np.where(seen, own, parent) + parent) / 2
    weight = WEIGHT * KEPT ** np.maximum(np.arange(periods) - 1, 0) * min(longest / STEP, 1)
    return line[1:] / line[:-1], weight[:, None]
