import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rantau.errors import FitWarning, InputError
from rantau.migration import fit_integrated, fit_schedules, leave_one_out, predict_migrants
from rantau.migration.regression import drift
from rantau.tables import book_root, read_table

AREAS, AGES = (read_table(book_root() / f"data/examples/{x}.csv") for x in ("areas", "migrants"))
# The first area has a peak at 50 to 54, which no curve of seven parameters can follow.
PEAK = (AGES["area"] == "Invented A") & (AGES["age"] == 50)
AGES["migrants"] *= 1 + PEAK
AREAS["migrants"] = AGES.groupby("area")["migrants"].sum().to_numpy()


def scaled(table, factor):
    return table.assign(
        migrants=table["migrants"] * factor, population=table["population"] * factor
    )


def log_sd(bounds):
    return np.log(bounds["upper"] / bounds["lower"]) / (2 * 1.96)


@pytest.fixture(scope="module")
def fit():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "poor fit", FitWarning)
        return fit_integrated(AREAS, fit_schedules(AGES))


@pytest.mark.parametrize(("years", "period"), [(0, 1), (1, 1), (5, 5), (5, 1), (20, 1)])
def test_the_intervals_have_the_variance_that_the_manual_states(fit, years, period):
    own = 0.03**2 * years + 2 * 2.5 / AREAS["migrants"]
    shared = 0.02**2 * years + 0.05**2 / period * (years > 0)
    totals, _ = predict_migrants(fit, AREAS, AGES, years_ahead=years, period=period)
    np.testing.assert_allclose(log_sd(totals), np.sqrt(own + shared), rtol=0.1)
    # The areas' own parts average out in their sum, and the shared part does not.
    shares = AREAS["migrants"] / AREAS["migrants"].sum()
    expected = np.sqrt(own @ shares**2 + shared)
    assert log_sd(totals.attrs["all_areas"]) == pytest.approx(expected, rel=0.12)


def test_the_default_is_five_years(fit):
    default, _ = predict_migrants(fit, AREAS, AGES, keep_area_effects=True)
    assert default.equals(predict_migrants(fit, AREAS, AGES, years_ahead=5)[0])


def test_a_peak_that_the_curve_misses_is_kept_in_any_grouping(fit):
    seen = AGES.loc[PEAK, "migrants"].item()
    people = AGES[AGES["area"] == "Invented A"]
    single = people.loc[people.index.repeat(5)].drop(columns="width")
    single["age"] = np.arange(5, 5 + len(single))
    for table in (people, single.assign(population=single["population"] / 5)):
        _, by_age = predict_migrants(fit, AREAS[:1], table, years_ahead=1)
        assert by_age.query("50 <= age < 55")["median"].sum() == pytest.approx(seen, rel=0.12)
    assert fit.schedules.curves["median"][PEAK.to_numpy()].item() < 0.75 * (
        seen / AGES.loc[PEAK, "population"].item()
    )


@pytest.mark.parametrize(("given_share", "share"), [(0, 0), (None, 0.3), (1, 1)])
def test_a_share_of_the_slope_is_applied(fit, given_share, share):
    slope = fit.coefficients.set_index("parameter").at["wage", "median"]
    area, people = AREAS[:1], AGES[AGES["area"] == "Invented A"]
    richer = area.assign(wage=area["wage"] + 1)
    totals, _ = predict_migrants(fit, richer, people, years_ahead=0, slope_share=given_share)
    change = np.log(totals["median"].item() / area["migrants"].item())
    assert change == pytest.approx(share * slope, abs=0.015)


def test_only_the_areas_outside_the_range_are_marked(fit):
    later = AREAS.assign(wage=[1.0, *AREAS["wage"][1:-1], 4.0])[::-1]
    with pytest.warns(FitWarning, match="1.8 to 3.9, in 2 of 8 areas: Invented A has 1\\."):
        totals, _ = predict_migrants(fit, later, AGES)
    assert totals["extrapolates"].tolist() == ["wage", *[""] * 6, "wage"]


@settings(max_examples=15)
@given(
    wage=st.floats(-1e6, 1e6),
    people=st.lists(st.floats(0, 1e7), min_size=15, max_size=15),
    options=st.sampled_from([{}, {"years_ahead": 100}, {"slope_share": 1}]),
    weight=st.sampled_from([1, 0.5, 333.3]),
)
@pytest.mark.filterwarnings("ignore::rantau.errors.FitWarning", "error::RuntimeWarning")
def test_never_more_migrants_than_people(fit, wage, people, options, weight):
    table = AGES[:15].assign(population=people)
    fit = replace(fit, diagnostics=fit.diagnostics.assign(weight=weight))
    totals, by_age = predict_migrants(fit, AREAS[:1].assign(wage=wage), table, **options)
    assert (by_age["lower"] >= 0).all() and (by_age["upper"] <= people).all()
    assert totals["upper"].item() <= sum(people) * (1 + 1e-12)


