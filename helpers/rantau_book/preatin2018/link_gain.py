"""How well each model predicts an area left out of its fit, and what the links W6 and W7 add."""

import numpy as np
import pandas as pd

from rantau.migration.regression.cross_validation import leave_one_out
from rantau_book.cache import remembered
from rantau_book.ledger.answers import mean_interval
from rantau_book.preatin2018 import evaluation
from rantau_book.preatin2018.east_java import printed_schedules, regression_table

PRINTED_LINKS = "with the printed links"
NO_LINKS = "negative binomial"


@remembered
def _with_printed_links() -> pd.DataFrame:
    links = printed_schedules()[["delta12", "beta12"]]
    found = [
        leave_one_out(regression_table(s).join(links.loc[s], on="area")).assign(stream=s)
        for s in links.index.unique("stream")
    ]
    return pd.concat(found, ignore_index=True).assign(model=PRINTED_LINKS)


def held_out() -> pd.DataFrame:
    """``evaluation.held_out``, with a model whose links are printed and so need no simulation.

    ``error`` is the distance of the median prediction from the count, on the log scale.
    """
    found = pd.concat([evaluation.held_out(), _with_printed_links()], ignore_index=True)
    return found.assign(error=np.log(found["median"].clip(lower=1) / found["observed"]).abs())


def gains(scores: pd.DataFrame) -> pd.DataFrame:
    """By model, how far the mean error is below that of ``NO_LINKS``, with a 95% interval.

    An area's eight streams are alike, so the interval counts areas, not totals.
    """
    errors = scores.pivot_table("error", "area", "model")
    gained = errors.rsub(errors.pop(NO_LINKS), axis=0)
    rows = {model: (x.mean(), *mean_interval(x)) for model, x in gained.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["gain", "lower", "upper"])


def summary(scores: pd.DataFrame) -> pd.DataFrame:
    """By model: the ``factor`` of a typical miss, and the intervals' ``coverage`` and ``span``.

    The span is the median of an interval's upper end over its lower.
    """
    rows = scores.assign(
        covered=scores["observed"].between(scores["lower"], scores["upper"]),
        span=scores["upper"].clip(lower=1) / scores["lower"].clip(lower=1),
    ).groupby("model", sort=False)
    found = {"coverage": rows["covered"].mean(), "span": rows["span"].median()}
    return pd.DataFrame({"factor": np.exp(rows["error"].mean()), **found})
