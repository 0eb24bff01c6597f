"""Migration by age and by area: the Rogers-Castro schedule, the regression, and both together.

Each method has a folder, ``schedule`` or ``regression``, whose ``__init__.py`` tells its steps.
"""

import lazy_loader

from rantau._moved import moved

# The public names are those of __init__.pyi. Each loads its module on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

moved(
    __name__,
    {
        "age_pattern": "regression.age_pattern",
        "areas": "regression.areas",
        "bases": "regression.consistency",
        "counts": "schedule.counts",
        "curve": "schedule.curve",
        "departure": "schedule.departure",
        "doubts": "schedule.fit_warnings",
        "drift": "regression.drift",
        "fit": "schedule.fit",
        "integrated": "regression.integrated",
        "least_squares": "schedule.least_squares",
        "left_out": "regression.cross_validation",
        "measure_ages": "schedule.measure_ages",
        "measures": "schedule.measures",
        "misfit": "schedule.misfit",
        "model": "schedule.model",
        "one_fit": "schedule.one_fit",
        "pooling": "schedule.pooling",
        "prediction": "regression.prediction",
        "priors": "schedule.priors",
        "regression_model": "regression.model",
        "regression_result": "regression.result",
        "result": "schedule.result",
        "series": "schedule.series",
        "table_ages": "schedule.table_ages",
    },
)
