"""Forecasting a population total: growth curves, a Kalman filter, and backtests."""

import lazy_loader

# The public names are those of __init__.pyi. Each loads its module on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
