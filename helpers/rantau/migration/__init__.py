"""Migration by age and by area: the Rogers-Castro schedule and its fit."""

from rantau._lazy import lazy_exports

__all__, __getattr__ = lazy_exports(
    __name__,
    {
        "curve": ["SCHEDULE_PARAMETERS", "schedule_components", "schedule_curve"],
        "measures": ["classify_schedules", "schedule_measures"],
        "least_squares": ["fit_rates"],
        "fit": ["fit_schedules"],
        "model": ["schedule_model"],
        "result": ["ScheduleFit"],
    },
)
