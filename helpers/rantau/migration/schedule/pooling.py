"""Priors that let areas borrow the shape of their schedules from each other (empirical Bayes).

Let ``z[i]`` be the logs of the quantities that carry the weak priors, in area ``i``. The model is

    z[i] = centre + level[i] * heights + departure[i]
    centre ~ the priors of a fit alone
    level[i] ~ Normal(0, 1)
    departure[i] ~ Normal(0, scale[i] * variance)

The level moves all the heights together, so only the shape is shared. There is a variance for each
quantity and a scale for each area; the scales give the law heavy tails, so that an area unlike the
rest is neither pulled in nor allowed to loosen all the others. Both are estimated without sampling,
from a normal approximation to each area's likelihood that is renewed at every step.
"""

import numpy as np
import pandas as pd
from scipy.special import softmax

from rantau.errors import InputError, warn
from rantau.migration.schedule.counts import Counts
from rantau.migration.schedule.priors import Changes, Correlated, Priors, from_shape, weak_table

#: The fewest areas from which a spread between areas is estimated.
LEAST_AREAS = 3
# Before any data, the SD between areas is guessed to be this share of that of a fit alone.
_SPREAD = 0.2
# That guess, and the guess that an area's scale is 1, each count as this many observations.
_GUESS_WEIGHT = 4.0
# In the first steps every area is as free as it is alone, so that a different one can show itself.
_FREE_STEPS, _STEPS = 10, 40
_NUDGE = 1e-5
# The dispersion is not pooled. It is averaged over these standard scores of its prior.
_SCORES = np.linspace(-3, 3, 25)


def _approximate(
    counts: Counts, z: np.ndarray, names: pd.Index, dispersions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One series' log likelihood near `z`, as ``evidence @ z - z @ information @ z / 2``."""
    points = np.exp(z + _NUDGE * np.eye(len(z) + 1, len(z), k=-1))
    curves = from_shape(dict(zip(names, points.T, strict=True)), counts.crude_rate)
    means = counts.group_rates(curves)[:, counts.usable] * counts.exposure.sum(axis=1)
    mean, slopes = means[0], np.log(means[1:] / means[0]) / _NUDGE
    here = {name: values[0] for name, values in curves.items()} | {"dispersion": dispersions}
    chances = softmax(counts.log_likelihood(here).sum(axis=1) - _SCORES**2 / 2)
    weighted = slopes * (chances @ (1 / (1 + mean / dispersions[:, None])))
    information = (weighted * mean) @ slopes.T
    return information, weighted @ (counts.migrants - mean) + information @ z


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.einsum("ijk,ik->ij", matrices, vectors)


def _borrow(series: list[Counts], parameters: int, priors: Changes | None) -> list[Correlated]:
    """The law of each series' quantities, given the other series."""
    table = weak_table(priors, parameters).set_index("quantity")
    median, log_sd = table.loc["dispersion"]
    dispersions, table = median * np.exp(log_sd * _SCORES), table.drop("dispersion")
    names, wide = table.index, table["log_sd"].to_numpy()
    start = np.log(table["median"].to_numpy())
    heights = names.str.endswith(("height", "floor"))
    identity, level = np.eye(len(names)), np.outer(heights, heights)

    z, variance, scale = np.tile(start, (len(series), 1)), wide**2, np.ones((len(series), 1))
    for step in range(_STEPS):
        parts = [
            _approximate(one, at, names, dispersions) for one, at in zip(series, z, strict=True)
        ]
        information, evidence = map(np.array, zip(*parts, strict=True))
        # What each area says of the centre, once its own level and departure are integrated out
        between = level + identity * (scale * variance)[:, None]
        passed = np.linalg.inv(identity + information @ between)
        precisions, pulls = passed @ information, _times(passed, evidence)
        precision, pull = np.diag(wide**-2) + precisions.sum(0), start / wide**2 + pulls.sum(0)
        centre = np.linalg.solve(precision, pull)
        # Half a step towards each area's most probable z, and less if that is far
        surprise = pulls - precisions @ centre
        move = centre + _times(between, surprise) - z
        z += move / np.maximum(2, 3 * np.abs(move / wide).max(axis=1, keepdims=True))
        # A variance is a sum of squared departures, over the number of them that the counts fix
        known = precisions - precisions @ np.linalg.inv(precision) @ precisions
        squares = (scale * variance * surprise) ** 2
        seen = scale * variance * np.einsum("ijj->ij", known)
        by_quantity = _GUESS_WEIGHT + seen.sum(axis=0)
        by_area = _GUESS_WEIGHT + seen.sum(axis=1, keepdims=True)
        if step >= _FREE_STEPS:
            guess = _GUESS_WEIGHT * (_SPREAD * wide) ** 2
            variance = (guess + (squares / scale).sum(axis=0)) / by_quantity
            scale = (_GUESS_WEIGHT + (squares / variance).sum(axis=1, keepdims=True)) / by_area

    # An area's own counts are left out of its centre, since its fit is about to use them.
    doubt = np.linalg.inv(precision - precisions)
    # Scales and variances are uncertain too: the mean of each is n / (n - 2) times its estimate.
    spread = scale * by_area / (by_area - 2) * variance * by_quantity / (by_quantity - 2)
    covariances = doubt + level + identity * spread[:, None]
    return [
        Correlated(priors, pd.Series(centre, names), covariance)
        for centre, covariance in zip(_times(doubt, pull - pulls), covariances, strict=True)
    ]


def pooled_priors(
    series: list[Counts], parameters: int, priors: Priors
) -> tuple[list[Priors], list[int]]:
    """Each series' priors, and the number of other areas, of its own sex, that they rest on."""
    if isinstance(priors, pd.DataFrame):
        raise InputError(
            "pooling works on the weak priors, and cannot be combined with gamma priors "
            "such as the dissertation's"
        )
    found: list[Priors] = [priors] * len(series)
    others, sexes = [0] * len(series), [one.key.get("sex") for one in series]
    for sex in dict.fromkeys(sexes):
        members = [i for i, label in enumerate(sexes) if label == sex]
        if len(members) < LEAST_AREAS:
            whose = "the table" if sex is None else f"the sex {sex}"
            warn(
                f"not pooled: that needs at least {LEAST_AREAS} areas, "
                f"and {whose} has {len(members)}"
            )
            continue
        borrowed = _borrow([series[i] for i in members], parameters, priors)
        for i, changes in zip(members, borrowed, strict=True):
            found[i], others[i] = changes, len(members) - 1
    return found, others
