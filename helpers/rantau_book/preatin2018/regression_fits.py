"""The regressions of East Java's real totals (Preatin 2018, section 5.3), and what they support."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from rantau import migration
from rantau.diagnostics import INTERVAL
from rantau.tables import load
from rantau_book.ledger.answers import weigh
from rantau_book.preatin2018.east_java import COVARIATES, regression_table

if TYPE_CHECKING:
    from rantau.migration.regression.result import RegressionFit

STREAMS = range(1, 9)
#: The findings of sections 5.3 and 6.1: the covariate, its sign, and the streams concerned.
CLAIMS = {
    "Unemployment goes with arrivals from within the province": ("W4", 1, (2, 6)),
    "Unemployment pushes people out": ("W4", 1, (3, 4, 7, 8)),
    "Industry draws people from within the province": ("W1", 1, (2, 6)),
    "Industry keeps people from leaving the province": ("W1", -1, (3, 7)),
    "Industry keeps people from moving within it": ("W1", -1, (4, 8)),
    "High wages draw people from within the province": ("W3", 1, (2, 6)),
    "High wages keep people from leaving": ("W3", -1, (3, 4, 7, 8)),
    "Schools draw people from outside the province": ("W5", 1, (1, 5)),
    "Schools draw people from within the province": ("W5", 1, (2, 6)),
}


@dataclass(frozen=True)
class PoissonFit:
    """A Poisson regression by maximum likelihood, which needs no sampling."""

    #: By term: estimate, sd, and lower and upper of the normal 95% interval.
    coefficients: pd.DataFrame
    observed: pd.Series
    expected: pd.Series

    def measures(self) -> pd.Series:
        """The dissertation's measures of fit, and the Pearson dispersion.

        ``deviance`` is the posterior mean of -2 log-likelihood: its minimum, plus one for each
        coefficient. ``r_squared`` is the squared correlation of observed and expected counts.
        """
        y, mean, terms = self.observed, self.expected, len(self.coefficients)
        residual = y - mean
        return pd.Series(
            {
                "deviance": terms - 2 * stats.poisson.logpmf(y, mean).sum(),
                "pearson": (residual**2 / mean).sum() / (len(y) - terms),
                "r_squared": y.corr(mean) ** 2,
                "mse": (residual**2).mean(),
                "mean": residual.mean(),
                "sd": residual.std(),
                "variance": residual.var(),
                "kurtosis": residual.kurt(),
                "range": np.ptp(residual),
            }
        )


def poisson_fit(table: pd.DataFrame) -> PoissonFit:
    """Fit a table like those of :func:`regression_table`."""
    table = table.set_index("area")
    terms = table.drop(columns=["migrants", "population"])
    terms.insert(0, "intercept", 1.0)
    fit = GLM(table["migrants"], terms, Poisson(), exposure=table["population"]).fit()
    lower, upper = stats.norm.interval(0.95, fit.params, fit.bse)
    found = {"estimate": fit.params, "sd": fit.bse, "lower": lower, "upper": upper}
    return PoissonFit(pd.DataFrame(found), table["migrants"], fit.fittedvalues)


def poisson_fits(covariates: list[str] | None = None) -> dict[int, PoissonFit]:
    """:func:`poisson_fit` for each stream."""
    return {stream: poisson_fit(regression_table(stream, covariates)) for stream in STREAMS}


def poisson_slopes(covariates: list[str] | None = None) -> pd.DataFrame:
    """The maximum likelihood slopes, a row a stream, as in Table 5.10."""
    found = {s: fit.coefficients["estimate"] for s, fit in poisson_fits(covariates).items()}
    return pd.DataFrame(found).T.drop(columns="intercept").rename_axis("stream")


def printed_slopes() -> pd.DataFrame:
    """Table 5.10."""
    return load("preatin2018/macro_coefficients").set_index("stream")


def gaps_from_print() -> pd.DataFrame:
    """The mean distance of the refitted slopes from Table 5.10, with and without the wage."""
    others = [name for name in COVARIATES if name != "W3"]
    fits = {"with W3": poisson_slopes(), "without W3": poisson_slopes(others)}
    return pd.DataFrame({k: (x - printed_slopes())[others].abs().mean() for k, x in fits.items()})


def stream_fits(
    family: str = "negative_binomial", covariates: list[str] | None = None
) -> dict[int, RegressionFit]:
    """:func:`fit_regression` for each stream."""
    tables = {stream: regression_table(stream, covariates) for stream in STREAMS}
    return {stream: migration.fit_regression(t, family=family) for stream, t in tables.items()}


def collect(fits: dict[int, RegressionFit], table: str) -> pd.DataFrame:
    """One of the fits' tables for all streams, indexed by stream and by parameter or area."""
    found = pd.concat({s: getattr(fit, table) for s, fit in fits.items()}, names=["stream"])
    keys = list(found.columns.intersection(["parameter", "area"]))
    return found.set_index(keys, append=True).droplevel(1) if keys else found.droplevel(1)


def conclusions(fits: dict[int, RegressionFit]) -> pd.DataFrame:
    """Each of ``CLAIMS`` against the fits of the eight streams.

    ``lowest`` and ``highest`` are the range, over the claim's streams, of the posterior
    probability that the slope has the claimed sign. The ``answer`` weighs their 95% intervals.
    """
    rows = {}
    for claim, (term, sign, streams) in CLAIMS.items():
        posteriors = (fits[s].posterior.posterior["coefficient"] for s in streams)
        slopes = [sign * x.sel(term=term).to_numpy() for x in posteriors]
        chances = [float((x > 0).mean()) for x in slopes]
        lower, *_, upper = np.transpose([np.quantile(x, INTERVAL) for x in slopes])
        rows[claim] = {
            "streams": ", ".join(map(str, streams)),
            "lowest": min(chances),
            "highest": max(chances),
            "answer": weigh(lower, upper),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("claim")
