from .bayes import fit_bayesian_logistic
from .curve_fit import GrowthFit, fit_growth
from .curves import doubling_time, growth_curve, growth_rate, three_point_capacity
from .forecasting import Forecast, forecast
from .kalman import KalmanFit, fit_kalman

__all__ = [
    "Forecast",
    "GrowthFit",
    "KalmanFit",
    "doubling_time",
    "fit_bayesian_logistic",
    "fit_growth",
    "fit_kalman",
    "forecast",
    "growth_curve",
    "growth_rate",
    "three_point_capacity",
]
