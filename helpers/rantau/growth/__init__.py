"""Forecasting a population total: growth curves, a Kalman filter, and backtests."""

from rantau._lazy import lazy_exports

__all__, __getattr__ = lazy_exports(
    __name__,
    {
        "curves": ["doubling_time", "growth_curve", "growth_rate", "three_point_capacity"],
        "curve_fit": ["GrowthFit", "fit_growth"],
        "bayes": ["fit_bayesian_logistic"],
        "kalman": ["KalmanFit", "fit_kalman"],
        "forecasting": ["Forecast", "forecast"],
    },
)
