"""Running nutpie's NUTS on the compiled density of one series.

That takes classes which nutpie does not export, so its version is pinned.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow

from rantau.errors import InputError
from rantau.migration._sampler.coordinates import Coordinates, c_density, c_record
from rantau.migration._sampler.importing import NUTPIE, import_nutpie

nutpie = import_nutpie()

CHAINS = 4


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


def run_nuts(
    packed: np.ndarray, coordinates: Coordinates, starts: np.ndarray, *, tune: int, **settings: Any
) -> Run:
    """Run four chains, each from a random row of `starts`. `settings` go to ``nutpie.sample``."""
    if nutpie.__version__ != NUTPIE:  # Not even tried: 0.16.0 hangs, past all cancelling.
        raise InputError(
            f"fitting schedules needs nutpie {NUTPIE}, not {nutpie.__version__}; "
            f"run: pip install nutpie=={NUTPIE}"
        )
    # A blocking call would swallow Ctrl-C and return the draws so far as if they were all.
    sampler = nutpie.sample(
        _model(coordinates.attach(packed), coordinates.to_sampler(starts)),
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
    return Run(coordinates.to_model(u), kept(stats, "diverging"), kept(stats, "logp"))
