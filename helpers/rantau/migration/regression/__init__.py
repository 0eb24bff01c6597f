"""The regression on areas: from totals and covariates to coefficients and predictions.

``model`` has the Poisson-Gamma regression and the integrated model in PyMC.
``fit.fit_regression`` takes a table through these steps:

1. ``areas`` checks it, standardises the covariates and sets the priors.
2. ``_sampler.two_stage``, beside this folder, draws the coefficients and the dispersion. If the
   diagnostics fail, it draws them again with more sweeps.
3. ``result`` turns the draws into natural units, predicts each total and makes a ``RegressionFit``.

``integrated.fit_integrated`` does the same with two more covariates, which are drawn from the
areas' schedules. ``consistency`` first checks that the totals and the counts by age belong
together. ``cross_validation.leave_one_out`` refits either model without each area in turn.

``prediction.predict_migrants`` takes an integrated fit to another year. The regression gives each
area's level, ``drift`` lets it move, and ``age_pattern`` divides the migrants among the ages.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
