import pandas as pd
import pytest
from numpy.testing import assert_allclose

from rantau.errors import InputError
from rantau.projection import urban_rural_difference, urban_shares

TOTALS = pd.Series({2000: 3120.5, 2005: 3278.0, 2010: 3426.0, 2015: 3568.0})


def test_tables_c1_to_c3():
    d = urban_rural_difference((1294, 1798.8), (1619, 1321.6), years=116 / 12)
    found = urban_shares(TOTALS, urban=1798.8, difference=d)
    # The counts of 1990 are printed in whole thousands, which can move d by 0.0004.
    assert d == pytest.approx(0.2852, abs=0.0004)
    assert found["difference"].dropna().round(3).tolist() == [0.285, 0.265, 0.247]
    assert found["percent_urban"].round(1).tolist() == [57.6, 64.3, 70.1, 75.1]


def test_two_parts_growing_at_steady_rates_are_recovered():
    urban = pd.Series({2000 + 5 * k: 40 * 1.2**k for k in range(5)})
    rural = pd.Series({2000 + 5 * k: 60 * 0.95**k for k in range(5)})
    found = urban_shares(urban + rural, urban=40, difference=0.25, change=0)
    assert_allclose(found[["urban", "rural"]].T, [urban, rural])


@pytest.mark.parametrize(("d", "then"), [(0.4, 0.36), (0.3, 0.279), (0.2, 0.186), (0.1, 0.105)])
def test_the_three_classes(d, then):
    assert urban_shares(TOTALS, urban=900, difference=d).difference[2010] == pytest.approx(then)


def test_annual_totals_and_a_short_last_step():
    totals = pd.Series(100, index=range(2000, 2007))
    found = urban_shares(totals, urban=50, difference=0.2, change=0)
    assert_allclose(found["urban"], [50, 51, 52, 53, 54, 55, 55 + 0.04 * 55 * 0.45])


@pytest.mark.parametrize(
    ("totals", "urban", "d", "cause"),
    [
        (TOTALS, 1800, 28.5, "proportion"),
        (TOTALS, 4000, 0.2, "between 0 and the total"),
        (TOTALS.drop(2005), 1800, 0.2, "total of 2005"),
        (TOTALS.replace(3426.0, float("nan")), 1800, 0.2, "total of 2010"),
    ],
)
def test_bad_input_is_named(totals, urban, d, cause):
    with pytest.raises(InputError, match=cause):
        urban_shares(totals, urban=urban, difference=d)


def test_an_area_with_no_rural_part_has_no_difference():
    with pytest.raises(InputError, match="later rural"):
        urban_rural_difference((10, 20), (5, 0), years=10)
