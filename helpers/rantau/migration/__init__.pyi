from .regression.cross_validation import leave_one_out
from .regression.fit import fit_regression
from .regression.integrated import fit_integrated
from .regression.prediction import predict_migrants
from .regression.result import RegressionFit
from .schedule.curve import SCHEDULE_PARAMETERS, schedule_components, schedule_curve
from .schedule.fit import fit_schedules
from .schedule.least_squares import fit_rates
from .schedule.measures import classify_schedules, schedule_measures
from .schedule.model import schedule_model
from .schedule.result import ScheduleFit

__all__ = [
    "RegressionFit",
    "SCHEDULE_PARAMETERS",
    "ScheduleFit",
    "classify_schedules",
    "fit_integrated",
    "fit_rates",
    "fit_regression",
    "fit_schedules",
    "leave_one_out",
    "predict_migrants",
    "schedule_components",
    "schedule_curve",
    "schedule_measures",
    "schedule_model",
]
