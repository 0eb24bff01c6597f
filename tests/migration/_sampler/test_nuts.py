"""The sampler's use of nutpie's private classes."""

from pathlib import Path

import numpy as np
import nutpie
import pytest

from rantau import InputError
from rantau.migration import fit_schedules
from rantau.migration._sampler.coordinates import Coordinates, sampler_density
from rantau.migration._sampler.importing import NUTPIE
from rantau.migration._sampler.nuts import run_nuts
from rantau.migration._sampler.sampling import Target
from rantau.migration.schedule.counts import one_series


@pytest.mark.parametrize("name", ["requirements.txt", "pyproject.toml"])
def test_the_version_that_is_needed_is_the_pinned_one(name):
    assert f"nutpie=={NUTPIE}" in (Path(__file__).parents[3] / name).read_text(encoding="utf-8")


def test_another_version_is_refused_before_it_samples(simulate, standard, monkeypatch):
    monkeypatch.setattr(nutpie, "__version__", "0.16.0")
    monkeypatch.setattr(nutpie, "sample", lambda *_, **__: pytest.fail("sampled"))
    with pytest.raises(InputError, match=f"not 0.16.0; run: pip install nutpie=={NUTPIE}"):
        fit_schedules(simulate(standard))


def test_each_draw_of_the_raw_trace_comes_with_its_own_density(simulate, standard):
    target = Target(one_series(simulate(standard), 7), 7)
    starts = target.starts(np.random.default_rng(0))
    coordinates = Coordinates.around(starts, True)
    run = run_nuts(target.packed(), coordinates, starts, tune=20, draws=3, maxdepth=3, seed=1)
    assert [x.shape for x in run] == [(4, 3, 8), (4, 3), (4, 3)]
    assert run.diverging.dtype == bool
    block, points = coordinates.attach(target.packed()), np.concatenate(run.points)
    expected = [sampler_density(u, block, np.empty(8)) for u in coordinates.to_sampler(points)]
    np.testing.assert_allclose(run.log_density.ravel(), expected, rtol=1e-6)
