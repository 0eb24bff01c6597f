"""Signs that Lampiran 29 sets each count against the prediction for the row before it.

With the areas stacked in one column, such residuals add up, within an area, to its last count less
the last count of the area before. Everything here comes from printed numbers.
"""

import pandas as pd

from rantau.tables import load
from rantau_book.preatin2018.east_java import totals

_AGES = 76


def residual_sums(model: str = "micro") -> pd.DataFrame:
    """The sum of each area's residuals in migrants: areas in printed order, a column a stream."""
    fit = load("preatin2018/schedule_fit")
    fit = fit[fit["model"] == model]
    return _AGES * fit.pivot(index="code", columns="stream", values="residual_mean")


def signs(model: str = "micro") -> pd.DataFrame:
    """Two correlations of the residual sums in each stream, both near 0 if the rows are in line.

    ``neighbour`` is with the sum of the area before, and a shift makes it about -0.5. ``step`` is
    with the area's total of migrants less that of the area before, and a shift makes it positive.
    """
    sums = residual_sums(model)
    migrants = totals().pivot(index="code", columns="stream", values="migrants")
    return pd.DataFrame(
        {"neighbour": sums.corrwith(sums.shift()), "step": sums.corrwith(migrants.diff())}
    )
