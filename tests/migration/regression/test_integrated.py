from dataclasses import replace

import numpy as np
import nutpie
import pandas as pd
import pytest
from scipy import stats
from scipy.special import softmax

from rantau import FitWarning, InputError
from rantau.diagnostics import summarise
from rantau.migration import fit_integrated, fit_regression, leave_one_out, predict_migrants
from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.regression.areas import read_areas
from rantau.migration.regression.integrated import _SWEEPS, stored_draws, with_links
from rantau.migration.regression.model import integrated_model, regression_data, regression_model
from rantau.migration.regression.result import named_draws
from rantau.migration.schedule.counts import read_counts
from rantau_book.preatin2018.east_java import regression_table
from rantau_book.preatin2018.reconstruction import reconstruct, stream_table
from rantau_book.preatin2018.schedule_fits import cached_fit, stream_fits


@pytest.fixture(scope="module")
def fits():
    return stream_fits(reconstruct())


@pytest.fixture(scope="module")
def fit(fits):
    return fit_integrated(regression_table(3), fits[3])


def sd_errors(draws):
    """The Monte Carlo error of each SD, from that of the mean squared deviation."""
    squares = summarise({name: (x - x.mean()) ** 2 for name, x in draws.items()})
    return squares["sd"] * squares["mcse_share"] / (2 * np.sqrt(squares["mean"]))


def assert_same_posterior(ours, theirs, errors=4):
    """Means and SDs agree within Monte Carlo errors, which for an SD depend on the tails."""
    sd_error = np.hypot(sd_errors(ours), sd_errors(theirs))
    ours, theirs = summarise(ours), summarise(theirs)
    assert theirs["r_hat"].max() < 1.03
    error = np.hypot(ours["sd"] * ours["mcse_share"], theirs["sd"] * theirs["mcse_share"])
    assert (abs(ours["mean"] - theirs["mean"]) < errors * error).all()
    assert (abs(ours["sd"] - theirs["sd"]) < errors * sd_error).all()


@pytest.mark.parametrize("family", ["negative_binomial", "poisson"])
def test_without_links_the_posterior_is_pymcs(family):
    """A census with the default priors, and a small survey in which other priors matter."""
    census = regression_table(2)
    priors = {"intercept": (-5, 0.3), "W1": (0.4, 0.1), "W4": (-0.2, 2), "dispersion": (3, 0.5)}
    model = nutpie.compile_pymc_model(regression_model(read_areas(census, None), family))
    for table, options in (census, {}), (census[:12], {"priors": priors, "weight": 3000}):
        areas = read_areas(table, None, **options)
        data = regression_data(areas)
        if family == "poisson":
            del data["log_c_prior"]  # A compiled model holds only the data that it uses.
        plain = nutpie.sample(
            model.with_data(**data), chains=4, seed=1, target_accept=0.9, progress_bar=False
        ).posterior
        dispersion = None if family == "poisson" else plain["area_dispersion"].to_numpy()
        found = fit_regression(table, family=family, **options).posterior.posterior
        ours = {term: found["coefficient"].sel(term=term).to_numpy() for term in areas.terms}
        if family != "poisson":
            ours["dispersion"] = found["dispersion"].to_numpy()
        assert_same_posterior(ours, named_draws(areas, plain["beta"].to_numpy(), dispersion))


@pytest.mark.filterwarnings("ignore:the totals and the counts by age")
def test_the_joint_fit_matches_the_plain_pymc_model():
    """Totals that follow W7 closely, so that feedback has something to move.

    The dispersion is compared as the areas' coefficient of variation, since PyMC seldom reaches the
    far tail of its log. The stated errors leave out that of the stored draws, and so are about a
    third too small; hence six of them.
    """
    ages = stream_table(reconstruct(), 3).query("area <= '3508'")
    schedules, table = cached_fit(ages), regression_table(3, []).head(8)
    stored = stored_draws(schedules, table["area"])
    table["migrants"] = np.round(0.003 * table["population"] * np.exp(2 * stored["W7"][:, 0]))
    areas, _ = with_links(read_areas(table, None), stored)
    # Without a pilot run, jittered starts can strand a chain with its labour hump at age 80.
    model = integrated_model(areas, read_counts(ages, 7))
    model = nutpie.compile_pymc_model(model, jitter_rvs=set())
    plain = nutpie.sample(
        model, chains=2, tune=500, draws=2000, seed=1, target_accept=0.9, progress_bar=False
    ).posterior
    theirs = named_draws(areas, plain["beta"].to_numpy(), None)
    theirs |= {f"W7 {i}": np.log(plain["W7"][..., i].to_numpy()) for i in range(8)}
    theirs["dispersion"] = plain["area_dispersion"].to_numpy() ** -0.5

    def ours(feedback):
        found = fit_integrated(table, schedules, feedback=feedback).posterior.posterior
        draws = {term: found["coefficient"].sel(term=term).to_numpy() for term in areas.terms}
        draws |= {f"W7 {i}": np.log(found["W7"][..., i].to_numpy()) for i in range(8)}
        return draws | {"dispersion": found["dispersion"].to_numpy() ** -0.5}

    assert_same_posterior(ours(True), theirs, errors=6)
    with pytest.raises(AssertionError):
        assert_same_posterior(ours(False), theirs, errors=6)


