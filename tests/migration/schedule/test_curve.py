import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gumbel_r

from rantau.errors import InputError
from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS, schedule_components, schedule_curve
from rantau.tables import load

STANDARD = {"a1": 0.02, "alpha1": 0.1, "a2": 0.06, "alpha2": 0.1, "mu2": 20, "lambda2": 0.4}
STANDARD["a0"] = 0.003
FULL = STANDARD | {
    "a3": 0.01,
    "alpha3": 0.2,
    "mu3": 60,
    "lambda3": 0.3,
    "a4": 1e-4,
    "lambda4": 0.05,
}
AGES = np.arange(91)


def test_each_type_has_as_many_parameters_as_its_name_says():
    assert {k: len(set(v)) for k, v in SCHEDULE_PARAMETERS.items()} == {
        k: k for k in (7, 9, 11, 13)
    }


def test_each_component_has_its_closed_form():
    parts = schedule_components([0, 20, 60], FULL)
    assert parts.loc[20, "childhood"] == pytest.approx(0.02 / math.e**2)
    assert parts.loc[20, "labour"] == pytest.approx(0.06 / math.e)
    assert parts.loc[60, "retirement"] == pytest.approx(0.01 / math.e)
    assert parts.loc[60, "old age"] == pytest.approx(1e-4 * math.e**3)
    np.testing.assert_allclose(parts.sum(axis=1), schedule_curve([0, 20, 60], FULL))


def test_a_hump_with_equal_slopes_is_a_gumbel_density():
    hump = schedule_components(AGES, STANDARD | {"a2": 0.4, "alpha2": 0.4})["labour"]
    np.testing.assert_allclose(hump, gumbel_r.pdf(AGES, 20, 1 / 0.4), atol=1e-15)


def test_muslimahs_printed_peak_rates():
    schedules = load("muslimah/schedules").set_index("origin")
    curves = schedule_curve([21, 23.5438], schedules).to_numpy()
    np.testing.assert_allclose(curves.diagonal(), [0.0111135, 0.018372], atol=1e-6)


def test_one_table_holds_several_types():
    curves = schedule_curve(AGES, pd.DataFrame([STANDARD, FULL]))
    np.testing.assert_allclose(curves, [schedule_curve(AGES, p) for p in (STANDARD, FULL)])


@pytest.mark.filterwarnings("error")
def test_a_steep_rise_does_not_overflow():
    assert schedule_curve([0], STANDARD | {"lambda2": 100})[0] == pytest.approx(0.023)


def test_a_missing_parameter_is_named():
    with pytest.raises(InputError, match="alpha3, mu3, lambda3"):
        schedule_curve(AGES, STANDARD | {"a3": 0.01})
