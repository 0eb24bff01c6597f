"""What the printed tables alone say of the integrated regression. Nothing here is simulated."""

import numpy as np
import pandas as pd

from rantau.tables import load
from rantau_book.preatin2018.east_java import COVARIATES, printed_schedules, regression_table


def _inputs(stream: int, swapped: bool = False) -> tuple[pd.Series, pd.Series, pd.DataFrame]:
    table = regression_table(stream).join(printed_schedules().loc[stream], on="area")
    w6, w7 = ("beta12", "delta12") if swapped else ("delta12", "beta12")
    design = table[COVARIATES].assign(W3=table["W3"] / 1000, W6=table[w6], W7=table[w7])
    return table["migrants"], table["population"], design


def _r_squared(y: pd.Series, fitted: pd.Series) -> float:
    return float(1 - ((y - fitted) ** 2).sum() / ((y - y.mean()) ** 2).sum())


def plug_in_regression() -> pd.DataFrame:
    """Poisson regressions of the totals on the covariates and the printed ratios, by stream.

    The columns are the maximum likelihood coefficients, with W3 in millions, and ``r_squared``.
    """
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    rows = {}
    for stream in range(1, 9):
        y, population, design = _inputs(stream)
        design.insert(0, "intercept", 1.0)
        fit = GLM(y, design, family=Poisson(), offset=np.log(population)).fit()
        rows[stream] = {**fit.params, "r_squared": _r_squared(y, fit.fittedvalues)}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("stream")


def printed_r_squared() -> pd.DataFrame:
    """Table 5.17's R-squared, and what Table 5.14's coefficients give with the printed ratios.

    No intercept is printed, so it is refitted to make the totals add up. ``as_described`` takes W6
    as a1/a2 and W7 as alpha1/alpha2; ``as_coded`` exchanges them, as Lampiran 7 does. ``plug_in``
    is that of :func:`plug_in_regression`, which refits every coefficient.
    """
    slopes = load("preatin2018/integrated_coefficients").set_index("stream")

    def implied(stream: int, swapped: bool) -> float:
        y, population, design = _inputs(stream, swapped)
        fitted = population * np.exp(design @ slopes.loc[stream])
        return _r_squared(y, fitted * y.sum() / fitted.sum())

    return pd.DataFrame(
        {
            "printed": load("preatin2018/regression_mse").set_index("stream")[
                "integrated_r_squared"
            ],
            "as_described": [implied(stream, False) for stream in slopes.index],
            "as_coded": [implied(stream, True) for stream in slopes.index],
            "plug_in": plug_in_regression()["r_squared"],
        }
    )
