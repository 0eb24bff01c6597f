"""Three samplers on stream 1's simulated counts. Each function returns its figures."""

import subprocess
import tempfile
import time
from pathlib import Path

import arviz as az
import numpy as np
import pandas as pd

from rantau import migration  # loads, and so compiles, a fit only when it is first named
from rantau.migration.schedule.counts import read_counts
from rantau.migration.schedule.priors import sampled_names
from rantau_book.preatin2018.reconstruction import dissertation_priors, reconstruct, stream_table

NAMES = sampled_names(7)
#: JAGS updates one node at a time, so its cost is the same for each area. Every seventh area
#: stands for the stream, which leaves time for chains long enough to estimate their ESS.
JAGS_EVERY, JAGS_BURN_IN, JAGS_DRAWS, JAGS_THIN = 7, 4000, 60000, 10


def stream(every=1):
    table = stream_table(reconstruct(), 1)
    return table[table["area"].isin(table["area"].unique()[::every])]


def figures(posterior, seconds, compile_seconds):
    """`posterior` holds each parameter by chain, draw and area."""
    draws = az.convert_to_dataset({name: np.asarray(posterior[name]) for name in NAMES})
    ess, r_hat = (np.array(list(f(draws).values())) for f in (az.ess, az.rhat))
    worst = ess.min(axis=0)
    return {
        "areas": len(worst),
        "seconds": seconds,
        "compile_seconds": compile_seconds,
        "ess_median": np.median(worst),
        "ess_lowest": worst.min(),
        "r_hat_highest": r_hat.max(),
        "ess_per_second": np.median(worst) / (seconds * 38 / len(worst)),
    }


def jags_model(priors):
    """Equations 4.1, 4.4, 4.6 and 4.7 of Preatin (2018), with the gamma rates kept."""
    lines = []
    for name, (shape, rate, *bounds) in priors[["shape", "rate", "lower", "upper"]].iterrows():
        limits = ",".join("" if np.isnan(b) else repr(b) for b in bounds)
        lines.append(f"{name}[area] ~ dgamma({shape}, {rate})" + f" T({limits})" * (limits != ","))
    return f"""model {{ for (area in 1:areas) {{
        {chr(10).join(lines)}
        for (k in 1:ages) {{
            since[area, k] <- age[k] - mu2[area]
            child[area, k] <- a1[area] * exp(-alpha1[area] * age[k])
            rise[area, k] <- exp(-lambda2[area] * since[area, k])
            labour[area, k] <- a2[area] * exp(-alpha2[area] * since[area, k] - rise[area, k])
            curve[area, k] <- child[area, k] + labour[area, k] + a0[area]
            own[area, k] ~ dgamma(dispersion[area], dispersion[area] / curve[area, k])
            migrants[area, k] ~ dpois(own[area, k] * people[area, k])
        }} }} }}"""


def r_dump(values):
    def text(value):
        x = np.asarray(value)
        numbers = f"c({', '.join(map(str, x.ravel(order='F')))})"
        return f"structure({numbers}, .Dim = c{x.shape})" if x.ndim == 2 else numbers

    return "".join(f'"{name}" <- {text(value)}\n' for name, value in values.items())


def jags():
    """Two chains, a process each, started at the printed schedules."""
    from rantau_book.preatin2018.east_java import printed_schedules

    table = stream(JAGS_EVERY)
    y, n = (table.pivot(index="area", columns="age", values=v) for v in ("migrants", "population"))
    data = {"areas": len(y), "ages": y.shape[1], "age": y.columns, "migrants": y, "people": n}
    start = printed_schedules().loc[1].loc[y.index].assign(dispersion=100.0)[NAMES]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.bug").write_text(jags_model(dissertation_priors()))
        (folder / "data.R").write_text(r_dump(data))

        def run(sampling):
            began, chains = time.perf_counter(), []
            for k in (1, 2):
                seed = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {k}\n'
                (folder / f"start{k}.R").write_text(r_dump(start.to_dict("list")) + seed)
                script = 'model in "model.bug"\ndata in "data.R"\ncompile\n'
                script += f'parameters in "start{k}.R"\ninitialize\n'
                if sampling:
                    script += f"adapt 1000\nupdate {JAGS_BURN_IN - 1000}\n"
                    script += "".join(f"monitor {p}, thin({JAGS_THIN})\n" for p in NAMES)
                    script += f"update {JAGS_DRAWS}\ncoda *, stem(out{k})\n"
                (folder / f"run{k}").write_text(script + "exit\n")
                chains.append(
                    subprocess.Popen(["jags", f"run{k}"], cwd=folder, stdout=subprocess.DEVNULL)
                )
            if any([chain.wait() for chain in chains]):  # noqa: C419 (wait for both)
                raise RuntimeError("JAGS failed")
            return time.perf_counter() - began

        compiling, total = run(False), run(True)
        index = pd.read_csv(folder / "out1index.txt", sep=r"\s+", names=["node", "from", "to"])
        draws = np.stack([np.loadtxt(folder / f"out{k}chain1.txt")[:, 1] for k in (1, 2)])
    draws = draws.reshape(2, len(index), -1).transpose(0, 2, 1)
    posterior = {p: draws[..., index["node"].str.startswith(f"{p}[")] for p in NAMES}
    found = figures(posterior, total - compiling, compiling)
    return found | {"iterations": JAGS_DRAWS, "mu2_mean": posterior["mu2"].mean()}


def plain_pymc():
    """Our model and priors for all 38 areas at once: two chains of 500 + 1,000, one a core."""
    import nutpie

    from rantau.migration.regression.model import schedules_model

    began = time.perf_counter()
    # Jittered starts strand some areas in far modes, which would flatter our own figure.
    model = nutpie.compile_pymc_model(schedules_model(read_counts(stream(), 7)), jitter_rvs=set())
    compiled = time.perf_counter()
    trace = nutpie.sample(model, chains=2, tune=500, draws=1000, seed=1, progress_bar=False)
    return figures(trace.posterior, time.perf_counter() - compiled, compiled - began)


def _ours(every, priors):
    began = time.perf_counter()
    # The draws are assembled when first read, which imports libraries once: that is start-up.
    migration.fit_schedules(stream(38), priors=priors).posterior.groups()
    table, ready = stream(every), time.perf_counter()
    fit = migration.fit_schedules(table, priors=priors)
    posterior = fit.posterior.posterior
    found = figures(posterior, time.perf_counter() - ready, ready - began)
    return found | {
        "passed": fit.diagnostics["converged"].sum(),
        "mu2_mean": posterior["mu2"].mean(),
    }


def ours():
    """The default fit. Its time includes the pilot runs, retries, diagnostics and every table."""
    return _ours(1, None)


def ours_on_jags_areas():
    return _ours(JAGS_EVERY, None)


def ours_with_gamma_priors():
    return _ours(JAGS_EVERY, dissertation_priors())
