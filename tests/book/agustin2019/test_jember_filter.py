import pytest

from rantau.growth import fit_kalman
from rantau_book.agustin2019 import jember_filter


@pytest.mark.parametrize(("count", "printed"), [(6, 0.022477), (14, 0.010042), (28, 0.0010406)])
def test_mean_norms(count, printed):
    run = jember_filter.published_filter(jember_filter.population().iloc[:count])
    assert float(f"{run['norm'].mean():.5g}") == printed


def test_the_published_filter_ignores_its_data():
    totals = jember_filter.population()
    doubled = totals.where(totals.index == 1990, 2 * totals)
    first, second = (jember_filter.published_filter(x, seed=0) for x in (totals, doubled))
    assert (first - second).abs().max().max() < 1e-3
    mended = fit_kalman(doubled, model="logistic", capacity=jember_filter.CAPACITY).filtered
    assert mended["estimate"][2016] > 1.5 * totals[2016]


def test_the_last_year_meets_lampiran_a7():
    last = jember_filter.published_filter(jember_filter.population()).loc[2017]
    assert last[["logistic", "parabolic"]].tolist() == pytest.approx([2392111, 2415993], abs=16)
