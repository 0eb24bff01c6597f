import numpy as np
import pandas as pd
import pytest

from rantau.errors import InputError
from rantau.growth.series import read_series


def test_years_are_sorted_and_gaps_dropped():
    given = pd.Series([3, None, 1], index=["2020", "2015", "2010"], dtype="Int64")
    assert list(read_series(given).items()) == [(2010, 1.0), (2020, 3.0)]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1, 2], "pandas Series"),
        (pd.Series([np.nan]), "no population"),
        (pd.Series([1, 2], index=[2010, 2010]), "2010: the year appears more"),
        (pd.Series({2010.5: 1}), "not a whole year"),
        (pd.Series({"total": 1}), "total: this is not a whole year"),
        (pd.Series({2010: 0}), "2010: the population must be above zero"),
        (pd.Series({2010: np.inf}), "not a finite number"),
        (pd.Series({2010: "many"}), "many is not a finite number"),
        (pd.Series({pd.Timestamp("2010"): 1}), "year alone"),
    ],
)
def test_bad_series_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        read_series(given)
