"""The thesis's principal claims, in the order of its conclusion."""

from collections.abc import Iterator

import pandas as pd

from rantau.growth.curves import POWERS
from rantau_book.agustin2019 import jember_filter, rivals
from rantau_book.ledger.claims import Claim, from_rows, from_test, named_rows

_CONCLUSION = "Ringkasan and section 5.1"


def claims(ledger: pd.DataFrame) -> Iterator[Claim]:
    """Each claim, judged by the thesis's rows of the `ledger` or by the chapter's tests."""
    totals = jember_filter.population()
    runs = {n: jember_filter.published_filter(totals.head(n)) for n in jember_filter.MEASUREMENTS}
    misses = {n: run[list(POWERS)].sub(totals, axis=0).abs() for n, run in runs.items()}
    few, many = min(runs), max(runs)
    first, last = misses[few].mean(), misses[many].mean()
    line = rivals.free_run().filter(like="straight line").mean().item()
    ahead = rivals.one_year_ahead().mean()
    corrected = ahead.filter(like="corrected")
    yield from_rows(
        "The parabolic logistic curve is closer to Jember's population than the ordinary one.",
        _CONCLUSION,
        named_rows(ledger, r"Section 5\.1", "Model of least error"),
        evidence=f"The mean errors are {last['parabolic']:,.0f} and {last['logistic']:,.0f} "
        "persons, but once the filter uses its data the models differ by "
        f"{corrected.max() - corrected.min():,.0f}.",
        link="kalman#does-the-parabolic-model-still-win",
    )
    yield from_test(
        "The Kalman filter estimates Jember's population well.",
        _CONCLUSION,
        last < line,
        test="Models that beat a straight line from the first total to the last",
        evidence=f"Run freely from 1990, it errs by {last.min():,.0f} persons at best and a "
        f"straight line by {line:,.0f}; one year ahead, our corrected filter errs by "
        f"{corrected.min():,.0f} and a naive trend by {ahead.filter(like='drift').item():,.0f}.",
        link="kalman#like-with-like",
    )
    yield from_test(
        "The more yearly totals the filter is given, the closer its estimates come to them.",
        _CONCLUSION,
        last.round() < first.round(),
        test=f"Models whose mean error is smaller with {many} totals than with {few}",
        evidence="The program subtracts each total from itself, so the parabolic model errs by "
        f"{first['parabolic']:,.0f} persons with {few} totals and {last['parabolic']:,.0f} with "
        f"{many}.",
        link="kalman#the-filter-ignores-its-data",
    )
    norms = named_rows(ledger, _CONCLUSION, "Mean covariance norm")
    yield from_rows(
        "The uncertainty that the filter reports is small, and falls as totals are added.",
        _CONCLUSION,
        norms,
        evidence=f"The mean norm of its covariance falls from {norms['computed'].iloc[0]:.5g} to "
        f"{norms['computed'].iloc[-1]:.5g}, as it would whatever the totals were.",
        link="kalman#as-published",
    )
    # The norm of a covariance bounds each variance in it, so these margins are the widest possible.
    margin = 1.96 * runs[many]["norm"] ** 0.5
    inside = misses[many].le(margin, axis=0).iloc[1:]
    yield from_test(
        "That small uncertainty shows that the estimates can be trusted.",
        "Section 5.1",
        inside.to_numpy().ravel(),
        test="Estimates after 1990 whose 95% margin reaches the reported total",
        evidence=f"With {many} totals the margin is at most {margin.max():.1f} persons, and the "
        f"smallest miss is {misses[many].iloc[1:].to_numpy().min():,.0f}.",
        link="kalman#the-filter-ignores-its-data",
    )
