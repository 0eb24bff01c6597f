"""Warnings about fitted schedules: what is doubtful, in which series, and what to try."""

import pandas as pd

from rantau.errors import warn
from rantau.migration.schedule.series import ONLY_AREA

#: Above this, PSIS-LOO is unreliable.
MAX_PARETO_K = 0.7
_NAMED = 8
_FEW_DRAWS = 0.001


def _warn(trouble: str, rows: pd.DataFrame, details: pd.Series, advice: str) -> None:
    """One warning for all `rows`, naming the first few, each with its detail."""
    if rows.empty:
        return
    names = rows.filter(["area", "sex"]).astype(str).agg(", ".join, axis=1)
    named = [
        detail if name == ONLY_AREA else f"{name}: {detail}"
        for name, detail in zip(names, details, strict=True)
    ]
    more = f"; and {len(named) - _NAMED} more" * (len(named) > _NAMED)
    text = f"{trouble} in {len(rows)} series. {'; '.join(named[:_NAMED])}{more}. {advice}"
    warn(text)


def _peak_gaps(curves: pd.DataFrame) -> pd.DataFrame:
    """The first missing count at ages 15 to 29 of each series that has one."""
    gaps = curves[curves["age"].between(15, 29) & curves["observed"].isna()]
    return gaps.drop_duplicates(list(gaps.filter(["area", "sex"])) or None)


def _remedies(curves: pd.DataFrame, larger_type: bool, flexible: bool) -> list[str]:
    """What to try, from the curves of the series that fit poorly."""
    age, observed, poor = curves["age"], curves["observed"], curves["poor"]
    remedies = []
    if (age < 5).any() and not observed[age < 5].any():
        remedies.append("If nobody under 5 could have moved, leave those ages out (--first-age 5).")
    if len(_peak_gaps(curves)):
        remedies.append(
            "Put back any counts left out at ages 15 to 29: no curve can find a peak without them."
        )
    if not flexible:
        remedies.append(
            "With counts, --flexible (flexible=True in Python) lets the curve follow what no type "
            "of schedule can, such as a peak of students."
        )
    if larger_type and (poor & (age >= 50)).any():
        remedies.append("For older ages, try more parameters: 9, 11, 13 or, with counts, auto.")
    return [*remedies, "Check the data at the ages named, and do not rely on the curve there."]


def warn_of_poor_fits(
    diagnostics: pd.DataFrame, curves: pd.DataFrame, larger_type: bool, flexible: bool = False
) -> None:
    """Name the ages that a curve misses. `larger_type` says whether one is left to try."""
    poor = diagnostics[~diagnostics["fits"]]
    theirs = curves.merge(poor.filter(["area", "sex"]))
    details = "The curve misses ages " + poor["poor_ages"]
    _warn("poor fit", poor, details, " ".join(_remedies(theirs, larger_type, flexible)))
    if flexible:
        # Such a curve follows the counts that are left, so it is seldom marked as poor.
        gaps = _peak_gaps(curves)
        advice = "No curve can find a peak without its counts, so put back any that you left out."
        details = "The first is at age " + gaps["age"].astype(str)
        _warn("missing counts at ages 15 to 29", gaps, details, advice)


def warn_of_rival_modes(diagnostics: pd.DataFrame) -> None:
    """Name the series whose chains did not move between all the modes."""
    rivals = diagnostics[diagnostics["rival_modes"] != ""]
    advice = (
        "Different curves suit these counts about equally, and another seed may give the other. "
        "Check the data, try another type, or settle it with a narrower prior."
    )
    _warn("rival modes", rivals, rivals["rival_modes"], advice)


def warn_of_underflow(diagnostics: pd.DataFrame) -> None:
    """Name the series that lost more than a few draws, as a parameter was too extreme to store."""
    if "underflow_share" not in diagnostics:
        return
    lost = diagnostics[diagnostics["underflow_share"] >= _FEW_DRAWS]
    advice = (
        "In these draws a level, such as a2, was beyond 1e-100 or 1e100. They are left out, if "
        "the chain has others. Narrow the priors of the slopes (alpha and lambda)."
    )
    _warn("parameters too extreme", lost, lost["underflow_share"].map("{:.1%}".format), advice)


def warn_of_unsure_choices(comparison: pd.DataFrame) -> None:
    """Name the series whose chosen or best type has a score that one age can sway."""
    if comparison.empty:
        return
    decisive = comparison[comparison["chosen"] | (comparison["deficit"] == 0)]
    keys = list(comparison.columns.intersection(["area", "sex"]))
    worst = decisive.groupby(keys, sort=False, observed=True)["pareto_k"].max().reset_index()
    high = worst[worst["pareto_k"] > MAX_PARETO_K]
    advice = (
        f"Above {MAX_PARETO_K}, single ages sway the scores, so the choice of type is unsure. "
        "Look at the curves of the types that score alike, and choose one yourself."
    )
    _warn("high Pareto k", high, high["pareto_k"].map("k = {:.2f}".format), advice)
