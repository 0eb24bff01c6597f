import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau.errors import FitWarning, InputError
from rantau.projection import adjust_old_ages, adjust_young_ages, prorate, un_smooth
from rantau_book.bps2010 import base_population as guide


def groups(counts, start=0):
    return pd.Series(counts, range(start, start + 5 * len(counts), 5), dtype=float)


counts = st.lists(st.integers(0, 10**7), min_size=6, max_size=20)


def test_demotools_smoothing(validation):
    case = pd.read_csv(validation / "demotools_un_smoothing.csv", index_col=0)
    expected = case["expected_un_smoothed"].fillna(case["male"])
    assert (un_smooth(case["male"], keep_total=False) - expected).abs().max() <= 0.5


@pytest.mark.filterwarnings("ignore::rantau.errors.FitWarning")
@given(counts, st.sampled_from([0, 20, 45]))
def test_smoothing_keeps_the_total_and_the_sign_from_any_first_age(values, start):
    smooth = un_smooth(groups(values, start))
    assert smooth.min() >= 0
    assert smooth.sum() == pytest.approx(sum(values))
    assert smooth.tolist() == un_smooth(groups(values)).tolist()


@given(st.lists(st.integers(0, 50), min_size=4, max_size=4))
def test_a_cubic_is_left_alone(coefficients):
    cubic = groups(np.polyval(coefficients, np.arange(12)))
    np.testing.assert_allclose(un_smooth(cubic), cubic)


def test_a_spike_turns_nothing_negative():
    spiked = groups([10] * 5 + [1000] + [10] * 6)
    with pytest.warns(FitWarning, match="negative at ages 15-19, 35-39"):
        assert un_smooth(spiked, keep_total=False).loc[[15, 35]].tolist() == [10, 10]


@given(counts.filter(any), st.integers(0, 10**6))
def test_prorating_adds_the_unknown_and_keeps_the_shares(values, unknown):
    found = prorate(groups(values), unknown=unknown)
    assert found.sum() == pytest.approx(sum(values) + unknown)
    np.testing.assert_allclose(found / found.sum(), np.array(values) / sum(values))


@pytest.mark.parametrize("options", [{}, {"unknown": -1}, {"unknown": 1, "total": 2}])
def test_bad_prorating_is_refused(options):
    with pytest.raises(InputError, match="unknown"):
        prorate(groups([1, 2]), **options)


def test_old_ages_follow_table_a8a_but_for_its_suspect_cell():
    for share, row in guide.numbers("stable_old_ages").iterrows():
        found = adjust_old_ages(groups([(100 - share) / 14] * 14 + [share]))
        assert found[70] == pytest.approx(2.28 if share == 4.5 else row["age_70"])
        assert found.sum() == pytest.approx(100)


def test_a_population_older_than_the_table_is_refused():
    with pytest.raises(InputError, match=r"female: 5\.91% aged 70 and over"):
        adjust_old_ages(guide.census())


def test_children_without_deaths_are_the_births():
    ones = pd.DataFrame(1.0, range(-5, 50, 5), ["male", "female"])
    options = {"women": groups([1000] * 11), "survival": [ones, ones], "sex_ratio": 100}
    rates = [groups([0.1] * 7, 15), groups([0.05] * 7, 15)]
    found = adjust_young_ages(guide.census(), fertility=rates, **options)
    np.testing.assert_allclose(found.loc[:5], [[875, 875], [1750, 1750]])
    with pytest.raises(InputError, match="fertility per woman at age 15"):
        adjust_young_ages(guide.census(), fertility=[1000 * r for r in rates], **options)


def test_the_whole_chain_gives_table_a15():
    gap = (
        guide.scaled_to_census(guide.adjusted_census()) - guide.numbers("base")[["male", "female"]]
    )
    assert gap.drop(20).abs().max().max() < 1
    # The printed column adds up exactly, and its largest cell holds the remainder.
    assert gap["female"][20] == pytest.approx(-3, abs=0.5)
