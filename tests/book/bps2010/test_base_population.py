import pytest
from numpy.testing import assert_allclose

from rantau_book.bps2010 import base_population as guide


@pytest.mark.parametrize("sex", ["male", "female"])
@pytest.mark.parametrize("year", guide.YEARS)
def test_table_a10b_carries_on_the_step_from_the_level_below(sex, year):
    printed = guide.numbers("survival")[f"{sex}_{year}"]
    assert_allclose(guide.extrapolated_survival(sex, year), printed, rtol=0, atol=5e-6)
