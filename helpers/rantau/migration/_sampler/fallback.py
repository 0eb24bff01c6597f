"""The slower way to the same posterior: the PyMC model, through nutpie's public interface."""

import threading
from typing import Any

import numpy as np
import nutpie
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
from pytensor.graph.replace import graph_replace

from rantau._compiling import checked_cache
from rantau.migration._sampler.coordinates import Coordinates, unstraighten_graph
from rantau.migration._sampler.nuts import CHAINS, Run
from rantau.migration.schedule.counts import Counts
from rantau.migration.schedule.model import add_priors, add_series
from rantau.migration.schedule.priors import WEAK_PRIORS, Priors, coupling, gamma_table, weak_table

# PyTensor's settings are global, so only one thread may build a model at a time.
_COMPILING = threading.Lock()
_compiled: dict[tuple[int, str], Any] = {}


def series_data(counts: Counts, parameters: int, priors: Priors) -> dict[str, np.ndarray]:
    """All that differs between series. Under pooling that includes the weak priors."""
    data = {"ages": counts.nodes, "exposure": counts.exposure, "counts": counts.migrants}
    if not isinstance(priors, pd.DataFrame):
        table = weak_table(priors, parameters)
        precision = np.diag(table["log_sd"] ** -2.0)
        if (extra := coupling(priors)).size:
            slots = WEAK_PRIORS.index.get_indexer(table.index)
            precision += extra.reshape(len(WEAK_PRIORS), -1)[np.ix_(slots, slots)]
        data |= {"log_median": np.log(table["median"]), "precision": precision}
        data["crude_rate"] = np.array(counts.crude_rate)
    return {name: np.asarray(x, dtype=float) for name, x in data.items()}


def sampler_model(data: dict[str, np.ndarray], parameters: int, priors: Priors) -> pm.Model:
    """``schedule_model`` in :class:`Coordinates`, whose centre and factor are data too."""
    weak, n = not isinstance(priors, pd.DataFrame), parameters + 1
    with pm.Model() as model:
        start = {"centre": np.zeros(n), "factor": np.eye(n)}
        d = {name: pm.Data(name, x) for name, x in (data | start).items()}
        with pm.Model(model=None) as schedule:
            p = add_priors(parameters, d.get("crude_rate"), None if weak else priors)
            add_series(p, d["ages"], d["exposure"], d["counts"], None)
        v = d["centre"] + (d["factor"] * pm.Flat("step", shape=n)).sum(axis=1)
        z = [v[k] for k in range(n)]
        if weak:
            z, log_jacobian = unstraighten_graph(z, pt)
            gap = pt.stack(z) - d["log_median"]
            pm.Potential("prior", log_jacobian - (gap[:, None] * d["precision"] * gap).sum() / 2)
        density = schedule.observedlogp if weak else schedule.logp()
        at_z = dict(zip(schedule.value_vars, z, strict=True))
        pm.Potential("density", graph_replace(density, at_z))
    return model


def compile_model(counts: Counts, parameters: int, priors: Priors) -> Any:
    """The model holding one series, compiled once for each type and table of gamma priors."""
    data = series_data(counts, parameters, priors)
    gamma = gamma_table(priors, parameters).to_csv() if isinstance(priors, pd.DataFrame) else ""
    with _COMPILING, checked_cache():
        if (key := (parameters, gamma)) not in _compiled:
            model = sampler_model(data, parameters, priors)
            _compiled[key] = nutpie.compile_pymc_model(model, jitter_rvs=set())
    return _compiled[key].with_data(**data)


def run_model(
    model: Any,
    coordinates: Coordinates,
    starts: np.ndarray,
    *,
    seed: int,
    cores: int,
    **settings: Any,
) -> Run:
    """As ``run_nuts``, for the result of :func:`compile_model`."""
    rng = np.random.default_rng(seed)
    origins = rng.choice(coordinates.to_sampler(starts), CHAINS)

    def begin(origin: np.ndarray) -> Any:
        # nutpie takes no start for a chain, so each has the coordinates moved to put its own at 0.
        centre = coordinates.centre + coordinates.factor @ origin
        return nutpie.sample(
            model.with_data(centre=centre, factor=coordinates.factor),
            chains=1,
            seed=rng.integers(1, 2**62),
            progress_bar=False,
            save_warmup=False,
            blocking=False,  # a blocking call would swallow Ctrl-C
            **settings,
        )

    traces = []
    for first in range(0, CHAINS, cores):
        running = [begin(origin) for origin in origins[first : first + cores]]
        traces += [sampler.wait() for sampler in running]
    u = origins[:, None] + np.concatenate([trace.posterior["step"] for trace in traces])
    diverging, log_density = (
        np.concatenate([trace.sample_stats[name] for trace in traces])
        for name in ("diverging", "logp")
    )
    return Run(coordinates.to_model(u), diverging, log_density)
