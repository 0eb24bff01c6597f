"""Migration by age and by area: the Rogers-Castro schedule, the regression, and both together."""

from rantau._lazy import lazy_exports

__all__, __getattr__ = lazy_exports(
    __name__,
    {
        "curve": ["SCHEDULE_PARAMETERS", "schedule_components", "schedule_curve"],
        "measures": ["classify_schedules", "schedule_measures"],
        "least_squares": ["fit_rates"],
        "fit": ["fit_schedules"],
        "model": ["schedule_model"],
        "regression": ["fit_regression"],
        "regression_result": ["RegressionFit"],
        "integrated": ["fit_integrated"],
        "prediction": ["leave_one_out", "predict_migrants"],
        "result": ["ScheduleFit"],
    },
)
