import numpy as np

from rantau.projection import west_level, west_life_expectancy
from rantau_book.bps2010 import assumptions as guide


def test_the_whole_chain_from_the_imr_points_gives_table_a27():
    rates = guide.refitted_path("imr", range(1996, 2027, 5))
    levels = [west_level("both_as_published", imr=imr) for imr in rates]
    found = [[west_life_expectancy(sex, n) for sex in ("male", "female")] for n in levels]
    # Table A.26 interpolates with two life expectancies that are 0.01 away from Table L.3.
    np.testing.assert_allclose(found, guide.printed_table("life_expectancy"), atol=0.015)
