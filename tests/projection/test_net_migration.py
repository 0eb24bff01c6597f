import numpy as np
import pandas as pd
import pytest

from rantau.errors import InputError
from rantau.projection import net_migration_rates

PEOPLE = pd.DataFrame(1000.0, range(0, 80, 5), ["male", "female"])


def test_rates_by_hand():
    rates = net_migration_rates(PEOPLE * [0.02, 0.092], PEOPLE.iloc[1:] * [0.03, 0.01], PEOPLE)
    np.testing.assert_allclose(rates.iloc[1:], [[-2, 16.4]] * 15)
    # Seven groups of 82 women bring 143.5 children: 73.5 boys and 70 girls.
    np.testing.assert_allclose(rates.loc[0], [14.7, 14])


@pytest.mark.parametrize(
    ("arrivals", "population", "message"),
    [
        (PEOPLE.loc[20:], PEOPLE, "arrivals: the ages must be 5, 10"),
        (-PEOPLE, PEOPLE, "arrivals, male, age 5"),
        (PEOPLE[["male"]], PEOPLE, "no column 'female'"),
        (PEOPLE, 0 * PEOPLE, "0 people"),
    ],
)
def test_refusals(arrivals, population, message):
    with pytest.raises(InputError, match=message):
        net_migration_rates(arrivals, PEOPLE, population)
