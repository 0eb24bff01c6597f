import pytest

from rantau.studies import agustin


@pytest.mark.parametrize(("count", "printed"), [(6, 0.022477), (14, 0.010042), (28, 0.0010406)])
def test_mean_norms(count, printed):
    run = agustin.published_filter(agustin.population().iloc[:count])
    assert float(f"{run['norm'].mean():.5g}") == printed


def test_the_published_filter_ignores_its_data():
    totals = agustin.population()
    doubled = totals.where(totals.index == 1990, 2 * totals)
    first, second = (agustin.published_filter(x, seed=0) for x in (totals, doubled))
    assert (first - second).abs().max().max() < 1e-3
    mended = agustin.corrected(doubled)["logistic"].filtered
    assert mended["estimate"][2016] > 1.5 * totals[2016]


def test_published_forecast_meets_lampiran_a7():
    assert agustin.published_forecast(2017).tolist() == pytest.approx([2392111, 2415993], abs=16)
