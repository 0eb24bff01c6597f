"""The choice of a schedule's type, on log likelihoods whose leave-one-out score is known."""

from types import SimpleNamespace

import arviz as az
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rantau.migration._sampler.sampling import Sample
from rantau.migration.schedule.one_fit import compare_types

Y = np.array([-1.2, -0.7, -0.3, 0.0, 0.1, 0.4, 0.9, 2.4])


def compare(*log_likelihoods, ess=4000, failed=(), humps=None):
    """The table for types of 7, 9, ... parameters, from arrays by chain, draw and age."""
    summary = pd.DataFrame({"ess_bulk": [ess]})
    samples = {
        k: Sample(
            {"x": x} | (humps or {}).get(k, {}),
            np.zeros((4, 1000), bool),
            summary,
            {"converged": k not in failed},
        )
        for k, x in zip((7, 9, 11, 13), log_likelihoods, strict=False)
    }
    return compare_types(SimpleNamespace(log_likelihood=lambda draws: draws["x"]), samples)


def normal_model(sd):
    """Exact posterior draws of the mean of `Y`, under a flat prior, as log likelihoods."""
    mean = np.random.default_rng(0).normal(Y.mean(), sd / len(Y) ** 0.5, (4, 1000, 1))
    return stats.norm.logpdf(Y, mean, sd)


def test_the_score_is_that_of_exact_leave_one_out():
    others = len(Y) - 1
    exact = stats.norm.logpdf(Y, (Y.sum() - Y) / others, (1 + 1 / others) ** 0.5).sum()
    # With equal weights the score would be higher by about 1, the number of parameters.
    assert compare(normal_model(1))["elpd_loo"].item() == pytest.approx(exact, abs=0.1)


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # inside az.compare
def test_the_table_is_arvizs():
    models = {sd: normal_model(sd) for sd in (3, 1, 0.7)}
    scores = {
        sd: az.loo(az.from_dict(log_likelihood={"y": x}), pointwise=True, reff=0.25)
        for sd, x in models.items()
    }
    theirs = az.compare(scores, method="pseudo-BMA").loc[list(models)]
    ours = compare(*models.values(), ess=1000)
    np.testing.assert_allclose(
        ours[["elpd_loo", "deficit", "deficit_se"]], theirs[["elpd_loo", "elpd_diff", "dse"]]
    )
    np.testing.assert_allclose(ours["pareto_k"], [s.pareto_k.max() for s in scores.values()])


@pytest.mark.parametrize(
    ("gains", "chosen"),
    [
        ([[-1, -1, -1, -1]], 7),
        ([[1, 1, 1, 0.9]], 7),  # certain, but less than 4
        ([[1, 1, 1, 1.1]], 9),
        ([[5, -2, 5, -2]], 7),  # 6, with a standard error of 7
        ([[5, -1, 5, -1]], 9),  # 8, with a standard error of 6
        ([[2, 2, 2, 2], [2, 2, 2, 3]], 9),
        ([[1, 1, 1, 0], [2, 2, 1, 1]], 9),  # judged against the best, not against the next smaller
        ([[0, 0, 0, 0], [2, 2, 2, 2]], 11),
    ],
)
def test_a_larger_type_must_gain_more_than_4_and_more_than_its_error(gains, chosen):
    table = compare(*(np.full((4, 1000, 4), -9.0) + gain for gain in [0, *gains]))
    assert table.loc[table["chosen"], "parameters"].tolist() == [chosen]


def chosen_of(gains, **options):
    table = compare(*(np.full((4, 1000, 4), -9.0) + gain for gain in gains), **options)
    return table.loc[table["chosen"], "parameters"].item()


@pytest.mark.parametrize(
    ("gains", "failed", "chosen"),
    [
        ([0, 0, 0], [7], 9),
        ([0, 2, 9], [11], 9),  # judged against the best that converged
        ([0, 0.5, 9], [11], 7),
        ([0, 9], [7, 9], 7),
    ],
)
def test_a_failed_type_gives_way_to_any_that_converged(gains, failed, chosen):
    assert chosen_of(gains, failed=failed) == chosen


@pytest.mark.parametrize(("top", "chosen"), [(65, 11), (99, 9)])
def test_a_hump_in_extreme_old_age_is_no_retirement_peak(top, chosen):
    hump = {"mu3": np.full((4, 1000), top), "alpha3": 0.2, "lambda3": 0.2}  # equal slopes: top = mu
    assert chosen_of([0, 2, 9], humps={11: hump}) == chosen
