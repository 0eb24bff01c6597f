import pandas as pd
import pytest

from rantau.errors import InputError
from rantau.projection import un_age_sex_index, whipple_index
from rantau.projection.ages import review


def myers(open_age):
    even = pd.DataFrame({"total": 100.0}, index=range(open_age + 1))
    return review(even).indices.set_index("index").loc["myers"]


@pytest.mark.parametrize(("open_age", "last"), [(50, 49), (75, 69), (89, 79)])
def test_an_early_open_group_does_not_pass_for_heaping(open_age, last):
    found = myers(open_age)
    assert found["value"] == pytest.approx(0)
    assert found["note"] == f"ages 10 to {last}, the last ten blended out"


def test_myers_is_untapered_from_90_and_withheld_below_50():
    assert myers(90)["note"] == "ages 10 to 89"
    assert pd.isna(myers(49)["value"])


def test_an_open_group_is_never_counted_as_one_age_or_five():
    assert whipple_index(pd.Series(1, range(64))) == 100
    with pytest.raises(InputError, match="open group starts at 62"):
        whipple_index(pd.Series(1, range(63)))
    with pytest.raises(InputError, match="open group starts at 70"):
        un_age_sex_index(pd.DataFrame({"male": 1, "female": 1}, index=range(0, 75, 5)))


def test_the_un_index_names_a_group_that_lacks_a_sex():
    groups = pd.DataFrame({"male": 1, "female": 1}, index=range(0, 80, 5))
    groups.loc[65, "female"] = 0
    with pytest.raises(InputError, match="65-69 lacks one"):
        un_age_sex_index(groups)
