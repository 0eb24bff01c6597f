"""The dissertation's principal claims, in the order of its abstract and section 6.1."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rantau_book.cache import remembered
from rantau_book.ledger.claims import Claim, from_rows, from_test, named_rows
from rantau_book.preatin2018 import evaluation, reconstruction, regression_fits
from rantau_book.preatin2018.covariate_errors import standard_deviations
from rantau_book.preatin2018.east_java import COVARIATES
from rantau_book.preatin2018.integrated_from_tables import printed_r_squared
from rantau_book.preatin2018.ledger_tables import table

#: Section 5.5 takes an R-squared above this as the integrated model's achievement.
_NEAR_PERFECT = 0.99


def _integration() -> Iterator[Claim]:
    simulated = reconstruction.is_simulated()
    ages = "simulated ages" if simulated else "the census ages"
    sham = evaluation.placebo().set_index("model").loc[evaluation.AS_PUBLISHED, "r_squared"]
    yield from_test(
        "The integrated model, which adds migrants' age patterns to a regression, explains almost "
        "all the differences in migration between areas.",
        "Abstract, Table 5.17",
        sham < _NEAR_PERFECT,
        test=f"Streams whose R² falls below {_NEAR_PERFECT} when the areas' rates are shuffled",
        evidence="It fits as well when the areas' rates are shuffled (R² at least "
        f"{np.floor(sham.min() * 1e4) / 1e4:.4f}), though our fit is a posterior mode, far from "
        f"the printed coefficients, on {ages}.",
        link="evaluation#a-placebo",
        simulated=simulated,
    )
    left_out = evaluation.held_out()
    misses = np.log(left_out["median"].clip(lower=1) / left_out["observed"]).abs()
    error = left_out.assign(error=misses).pivot_table("error", "stream", "model")
    joint, alone = error["integrated, joint"], error["negative binomial"]
    yield from_test(
        "The integrated model predicts an area's migrants better than the regression alone.",
        "Abstract, section 5.5",
        joint < alone,
        test="Streams with a smaller error on areas left out of the fit",
        evidence=f"An area left out is typically missed by a factor of {np.exp(joint.mean()):.2f}, "
        f"against {np.exp(alone.mean()):.2f}, with area effects in both models and in a test that "
        "favours integration.",
        link="evaluation#leaving-one-area-out",
        simulated=simulated,
    )


def _coefficients(ledger: pd.DataFrame) -> Iterator[Claim]:
    rows, sd = named_rows(ledger, r"Table 5\.10"), standard_deviations().loc["W4"]
    excess = (sd.div(sd["printed"], axis=0) - 1).mean()
    yield from_rows(
        "Industry, wages, unemployment and schools have the printed coefficients in the regression "
        "of migration.",
        "Table 5.10",
        rows,
        evidence="The run seems to have had other wages than the printed ones: with those, our "
        f"standard deviations for unemployment are {excess['with W3']:.0%} above the print, and "
        f"without them {abs(excess['without W3']):.0%} from it.",
        link="poisson_gamma#why-the-print-differs",
    )


@remembered
def _slopes() -> pd.DataFrame:
    return regression_fits.collect(regression_fits.stream_fits(), "coefficients").reset_index()


def _significance() -> Iterator[Claim]:
    slopes = _slopes().set_index(["stream", "parameter"])
    lower, upper = (slopes[end].unstack()[COVARIATES] for end in ("lower", "upper"))
    clear = lower * upper > 0
    yield from_test(
        "Industry, wages, unemployment and schools each matter in every stream of migrants.",
        "Section 5.3",
        clear.all(axis=1),
        test="Streams in which all four 95% intervals exclude zero",
        evidence="With the area effects that the text describes and the program omits, "
        f"{clear.sum().sum()} of the {clear.size} slopes stay significant.",
        link="poisson_gamma#the-coefficients",
    )
    for statement, streams, terms in [
        ("Areas with more school places draw more migrants.", [1, 2, 5, 6], ["W5"]),
        (
            "The census shows that industry and high wages draw migrants within the province.",
            [2, 6],
            ["W1", "W3"],
        ),
    ]:
        shown = lower.loc[streams, terms].stack() > 0
        positive = slopes["median"].unstack().loc[streams, terms].stack() > 0
        yield from_test(
            statement,
            "Section 6.1",
            shown,
            test="Slopes whose 95% interval lies above zero, with area effects",
            evidence=f"Of the {len(shown)} slopes, {positive.sum()} are positive and "
            f"{shown.sum() or 'none'} clearly so; an effect that is not shown may still exist.",
            link="poisson_gamma#which-conclusions-survive",
        )


def _unpublished_ages(ledger: pd.DataFrame) -> Iterator[Claim]:
    rows = named_rows(ledger, r"Table 5\.7|Lampiran (1[4-9]|20)", r", (?:a\d|alpha\d|mu2|lambda2)$")
    yield from_rows(
        "The printed curves, one for each area and stream, describe migration by age.",
        "Table 5.7, Lampiran 14 to 20",
        rows,
        evidence=f"The {len(rows):,} parameters were fitted to census counts by age that were "
        "never published.",
        link="all_schedules#as-published",
    )
    means = table("schedule_fit_summary", "statistic", "stream", "model", text=False)
    fit = means["r_squared"].xs("mean").unstack()
    gap = (fit["integrated"] - fit["micro"]).abs().max()
    yield from_rows(
        "These curves fit about equally well alone and within the integrated model.",
        "Abstract, Table 5.15",
        named_rows(ledger, r"Table 5\.15", "r_squared, mean"),
        evidence=f"The printed mean R² runs from {fit.min().min():.2f} to {fit.max().max():.3f}, "
        f"and differs between the two by at most {gap:.3f}.",
        link="evaluation#residuals-one-row-out-of-line",
    )
    rows = named_rows(ledger, r"Section 6\.1", "Model [3478], % of schedules young")
    shares = rows["computed"].astype(float)
    yield from_rows(
        "In most areas, the people who leave for work do so young.",
        "Section 6.1",
        rows,
        evidence=f"By stream, {shares.min():.0f} to {shares.max():.0f}% of the printed curves of "
        "departures are in the dissertation's young class.",
        link="all_schedules#table-5-8-young-and-old-migration",
    )
    implied = printed_r_squared()
    yield from_rows(
        "The integrated model has the printed coefficients.",
        "Table 5.14",
        named_rows(ledger, r"Table 5\.14"),
        evidence="They need the counts by age; with the printed inputs they give an R² of "
        f"{implied['as_described'].min():.2f} to {implied['as_described'].max():.2f}, where "
        f"the lowest printed is {implied['printed'].min():.4f}.",
        link="integration#as-published",
    )


def claims(ledger: pd.DataFrame) -> Iterator[Claim]:
    """The claims, judged on the dissertation's rows of the `ledger` and on the chapters' tests."""
    yield from _integration()
    yield from _coefficients(ledger)
    yield from _significance()
    yield from _unpublished_ages(ledger)
