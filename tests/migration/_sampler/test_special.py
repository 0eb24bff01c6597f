import math

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import digamma, gammaln

from rantau.migration._sampler import jit, special


def as_compiled(function):
    """Called from Python, these functions would run as Python."""
    return numba.njit(lambda *arguments: function(*arguments), **jit.OPTIONS)


exp, log, log1p, log_gamma_ratios = map(
    as_compiled, (special.exp, special.log, special.log1p, special.log_gamma_ratios)
)


@given(st.floats(-300, 300))
def test_exp_and_log_match_the_standard_library(x):
    assert exp(x) == pytest.approx(math.exp(x), rel=1e-14, abs=0)
    assert log(math.exp(x)) == pytest.approx(math.log(math.exp(x)), rel=1e-14, abs=0)
    assert log1p(math.exp(x)) == pytest.approx(math.log1p(math.exp(x)), rel=1e-14, abs=0)


def test_what_is_not_a_number_stays_so():
    assert np.isnan([exp(np.nan), log(np.nan), log(np.inf)]).all()


@given(st.lists(st.floats(0, 1e5), min_size=1, max_size=20), st.floats(-8, 12))
def test_log_gamma_ratios_match_scipy(counts, log_c):
    y, c = np.array(counts), math.exp(log_c)
    expected = [(f(y + c) - f(c)).sum() for f in (gammaln, digamma)]
    np.testing.assert_allclose(log_gamma_ratios(y, c), expected, rtol=1e-10, atol=1e-8)


@pytest.mark.parametrize("c", [1e6, 1e12, 1e18, 1e40])
def test_log_gamma_ratios_keep_their_digits_for_a_huge_argument(c):
    """For a whole count the ratio is the product c (c + 1) ... (c + y - 1)."""
    counts = [0, 1, 7, 4000]
    factors = np.concatenate([c + np.arange(y) for y in counts])
    expected = np.log(factors).sum(), (1 / factors).sum()
    np.testing.assert_allclose(log_gamma_ratios(np.array(counts, float), c), expected, rtol=1e-11)
