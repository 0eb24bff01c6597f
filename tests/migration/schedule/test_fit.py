import arviz as az
import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from rantau import FitWarning, InputError
from rantau.diagnostics import summarise
from rantau.migration import fit_schedules, schedule_curve
from rantau.migration._sampler import sampling
from rantau_book.preatin2018.gibbs import gibbs
from rantau_book.preatin2018.reconstruction import dissertation_priors
from rantau_book.preatin2018.schedule_fits import cached_fit


def assert_converged(fit):
    """Judged by ArviZ on the stored draws, not by the fit's own verdict."""
    assert az.rhat(fit.posterior).to_array().max() <= 1.01
    assert az.ess(fit.posterior).to_array().min() >= 400
    assert fit.diagnostics["divergent_share"].max() < 0.001
    assert fit.diagnostics["converged"].all()


def measure(fit, name):
    return fit.measures.set_index("measure").loc[name]


@pytest.mark.parametrize("name", ["iceland_1998_2017", "iceland_2017_women"])
def test_real_counts_converge_and_keep_their_totals(validation, name):
    table = pd.read_csv(validation / f"{name}.csv")
    fit = cached_fit(table)
    assert_converged(fit)
    fitted = (fit.curves["median"] * fit.data["population"]).groupby(fit.data["area"]).sum()
    np.testing.assert_allclose(fitted, table.groupby("area")["migrants"].sum(), rtol=0.1)


@pytest.mark.parametrize(("name", "parameters"), [("florida_like", 11), ("hard_case", 13)])
def test_rcbayes_cases_converge_near_its_curve(validation, name, parameters):
    table = pd.read_csv(validation / f"rcbayes_{name}.csv")
    fit = cached_fit(table, parameters=parameters)
    assert_converged(fit)
    assert table["fit_median"].between(fit.curves["lower"], fit.curves["upper"]).mean() > 0.9


def test_auto_finds_the_retirement_peak_that_rcbayes_fits(validation):
    fit = cached_fit(pd.read_csv(validation / "rcbayes_florida_like.csv"), parameters="auto")
    assert fit.diagnostics["parameters"].item() == 11
    assert fit.comparison["parameters"].tolist() == [7, 9, 11, 13]


def test_auto_chooses_for_each_area(simulate, standard):
    rising = standard | {"a4": 1e-5, "lambda4": 0.09}
    areas = {"plain": standard, "rising": rising}
    table = pd.concat([simulate(s).assign(area=name) for name, s in areas.items()])
    fit = cached_fit(table, parameters="auto")
    assert fit.diagnostics["parameters"].tolist() == [7, 9]
    assert fit.posterior.posterior["a4"].isnull().all(["chain", "draw"]).values.tolist() == [1, 0]


def test_the_seed_alone_decides_an_areas_result(simulate, standard):
    a, b = simulate(standard).assign(area="A"), simulate(standard, seed=1).assign(area="B")
    alone = fit_schedules(b, seed=5).parameters
    together = fit_schedules(pd.concat([a, b[::-1]]), seed=5).parameters
    pd.testing.assert_frame_equal(alone, together[8:].reset_index(drop=True), check_exact=True)
    assert not np.array_equal(alone["mean"], fit_schedules(b, seed=6).parameters["mean"])


def test_groups_give_the_gmr_and_peak_of_single_ages(simulate, standard):
    table = simulate(standard, range(80))
    groups = table.groupby(table["age"] // 5 * 5)[["migrants", "population"]].sum().reset_index()
    fit = fit_schedules(groups)
    assert_converged(fit)
    curve = schedule_curve(range(80), standard)
    assert measure(fit, "gmr")["lower"] < curve.sum() < measure(fit, "gmr")["upper"]
    assert measure(fit, "peak_age")["median"] == pytest.approx(curve[15:].idxmax(), abs=1)


@pytest.mark.parametrize("first", [15, 20, 45])
def test_a_late_first_age_and_missing_ages(simulate, standard, first):
    table = simulate(standard, range(first, 81)).drop(index=[3, 4])
    table.loc[10, "migrants"] = np.nan
    fit = fit_schedules(table)
    assert_converged(fit)
    assert fit.curves["observed"].isna().tolist() == (table.index == 10).tolist()
    truth = schedule_curve(table["age"], standard).to_numpy()
    half_band = (fit.curves["upper"] - fit.curves["lower"]) / 2
    assert (abs(fit.curves["median"] - truth) < 2 * half_band).all()  # four posterior SDs


def test_nobody_moved(simulate, standard):
    fit = fit_schedules(simulate(standard).assign(migrants=0))
    assert_converged(fit)
    assert (fit.curves["median"] * 5000).sum() < 3  # the rule of three for no events


def test_weighted_counts_carry_the_information_of_the_sample(simulate, standard):
    survey = simulate(standard, people=200)
    weighted = survey.assign(migrants=survey["migrants"] * 12.5, population=2500.0)
    pd.testing.assert_frame_equal(
        fit_schedules(weighted, weight=12.5).curves, fit_schedules(survey).curves
    )


def test_a_failing_series_is_retried_and_then_flagged(simulate, standard, monkeypatch):
    monkeypatch.setattr(sampling, "DRAWS", 20)  # 80 draws cannot be worth 400
    monkeypatch.setattr(sampling, "ATTEMPTS", sampling.ATTEMPTS[:2])
    with pytest.warns(FitWarning, match="Batu"):
        fit = fit_schedules(simulate(standard).assign(area="Batu"))
    assert fit.diagnostics[["converged", "attempts"]].values.tolist() == [[False, 2]]


def test_gibbs_and_nuts_sample_the_same_posterior(simulate, standard):
    table, priors = simulate(standard), dissertation_priors()
    slow, fast = summarise(gibbs(table, priors, draws=1500)), fit_schedules(table, priors=priors)
    fast = fast.parameters
    error = np.hypot(slow["sd"] * slow["mcse_share"], fast["sd"] / fast["ess_bulk"] ** 0.5)
    assert (abs(slow["mean"] - fast["mean"]) < 4 * error).all()
    np.testing.assert_allclose(slow["sd"], fast["sd"], rtol=0.25)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("migrants", -3, r"row 7: migrants is negative \(-3\)"),
        ("population", 0, "row 7: .* migrants at age 7, but no population"),
        ("population", np.nan, "row 7: .* no population"),
        ("population", np.inf, "row 7: population is 'inf'"),
        ("age", 6, "row 7: duplicate age 6 .* row 6"),
        ("migrants", 1e9, "more migrants than people"),
    ],
)
def test_bad_rows_are_named(simulate, standard, column, value, message):
    table = simulate(standard)
    table.loc[7, column] = value
    with pytest.raises(InputError, match=message):
        fit_schedules(table)


def test_too_few_ages_and_unsuitable_priors_are_refused(simulate, standard):
    with pytest.raises(InputError, match="row 0 to row 6: too few ages"):
        fit_schedules(simulate(standard, range(7)))
    with pytest.raises(InputError, match="do not cover a4, lambda4"):
        fit_schedules(simulate(standard), parameters=9, priors=dissertation_priors())


def test_blas_keeps_to_one_thread_while_series_are_fitted(simulate, standard):
    """Its idle threads spin, which costs a fit several times its processor time."""
    seen = []

    class Watching:
        def get(self, key):
            seen.extend(p["num_threads"] for p in threadpool_info() if p["user_api"] == "blas")
            raise KeyboardInterrupt

    with threadpool_limits(2, "blas"), pytest.raises(KeyboardInterrupt):
        fit_schedules(simulate(standard), cache=Watching())
    assert set(seen) <= {1}
