import numpy as np

from rantau_book.bps2010 import assumptions as guide


def test_the_whole_chain_from_the_imr_points_gives_table_a27():
    found = guide.life_expectancy(guide.path("imr", range(1996, 2027, 5)))
    # Table A.26 interpolates with two life expectancies that are 0.01 away from Table L.3.
    np.testing.assert_allclose(
        found[["male", "female"]], guide.table("life_expectancy"), atol=0.015
    )
