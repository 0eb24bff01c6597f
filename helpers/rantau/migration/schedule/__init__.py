"""The Rogers-Castro schedule: from migrants by age to a curve, its measures and its classes.

``curve`` has the formula, ``priors`` the priors, and ``model`` the whole model in PyMC.
``fit.fit_schedules`` takes a table through these steps:

1. ``series`` splits it by area and sex, ``table_ages`` decides its first age and whether its last
   is open, and ``counts`` checks each series.
2. If asked, ``pooling`` makes each area's prior from the other areas.
3. ``one_fit`` fits each series alone, on a thread or on a worker:

   a. ``_sampler.sampling``, beside this folder, draws from the posterior of each type of schedule;
   b. PSIS-LOO chooses among the types;
   c. if asked, ``departure`` adds the flexible curve;
   d. ``misfit`` judges whether the curve follows the counts;
   e. ``measures`` gives the GMR, the peak age and the classes, over the ``measure_ages``.

4. The tables and draws become a ``result.ScheduleFit``, and ``fit_warnings`` names what to check.

Rates without counts go to ``least_squares.fit_rates`` instead.

Nothing here imports the regression, so a change there leaves cached schedules fresh.
"""
