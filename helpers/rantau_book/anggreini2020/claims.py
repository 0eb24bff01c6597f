"""The article's principal claims: those of its abstract, then those of its conclusion."""

from collections.abc import Iterator

import pandas as pd

from rantau.growth.curves import three_point_capacity
from rantau_book.anggreini2020 import logistic_models
from rantau_book.ledger.claims import Claim, from_rows, from_test, named_rows

_SHIFT = 5000


def claims(ledger: pd.DataFrame) -> Iterator[Claim]:
    """Each claim, judged by the article's rows of the `ledger` or by the census of 2020."""
    totals, curves = logistic_models.population(), logistic_models.CURVES
    fit = {curve: logistic_models.errors(curve).mean().min() for curve in curves}
    paths = {curve: logistic_models.forecast(curve, [2020, 2030]) for curve in curves}
    miss = {curve: abs(paths[curve][2020] / logistic_models.census()[2020] - 1) for curve in curves}
    yield from_rows(
        "Of fourteen growth curves, a logistic one fits East Java's totals of 2012 to 2019 best.",
        "Abstract and section 5",
        named_rows(ledger, "Abstract|Section [35]", "of least error"),
        evidence=f"Its mean error is {fit['logistic']:.4f}% against {fit['exponential']:.3f}% for "
        "the best exponential curve, on totals that are themselves estimates.",
        link="growth_curves#as-published",
    )
    yield from_test(
        "That logistic curve is also the more accurate one for projecting the population.",
        "Sections 4 and 5",
        [miss["logistic"] < miss["exponential"]],
        test="Closer than the exponential curve to the 2020 census, the only count since",
        evidence=f"It misses the 2020 census by {miss['logistic']:.1%}, and the exponential curve "
        f"by {miss['exponential']:.1%}.",
        link="growth_curves#a-close-fit-is-not-a-good-forecast",
    )
    less, more = (three_point_capacity(totals.iloc[:3] + [0, n, 0]) for n in (-_SHIFT, _SHIFT))
    yield from_rows(
        "The totals imply a ceiling of 44.0 million people for East Java.",
        "Sections 3 and 5",
        named_rows(ledger, "Section 3", "Carrying capacity"),
        evidence=f"The formula gives {logistic_models.capacity():,.0f}, but {_SHIFT:,} people more "
        f"or fewer in 2013 make it {more / 1e6:.0f} or {less / 1e6:.0f} million.",
        link="growth_curves#three-totals-barely-fix-the-ceiling",
    )
    rate = logistic_models.solved_rate("logistic", "V")
    actual = rate * (1 - totals.iloc[0] / logistic_models.capacity())
    yield from_rows(
        "The logistic curve's growth rate is 0.05111 a year.",
        "Abstract",
        named_rows(ledger, "Abstract", "rate"),
        evidence=f"We get {rate:.5f}, the rate of a population far below its ceiling; the curve "
        f"itself grows by {actual:.2%} a year in 2012.",
        link="growth_curves#as-published",
    )
    yield from_rows(
        "The logistic curve gives 41.4 million people in 2030, and the exponential 42.6 million.",
        "Sections 3 and 5",
        named_rows(ledger, "Section 3", "population in 2030"),
        evidence=f"We get {paths['logistic'][2030]:,.0f} and {paths['exponential'][2030]:,.0f}.",
        link="growth_curves#as-published",
    )
