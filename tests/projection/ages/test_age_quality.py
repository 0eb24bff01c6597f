import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau.errors import InputError
from rantau.projection import myers_index, un_age_sex_index, whipple_index
from rantau.projection.ages.groups import five_year_groups

singles = st.lists(st.integers(1, 10**6), min_size=101, max_size=101).map(pd.Series)


def test_demotools_indices(validation):
    expected = pd.read_csv(validation / "demotools_expected_indices.csv", index_col=0)["expected"]
    men = pd.read_csv(validation / "demotools_singage_input.csv", index_col=0)["male"]
    assert round(whipple_index(men) / 100, 2) == expected["whipple"]
    assert round(myers_index(men, last_age=89, halved=False), 2) == expected["myers"]
    scores = un_age_sex_index(pd.read_csv(validation / "demotools_agesex_input.csv", index_col=0))
    for name, value in scores.rename({"un_age_sex": "un_age_sex_accuracy"}).items():
        assert round(value, 3) == expected[name]


def test_everyone_on_one_digit_gives_the_maxima():
    heaped = pd.Series((np.arange(101) % 10 == 0).astype(int))
    assert (whipple_index(heaped), myers_index(heaped)) == (500, 90)


def test_an_early_last_age_needs_the_taper():
    even = pd.Series(1, range(76))
    # Untapered, digit d weighs 51 + d out of 555.
    assert myers_index(even, last_age=69) == pytest.approx(100 * 12.5 / 555)
    assert myers_index(even, last_age=69, taper=True) == pytest.approx(0)


@given(singles, st.floats(0.001, 1000))
def test_indices_are_bounded_and_free_of_the_unit(counts, unit):
    for index, most in ((whipple_index, 500), (myers_index, 90)):
        assert 0 <= index(counts) <= most
        assert index(counts * unit) == pytest.approx(index(counts), abs=1e-9)
    assert five_year_groups(counts).sum() == counts.sum()


def test_ages_from_20_give_whipple_and_name_what_the_others_lack():
    counts = pd.Series(7, range(20, 101))
    assert whipple_index(counts) == 100
    with pytest.raises(InputError, match="start at 20"):
        myers_index(counts)
    with pytest.raises(InputError, match="start at 20"):
        un_age_sex_index(pd.DataFrame({"male": counts, "female": counts}))


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        (pd.Series(1, range(45, 90)), "start at 45"),
        (pd.Series(1, range(61)), "open group starts at 60"),
        (pd.Series(1, range(0, 90, 5)), "grouped"),
        (pd.Series(0, range(90)), "nobody"),
        (pd.Series(-1, range(90)), "age 0: .* 0 or more"),
    ],
)
def test_whipple_names_the_cause(counts, cause):
    with pytest.raises(InputError, match=cause):
        whipple_index(counts)
