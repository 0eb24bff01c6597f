import arviz as az
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from rantau.diagnostics import check_convergence, summarise

CALM = np.zeros((4, 1000), bool)


@pytest.fixture
def normal():
    return np.random.default_rng(0).normal(size=(4, 1000))


def test_independent_draws_pass_with_the_textbook_error(normal):
    summary = summarise({"x": normal})
    assert summary[["lower", "upper"]].values[0] == pytest.approx([-1.96, 1.96], abs=0.12)
    assert summary["mcse_share"].item() == pytest.approx(4000**-0.5, rel=0.1)
    assert check_convergence(summary, CALM)["converged"]


def test_each_kind_of_failure_is_caught(normal):
    apart, sticky = normal + [[0], [0], [0], [1]], np.repeat(normal[:, :50], 20, axis=1)
    for bad in (apart, sticky, normal * np.nan):
        assert not check_convergence(summarise({"good": normal, "bad": bad}), CALM)["converged"]
    assert not check_convergence(summarise({"x": normal}), np.arange(4000) < 4)["converged"]


def test_a_chain_at_infinity_fails_quietly_and_huge_draws_keep_their_spread(normal, recwarn):
    summary = summarise({"lost": np.where(normal > 3, np.inf, normal), "huge": normal * 1e200})
    assert not check_convergence(summary, CALM)["converged"]
    assert summary["sd"][1] == pytest.approx(1e200, rel=0.05)
    assert not recwarn


@pytest.mark.parametrize(
    ("r_hat", "ess", "divergences", "passes"),
    [
        (1.01, 400, 3, True),
        (1.0101, 4000, 0, False),
        (1.0, 399, 0, False),
        (1.0, 4000, 4, False),
        (np.nan, 4000, 0, False),
        (1.0, np.nan, 0, False),
    ],
)
def test_each_limit_alone_fails_a_fit_by_its_worst_parameter(r_hat, ess, divergences, passes):
    summary = pd.DataFrame({"r_hat": [1, r_hat], "ess_bulk": [4000, ess], "mcse_share": 0.02})
    assert check_convergence(summary, np.arange(4000) < divergences)["converged"] is passes


def test_the_ess_of_an_autoregression_is_its_closed_form():
    draws = lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(4, 10_000)))
    expected = draws.size * (1 - 0.8) / (1 + 0.8)
    assert summarise({"x": draws})["ess_bulk"].item() == pytest.approx(expected, rel=0.15)


def test_r_hat_sees_chains_that_drift_together_or_differ_only_in_spread(normal):
    draws = {"drift": normal + np.linspace(0, 2, 1000), "spread": normal * [[1], [1], [1], [3]]}
    assert (summarise(draws)["r_hat"] > 1.05).all()


@given(
    st.integers(1, 4),
    st.sampled_from([4, 5, 9, 10, 13, 51, 400]),
    st.floats(-0.95, 1),
    st.sampled_from([0, 1, 12]),
    st.integers(0, 2**32),
)
def test_the_diagnostics_are_those_of_arviz(chains, draws, memory, decimals, seed):
    noise = np.random.default_rng(seed).standard_t(3, size=(chains, draws))
    x = lfilter([1], [1, -memory], noise).round(decimals)  # Rounding makes ties.
    with np.errstate(all="ignore"):
        expected = [az.ess(x), az.rhat(x), az.ess(x, method="mean") ** -0.5]
    found = summarise({"x": x}).loc[0, ["ess_bulk", "r_hat", "mcse_share"]]
    np.testing.assert_allclose(found.astype(float), expected, rtol=1e-9)
