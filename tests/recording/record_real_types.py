"""The table of ``record_validation.py`` on what a type for each area gains (section 6.3)."""

import time
import warnings

from real_counts import (
    barcelona,
    every_third,
    fitted_rates,
    greenland,
    later_deviance,
    new_zealand,
    rounded,
)

from rantau.errors import FitWarning
from rantau.migration import fit_schedules
from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS
from rantau_book.ledger.answers import mean_interval

SEVEN, AUTO, REPEATED = "7 for all", "auto", "rates repeated"


def _fitted(ages, parameters):
    """The fitted rates, and what the fit says of itself. No cache is used, as it is timed."""
    start = time.process_time()
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # they are counted
        fit = fit_schedules(ages, parameters=parameters)
    found = fit.diagnostics
    return fitted_rates(fit), {
        **{f"type_{k}": (found["parameters"] == k).sum() for k in SCHEDULE_PARAMETERS},
        "converged": found["converged"].sum(),
        "poor_fits": (~found["fits"]).sum(),
        "seconds_a_series": round((time.process_time() - start) / len(found), 2),
    }


def compare_types(stream):
    """``gain`` is the fall in the later period's deviance from ``SEVEN``, with a 95% interval."""
    ages = stream.base.ages
    runs = {SEVEN: _fitted(ages, 7), AUTO: _fitted(ages, "auto")}
    # Half a migrant is added, since a rate of zero would call any later migrant impossible.
    runs[REPEATED] = ages.set_index(["area", "age"]).eval("(migrants + 0.5) / population"), {}
    deviance = {name: later_deviance(run[0], stream.later.ages) for name, run in runs.items()}
    for name, own in deviance.items():
        gain = deviance[SEVEN] - own
        lower, upper = mean_interval(gain)
        scores = {"deviance": own.mean(), "gain": gain.mean(), "lower": lower, "upper": upper}
        yield stream.key | {"method": name, "series": len(own)} | rounded(scores) | runs[name][1]


def real_types(folder):
    """New Zealand's women, and arrivals elsewhere: ``auto`` is too slow for every stream."""
    women = [stream for stream in new_zealand(folder) if stream.name.endswith("women")]
    for stream in *women, every_third(next(barcelona(folder))), next(greenland(folder)):
        yield from compare_types(stream)
