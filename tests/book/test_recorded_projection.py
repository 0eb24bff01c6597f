"""The chapter shows recorded scores, which must be those that the method gives today."""

import pytest
from record_projection import trial

from rantau.projection import project_areas, score_projection
from rantau.tables import load, read_table


@pytest.mark.parametrize(
    ("origin", "later"), [(2000, "age_sex_1971_2010"), (2010, "totals_1971_2020")]
)
def test_the_recorded_scores_are_current(validation, origin, later):
    ages, actual = (
        read_table(validation / f"indonesia/provinces_{name}.csv", totals=[])
        for name in ("age_sex_1971_2010", later)
    )
    result = project_areas(ages[ages["year"] <= origin], to=origin + 10)
    scores = score_projection(result, actual).set_index(["level", "method"])
    recorded = load("validation_results/projection_errors")
    recorded = recorded.query("From == @origin and For == @origin + 10")
    recorded = recorded.set_index(["Level", "Method"]).loc[scores.index]
    for name in ("Median error", "Mean error", "Coverage", "Width"):
        found = scores[name.lower().replace(" ", "_")].tolist()
        assert found == pytest.approx(recorded[name].tolist(), abs=0.051, nan_ok=True), name


@pytest.mark.parametrize(
    ("name", "stem", "origin", "year", "rival"),
    [
        ("Florida's counties", "florida_counties", 2010, 2019, (6.9, 8.4)),
        ("Sweden's counties", "sweden_counties", 2000, 2010, (2.0, None)),
    ],
)
def test_the_scores_abroad_are_current(validation, name, stem, origin, year, rival):
    """The rivals' errors are those that come with the data."""
    found = trial(name, read_table(validation / f"small-areas/{stem}.csv"), origin, year)
    recorded = (
        load("validation_results/projection_sets").set_index(["Areas", "For"]).loc[name, year]
    )
    for column in ("Ours", "Drift", "Covered", "Cells", "Cells covered"):
        assert float(found[column]) == pytest.approx(recorded[column], abs=0.011), column
    assert float(found["Average"]) == pytest.approx(rival[0], abs=0.05)
    assert float(found["Hamilton-Perry"]) == pytest.approx(rival[1] or recorded["Hamilton-Perry"])
