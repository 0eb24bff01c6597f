"""Whether a fitted schedule follows its data, judged by runs of residuals.

A misfit makes the model's dispersion grow until the predictive band covers it. So noise is
measured here from the differences between neighbouring residuals, which a run hardly changes.
In age groups a run may be one or two rows long, so a group can also be a misfit by itself.
"""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from rantau.migration.schedule.counts import Counts

#: A run is a misfit if its residuals add up to this many standard errors,
LEAST_SCORE = 4.0
#: and its rates are off by this share of their fitted sum, and this share of all ages' sum.
LEAST_ERROR, LEAST_SHARE = 0.1, 0.01
#: An age group is far off if it misses by this share of its rate and this many standard errors.
GROUP_ERROR, GROUP_SCORE = 0.2, 5.0
# Rates come without the sizes of their populations, so their noise is also taken this locally.
_NEIGHBOURS = 11


class Verdict(NamedTuple):
    """``proportional_error``, ``fits`` and ``poor_ages``; and which rows lie in a poor run."""

    diagnostics: dict[str, Any]
    poor: np.ndarray


def _noise(typical_step: Any, count: int) -> Any:
    """The SD that a median absolute difference implies, raised for resting on `count` values."""
    return typical_step / (special.ndtri(0.75) * np.sqrt(2)) * (1 + 2 / np.sqrt(count))


def _poor_runs(scores: np.ndarray, observed: np.ndarray, fitted: np.ndarray) -> list[slice]:
    """Stretches of rows that are surely and materially off: the surest first, none overlapping."""
    start, stop = np.triu_indices(len(scores) + 1, 1)

    def sums(x: np.ndarray) -> np.ndarray:
        so_far = np.r_[0, x.cumsum()]
        return so_far[stop] - so_far[start]

    score = np.abs(sums(scores)) / np.sqrt(stop - start)
    matters = np.maximum(LEAST_ERROR * sums(fitted), LEAST_SHARE * observed.sum())
    one_sided = np.abs(sums(np.sign(scores))) > (stop - start) / 2
    score[(np.abs(sums(observed - fitted)) < matters) | ~one_sided] = 0
    runs = []
    while score[worst := score.argmax()] > LEAST_SCORE:
        runs.append(slice(start[worst], stop[worst]))
        score[(start < stop[worst]) & (stop > start[worst])] = 0
    return runs


def _poor_groups(migrants: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """The rows that are far off, unless all the rows scatter as widely and independently."""
    errors, scores = np.log((migrants + 0.5) / (mean + 0.5)), (migrants - mean) / np.sqrt(mean)
    far = (np.abs(migrants - mean) >= GROUP_ERROR * mean) & (np.abs(scores) >= GROUP_SCORE)
    # Fitting a curve to mere scatter leaves neighbours on opposite sides more often than not.
    in_waves = scores[1:] @ scores[:-1] > 0
    stands_out = np.abs(errors) > GROUP_SCORE * np.median(np.abs(errors)) / special.ndtri(0.75)
    return far & (in_waves | stands_out)


def _span(rows: pd.DataFrame) -> str:
    first, last = rows["age"].iloc[0], rows["age"].iloc[-1] + rows["width"].iloc[-1] - 1
    if np.isinf(last):
        return f"{first:g} and over"
    return f"{first:g}" if first == last else f"{first:g} to {last:g}"


def _verdict(
    rows: pd.DataFrame, used: np.ndarray, runs: list[slice], observed: Any, fitted: np.ndarray
) -> Verdict:
    side, positions = np.full(len(rows), "", object), np.flatnonzero(used)
    for run in runs:
        side[positions[run]] = "low" if observed[run].sum() > fitted[run].sum() else "high"
    stretches = groupby(range(len(rows)), side.__getitem__)
    named = [f"{_span(rows.iloc[list(at)])} (too {way})" for way, at in stretches if way]
    error = np.abs(observed - fitted).sum() / observed.sum() if observed.any() else np.nan
    found = {"proportional_error": float(error), "fits": not named, "poor_ages": ", ".join(named)}
    return Verdict(found, side != "")


def judge_counts(counts: Counts, fitted: np.ndarray, dispersion: float) -> Verdict:
    """Judge the `fitted` rate of each row of a series, given the model's `dispersion`."""
    migrants, people = counts.migrants, counts.exposure.sum(axis=1)
    mean = fitted[counts.usable] * people

    def at_most(count: np.ndarray) -> np.ndarray:
        share = dispersion / (dispersion + mean)
        return special.betainc(dispersion, np.maximum(count + 1, 1e-300), share)

    # Each count's place in its negative binomial distribution, as a normal score
    place = (at_most(migrants - 1) + at_most(migrants)) / 2
    scores = special.ndtri(place.clip(1e-15, 1 - 1e-15))
    # The noise is at least that of counting, and at most what the model allows.
    counting = (1 + mean / dispersion) ** -0.5
    noise = np.clip(_noise(np.median(np.abs(np.diff(scores))), len(scores)), counting, 1)
    rates = migrants / people, mean / people
    grouped = counts.rows["width"].to_numpy()[counts.usable] > 1
    # An open last age does not make a table of single ages one of groups.
    alone = np.flatnonzero(_poor_groups(migrants, mean) & grouped & (grouped.sum() > 1))
    runs = [slice(row, row + 1) for row in alone] + _poor_runs(scores / noise, *rates)
    return _verdict(counts.rows, counts.usable, runs, *rates)


def judge_rates(rows: pd.DataFrame, fitted: np.ndarray) -> Verdict:
    """Judge the `fitted` rate of each of the `rows` (age, width, rate)."""
    from scipy import ndimage  # which a fit of counts need not wait for

    used = rows["rate"].notna().to_numpy()
    observed, fitted = rows["rate"].to_numpy()[used], fitted[used]
    residuals = (observed - fitted) / np.sqrt(np.maximum(fitted, 0.1 * observed.mean()))
    steps = np.abs(np.diff(residuals, append=residuals[-2]))
    # Among many zeros the median step says nothing, so the local noise is a root mean square.
    local = np.sqrt(ndimage.uniform_filter(steps**2 / 2, _NEIGHBOURS, mode="mirror").clip(0))
    noise = np.maximum(
        local, _noise(steps.mean() if 0 in observed else np.median(steps), len(steps))
    )
    runs = _poor_runs(residuals / np.maximum(noise, 1e-12), observed, fitted)
    return _verdict(rows, used, runs, observed, fitted)
