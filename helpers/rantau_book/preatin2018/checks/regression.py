"""The regression on area totals: Tables 5.9 to 5.11 and 5.17, and Lampiran 30 and 48."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from rantau_book.ledger.checks import (
    Row,
    claim,
    compare,
    of_kind,
    propagate,
    rounding,
    unverifiable,
)
from rantau_book.preatin2018.covariate_errors import standard_deviations
from rantau_book.preatin2018.east_java import COVARIATES
from rantau_book.preatin2018.ledger_tables import STREAMS, models, table
from rantau_book.preatin2018.regression_fits import (
    CLAIMS,
    PoissonFit,
    gaps_from_print,
    poisson_fits,
)

CHAPTER = "poisson_gamma"

_NEEDS_DRAWS = "Needs the WinBUGS draws, which are not published."
_METHOD = (
    "Poisson regression of Lampiran 6 on Lampiran 8 to 11. With counts this large the posterior is "
    "the normal around the maximum likelihood estimate, which is used here."
)
_FIXED = " Five coefficients give √10 whatever the data."
_POINTS = {"lower": 0.025, "median": 0.5, "upper": 0.975}
_MEASURES = {
    "Table 5.17": ("regression_mse", {"macro_r_squared": "r_squared", "macro_mse": "variance"}),
    "Lampiran 30": (
        "regression_fit",
        {"r_squared": "r_squared", "mse": "mse", "residual_variance": "variance"},
    ),
    "Lampiran 48": (
        "regression_residuals",
        {name: name for name in ("sd", "variance", "kurtosis", "range")},
    ),
}


def _cause() -> str:
    before, after = gaps_from_print().loc["W4"]
    sd = standard_deviations().loc["W4"].mean()
    return (
        "The run seems to have had other wages (W3) than Lampiran 11's. Table 5.11's intervals "
        f"give W4's slope a mean SD of {sd['printed']:.5f}; ours is {sd['with W3']:.5f} with those "
        f"wages and {sd['without W3']:.5f} without. Leaving them out also cuts the mean gap from "
        f"W4's printed slopes from {before:.3f} to {after:.3f}. We did not recover the column: the "
        "chapter's search finds no mistyped value, exchange or shift that gives the print."
    )


def _macro(name: str) -> pd.DataFrame:
    found = table(name, "stream")
    return found[found["model"] == "macro"] if "model" in found else found


def _error(distribution: Any, statistic: str, share: float) -> float:
    """The Monte Carlo error of a `statistic`, if that of the mean is `share` of the SD."""
    if statistic == "mean":
        return share * distribution.std()
    if statistic == "sd":
        return share * distribution.std() * np.sqrt(distribution.stats("k") + 2) / 2
    p = _POINTS[statistic]
    return share * np.sqrt(p * (1 - p)) / distribution.pdf(distribution.ppf(p))


def _posterior(fits: dict[int, PoissonFit], cause: str) -> Iterator[Row]:
    slopes = table("macro_coefficients", "stream")
    shares = table("macro_mc_error", "stream", text=False)["max"] / 100
    for (stream, name), row in table("macro_posterior", "stream", "parameter").iterrows():
        fit, term = fits[stream], name.replace("beta", "W")
        if name == "deviance":
            terms = len(fit.coefficients)
            distribution = stats.chi2(terms, loc=fit.measures()["deviance"] - terms)
        else:
            distribution = stats.norm(*fit.coefficients.loc[term, ["estimate", "sd"]])
        values = {"mean": distribution.mean(), "sd": distribution.std()}
        values |= {statistic: distribution.ppf(p) for statistic, p in _POINTS.items()}
        for statistic, value in values.items():
            coarse = name == "deviance" and statistic != "sd"
            fixed = name == "deviance" and statistic == "sd"
            yield compare(
                "Table 5.11",
                f"Model {stream}, {name}, {statistic}",
                row[statistic],
                value,
                input_error=rounding("1e1") - rounding("1") if coarse else 0.0,
                monte_carlo_error=_error(distribution, statistic, shares[stream]),
                note=_METHOD + " The print has four significant digits." * coarse + _FIXED * fixed,
                cause="The print may be rounded." if fixed else cause,
            )
        quantity = f"Model {stream}, {name}, Monte Carlo error"
        yield unverifiable("Table 5.11", quantity, row["mc_error"], note=_NEEDS_DRAWS)
        if name != "deviance":
            yield compare(
                "Table 5.10",
                f"Model {stream}, {term}",
                slopes.at[stream, term],
                values["mean"],
                monte_carlo_error=_error(distribution, "mean", shares[stream]),
                note=_METHOD,
                cause=cause,
            )


def _monte_carlo_error() -> Iterator[Row]:
    printed = table("macro_mc_error", "stream")
    for stream, row in printed.iterrows():
        for statistic, text in row.items():
            quantity = f"Model {stream}, Monte Carlo error as % of SD, {statistic}"
            yield unverifiable("Table 5.9", quantity, text, note=_NEEDS_DRAWS)
    for end, text in {"least": "2", "most": "3"}.items():
        note = "Needs the author's computer."
        yield unverifiable("Section 5.3", f"Hours to fit, {end}", text, note=note)


def _fit(fits: dict[int, PoissonFit], cause: str) -> Iterator[Row]:
    measures = {stream: fit.measures() for stream, fit in fits.items()}
    notes = {
        "macro_mse": " This column is Lampiran 30's residual variance, which divides by 37.",
        "macro_r_squared": " Taken as the squared correlation of observed and fitted totals.",
    }
    notes["r_squared"] = notes["macro_r_squared"]
    for place, (name, columns) in _MEASURES.items():
        for stream, row in _macro(name).iterrows():
            for column, measure in columns.items():
                found = compare(
                    place,
                    f"Model {stream}, macro {column.removeprefix('macro_')}",
                    row[column],
                    measures[stream][measure],
                    note=_METHOD + notes.get(column, ""),
                    cause=cause,
                )
                # The definitions in the notes were inferred from the printed values.
                yield from of_kind("recovered" if column in notes else "method", found)
    for place, name, column in [
        ("Lampiran 30", "regression_fit", "residual_mean"),
        ("Lampiran 48", "regression_residuals", "mean"),
    ]:
        for stream, text in _macro(name)[column].items():
            yield unverifiable(
                place,
                f"Model {stream}, macro residual mean",
                text,
                nearest=round(measures[stream]["mean"], 4) + 0.0,
                note="The model makes it zero; the rest is rounding and Monte Carlo error in the "
                f"fitted totals. {_NEEDS_DRAWS}",
            )


def _arithmetic(fits: dict[int, PoissonFit]) -> Iterator[Row]:
    """Cells that follow from the totals, or from other cells."""
    summary, fit, residuals = map(
        _macro, ("regression_mse", "regression_fit", "regression_residuals")
    )
    share, share_error = propagate(
        lambda t: 100 * t["macro_mse"] / t["data_variance"], summary[["macro_mse", "data_variance"]]
    )
    areas = len(table("areas"))
    mse, mse_error = propagate(
        lambda t: t["residual_variance"] * (areas - 1) / areas + t["residual_mean"] ** 2,
        fit[["residual_variance", "residual_mean"]],
    )
    for s in STREAMS:
        name, y = f"Model {s}", fits[s].observed
        yield compare("Table 5.17", f"{name}, data variance", summary["data_variance"][s], y.var())
        yield compare(
            "Table 5.17",
            f"{name}, macro MSE as % of the variance, from the printed cells",
            summary["macro_percent"][s],
            share[s],
            input_error=share_error[s],
        )
        yield compare(
            "Lampiran 30",
            f"{name}, macro MSE from the printed residual mean and variance",
            fit["mse"][s],
            mse[s],
            input_error=mse_error[s],
        )
        yield compare("Lampiran 48", f"{name}, macro residuals", residuals["n"][s], len(y))


def _significant(fits: dict[int, PoissonFit]) -> pd.DataFrame:
    """The sign of each slope whose 95% interval excludes zero, or else 0; a row a stream."""
    signs = {s: np.sign(fit.coefficients[["lower", "upper"]]) for s, fit in fits.items()}
    return pd.DataFrame({s: np.trunc(x.mean(axis=1)) for s, x in signs.items()}).T


def _conclusions(fits: dict[int, PoissonFit], cause: str) -> Iterator[Row]:
    signs = _significant(fits)
    for text, (term, sign, streams) in CLAIMS.items():
        found = [stream for stream in streams if signs.at[stream, term] == sign]
        quantity = f"{text}: streams where the interval for {term} shows it"
        place = "Sections 5.3 and 6.1"
        yield claim(place, quantity, models(streams), models(found), note=_METHOD, cause=cause)
    all_five = _significant(poisson_fits(sorted([*COVARIATES, "W2"]))).drop(columns="intercept")
    yield claim(
        "Section 5.3",
        "Covariates significant in every stream, of all five",
        COVARIATES,
        all_five.columns[(all_five != 0).all()],
        note=f"{_METHOD} W2 is significant in {(all_five['W2'] != 0).sum()} of the 8 streams.",
        cause=cause,
    )


def _prose() -> Iterator[Row]:
    place, slopes = "Section 5.3", table("macro_coefficients", "stream", text=False)
    worst = table("macro_mc_error", "stream", text=False)["max"]
    yield claim(
        place,
        "Streams with every Monte Carlo error under 5% of the SD, in Table 5.9",
        models(STREAMS),
        models(worst.index[worst < 5]),
    )
    w4, w5 = slopes["W4"], slopes["W5"]
    largest = slopes.abs().idxmax(axis=1).mode()
    note = "Per unit, in Table 5.10. The covariates' units differ, so this does not rank them."
    yield claim(place, "Covariate with the largest slope in most streams", "W4", largest, note=note)
    yield claim(place, "Largest slope of W4", "Model 6", models([w4.idxmax()]))
    yield claim(
        place,
        "Three largest slopes of W4",
        models([2, 4, 6]),
        models(w4.nlargest(3).index),
        cause=f"Table 5.10 has {w4[7]} for Model 7 and {w4[4]} for Model 4.",
    )
    yield claim(place, "Two largest slopes of W5", models([1, 5]), models(w5.nlargest(2).index))
    for term in ("W1", "W3"):
        yield claim(
            place,
            f"Streams with a positive slope of {term}",
            models([2, 6]),
            models(slopes.index[slopes[term] > 0]),
            cause=f"Table 5.10 has {slopes.at[1, term]} for Model 1.",
        )
    ratio = np.exp(w4[6])
    error = ratio * rounding("0.0001")
    yield compare(
        place,
        "Model 6, rate ratio for a point of W4",
        "1.3641",
        ratio,
        input_error=error,
        cause="One unit off in the last decimal.",
    )
    yield compare(
        place,
        "Model 6, % rise in the rate for a point of W4",
        "1.3641",
        100 * (ratio - 1),
        input_error=100 * error,
        cause="The printed figure is the factor by which the rate is multiplied.",
    )
    yield compare(
        place,
        "Parameters of the macro model",
        "44",
        len(slopes.columns) + 1 + len(table("areas")),
        cause="Lampiran 6 has four slopes, teta and 38 predictions. The text counts five "
        "coefficients, as with W2 or with a separate intercept.",
    )


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    fits, cause = poisson_fits(), _cause()
    yield from of_kind("method", _monte_carlo_error())
    yield from of_kind("method", _posterior(fits, cause))
    yield from of_kind("method", _fit(fits, cause))
    yield from of_kind("arithmetic", _arithmetic(fits))
    yield from of_kind("method", _conclusions(fits, cause))
    yield from of_kind("arithmetic", _prose())
