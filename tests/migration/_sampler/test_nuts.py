"""The fit when nutpie's private classes are not what the fast sampler expects."""

import os
import signal
import sys
import threading
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import nutpie
import pandas as pd
import pytest
from pytensor.compile.mode import Mode

from rantau import InputError
from rantau.migration import fit_schedules
from rantau.migration._sampler import fallback, nuts
from rantau.migration._sampler.coordinates import Coordinates, sampler_density
from rantau.migration._sampler.sampling import Target
from rantau.migration.schedule import fit as fitting
from rantau.migration.schedule.counts import one_series, read_counts
from rantau.migration.schedule.one_fit import Job
from rantau.migration.schedule.pooling import pooled_priors
from rantau.migration.schedule.result import TABLES
from rantau.tables import FitCache
from rantau_book.preatin2018.reconstruction import dissertation_priors


@pytest.fixture(autouse=True)
def undecided():
    nuts.obstacle.cache_clear()
    yield
    nuts.obstacle.cache_clear()


@pytest.fixture
def table(simulate, standard):
    return simulate(standard, range(0, 80, 2))


def private(monkeypatch, **changes):
    """Change the private names that others see. nutpie keeps its own, as a new release would."""
    names = {k: v for k, v in (vars(nutpie._lib) | changes).items() if v is not None}
    monkeypatch.setattr(nutpie, "_lib", SimpleNamespace(**names))
    nuts.obstacle.cache_clear()


def raw_trace(monkeypatch, change):
    sample = nutpie.sample

    def changed(*args, **settings):
        trace = change(*sample(*args, **settings).wait().get_arrow_trace())
        return SimpleNamespace(wait=lambda: SimpleNamespace(get_arrow_trace=lambda: trace))

    monkeypatch.setattr(nutpie, "sample", changed)


def test_the_recommended_version_is_the_pinned_one_and_is_fast():
    pins = (Path(__file__).parents[3] / "requirements.txt").read_text().split()
    assert f"nutpie=={fitting.FAST_NUTPIE}" in pins
    if version("nutpie") != fitting.FAST_NUTPIE:
        pytest.skip("another nutpie is installed")
    assert nuts.obstacle() == ""


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda m: m.delattr(sys.modules["nutpie.sample"], "CompiledModel"), "ImportError"),
        (lambda m: m.setattr(nuts, "version", lambda name: "0.16.0"), "another version"),
        (lambda m: private(m, PyMcModel=None), "PyMcModel"),
        (lambda m: private(m, LogpFunc=lambda address: None), "TypeError"),
        (lambda m: raw_trace(m, lambda d, s: (d, s, None)), "ValueError"),
        (lambda m: raw_trace(m, lambda d, s: (d, [x.slice(20) for x in s])), "another shape"),
        (lambda m: raw_trace(m, lambda d, s: (d[::-1], s)), "other values"),
    ],
)
def test_each_kind_of_change_is_noticed(monkeypatch, change, reason):
    change(monkeypatch)
    assert reason in nuts.obstacle()


def test_other_errors_are_not_taken_for_a_change(table, monkeypatch):
    def fail(kind):
        def sample(*_, **__):
            raise kind("unrelated")

        monkeypatch.setattr(nutpie, "sample", sample)
        with pytest.raises(kind, match="unrelated"):
            fit_schedules(table)

    fail(MemoryError)
    fail(KeyboardInterrupt)
    monkeypatch.undo()
    assert nuts.obstacle() == ""
    fail(TypeError)  # in a real fit


def test_a_worker_does_not_fall_back_unasked(table, monkeypatch):
    private(monkeypatch, PyMcModel=None)
    with pytest.raises(InputError, match="a worker's nutpie"):
        fitting._fit_on_worker(Job(one_series(table, 7), (7,), None, 0), 1)


@pytest.mark.parametrize("kind", ["pooled", "gamma"])
def test_the_model_has_the_density_of_the_fast_sampler(simulate, standard, kind):
    areas = pd.concat(simulate(standard, seed=k).assign(area=k) for k in range(3))
    series = read_counts(areas, 7)
    priors = pooled_priors(series, 7, None)[0][0] if kind == "pooled" else dissertation_priors()
    target = Target(series[0], 11 if kind == "pooled" else 7, priors)
    data = fallback.series_data(target.counts, target.parameters, priors)
    model = fallback.sampler_model(data, target.parameters, priors)
    starts = target.starts(np.random.default_rng(0))
    coordinates = Coordinates.around(starts, target.weak)
    model.set_data("centre", coordinates.centre)
    model.set_data("factor", coordinates.factor)
    density = model.compile_logp(mode=Mode(linker="py", optimizer="fast_compile"))
    block = coordinates.attach(target.packed())
    offsets = [
        density({"step": u}) - sampler_density(u, block, np.empty(len(u)))
        for u in coordinates.to_sampler(starts[:12])
    ]
    assert np.ptp(offsets) < 1e-6


def test_the_fallback_gives_the_same_fit_and_says_so(
    table, simulate, standard, monkeypatch, tmp_path
):
    # The second area has other ages and people, and reuses the compiled model of the first.
    other = simulate(standard, range(4, 70, 3), people=20_000, seed=1)
    table = pd.concat([table.assign(area="a"), other.assign(area="b")], ignore_index=True)
    cache = FitCache(tmp_path)
    fast = fit_schedules(table, cache=cache)
    private(monkeypatch, PyMcModel=None)
    with pytest.warns(RuntimeWarning, match="PyMcModel.*much slower") as notes:
        slow = fit_schedules(table, cache=cache)
    assert [note.filename for note in notes if note.category is RuntimeWarning] == [__file__]
    assert len(fallback._compiled) == 1
    assert len(list(tmp_path.glob("*.npz"))) == 4

    for name in TABLES:
        assert getattr(slow, name).shape == getattr(fast, name).shape
        assert getattr(slow, name).dtypes.equals(getattr(fast, name).dtypes)
    assert slow.posterior.posterior.sizes == fast.posterior.posterior.sizes
    assert slow.diagnostics["converged"].all()
    a, b = fast.parameters, slow.parameters
    error = np.sqrt(a["sd"] ** 2 / a["ess_bulk"] + b["sd"] ** 2 / b["ess_bulk"])
    assert ((a["mean"] - b["mean"]).abs() < 4 * error).all()
    np.testing.assert_allclose(
        slow.curves[["lower", "upper"]], fast.curves[["lower", "upper"]], 0.03
    )

    # Ctrl-C, in a run far too long to finish.
    if sys.platform != "win32":
        sample, stop = nutpie.sample, threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT])

        def endless(model, **settings):
            if stop.ident is None:
                stop.start()
            return sample(model, **settings | {"draws": 500_000})

        monkeypatch.setattr(nutpie, "sample", endless)
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        with pytest.warns(RuntimeWarning), pytest.raises(KeyboardInterrupt):
            fit_schedules(table, seed=1, cache=cache)
        signal.signal(signal.SIGINT, before)
        assert len(list(tmp_path.glob("*.npz"))) == 4
