"""Pooling, on simulated areas whose schedules are known."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rantau.errors import FitWarning, InputError
from rantau.migration import fit_schedules, schedule_curve
from rantau.migration._sampler.density import log_density
from rantau.migration._sampler.sampling import Target
from rantau.migration.schedule.counts import read_counts
from rantau.migration.schedule.pooling import pooled_priors
from rantau.migration.schedule.priors import weak_table
from rantau.tables import FitCache, load_fit, save_fit
from rantau_book.preatin2018.reconstruction import dissertation_priors


@pytest.fixture(scope="module")
def areas(simulate, standard):
    """Areas with one schedule; 100 people at each age give about 110 migrants."""

    def table(count, people=100, seed=0, **changes):
        parts = [simulate(standard | changes, people=people, seed=seed + k) for k in range(count)]
        return pd.concat([t.assign(area=f"a{seed + k}") for k, t in enumerate(parts)])

    return table


def priors_of(table, priors=None, parameters=7):
    return pooled_priors(read_counts(table, parameters), parameters, priors)[0]


@pytest.fixture(scope="module")
def fits(areas):
    """Eight small areas that peak at 23, and a large one that peaks at 35."""
    table = pd.concat([areas(8), areas(1, people=5000, seed=99, mu2=32)])
    return fit_schedules(table), fit_schedules(table, pool=True)


def test_small_areas_come_closer_to_the_truth_and_their_bands_hold_it(fits, standard):
    alone, pooled = (fit.curves.query("area != 'a99'") for fit in fits)
    truth = schedule_curve(alone["age"], standard).to_numpy()
    assert abs(pooled["median"] - truth).sum() < 0.9 * abs(alone["median"] - truth).sum()
    assert ((pooled["lower"] < truth) & (truth < pooled["upper"])).mean() > 0.9


def test_a_different_area_with_large_counts_stays_different(fits):
    alone, pooled = (fit.parameters.query("area == 'a99'").set_index("parameter") for fit in fits)
    assert pooled.at["mu2", "median"] == pytest.approx(32, abs=0.6)
    alone, pooled = (fit.curves.query("area == 'a99'")["median"] for fit in fits)
    assert abs(pooled - alone).sum() < 0.02 * alone.sum()


def test_the_level_is_not_borrowed(fits):
    """A Poisson total of n leaves the log of the level an SD of 1 / sqrt(n), or a little more."""
    gmr = fits[1].measures.query("measure == 'gmr' and area != 'a99'").set_index("area")
    totals = fits[1].data.groupby("area")["migrants"].sum()[gmr.index]
    assert (gmr["sd"] / gmr["mean"] * np.sqrt(totals)).between(0.9, 1.2).all()


def test_the_results_say_that_they_were_pooled(fits, tmp_path):
    save_fit(fits[1], tmp_path / "fit.nc")
    assert load_fit(tmp_path / "fit.nc").diagnostics["pooled_with"].tolist() == [8] * 9
    assert "pooled_with" not in fits[0].diagnostics


@pytest.mark.parametrize("parameters", [7, 13])
def test_the_sampler_uses_the_joint_normal_law(areas, parameters):
    """Against SciPy. With 13 parameters, as under ``auto``, the other six keep their priors."""
    table = areas(3)
    counts, prior = read_counts(table, 7)[0], pickle.loads(pickle.dumps(priors_of(table)[0]))
    margins = weak_table(prior, parameters).set_index("quantity")
    centre, sd = np.log(margins["median"].to_numpy()), margins["log_sd"].to_numpy()
    extra = prior.coupling.reindex(index=margins.index, columns=margins.index, fill_value=0.0)
    precision = np.diag(sd**-2) + extra.to_numpy()
    np.testing.assert_allclose(np.diag(np.linalg.inv(precision)), sd**2)
    joint, apart = Target(counts, parameters, prior), Target(counts, parameters, dict(prior))
    offsets = []
    for z in joint.starts(np.random.default_rng(0))[:5]:
        slopes = np.empty((2, len(z)))
        gap = log_density(z, joint.packed(), slopes[0]) - log_density(z, apart.packed(), slopes[1])
        law = stats.multivariate_normal(centre, np.linalg.inv(precision))
        offsets.append(gap - law.logpdf(z) + stats.norm(centre, sd).logpdf(z).sum())
        expected = (z - centre) / sd**2 - precision @ (z - centre)
        np.testing.assert_allclose(slopes[0] - slopes[1], expected, atol=1e-6)
    assert np.ptp(offsets) < 1e-6


def test_the_spread_between_areas_is_learnt(areas):
    def spread(peaks):
        parts = [areas(1, people=5000, seed=k, mu2=mu2) for k, mu2 in enumerate(peaks)]
        return np.median([prior["labour_rise_age"][1] for prior in priors_of(pd.concat(parts))])

    # The hump rises fastest 2.1 years before mu2.
    peaks = 2.1 + 18 * np.exp(0.15 * stats.norm.ppf(np.arange(0.5, 20) / 20))
    assert spread(peaks) == pytest.approx(0.15, rel=0.25)
    assert spread([20] * 20) < 0.04


def test_each_sex_is_pooled_apart(areas):
    women, men = areas(3).assign(sex="female"), areas(3, mu2=28).assign(sex="male")
    assert priors_of(pd.concat([women, men])) == priors_of(women) + priors_of(men)


def test_changed_priors_describe_the_typical_area(areas):
    prior = priors_of(areas(3), {"labour_rise_age": (25, 0.001), "dispersion": (10, 1)})[0]
    assert prior["labour_rise_age"][0] == pytest.approx(25, rel=0.01)
    assert prior["dispersion"] == (10, 1)


@settings(max_examples=8, deadline=None)
@given(
    st.lists(st.sampled_from([0.01, 1, 100, 1e7]), min_size=3, max_size=3), st.sampled_from([7, 13])
)
def test_any_sizes_give_proper_priors_in_any_order(areas, sizes, parameters):
    parts = [areas(1, people, seed=k) for k, people in enumerate(sizes)]
    forward, backward = (priors_of(pd.concat(p), None, parameters) for p in (parts, parts[::-1]))
    values = np.array([list(prior.values()) for prior in forward])
    assert np.isfinite(values).all() and (values > 0).all()
    np.testing.assert_allclose(values, [list(p.values()) for p in backward[::-1]], rtol=1e-3)


def test_two_areas_are_fitted_alone_with_a_warning(areas, tmp_path):
    cache = FitCache(tmp_path)
    with pytest.warns(FitWarning, match="at least 3 areas, and the table has 2"):
        fit = fit_schedules(areas(2), pool=True, cache=cache)
    assert fit.diagnostics["pooled_with"].tolist() == [0, 0]
    pd.testing.assert_frame_equal(fit.curves, fit_schedules(areas(2), cache=cache).curves)


def test_gamma_priors_are_refused(areas):
    with pytest.raises(InputError, match="cannot be combined with gamma priors"):
        fit_schedules(areas(3), pool=True, priors=dissertation_priors())
