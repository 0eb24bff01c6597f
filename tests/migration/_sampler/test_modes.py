"""Posteriors with two modes: zeros under age 5 let the labour hump rise at 5, or near 19."""

import numpy as np
import pandas as pd
import pytest

from rantau import FitWarning
from rantau.migration import fit_schedules
from rantau.migration._sampler import sampling
from rantau.migration._sampler.modes import Mode
from rantau.migration.schedule.counts import one_series


@pytest.fixture
def censuses(validation):
    return pd.read_csv(validation / "brazil_france_five_year.csv").groupby("area")


def test_an_ordinary_posterior_has_one_mode_near_the_truth(simulate, standard):
    target = sampling.Target(one_series(simulate(standard), 7), 7)
    (mode,) = target.modes()
    assert target.values(mode.point)["mu2"] == pytest.approx(standard["mu2"], abs=1)


def test_every_chain_must_reach_a_mode():
    points = np.random.default_rng(0).normal(size=(4, 200, 2))
    mode = Mode(np.zeros(2), np.eye(2), 0.0)
    assert mode.reached_by(points)
    points[3, :, 1] += 10
    assert not mode.reached_by(points)


def test_chains_that_agree_but_miss_a_mode_fail(simulate, standard, monkeypatch):
    table = simulate(standard)
    (mode,) = sampling.Target(one_series(table, 7), 7).modes()
    far = mode._replace(point=mode.point + np.log([1, 1, 1, 1, 2, 1, 1, 1]))
    monkeypatch.setattr(sampling.Target, "modes", lambda _: [mode, far])
    monkeypatch.setattr(sampling, "ATTEMPTS", sampling.ATTEMPTS[:1])
    with pytest.warns(FitWarning) as caught:
        assert not fit_schedules(table).diagnostics["converged"].item()
    assert any("rival modes in 1 series. mu2 near" in str(one.message) for one in caught)


@pytest.mark.filterwarnings("ignore:poor fit")
def test_every_seed_finds_the_narrow_mode_that_outweighs_the_wide_one(censuses):
    for seed in range(3):
        fit = fit_schedules(censuses.get_group("BRA2000"), weight=20, first_age=0, seed=seed)
        assert fit.measures.set_index("measure").at["peak_age", "median"] < 10
        assert fit.diagnostics[["converged", "fits"]].values.tolist() == [[True, False]]


def test_the_search_keeps_both_modes_where_both_have_weight(censuses):
    target = sampling.Target(one_series(censuses.get_group("FRA2006"), 7, 20, first_age=0), 7)
    early, late = sorted(target.values(mode.point)["mu2"] for mode in target.modes())
    assert early < 10 < 18 < late
