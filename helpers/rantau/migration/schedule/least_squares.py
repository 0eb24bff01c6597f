"""A least-squares fit of the schedule, for rates that come without counts."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, nnls

from rantau._frames import takes_records
from rantau.errors import InputError
from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS, components, rates
from rantau.migration.schedule.fit_warnings import warn_of_poor_fits
from rantau.migration.schedule.misfit import judge_rates
from rantau.migration.schedule.series import Series, age_nodes, describe, require_ages
from rantau.migration.schedule.table_ages import read_series

_LEVELS = ("a1", "a2", "a3", "a4", "a0")  # in the order of the components

#: The range searched for each shape parameter, and its starting values.
_SHAPES: dict[str, tuple[tuple[float, float], tuple[float, ...]]] = {
    "alpha1": ((0.001, 1), (0.04, 0.15)),
    "alpha2": ((0.01, 1), (0.07, 0.2)),
    "mu2": ((5, 45), (13, 17, 21, 26, 33)),
    "lambda2": ((0.02, 5), (0.2, 0.7)),
    "alpha3": ((0.01, 1), (0.15,)),
    "mu3": ((45, 90), (54, 60, 66, 74)),
    "lambda3": ((0.02, 5), (0.1, 0.5)),
    "lambda4": ((0.001, 0.5), (0.03, 0.12)),
}
_SEARCHES = 6


def _fit(
    rate: np.ndarray, nodes: np.ndarray, weights: np.ndarray, names: tuple[str, ...]
) -> dict[str, float | str]:
    """Search over the shapes alone: given them, the best levels solve a linear problem."""
    shapes = [name for name in names if name in _SHAPES]
    levels = [name for name in _LEVELS if name in names]
    target = rate / rate.mean()

    def solve(log_shape: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        unit = dict.fromkeys(levels, 1.0) | dict(zip(shapes, np.exp(log_shape), strict=True))
        design = weights @ np.column_stack(list(components(nodes, unit).values()))
        # A component that has died out at these ages must not be blown up to fit one of them.
        size = np.maximum(design.max(axis=0), 1e-6)
        amounts = nnls(design / size, target, maxiter=200)[0] / size
        return design @ amounts - target, amounts

    def residuals(log_shape: np.ndarray) -> np.ndarray:
        return solve(log_shape)[0]

    bounds = np.log([_SHAPES[name][0] for name in shapes]).T
    starts = np.log(list(product(*(_SHAPES[name][1] for name in shapes))))
    order = np.argsort([np.sum(residuals(start) ** 2) for start in starts], kind="stable")
    searches = [
        least_squares(residuals, start, bounds=bounds, max_nfev=150)
        for start in starts[order[:_SEARCHES]]
    ]
    best = min(searches, key=lambda search: search.cost).x
    amounts = solve(best)[1] * rate.mean()
    found = dict(zip(shapes + levels, [*np.exp(best), *amounts], strict=True))
    stuck = dict(
        zip(found, [*(abs(best - bounds).min(axis=0) < 1e-3), *(amounts == 0)], strict=True)
    )
    return {name: found[name] for name in names} | {
        "at_limit": " ".join(name for name in names if stuck[name]),
    }


def read_rates(
    table: pd.DataFrame, parameters: int, *, first_age: int | None, notes: list[str]
) -> list[Series]:
    """The known rates of every series, or an error naming the first that a fit cannot use."""
    series = []
    for key, rows in read_series(table, ["rate"], notes, first_age=first_age):
        known = rows.dropna(subset="rate")
        require_ages(key, rows, len(known), parameters)
        if not known["rate"].any():
            raise InputError(
                f"row {rows.index[0]} to row {rows.index[-1]}: every rate in {describe(key)} is 0"
            )
        series.append((key, known))
    return series


@takes_records
def fit_rates(
    table: pd.DataFrame, *, parameters: int = 7, first_age: int | None = None
) -> pd.DataFrame:
    """Fit a schedule to each series of rates by least squares.

    The search starts from a fixed grid, so it needs no seed. It gives no intervals, for which
    counts and :func:`fit_schedules` are needed.

    Parameters
    ----------
    table
        The columns ``age`` and ``rate``, and optionally ``area``, ``sex`` and ``width``. An age is
        a single year or the lower bound of a group, over which the curve is averaged. Missing rates
        are left out.
    parameters
        7, 9, 11 or 13.
    first_age
        Leave out the rows below this age. By default, those that are zero by definition, as in
        :func:`fit_schedules`.

    Returns
    -------
    pandas.DataFrame
        A row for each series: its area and sex, the parameters, ``proportional_error`` (the sum of
        the absolute errors over the sum of the rates; Muslimah, section 4.1), ``at_limit``, which
        names any level that ended at 0 and any shape that ended at the edge of its range, and
        whether the curve ``fits``. If not, ``poor_ages`` and a ``FitWarning`` say where.
        ``attrs["notes"]`` says what was decided about the ages.

    Examples
    --------
    >>> from rantau.migration import schedule_curve
    >>> standard = dict(a1=0.02, alpha1=0.1, a2=0.06, alpha2=0.1, mu2=20, lambda2=0.4, a0=0.003)
    >>> table = schedule_curve(range(81), standard).reset_index()
    >>> fit_rates(table)["mu2"].round(2).tolist()
    [20.0]
    """
    if parameters not in SCHEDULE_PARAMETERS:
        raise InputError(f"a schedule has 7, 9, 11 or 13 parameters, not {parameters!r}")
    notes: list[str] = []
    series = read_rates(table, parameters, first_age=first_age, notes=notes)
    names = SCHEDULE_PARAMETERS[parameters]
    results, curves = [], []
    for key, rows in series:
        nodes, weights = age_nodes(rows["age"], rows["width"])
        found = _fit(rows["rate"].to_numpy(), nodes, weights, names)
        verdict = judge_rates(rows, weights @ rates(nodes, found))
        results.append(key | found | verdict.diagnostics)
        curves.append(rows[["age"]].assign(**key, observed=rows["rate"], poor=verdict.poor))
    columns = [*series[0][0], *names, "proportional_error", "at_limit", "fits", "poor_ages"]
    fitted = pd.DataFrame(results, columns=columns)
    warn_of_poor_fits(fitted, pd.concat(curves), larger_type=parameters < 13)
    fitted.attrs["notes"] = notes
    return fitted