@pytest.mark.parametrize("totals", ["census", "widely dispersed", "a few migrants"])
def test_the_cut_is_the_mixture_of_regressions_on_each_draw(fits, totals):
    """Against importance sampling of SciPy's densities, for three stored draws that alternate.

    With 20,000 draws of each, both tolerances are about five Monte Carlo errors.
    """
    table, rng = regression_table(1, []), np.random.default_rng(0)
    y = table["migrants"]
    table["migrants"] = {
        "census": y,
        "widely dispersed": np.round(y * rng.gamma(0.5, 2, len(y))),
        "a few migrants": rng.poisson(2 * y / y.mean()),
    }[totals]
    stored = {k: x[:, ::1500] for k, x in stored_draws(fits[1], table["area"]).items()}
    areas, links = with_links(read_areas(table, None), stored)
    in_turn = np.tile(links, (1, 20000, 1))
    chains = sample_two_stage(areas, rng, links=in_turn, draws=15000, sweeps=_SWEEPS[0])
    ours = np.column_stack([np.concatenate(chains.beta), np.log(chains.dispersion).ravel()])
    for draw in range(3):
        own = ours[chains.picked[..., 0].ravel() % 3 == draw]
        proposal = stats.multivariate_t(own.mean(axis=0), 2 * np.cov(own.T), df=5, seed=rng)
        z = proposal.rvs(50000)
        x = (links[:, draw] - areas.centre.to_numpy()) / areas.scale.to_numpy()
        mean, c = np.exp(areas.offset + z[:, :1] + z[:, 1:3] @ x.T), np.exp(z[:, 3:])
        height = stats.nbinom.logpmf(areas.migrants, c, c / (c + mean)).sum(axis=1)
        height += stats.norm.logpdf(z, [areas.log_rate, 0, 0, np.log(10)], [2, 1, 1, 2]).sum(axis=1)
        weights = softmax(height - proposal.logpdf(z))
        centre = weights @ z
        spread = np.sqrt(weights @ (z - centre) ** 2)
        np.testing.assert_allclose((own.mean(axis=0) - centre) / spread, 0, atol=0.05)
        np.testing.assert_allclose(own.std(axis=0), spread, rtol=0.04)


@pytest.mark.parametrize("feedback", [False, True])
def test_every_stream_converges(fits, feedback):
    for stream, schedules in fits.items():
        found = fit_integrated(regression_table(stream), schedules, feedback=feedback)
        assert found.coefficients["r_hat"].max() <= 1.01
        assert found.coefficients["ess_bulk"].min() >= 400
        assert found.diagnostics["converged"].item()


def test_the_cut_leaves_the_schedules_alone_and_areas_pair_by_name(fits):
    found = fit_integrated(regression_table(3)[::-1], fits[3]).posterior.posterior
    before = fits[3].posterior.posterior["mu2"]
    np.testing.assert_array_equal(found["mu2"].sel(area=before["area"]), before)


def test_a_failed_schedule_fails_the_integrated_fit(fits):
    failed = replace(fits[3], diagnostics=fits[3].diagnostics.assign(converged=False))
    with pytest.warns(FitWarning, match="failed"):
        assert not fit_integrated(regression_table(3), failed).diagnostics["converged"].item()


def test_unmatched_areas_are_named(fits):
    table = regression_table(3).replace({"area": {"3579": "Batu"}})
    with pytest.raises(InputError, match="only in the totals: Batu; only in .* age: 3579"):
        fit_integrated(table, fits[3])


@pytest.mark.parametrize("integrated", [False, True])
def test_nothing_of_the_total_left_out_reaches_its_prediction(fits, integrated):
    table = regression_table(3)
    changed = table.assign(migrants=table["migrants"].mask(table.index == 5, 1))
    options = {"schedules": fits[3], "feedback": True} if integrated else {}
    a, b = (leave_one_out(t, **options)[["lower", "median", "upper"]] for t in (table, changed))
    assert a.loc[5].equals(b.loc[5])
    assert not a.loc[6].equals(b.loc[6])


def test_negative_binomial_intervals_cover_the_real_totals():
    found = pd.concat([leave_one_out(regression_table(stream)) for stream in range(1, 9)])
    assert len(found) == 304
    assert 0.90 <= found["observed"].between(found["lower"], found["upper"]).mean() <= 0.99


def test_the_same_year_predicts_the_observed_counts(fit):
    totals, by_age = predict_migrants(fit, fit.data, fit.schedules.data, years_ahead=0)
    np.testing.assert_allclose(totals["median"], fit.data["migrants"], rtol=0.02)
    assert fit.schedules.data["migrants"].between(by_age["lower"], by_age["upper"]).mean() > 0.93


def test_predictions_follow_population_covariates_and_age_structure(fit):
    people = fit.schedules.data

    def total(covariates, population):
        totals, _ = predict_migrants(fit, covariates, population, years_ahead=0, slope_share=1)
        return totals["median"]

    base = total(fit.data, people)
    doubled = total(fit.data, people.assign(population=2 * people["population"]))
    np.testing.assert_allclose(doubled / base, 2, rtol=0.02)
    ratio = fit.coefficients.set_index("parameter").loc["W4", "rate_ratio"]
    with pytest.warns(FitWarning, match="W4 is outside the fitted range"):
        more = total(fit.data.assign(W4=fit.data["W4"] + 1), people)
    np.testing.assert_allclose(more / base, ratio, rtol=0.03)
    assert (total(fit.data, people.assign(age=85 - people["age"], width=1)) < base).all()


def test_prediction_refuses_what_it_cannot_know(fit):
    with pytest.raises(InputError, match="row 37: Batu is not an area of the fit"):
        predict_migrants(fit, fit.data.replace({"area": {"3579": "Batu"}}), fit.schedules.data)
    with pytest.raises(InputError, match="no column W5"):
        predict_migrants(fit, fit.data.drop(columns="W5"), fit.schedules.data)
