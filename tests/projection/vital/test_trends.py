import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau.errors import InputError
from rantau.projection import logistic_path


@given(st.floats(-0.2, 0.2), st.floats(0.1, 10))
def test_recovers_an_exact_curve_from_points_in_any_order(a, b):
    years = np.array([2010, 1990, 2000, 2040])
    exact = pd.Series(1.5 + 4 / (1 + b * np.exp(a * (years - 1990))), years)
    np.testing.assert_allclose(logistic_path(exact.iloc[:3], years, lower=1.5, upper=5.5), exact)


@pytest.mark.parametrize(
    ("points", "upper", "message"),
    [
        ({2000: 3, 2010: 2}, 6, "year 2010: 2 is not strictly between"),
        ({2000: 3, 2010: np.nan}, 6, "year 2010: nan"),
        ({2000: 3}, 6, "at least two years"),
        ({2000: 3, 2010: 2.5}, 1, "below the upper"),
    ],
)
def test_refusals(points, upper, message):
    with pytest.raises(InputError, match=message):
        logistic_path(pd.Series(points), [2020], lower=2, upper=upper)
