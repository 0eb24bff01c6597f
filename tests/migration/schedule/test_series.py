import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau.migration.schedule.series import age_nodes, age_widths
from rantau_book.preatin2018.simulate import apportion


@pytest.mark.parametrize(
    ("ages", "widths"),
    [
        ([5, 6, 7, 10, 11], [1, 1, 1, 1, 1]),
        ([0, 1, 5, 10, 15], [1, 4, 5, 5, 5]),
        ([0, 5, 10, 20, 25], [5, 5, 5, 5, 5]),
        ([10, 15, 20, 25, 35, 45], [5, 5, 5, 10, 10, 10]),
        ([17, 18, 19, 20, 25, 30], [1, 1, 1, 5, 5, 5]),
    ],
)
def test_widths_are_read_from_the_gaps(ages, widths):
    assert age_widths(pd.DataFrame({"age": ages})).tolist() == widths


@given(st.integers(0, 60), st.lists(st.integers(1, 10), min_size=1, max_size=7))
def test_each_groups_weights_sum_to_one_on_its_own_ages(first, widths):
    ages = first + np.r_[0, np.cumsum(widths)]
    nodes, weights = age_nodes(ages, [*widths, np.inf])
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    np.testing.assert_allclose((weights @ nodes)[:-1], ages[:-1] + (np.array(widths) - 1) / 2)
    assert (weights @ nodes)[-1] >= ages[-1] - 1e-9


@given(st.integers(0, 10**7), st.lists(st.floats(0.001, 10), min_size=1, max_size=80))
def test_apportioning_keeps_the_total_and_the_shares(total, shares):
    parts = apportion(total, np.array(shares))
    assert parts.sum() == total
    assert np.abs(parts - total * np.array(shares) / sum(shares)).max() <= 1 + 1e-6
