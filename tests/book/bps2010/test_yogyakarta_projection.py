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


def test_with_their_whole_migration_the_newborn_change_nothing():
    rates = project(guide.example()).indicators["net_migration_rate"].dropna()
    assert_allclose(guide.with_newborn_migration(1)["net_migration_rate"], rates)


def test_with_half_of_it_the_rates_of_table_a32_are_met():
    ours = guide.with_newborn_migration(0.5)["net_migration_rate"].loc[:2025]
    gaps = (ours - guide.printed_indicators()["net_migration_rate"]).abs()
    assert gaps.index[gaps > 0.05].tolist() == [2005]


def test_the_oldest_group_does_not_rise_and_fall_within_a_period():
    oldest = project(guide.example()).population.xs(75, level="age").sum(axis=1)
    rising = oldest.diff().dropna().to_numpy().reshape(-1, 5) > 0
    assert (rising == rising[:, :1]).all()
