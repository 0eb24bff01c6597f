"""A least-squares fit, laid out as the tables of a Bayesian one with their intervals empty."""

import numpy as np
import pandas as pd

from rantau.migration.curve import SCHEDULE_PARAMETERS, rates
from rantau.migration.measures import classify_schedules, schedule_measures
from rantau.migration.series import age_nodes, split_series

_SUMMARY = ["mean", "sd", "lower", "median", "upper"]


def rate_results(table: pd.DataFrame, fitted: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The result tables of ``fitted = fit_rates(table)``. Mean and median hold the estimate."""
    keys = [name for name in ("area", "sex") if name in fitted]
    fitted = fitted.set_index(keys)
    parameters = fitted.filter(SCHEDULE_PARAMETERS[13])
    curves, measures = [], []
    for position, (key, rows) in enumerate(split_series(table, ["rate"])):
        schedule = parameters.iloc[[position]]
        nodes, weights = age_nodes(rows["age"], rows["width"])
        curve = weights @ rates(nodes, schedule.iloc[0].to_dict())
        values = {"age": rows["age"], "observed": rows["rate"], "lower": np.nan}
        curves.append(pd.DataFrame(key | values | {"median": curve, "upper": np.nan}))
        measures.append(schedule_measures(schedule, first_age=int(nodes[0]), last_age=_last(rows)))
    classes = classify_schedules(parameters).astype(object).rename_axis(columns="scheme")
    classes = classes.stack(future_stack=True)
    return {
        "parameters": _long(parameters, "parameter", [*_SUMMARY, "ess_bulk", "r_hat"]),
        "curves": pd.concat(curves, ignore_index=True),
        "measures": _long(pd.concat(measures), "measure", [*_SUMMARY, "exists"]),
        "classes": classes.rename("class").reset_index().assign(probability=np.nan),
        "diagnostics": fitted.drop(columns=parameters.columns).reset_index(),
    }


def _last(rows: pd.DataFrame) -> int:
    age, width = rows[["age", "width"]].iloc[-1]
    return int(age if np.isinf(width) else age + width - 1)


def _long(wide: pd.DataFrame, name: str, columns: list[str]) -> pd.DataFrame:
    values = wide.rename_axis(columns=name).stack(future_stack=True).dropna()
    return pd.DataFrame({"mean": values, "median": values}).reindex(columns=columns).reset_index()
