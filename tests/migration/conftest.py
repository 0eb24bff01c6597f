import numpy as np
import pandas as pd
import pytest

from rantau.migration import schedule_curve


@pytest.fixture(scope="session")
def full_schedule():
    standard = dict(a1=0.02, alpha1=0.1, a2=0.06, alpha2=0.1, mu2=20, lambda2=0.4, a0=0.003)
    return standard | dict(a3=0.02, alpha3=0.2, mu3=62, lambda3=0.5, a4=1e-5, lambda4=0.08)


@pytest.fixture(scope="session")
def standard(full_schedule):
    return dict(list(full_schedule.items())[:7])


@pytest.fixture(scope="session")
def simulate():
    """Negative binomial counts at single ages, drawn by NumPy."""

    def table(schedule, ages=range(81), people=5000, seed=0):
        mean = people * schedule_curve(list(ages), schedule).to_numpy()
        migrants = np.random.default_rng(seed).negative_binomial(200, 200 / (200 + mean))
        return pd.DataFrame({"age": ages, "migrants": migrants * 1.0, "population": people * 1.0})

    return table
