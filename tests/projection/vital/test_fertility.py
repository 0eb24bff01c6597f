import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau.errors import InputError
from rantau.projection import fertility_pattern

AGES = range(15, 50, 5)
GUIDE = pd.DataFrame({1992: [22, 105, 134, 80, 45, 12, 1], 1997: [14, 62, 88, 71, 35, 13, 4]}, AGES)
RATES = st.lists(st.floats(0.1, 300), min_size=7, max_size=7)


def test_the_last_row_of_table_a21():
    rates = fertility_pattern(GUIDE, pd.Series({2027: 1.3771}), as_published=True)
    printed = [0.0083, 0.0298, 0.0474, 0.0739, 0.0257, 0.0884, 0.0020]
    np.testing.assert_allclose(rates[2027], printed, atol=5e-5)


@given(RATES, RATES, st.integers(1950, 2200))
def test_the_default_keeps_the_tfr_and_the_observed_range(first, last, year):
    observed = pd.DataFrame({2020: last, 2000: first}, AGES)
    rates = fertility_pattern(observed, pd.Series({year: 2.0}))[year]
    shares = observed / observed.sum()
    assert 5 * rates.sum() == pytest.approx(2)
    assert (2.5 * rates).between(shares.min(axis=1) - 1e-9, shares.max(axis=1) + 1e-9).all()


def test_the_default_holds_the_latest_shares():
    rates = fertility_pattern(GUIDE, pd.Series({2050: 1.435}))
    np.testing.assert_allclose(1000 * rates[2050], GUIDE[1997])


def test_unchanged_rates_stay_unchanged_in_the_published_method():
    same = pd.DataFrame({1992: GUIDE[1997], 1997: GUIDE[1997]})
    rates = fertility_pattern(same, pd.Series({2050: 1.435}), as_published=True)
    np.testing.assert_allclose(1000 * rates[2050], GUIDE[1997])


@pytest.mark.parametrize(
    ("observed", "tfr", "message"),
    [
        (GUIDE, {2042: 1.4}, "age 40: by 2042"),
        (GUIDE / 1000, {2000: 1.4}, "per 1,000"),
        (GUIDE.iloc[1:], {2000: 1.4}, "seven ages"),
        (-GUIDE, {2000: 1.4}, "of 1992"),
        (GUIDE, {2000: -1}, "year 2000"),
    ],
)
def test_refusals(observed, tfr, message):
    with pytest.raises(InputError, match=message):
        fertility_pattern(observed, pd.Series(tfr), as_published=True)
