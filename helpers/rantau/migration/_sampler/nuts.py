"""Running nutpie's NUTS on the compiled density of one series."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import nutpie
import pyarrow
from nutpie import _lib
from nutpie.sample import CompiledModel

from rantau.migration._sampler.coordinates import Coordinates, c_density, c_record

CHAINS = 4


class Run(NamedTuple):
    """Draws after tuning, by chain and draw, in the model's unconstrained coordinates."""

    points: np.ndarray
    diverging: np.ndarray
    log_density: np.ndarray


@dataclass(frozen=True)
class _Model(CompiledModel):
    """What ``nutpie.compile_pymc_model`` returns, around a density that is already compiled."""

    block: np.ndarray
    starts: np.ndarray

    @property
    def n_dim(self) -> int:
        return self.starts.shape[1]

    def _make_sampler(self, settings: Any, _: Any, cores: int, progress: Any, store: Any) -> Any:
        n, sizes = self.n_dim, {"k": self.n_dim}
        model = _lib.PyMcModel(
            _lib.LogpFunc(c_density.address, self.block.ctypes.data, self),
            _lib.ExpandFunc(n, n, c_record.address, 0, self),
            _lib.PyVariable.new_variables(["u"], ["float64"], [(n,)], sizes, {"u": ["k"]}),
            n,
            sizes,
            {},
            lambda seed: self.starts[seed % len(self.starts)].copy(),
            None,
        )
        return _lib.PySampler.from_pymc(settings, cores, model, progress, store)


def run_nuts(
    packed: np.ndarray, coordinates: Coordinates, starts: np.ndarray, *, tune: int, **settings: Any
) -> Run:
    """Run four chains, each from a random row of `starts`. `settings` go to ``nutpie.sample``."""
    model = _Model({}, coordinates.attach(packed), coordinates.to_sampler(starts))
    # A blocking call would swallow Ctrl-C and return the draws so far as if they were all.
    sampler = nutpie.sample(
        model,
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
    u = np.stack(flat).reshape(CHAINS, -1, model.n_dim)[:, tune:]
    return Run(coordinates.to_model(u), kept(stats, "diverging"), kept(stats, "logp"))
