"""The result of fitting schedules to many series."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from rantau.migration._draws import DIMS, Draws, LazyPosterior

if TYPE_CHECKING:
    import arviz as az

__all__ = ["DIMS", "TABLES", "Draws", "ScheduleFit"]

#: The fields of a fit that are tables.
TABLES = ("data", "parameters", "curves", "measures", "classes", "diagnostics", "comparison")


@dataclass(frozen=True, repr=False)
class ScheduleFit:
    """What :func:`fit_schedules` returns. Intervals are 95%.

    Every table starts with ``area``, and ``sex`` where the input had it.

    Attributes
    ----------
    data
        The input as understood, with age, width (``inf`` for an open group), migrants, population.
        It lacks the ages that were left out.
    parameters
        parameter, mean, sd, lower, median, upper, ess_bulk, r_hat.
    curves
        age, the observed rate, the curve's lower, median and upper, and the group's width.
    measures
        measure, mean, sd, lower, median, upper, the share of draws in which it ``exists``, and the
        first_age and last_age that it covers. A share that those ages cannot give is empty.
    classes
        scheme, class, probability.
    diagnostics
        For each series, its number of parameters, ``converged``, its worst diagnostics, any
        ``rival_modes``, the ``proportional_error``, whether the curve ``fits``, and ``poor_ages``.
        A flexible fit adds ``departure_share``: how far it moves the rates, over their sum. If wide
        priors gave draws too extreme to store, ``underflow_share`` says how many.
    posterior
        The draws, by chain, draw and area; NaN where a series' type lacks the parameter. A flexible
        curve is the schedule times ``exp(departure)``, which is also by age.
    comparison
        With ``parameters="auto"``, PSIS-LOO for each type tried; otherwise empty.
    notes
        What was decided about the ages, such as to leave out zeros by definition.
    """

    data: pd.DataFrame
    parameters: pd.DataFrame
    curves: pd.DataFrame
    measures: pd.DataFrame
    classes: pd.DataFrame
    diagnostics: pd.DataFrame
    posterior: az.InferenceData = LazyPosterior()
    comparison: pd.DataFrame = field(default_factory=pd.DataFrame)
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        converged = self.diagnostics["converged"]
        poor = sum(not fits for fits in self.diagnostics.get("fits", ()))
        doubt = f", {poor} fitting poorly" if poor else ""
        head = f"<ScheduleFit: {len(converged)} series, {converged.sum()} converged{doubt}>"
        return "\nnote: ".join([head, *self.notes])
