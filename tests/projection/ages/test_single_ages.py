import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from rantau.errors import FitWarning, InputError
from rantau.projection import age_band, beers
from rantau.projection.ages.single_ages import PANELS
from rantau.tables import load
from rantau_book.bps2010.derived_projections import by_age

TAIL = pd.Series([9000, 6000, 3000, 900, 120, 6, 1], index=range(70, 105, 5))


def test_the_coefficients_are_those_of_table_b1():
    assert_array_equal(PANELS.reshape(25, 5), load("bps2010/single_ages/coefficients").iloc[:, 2:])


def test_table_b5_but_for_its_adjusted_cells():
    gap = (beers(by_age("groups")) - by_age("single_ages")).abs() > 0.5
    assert gap.index[gap["male"]].tolist() == [45, 50, 65, 75]
    assert gap.index[gap["female"]].tolist() == [10, 20, 30, 35, 60, 65, 70, 75]


@pytest.mark.parametrize("first", [0, 20, 45])
def test_a_cubic_is_recovered_from_any_first_age(first):
    x = np.arange(41)
    true = pd.Series(900 + 8 * x - 0.9 * x**2 + 0.01 * x**3, index=x + first)
    found = beers(true.groupby(true.index // 5 * 5).sum())
    assert_allclose(found, true)
    assert found.index.tolist() == true.index.tolist()


@pytest.mark.filterwarnings("ignore::rantau.errors.FitWarning")
@given(st.lists(st.integers(0, 10**7), min_size=6, max_size=22), st.integers(0, 9), st.booleans())
def test_groups_keep_their_totals(counts, first, repair):
    groups = pd.Series(counts, index=5 * (first + np.arange(len(counts))))
    singles = beers(groups, repair=repair)
    assert_allclose(singles.groupby(singles.index // 5).sum(), counts, atol=1e-6)
    assert not repair or singles.min() >= 0


def test_a_steep_tail_is_repaired_only_where_it_is_negative():
    raw = beers(TAIL, repair=False)
    with pytest.warns(FitWarning, match="95-99"):
        repaired = beers(TAIL)
    assert raw.min() < 0
    assert (repaired[raw < 0] == 0).all()
    assert_allclose(repaired.loc[:89], raw.loc[:89])


def test_bands():
    singles = by_age("single_ages")
    assert [age_band(singles["both"], *band) for band in [(0, 2), (15, 64)]] == [111, 2198]
    assert age_band(by_age("groups"), 65).to_dict() == {"male": 122, "female": 139, "both": 261}
    assert age_band(pd.Series(50, index=range(0, 40, 5)), 7, 12) == pytest.approx(60)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: beers(TAIL.iloc[:5]), "five closed"),
        (lambda: beers(TAIL.drop(80)), "age"),
        (lambda: beers(TAIL - 2), "100"),
        (lambda: age_band(TAIL, 60, 74), "below the first age"),
        (lambda: age_band(TAIL, 90, 100), "cuts the open group"),
        (lambda: age_band(TAIL, 80, 75), "up to another"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
