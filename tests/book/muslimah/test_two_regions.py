import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from rantau.projection import MultiregionalModel
from rantau_book.muslimah import two_regions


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
