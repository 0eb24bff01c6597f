"""The flexible curve, against invented counts whose true rates are known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from rantau import FitWarning
from rantau.cli import main
from rantau.migration import (
    departure,
    fit_integrated,
    fit_schedules,
    predict_migrants,
    schedule_curve,
    schedule_measures,
)
from rantau.migration.schedule.counts import Counts
from rantau.migration.schedule.measures import curve_measures
from rantau.tables import FitCache, load_fit, save_fit

FAULTS = Path(__file__).parent / "faults"
AGES = np.arange(81)


def measure(fit, name):
    return fit.measures.set_index("measure").loc[name]


@pytest.mark.parametrize(
    ("name", "gmr", "at_21"), [("city_loses_migrants", 0.653, 0.063), ("narrow_peak", 0.131, 0.018)]
)
def test_a_sharp_peak_is_followed(name, gmr, at_21, tmp_path):
    status = main(["schedule", str(FAULTS / f"{name}.csv"), "--flexible", "--out", str(tmp_path)])
    fit = load_fit(tmp_path / "posterior.nc")
    # The chains of the narrow peak only just converge, and may not on another processor.
    assert status == (0 if fit.diagnostics["converged"].item() else 3)
    assert fit.diagnostics["fits"].item()
    assert measure(fit, "gmr")["median"] == pytest.approx(gmr, rel=0.01)
    assert fit.curves.set_index("age").at[21, "median"] == pytest.approx(at_21, rel=0.04)
    assert measure(fit, "peak_age")["median"] == pytest.approx(21, abs=0.5)
    assert measure(fit, "peak_rate")["median"] == pytest.approx(at_21, rel=0.04)
    # The saved draws give the curve of the tables.
    draws = {k: x.to_numpy()[:, :, 0] for k, x in fit.posterior.posterior.items()}
    again = np.median(Counts({}, fit.data).group_rates(draws), axis=(0, 1))
    np.testing.assert_allclose(again, fit.curves["median"])


def test_the_advice_for_an_empty_peak_is_to_put_it_back():
    with pytest.warns(FitWarning, match="Put back any counts left out.*--flexible") as caught:
        fit_schedules(pd.read_csv(FAULTS / "peak_left_empty.csv"))
    assert "leave" not in str(caught[0].message)


def test_without_its_peak_the_interval_still_holds_the_gmr():
    gmr = measure(fit_schedules(pd.read_csv(FAULTS / "peak_left_empty.csv"), flexible=True), "gmr")
    assert gmr["lower"] < 0.131 < gmr["upper"]


def test_a_retirement_peak_in_groups_is_flagged_and_then_followed():
    table = pd.read_csv(FAULTS / "groups_retirement_unflagged.csv").assign(age=range(5, 85, 5))
    with pytest.warns(FitWarning, match=r"60 to 69 \(too low\).*--flexible"):
        fit_schedules(table)
    curve = fit_schedules(table, flexible=True).curves.set_index("age")
    assert curve.loc[[60, 65], "median"].tolist() == pytest.approx([0.116, 0.111], rel=0.04)


@pytest.mark.filterwarnings("ignore:high Pareto k")
def test_a_hump_at_45_is_no_retirement():
    table = pd.read_csv(FAULTS / "retirement_at_45.csv")
    fit = fit_schedules(table, parameters="auto", flexible=True)
    assert fit.diagnostics["parameters"].item() in (7, 9)
    assert "retirement_age" not in set(fit.measures["measure"])
    assert fit.curves.set_index("age").at[45, "median"] == pytest.approx(177 / 3000, rel=0.05)


def test_a_true_schedule_is_left_alone(simulate, standard, tmp_path):
    table, cache = simulate(standard), FitCache(tmp_path)
    plain, whole = (fit_schedules(table, flexible=f, cache=cache) for f in (False, True))
    assert "departure" not in plain.posterior.posterior
    assert 0 < whole.diagnostics["departure_share"].item() < 0.03
    pd.testing.assert_frame_equal(whole.parameters[:7], plain.parameters[:7])
    pd.testing.assert_frame_equal(whole.classes, plain.classes)
    assert measure(whole, "gmr")["median"] == pytest.approx(measure(plain, "gmr")["median"], 0.01)


def test_pooled_weighted_series_of_different_ages(standard):
    rate = schedule_curve(np.arange(100), standard) * (1 + np.isin(np.arange(100), range(15, 20)))
    single = pd.DataFrame({"age": rate.index, "migrants": 1e5 * rate, "population": 1e5})
    grouped = single.groupby(single["age"].clip(upper=75) // 5 * 5).sum().drop(columns="age")
    parts = {
        "open": grouped.reset_index().assign(width=[5] * 15 + [np.inf]),
        "short": single[5:60].assign(width=1),
        "gaps": single[:70].assign(width=1, migrants=single["migrants"].drop([8, 40, 41])),
    }
    table = pd.concat([part.assign(area=k) for k, part in parts.items()], ignore_index=True)
    fit = fit_schedules(table, flexible=True, pool=True, weight=5, measure_ages=(0, 80))
    gmr = fit.measures.query("measure == 'gmr'")["median"]
    assert gmr.tolist() == pytest.approx([rate[:81].sum()] * 3, rel=0.05)
    assert np.isfinite(fit.posterior.posterior["departure"]).all()


def test_rates_alone_are_refused(tmp_path, capsys):
    pd.DataFrame({"age": AGES, "rate": 0.01}).to_csv(tmp_path / "in.csv", index=False)
    assert main(["schedule", str(tmp_path / "in.csv"), "--flexible", "--out", str(tmp_path / "o")])
    assert "--flexible" in capsys.readouterr().err


def test_a_climb_that_does_not_end_is_not_converged(simulate, standard, monkeypatch):
    monkeypatch.setattr(departure, "_MOST_STEPS", 1)
    with pytest.warns(FitWarning, match="failed the diagnostics"):
        assert not fit_schedules(simulate(standard), flexible=True).diagnostics["converged"].item()


@pytest.mark.parametrize(("y", "mean"), [(0, 3.0), (12, 4.0), (900, 400.0)])
def test_the_weights_of_the_grid_are_those_of_quadrature(y, mean):
    sd, c = np.array([0.1, 0.5, 0.5]), np.array([10.0, 10.0, 1e4])

    def exact(sd, c):
        u = np.linspace(-4, 4, 8001)
        density = stats.nbinom.pmf(y, c, c / (c + mean * np.exp(u))) * stats.norm.pdf(u, 0, sd)
        return np.log(integrate.trapezoid(density, u))

    found = departure.laplace(np.array([y]), np.array([mean]), sd[:, None, None] ** 2, c, 0 * c)
    expected = np.array(list(map(exact, sd, c)))
    np.testing.assert_allclose(
        found.log_weight - found.log_weight[0], expected - expected[0], atol=0.02
    )


@settings(max_examples=10)
@given(seed=st.integers(0, 99), people=st.sampled_from([1, 100, 1e4, 1e7]))
def test_any_counts_in_groups_give_finite_rates(standard, seed, people):
    rng = np.random.default_rng(seed)
    moved = rng.poisson(people * rng.lognormal(-4, 1.5, 16))
    rows = pd.DataFrame({"age": AGES[:80:5], "width": 5.0, "migrants": moved, "population": people})
    schedule = {name: np.full((1, 50), value) for name, value in standard.items()}
    found = departure.draw_departure(Counts({}, rows), schedule, rng)
    assert found.converged
    assert np.isfinite(Counts({}, rows).group_rates(schedule | found.draws)).all()


@given(level=st.floats(-2, 2))
def test_a_level_departure_scales_the_rates_and_moves_no_age(full_schedule, level):
    draws = {name: np.array([value], float) for name, value in full_schedule.items()}
    found = curve_measures(draws | {"departure": np.full((1, 60), level)}, 0, 80)
    for name, plain in schedule_measures(full_schedule).iloc[0].items():
        scaled = name in ("gmr", "jump") or name.endswith("_rate")
        assert found[name].item() == pytest.approx(plain * np.exp(level * scaled), rel=1e-5), name


@pytest.fixture(scope="module")
def integrated(standard, tmp_path_factory):
    """Five areas, of which only A has students. The totals are in another order than the ages."""
    parts = []
    for i, area in enumerate("ABCDE"):
        own = standard | {"a1": 0.015 + 0.003 * i, "alpha1": 0.1 + 0.02 * (i % 2)}
        rate = schedule_curve(range(50), own)
        rate.loc[18:20] += np.array([0.03, 0.12, 0.03]) * (area == "A")
        rows = {"area": area, "age": rate.index, "migrants": (5e4 * rate).round()}
        parts.append(pd.DataFrame(rows | {"population": 5e4}))
    ages = pd.concat(parts, ignore_index=True)
    areas = ages.groupby("area", as_index=False)[["migrants", "population"]].sum()[::-1]
    path = tmp_path_factory.mktemp("integrated") / "fit.nc"
    save_fit(fit_integrated(areas, fit_schedules(ages, flexible=True)), path)
    return load_fit(path), areas, ages


@pytest.mark.parametrize("keep", [False, True])
def test_predictions_have_the_ages_of_the_whole_curve(integrated, keep):
    fit, areas, ages = integrated
    by_age = predict_migrants(fit, areas, ages, keep_area_effects=keep)[1]
    predicted, true = (
        table.pivot(index="age", columns="area", values=column)
        for table, column in ((by_age, "median"), (ages, "migrants"))
    )
    np.testing.assert_allclose(predicted.loc[19] / predicted.sum(), true.loc[19] / true.sum(), 0.12)
