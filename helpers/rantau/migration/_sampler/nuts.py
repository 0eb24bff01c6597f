"""Running nutpie's NUTS on the compiled density of one series.

That takes classes which nutpie does not export. :func:`obstacle` says whether they still work.
"""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np
import pyarrow

from rantau.migration._sampler.coordinates import Coordinates, c_density, c_record, sampler_density
from rantau.migration._sampler.density import pack
from rantau.migration._sampler.importing import FAST_NUTPIE, import_nutpie
from rantau.migration.schedule.priors import WEAK_PRIORS

nutpie = import_nutpie()

CHAINS = 4
# What a missing name, another signature or another layout of the trace raises.
_CHANGED = (ImportError, AttributeError, TypeError, LookupError, ValueError, NotImplementedError)


class Run(NamedTuple):
    """Draws after tuning, by chain and draw, in the model's unconstrained coordinates."""

    points: np.ndarray
    diverging: np.ndarray
    log_density: np.ndarray


def _model(block: np.ndarray, starts: np.ndarray) -> Any:
    """What ``nutpie.compile_pymc_model`` returns, around a density that is already compiled."""
    from nutpie import _lib
    from nutpie.sample import CompiledModel

    n = starts.shape[1]

    @dataclass(frozen=True)
    class Model(CompiledModel):
        n_dim = n

        def _make_sampler(self, settings: Any, _: Any, cores: int, bar: Any, store: Any) -> Any:
            model = _lib.PyMcModel(
                _lib.LogpFunc(c_density.address, block.ctypes.data, block),
                _lib.ExpandFunc(n, n, c_record.address, 0, block),
                _lib.PyVariable.new_variables(["u"], ["float64"], [(n,)], {"k": n}, {"u": ["k"]}),
                n,
                {"k": n},
                {},
                lambda seed: starts[seed % len(starts)].copy(),
                None,
            )
            return _lib.PySampler.from_pymc(settings, cores, model, bar, store)

    return Model({})


def _chains(block: np.ndarray, starts: np.ndarray, tune: int, **settings: Any) -> Run:
    """A run in the sampler's own coordinates."""
    # A blocking call would swallow Ctrl-C and return the draws so far as if they were all.
    sampler = nutpie.sample(
        _model(block, starts),
        chains=CHAINS,
        tune=tune,
        progress_bar=False,
        return_raw_trace=True,
        blocking=False,
        **settings,
    )
    draws, stats = sampler.wait().get_arrow_trace()

    def kept(batches: list, name: str) -> np.ndarray:
        return np.stack([batch.column(name).to_numpy()[tune:] for batch in batches])

    flat = [pyarrow.array(batch.column("u")).flatten().to_numpy() for batch in draws]
    u = np.stack(flat).reshape(CHAINS, -1, starts.shape[1])[:, tune:]
    return Run(u, kept(stats, "diverging"), kept(stats, "logp"))


def run_nuts(
    packed: np.ndarray, coordinates: Coordinates, starts: np.ndarray, **settings: Any
) -> Run:
    """Run four chains, each from a random row of `starts`. `settings` go to ``nutpie.sample``."""
    run = _chains(coordinates.attach(packed), coordinates.to_sampler(starts), **settings)
    return run._replace(points=coordinates.to_model(run.points))


@cache
def obstacle() -> str:
    """Why :func:`run_nuts` cannot work with the nutpie that is installed; empty if it can.

    A few draws from a fixed posterior decide, so no error of a real fit is ever taken for this.
    """
    if version("nutpie") != FAST_NUTPIE:  # Not even tried: 0.16.0 hangs, past all cancelling.
        return "it is written for another version"
    prior = np.column_stack([np.log(WEAK_PRIORS["median"]), WEAK_PRIORS["log_sd"]])
    n, draws = len(prior), 3
    packed = pack(np.arange(n), prior, 0.01, 20, np.ones(2), 100 * np.eye(2), np.empty(0))
    block = Coordinates(np.zeros(n), np.eye(n), False).attach(packed)
    start = prior.T[:1] + 0.01  # At the medians a slope may be 0, and nutpie refuses such a start.
    try:
        run = _chains(block, start, tune=20, draws=draws, maxdepth=3, seed=1, cores=1)
    except _CHANGED as error:
        return f"{type(error).__name__}: {error}"
    if [x.shape for x in run] != [(CHAINS, draws, n), (CHAINS, draws), (CHAINS, draws)]:
        return "its trace has another shape"
    expected = [sampler_density(z, block, np.empty(n)) for z in np.concatenate(run.points)]
    if run.diverging.dtype != bool or not np.allclose(run.log_density.ravel(), expected):
        return "its trace holds other values"
    return ""
