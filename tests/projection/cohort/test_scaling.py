import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rantau.errors import InputError
from rantau.projection import scale_to_parent


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 8), st.integers(1, 8))
def test_scaling_keeps_the_parent_total(seed, rows, columns):
    rng = np.random.default_rng(seed)
    areas, other = (pd.DataFrame(rng.uniform(1, 100, (rows, columns))) for _ in range(2))
    parent, totals = other.sum(axis=1), other.sum()
    assert np.allclose(scale_to_parent(areas, parent[::-1]).sum(axis=1), parent)
    raked = scale_to_parent(areas, parent, area_totals=totals)
    assert np.allclose(raked.sum(axis=1), parent)
    assert np.allclose(raked.sum(), totals)


def test_a_flat_table_is_raked_to_independence():
    flat = pd.DataFrame(np.ones((2, 2)))
    raked = scale_to_parent(flat, pd.Series([20, 80]), area_totals=pd.Series([30, 70]))
    assert np.allclose(raked, [[6, 14], [24, 56]])


@pytest.mark.parametrize(
    ("cells", "parent", "totals", "message"),
    [
        ([[0, 0], [1, 1]], [1, 1], None, "nobody"),
        ([[1, -1], [1, 1]], [1, 1], None, "negative"),
        ([[1, 1], [1, 1]], [1], None, "in both"),
        ([[1, 1], [1, 1]], [1, 1], [1, 2], "add up to 3"),
        ([[1, 0], [0, 1]], [1, 2], [2, 1], "no way"),
    ],
)
def test_what_cannot_be_scaled_is_named(cells, parent, totals, message):
    with pytest.raises(InputError, match=message):
        scale_to_parent(
            pd.DataFrame(cells), pd.Series(parent), area_totals=totals and pd.Series(totals)
        )