def test_weighted_counts_are_worth_their_respondents(fit):
    """Counts of 200 times the respondents give 200 times the respondents' own results."""
    schedules = replace(fit.schedules, data=scaled(fit.schedules.data, 200))
    areas, bounds = scaled(AREAS, 200), ["lower", "median", "upper"]
    weighted = fit_integrated(areas, schedules, weight=200)
    np.testing.assert_allclose(weighted.coefficients[bounds], fit.coefficients[bounds], rtol=1e-6)
    counts = ["observed", "expected", *bounds]
    np.testing.assert_allclose(weighted.predictions[counts], 200 * fit.predictions[counts])
    earlier = AREAS.assign(migrants=AREAS["migrants"] + 100)
    for options in ({}, {"earlier": earlier, "years_before": 5}):
        ours = predict_migrants(fit, AREAS, AGES, **options)
        options |= {"earlier": scaled(earlier, 200)} if options else {}
        theirs = predict_migrants(weighted, areas, scaled(AGES, 200), **options)
        for one, other in zip(ours, theirs, strict=True):
            np.testing.assert_allclose(other[bounds], 200 * one[bounds], rtol=1e-3)
    left_out = leave_one_out(areas[:4], weight=200)[bounds]
    np.testing.assert_allclose(left_out, 200 * leave_one_out(AREAS[:4])[bounds], rtol=1e-3)


@given(st.integers(1, 6), st.floats(0.01, 1), st.floats(0, 1), st.floats(-1, 1))
def test_the_likelihood_of_a_change_is_multivariate_normal(n, own, shared, share):
    seen, implied, noise = np.random.default_rng(n).uniform(0, 0.3, (3, n))
    change = drift.Change(seen, implied, noise, 1)
    found = drift.log_likelihood(change, own, np.array([shared]), np.array([share])).item()
    normal = stats.multivariate_normal(share * implied, np.diag(own**2 + noise) + shared**2)
    assert found - n / 2 * np.log(2 * np.pi) == pytest.approx(normal.logpdf(seen))


@pytest.mark.parametrize(("step", "share"), [(0.01, 0.0), (0.15, 0.8)])
def test_an_earlier_period_reveals_the_drift_and_the_share(step, share):
    """400 simulated areas of very different sizes, four years apart, predicted nine years on."""
    rng = np.random.default_rng(0)
    people, wages = np.geomspace(1e4, 1e7, 400), rng.normal(size=(2, 400))
    change = share * 0.5 * (wages[1] - wages[0]) + rng.normal(0, 2 * step, 400)
    earlier, fitted = (
        pd.DataFrame({"migrants": 2.5 * rng.poisson(people * rate / 2.5), "population": people})
        .assign(wage=wage)
        .rename_axis("area")
        for rate, wage in zip([0.02, 0.02 * np.exp(change)], wages, strict=True)
    )
    past = drift.past_change(earlier, fitted.reset_index(), pd.Series({"wage": 0.5}), 4, 1)
    found = drift.draw_drift(2000, 9, 1, rng, change=past).summary()
    assert found["own"] == pytest.approx(3 * step, rel=0.2)
    assert found["slope_share"] == pytest.approx(share, abs=0.07)


def test_a_change_common_to_all_areas_widens_only_the_shared_drift(fit):
    usual = predict_migrants(fit, AREAS, AGES, years_ahead=5)[0].attrs["drift"]
    earlier = AREAS.assign(migrants=AREAS["migrants"] / 2)
    totals, _ = predict_migrants(fit, AREAS, AGES, earlier=earlier, years_before=5)
    assert totals.attrs["drift"]["shared"] > 3 * usual["shared"]
    assert totals.attrs["drift"]["own"] < usual["own"]
    np.testing.assert_allclose(totals["median"], AREAS["migrants"], rtol=0.03)
    with pytest.raises(InputError, match="earlier and years_before go together"):
        predict_migrants(fit, AREAS, AGES, earlier=earlier)


def test_new_zealands_next_census_is_covered(validation):
    table = pd.read_csv(validation / "migration/nz_ages.csv")
    table["age"] = table["age"].str.extract("([0-9]+)").astype(int)
    table = table.groupby(["year", "area", "age"])[["migrants", "population"]].sum()
    areas = table.groupby(["year", "area"]).sum()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        schedules = fit_schedules(table.loc[1996].reset_index())
    fit = fit_integrated(areas.loc[1996].reset_index(), schedules)
    later, people = areas.loc[2001].reset_index(), table.loc[2001].reset_index()
    totals, _ = predict_migrants(fit, later, people, years_ahead=5, period=5)
    assert later["migrants"].between(totals["lower"], totals["upper"]).mean() >= 0.85
    assert ((totals["upper"] - totals["lower"]) / later["migrants"]).max() < 0.8
