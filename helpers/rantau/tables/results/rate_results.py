"""A least-squares fit, laid out as the tables of a Bayesian one with their intervals empty."""

import numpy as np
import pandas as pd

from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS, rates
from rantau.migration.schedule.measure_ages import with_ages
from rantau.migration.schedule.measures import classify_schedules, schedule_measures
from rantau.migration.schedule.misfit import judge_rates
from rantau.migration.schedule.series import Series, age_nodes, age_span

_SUMMARY = ["mean", "sd", "lower", "median", "upper"]


def rate_results(
    series: list[Series], fitted: pd.DataFrame, measure_ages: tuple[int, int] | None = None
) -> dict[str, pd.DataFrame]:
    """The result tables of what ``fit_rates`` made of `series`. Mean and median are alike."""
    keys = [name for name in ("area", "sex") if name in fitted]
    fitted = fitted.set_index(keys)
    parameters = fitted.filter(SCHEDULE_PARAMETERS[13])
    curves, measures = [], []
    for position, (key, rows) in enumerate(series):
        schedule = parameters.iloc[[position]]
        nodes, weights = age_nodes(rows["age"], rows["width"])
        curve = weights @ rates(nodes, schedule.iloc[0].to_dict())
        values = {"age": rows["age"], "observed": rows["rate"], "lower": np.nan}
        values |= {"median": curve, "upper": np.nan, "width": rows["width"]}
        values["poor"] = judge_rates(rows, curve).poor
        curves.append(pd.DataFrame(key | values))
        first, last = measure_ages or age_span(rows)
        found = schedule_measures(schedule, first_age=first, last_age=last)
        found = _long(found, "measure", [*_SUMMARY, "exists"])
        measures.append(with_ages(found, first, last).assign(**key).set_index(keys))
    classes = classify_schedules(parameters).astype(object).rename_axis(columns="scheme")
    classes = classes.stack(future_stack=True)
    return {
        "parameters": _long(parameters, "parameter", [*_SUMMARY, "ess_bulk", "r_hat"]),
        "curves": pd.concat(curves, ignore_index=True),
        "measures": pd.concat(measures).reset_index(),
        "classes": classes.rename("class").reset_index().assign(probability=np.nan),
        "diagnostics": fitted.drop(columns=parameters.columns).reset_index(),
    }


def _long(wide: pd.DataFrame, name: str, columns: list[str]) -> pd.DataFrame:
    values = wide.rename_axis(columns=name).stack(future_stack=True).dropna()
    return pd.DataFrame({"mean": values, "median": values}).reindex(columns=columns).reset_index()
