import numpy as np
import pytest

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
