import warnings

import numpy as np
import pandas as pd
import pytest

from rantau.errors import FitWarning, InputError
from rantau.migration import fit_integrated, fit_schedules, predict_migrants
from rantau.migration.regression.areas import read_areas
from rantau.migration.regression.consistency import base_ratios, check_totals
from rantau.tables import book_root, read_table

AREAS, AGES = (read_table(book_root() / f"data/examples/{x}.csv") for x in ("areas", "migrants"))


def scaled(table, migrants, people):
    return table.assign(migrants=table.migrants * migrants, population=table.population * people)


@pytest.fixture(scope="module")
def fit():
    """Both tables count all ages, of whom those under 5 are a tenth more and cannot have moved."""
    children = AREAS[["area"]].assign(age=0, width=5, migrants=0, population=AREAS.population / 10)
    schedules = fit_schedules(pd.concat([children, AGES]))
    return fit_integrated(scaled(AREAS, 1, 1.1), schedules)


def test_the_same_year_is_predicted_though_the_areas_count_more_people(fit):
    totals, _ = predict_migrants(fit, AREAS, AGES, keep_area_effects=True)
    np.testing.assert_allclose(totals["median"], AREAS["migrants"], rtol=0.02)


def test_ages_that_were_not_fitted_get_no_migrants(fit):
    children = AREAS[["area"]].assign(age=0, width=5, population=30_000)
    totals, by_age = predict_migrants(fit, AREAS, pd.concat([children, AGES]))
    assert totals.equals(predict_migrants(fit, AREAS, AGES)[0]) and by_age["age"].min() == 5
    assert "the rows of age 0" in totals.attrs["notes"][0]
    with pytest.raises(InputError, match="none of the ages that were fitted"):
        predict_migrants(fit, AREAS, children)


def test_other_units_are_warned_of(fit):
    with pytest.warns(FitWarning, match="far from the one fitted in 8 of 8"):
        predict_migrants(fit, AREAS, scaled(AGES, 1, 0.001))
    with pytest.warns(FitWarning, match="cannot belong together in 8 of 8 areas: Invented A has"):
        fit_integrated(scaled(AREAS, 1, 1000), fit.schedules)


@pytest.mark.parametrize(
    ("migrants", "people", "belong"),
    [(1, 1.1, True), (1.1, 1.1, True), (50, 50, True), (1, 0.9, True)]
    + [(1, 2, False), (2, 1, False), (0.2, 1, False), (0.5, 0.5, False)],
)
def test_totals_belong_with_their_ages_or_a_sample_of_them(migrants, people, belong):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        check_totals(scaled(AREAS, migrants, people), AGES)
    assert bool(caught) != belong


def test_the_noise_of_a_sample_does_not_enter_an_areas_level():
    sample = scaled(AGES, 0.02, 0.02)
    sample["migrants"] = np.random.default_rng(0).poisson(sample["migrants"])
    np.testing.assert_allclose(base_ratios(AREAS, sample), 1, atol=0.07)


@pytest.mark.parametrize("words", [(True, False), ("Ya", " tidak"), ("TRUE", "false"), ("yes", 0)])
def test_yes_and_no_are_one_and_zero(words):
    assert read_areas(AREAS.assign(city=words * 4), None).table["city"].tolist() == [1, 0] * 4


@pytest.mark.parametrize(("odd", "message"), [(None, "is missing"), ("maybe", "is 'maybe'")])
def test_another_answer_is_refused(odd, message):
    with pytest.raises(InputError, match=f"row 9: city {message}"):
        read_areas(AREAS.assign(city=["ya", "tidak"] * 3 + ["ya", odd]), None)
