"""The tables of ``record_validation.py`` that run the dissertation's method on real counts by age.

The tests are those that the book runs on East Java, in ``preatin2018/evaluation.py``.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
from real_counts import BARCELONA, rounded, streams

from rantau.diagnostics import interval
from rantau.migration import fit_integrated, leave_one_out
from rantau.migration.regression.areas import LINKS
from rantau.migration.regression.integrated import stored_draws
from rantau.migration.schedule.curve import rates
from rantau_book.preatin2018 import link_gain
from rantau_book.preatin2018.evaluation import MODELS
from rantau_book.preatin2018.schedule_fits import cached_fit

SAME, EARLIER = "same period", "earlier period"
MEDIAN_LINKS, EARLIER_RATE = "with the median links", "with the earlier rate"


def real_schedules(folder):
    for stream in streams(folder):
        found = cached_fit(stream.base.ages).diagnostics
        yield stream.key | rounded(
            {
                "series": len(found),
                "converged": found["converged"].sum(),
                "poor_fits": (~found["fits"]).sum(),
                "median_error": found["proportional_error"].median(),
            }
        )


def real_curves(folder):
    """Fitted migrants per 1,000. Barcelona's are the lowest, middle and highest in W6."""
    for stream in streams(folder):
        if stream.name not in ("arrivals of women", "arrivals"):
            continue
        fit, areas = cached_fit(stream.base.ages), stream.base.areas["area"]
        draws, shown = stored_draws(fit, areas), areas.index
        if stream.data == BARCELONA:
            shown = np.median(draws["W6"], axis=1).argsort()[[0, len(areas) // 2, -1]]
        ages = np.r_[fit.data["age"].min() : 40, 40:90:5]
        for i in shown:
            band = interval(1000 * rates(ages, {name: x[i] for name, x in draws.items()}))
            curve = pd.DataFrame({"data": stream.data, "area": areas[i], "age": ages, **band})
            yield from curve.round(1).to_dict("records")


def scored(predictions):
    """The result of ``leave_one_out``, with each miss on the log scale as ``error``."""
    ratio = predictions["median"].clip(lower=1) / predictions["observed"]
    return predictions.assign(error=np.log(ratio).abs())


def _cases(stream):
    """The labels of each model's run, and its arguments for ``leave_one_out``.

    With links of the ``SAME`` period the base period is predicted. With ``EARLIER`` links the later
    one is, and a rival has the area's earlier rate as a covariate in their place.
    """
    fit, before = cached_fit(stream.base.ages), stream.base.areas
    draws = stored_draws(fit, before["area"])
    medians = pd.DataFrame({k: np.median(draws[k], axis=1) for k in LINKS}, before["area"])
    rate = before.set_index("area").eval("log(migrants / population)").rename("earlier")
    for links, areas in {SAME: before, EARLIER: stream.later.areas}.items():
        runs = {
            name: {"table": areas, "schedules": fit if "feedback" in how else None, **how}
            for name, how in MODELS.items()
        }
        runs[MEDIAN_LINKS] = {"table": areas.join(medians, on="area")}
        if links == EARLIER:
            runs[EARLIER_RATE] = {"table": areas.join(rate, on="area")}
        for model, arguments in runs.items():
            yield stream.key | {"links": links, "model": model}, arguments


@cache
def _left_out(folder):
    """Every prediction of a total that its fit has not seen."""
    cases = [case for stream in streams(folder) for case in _cases(stream)]
    with ThreadPoolExecutor(2) as threads:
        found = threads.map(lambda case: leave_one_out(**case[1]).assign(**case[0]), cases)
        return scored(pd.concat(found, ignore_index=True))


def real_left_out(folder):
    for (data, links), both in _left_out(folder).groupby(["data", "links"], sort=False):
        for stream, scores in [*both.groupby("stream", sort=False), ("all", both)]:
            for row in link_gain.summary(scores).reset_index().to_dict("records"):
                yield {"data": data, "stream": stream, "links": links} | rounded(row)


def real_link_gain(folder):
    for (data, links), scores in _left_out(folder).groupby(["data", "links"], sort=False):
        key = {"data": data, "links": links, "areas": scores["area"].nunique()}
        for model, row in link_gain.gains(scores).iterrows():
            yield key | rounded({"model": model, **row})


def link_slopes(fit):
    """For each link, its slope for one unit with a 95% interval, and for one SD between areas."""
    slopes = fit.coefficients.set_index("parameter")
    stored = stored_draws(fit.schedules, fit.data["area"])
    for link in LINKS:
        slope, sd = slopes.loc[link], np.median(stored[link], axis=1).std(ddof=1)
        found = {name: slope[name] for name in ("lower", "median", "upper")}
        yield {"link": link, **found, "per_sd": slope["median"] * sd}


def real_slopes(folder):
    for stream in streams(folder):
        schedules = cached_fit(stream.base.ages)
        for model, how in MODELS.items():
            if "feedback" in how:
                fit = fit_integrated(stream.base.areas, schedules, **how)
                converged = {"converged": int(fit.diagnostics["converged"].item())}
                for slope in link_slopes(fit):
                    yield stream.key | {"model": model} | rounded(slope) | converged
