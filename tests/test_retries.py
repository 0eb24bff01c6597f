"""Each Bayesian fit retries, stops and gives its verdict, on draws made up here."""

from dataclasses import dataclass
from types import SimpleNamespace

import arviz as az
import numpy as np
import nutpie
import pandas as pd
import pytest

from rantau import FitWarning
from rantau.growth import bayes
from rantau.migration._sampler import sampling
from rantau.migration._sampler.nuts import Run
from rantau.migration._sampler.two_stage import Chains
from rantau.migration.regression import fit as regression
from rantau.migration.regression import integrated
from rantau.migration.schedule.counts import one_series
from rantau.tables import load

AREAS = load("examples/areas")
pytestmark = pytest.mark.filterwarnings("error::rantau.FitWarning")


class Script:
    """Hands out one run after another, each "good", with a chain "apart", or "divergent"."""

    def __init__(self, *runs):
        self.runs, self.settings, self.rng = list(runs), [], np.random.default_rng(0)

    def next(self, settings, columns, draws=1000):
        self.settings.append(settings)
        kind = self.runs.pop(0)
        points = self.rng.normal(0, 0.01, (4, draws, columns))
        points[0] += 0.02 * (kind == "apart")
        diverging = np.zeros((4, draws), bool)
        diverging[:, 1:20:2] = kind == "divergent"  # on iterations that thinning leaves out
        return points, diverging

    def nutpie(self, columns, name):
        def sample(_, **settings):
            points, diverging = self.next(settings, columns)
            trace = az.from_dict(name(points), sample_stats={"diverging": diverging})
            return SimpleNamespace(wait=lambda: trace)

        return sample


def fit_schedule(script, monkeypatch):
    def run_nuts(packed, coordinates, starts, **settings):
        points, diverging = script.next(settings, starts.shape[1], settings["draws"])
        return Run(starts.mean(axis=0) + points, diverging, np.zeros(diverging.shape))

    script.runs.insert(0, "good")  # the pilot
    monkeypatch.setattr(sampling, "run_nuts", run_nuts)
    monkeypatch.setattr(sampling.Target, "modes", lambda _: [])
    table = pd.DataFrame({"age": range(20), "migrants": 10, "population": 1000})
    return sampling.sample(sampling.Target(one_series(table, 7), 7), [0]).diagnostics


def fit_regression(script, monkeypatch):
    def sample_two_stage(areas, rng, **settings):
        return Chains(script.next(settings, 2)[0], None, None)

    monkeypatch.setattr(regression, "sample_two_stage", sample_two_stage)
    return regression.fit_regression(AREAS, family="poisson").diagnostics.iloc[0]


@dataclass
class Uncompiled:
    initial_point_func: object = None

    def with_data(self, **_):
        return self


def fit_logistic(script, monkeypatch):
    def name(x):
        return dict(level=x[..., 0], log_growth=x[..., 1] - 4, log_room=x[..., 2])

    monkeypatch.setattr(bayes, "_compiled", Uncompiled)
    monkeypatch.setattr(nutpie, "sample", script.nutpie(3, name))
    return bayes.fit_bayesian_logistic(pd.Series([10, 11, 12]), error=0.01).diagnostics


def fit_integrated(script, monkeypatch, *, stuck=False, feedback=False, **schedules):
    size = (4, 1000, len(AREAS))

    def sample_two_stage(areas, rng, **settings):
        points, _ = script.next(settings, 5)
        picked = script.rng.integers(4000, size=size)
        if stuck:
            picked[..., -1] = picked[:, :50, -1].repeat(20, axis=1)
        return Chains(points[..., :4], 10 + points[..., 4], picked)

    monkeypatch.setattr(integrated, "sample_two_stage", sample_two_stage)
    names = ("a1", "a2", "alpha1", "alpha2", "dispersion")
    first = dict(area=AREAS["area"], converged=True, divergences=0, divergent_share=0.0)
    stored = SimpleNamespace(
        data=AREAS,
        posterior=az.from_dict({name: script.rng.lognormal(0, 0.1, size) for name in names}),
        diagnostics=pd.DataFrame(first | schedules),
    )
    return integrated.fit_integrated(AREAS, stored, feedback=feedback).diagnostics.iloc[0]


@pytest.mark.parametrize(
    ("fit", "fault", "effort"),
    [
        (fit_schedule, "apart", "target_accept"),
        (fit_schedule, "divergent", "target_accept"),
        (fit_regression, "apart", "sweeps"),
        (fit_logistic, "divergent", "target_accept"),
        (fit_integrated, "apart", "sweeps"),
    ],
)
def test_a_failed_run_is_followed_by_a_more_careful_one(fit, fault, effort, monkeypatch):
    script = Script(fault, "good")
    assert fit(script, monkeypatch)["converged"]
    assert not script.runs
    assert script.settings[-1][effort] > script.settings[-2][effort]


@pytest.mark.parametrize(
    ("fit", "attempts"), [(fit_regression, 2), (fit_logistic, 2), (fit_integrated, 3)]
)
def test_a_fit_that_never_passes_says_so(fit, attempts, monkeypatch):
    script = Script(*["apart"] * attempts)
    with pytest.warns(FitWarning, match="failed its diagnostics"):
        assert not fit(script, monkeypatch)["converged"]
    assert not script.runs


@pytest.mark.parametrize("fit", [fit_regression, fit_logistic])
def test_a_first_run_that_passes_is_the_only_one(fit, monkeypatch):
    assert fit(Script("good"), monkeypatch)["converged"]


def test_divergences_between_the_kept_draws_count(monkeypatch):
    monkeypatch.setattr(sampling, "ATTEMPTS", [(200, 0.9, 2)])
    found = fit_schedule(Script("divergent"), monkeypatch)
    assert (found["converged"], found["divergences"]) == (False, 40)


def test_one_failed_schedule_fails_the_integrated_fit(monkeypatch):
    last = np.arange(len(AREAS)) == len(AREAS) - 1
    schedules = dict(converged=~last, divergences=1 + 7 * last, divergent_share=0.002 * last)
    with pytest.warns(FitWarning, match="failed its diagnostics"):
        found = fit_integrated(Script("good"), monkeypatch, **schedules)
    assert found[["converged", "divergences", "divergent_share"]].tolist() == [False, 15, 0.002]


def test_one_areas_sticky_links_fail_the_joint_fit(monkeypatch):
    monkeypatch.setattr(integrated, "_SWEEPS", [3])
    with pytest.warns(FitWarning, match="failed its diagnostics"):
        found = fit_integrated(Script("good"), monkeypatch, stuck=True, feedback=True)
    assert not found["converged"]
