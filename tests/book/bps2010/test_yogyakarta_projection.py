from rantau.projection import project
from rantau_book.bps2010 import yogyakarta_projection as guide


def test_tables_a33_and_a34_are_met_at_each_step():
    worst = guide.largest_gaps(project(guide.example())).abs().max()
    assert worst["total"] < 0.5
    assert worst["worst closed group"] < 3
    assert worst["open group"] < 5


def test_only_the_mean_of_two_migration_rates_gives_the_printed_cohorts():
    table = guide.migration_readings()
    misses = table.sub(table.pop("Table A.33"), axis=0).abs().max()
    assert misses.pop("mean of the two") < 2
    assert misses.min() > 10
