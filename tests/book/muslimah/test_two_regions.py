import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from rantau.projection import MultiregionalModel
from rantau_book.muslimah import surabaya_projection, two_regions


def test_annual_rates_give_back_the_five_year_proportions():
    out, back = two_regions.annual_rates(np.array([0.3, 0.1]))
    moved = expm(5 * np.array([[-out, back], [out, -back]]))
    assert [moved[1, 0], moved[0, 1]] == pytest.approx([0.3, 0.1])


@pytest.mark.parametrize(("level", "expectancy"), [(19, 65), (21, 70), (22, 72.5)])
def test_death_rates_give_the_life_expectancy_that_defines_the_level(level, expectancy):
    deaths = pd.DataFrame({"A": two_regions.death_rates(level)})
    model = MultiregionalModel(deaths, mortality=deaths, fertility=0 * deaths)
    # Five-year groups put infant deaths at age 2.5, and smooth the curve of survivors.
    assert model.life_expectancy().iat[0, 0] == pytest.approx(expectancy, abs=0.25)


def test_the_base_population_keeps_the_printed_women_of_surabaya():
    assert surabaya_projection.base_population().loc[5:, "area"].sum() == pytest.approx(1_291_915)


def test_flows_that_balance_at_every_age_leave_the_area_as_if_closed():
    people = surabaya_projection.base_population().sum()
    balanced = np.tile([0.01, 0.01 * people["area"] / people["rest"]], (17, 1))
    found = surabaya_projection.paths(np.stack([balanced, 0 * balanced]))
    np.testing.assert_allclose(found.loc[0], found.loc[1])
