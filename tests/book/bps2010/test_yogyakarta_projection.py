from numpy.testing import assert_allclose

from rantau.projection import project
from rantau_book.bps2010 import yogyakarta_projection as guide


def test_tables_a33_and_a34_are_met_at_each_step():
    steps = [2005, 2010, 2015]
    ours = project(guide.example()).population.loc[steps]
    printed = guide.printed_population().loc[steps]
    assert_allclose(ours.groupby("year").sum(), printed.groupby("year").sum(), rtol=0.005)
    assert_allclose(ours.query("age < 75"), printed.query("age < 75"), rtol=0.03)
    assert_allclose(ours, printed, rtol=0.05)
