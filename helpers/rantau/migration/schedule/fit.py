"""The Bayesian fit of migration schedules to a table of many series."""

import hashlib
from collections.abc import Generator
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import closing
from typing import Any, Literal, Protocol

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from rantau._cores import usable_cores
from rantau._digest import source_digest
from rantau._frames import takes_records
from rantau.errors import check_seed, warn
from rantau.migration._draws import Draws
from rantau.migration._sampler.importing import NUTPIE
from rantau.migration.schedule.counts import Counts, read_counts
from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS
from rantau.migration.schedule.fit_warnings import (
    warn_of_poor_fits,
    warn_of_rival_modes,
    warn_of_underflow,
    warn_of_unsure_choices,
)
from rantau.migration.schedule.measure_ages import measure_notes, with_ages
from rantau.migration.schedule.one_fit import Job, SeriesFit, fit_one
from rantau.migration.schedule.pooling import pooled_priors
from rantau.migration.schedule.priors import Priors, coupling, prior_table, sampled_names
from rantau.migration.schedule.result import ScheduleFit

# Beyond this many series the stored draws are thinned, which bounds their memory.
_WHOLE_SERIES, _WHOLE_FLEXIBLE_SERIES = 600, 100


class Cache(Protocol):
    """Somewhere to keep the arrays and tables of finished series."""

    def get(self, key: str) -> tuple[dict, dict] | None: ...

    def put(self, key: str, arrays: dict, tables: dict) -> None: ...


def _cache_key(job: Job) -> str:
    priors = prior_table(job.priors, job.types[-1]).to_csv(), coupling(job.priors).tolist()
    labels = [str(label) for label in job.counts.key.values()]
    settings = repr((labels, float(job.counts.weight), job.types, priors, job.seed)).encode()
    settings += repr((job.counts.age_range, job.flexible)).encode()
    rows = job.counts.rows.to_numpy(dtype=float).tobytes()
    code = (source_digest("rantau.migration.schedule.one_fit") + NUTPIE).encode()
    return hashlib.sha256(code + settings + rows).hexdigest()


def _fit_on_worker(job: Job, cores: int) -> SeriesFit:
    """:func:`fit_one` in what may be another process, on another machine."""
    threadpool_limits(1, "blas")  # Not undone, since the worker's other threads may be fitting.
    return fit_one(job, cores)


def _run(
    jobs: list[Job], cache: Cache | None, executor: Executor | None
) -> Generator[tuple[int, SeriesFit], None, None]:
    """Each job's position and result as it arrives, from the cache or else from the executor."""
    keys, waiting = [_cache_key(job) for job in jobs if cache is not None], []
    for i in range(len(jobs)):
        if cache is not None and (kept := cache.get(keys[i])) is not None:
            yield i, SeriesFit(*kept)
        else:
            waiting.append(i)
    if not waiting:
        return
    # Threads suffice on one machine, because nutpie samples outside the GIL. One more than
    # the cores keeps them busy while a thread waits for it.
    pool = executor or ThreadPoolExecutor(usable_cores() + 1)
    task, cores = (
        (_fit_on_worker, 1) if executor else (fit_one, max(1, usable_cores() // len(waiting)))
    )
    futures = {pool.submit(task, jobs[i], cores): i for i in waiting}
    try:
        for future in as_completed(futures):
            i, result = futures.pop(future), future.result()
            if cache is not None:
                cache.put(keys[i], *result)
            yield i, result
    finally:
        for future in futures:
            future.cancel()
        if executor is None:
            pool.shutdown()


def _label(key: dict) -> Any:
    return f"{key['area']} ({key['sex']})" if "sex" in key else key["area"]


def _assemble(series: list[Counts], results: list[SeriesFit], notes: list[str]) -> ScheduleFit:
    keys = pd.DataFrame([counts.key for counts in series])

    def stack(parts: dict[int, pd.DataFrame]) -> pd.DataFrame:
        if not parts:
            return pd.DataFrame()
        owners = np.repeat(list(parts), [len(part) for part in parts.values()])
        body = pd.concat(parts.values(), ignore_index=True)
        return pd.concat([keys.iloc[owners].reset_index(drop=True), body], axis=1)

    def gather(name: str) -> np.ndarray:
        absent = np.full(results[0].arrays["a1"].shape, np.nan)
        return np.stack([result.arrays.get(name, absent) for result in results], axis=-1)

    names = [name for name in sampled_names(13) if any(name in r.arrays for r in results)]
    groups = {
        "posterior": {name: gather(name) for name in names},
        "sample_stats": {"diverging": gather("diverging")},
    }
    if departures := [r.arrays["departure"] for r in results if "departure" in r.arrays]:
        ages = np.arange(max(x.shape[-1] for x in departures))
        padded = [x.take(ages, axis=-1, mode="clip") for x in departures]
        groups["posterior"]["departure"] = np.stack(padded, axis=2)
    posterior: Any = Draws(groups, [_label(counts.key) for counts in series])
    tables = {
        name: stack({i: r.tables[name] for i, r in enumerate(results) if name in r.tables})
        for name in ("parameters", "curves", "classes", "diagnostics", "comparison")
    }
    data = stack({i: counts.rows for i, counts in enumerate(series)})
    tables["diagnostics"] = tables["diagnostics"].fillna({"underflow_share": 0.0})
    tables["curves"]["width"] = data["width"]
    tables["measures"] = stack(
        {i: with_ages(r.tables["measures"], **series[i].age_range) for i, r in enumerate(results)}
    )
    return ScheduleFit(data=data, posterior=posterior, notes=tuple(notes), **tables)


@takes_records
def fit_schedules(
    table: pd.DataFrame,
    *,
    parameters: int | Literal["auto"] = 7,
    priors: Priors = None,
    weight: float = 1.0,
    pool: bool = False,
    flexible: bool = False,
    first_age: int | None = None,
    measure_ages: tuple[int, int] | None = None,
    seed: int = 0,
    progress: bool = False,
    cache: Cache | None = None,
    executor: Executor | None = None,
) -> ScheduleFit:
    """Fit the Poisson-Gamma schedule of Preatin (2018) to each series of a table.

    A series that fails its diagnostics is sampled again, longer and with smaller steps. If it still
    fails, ``diagnostics["converged"]`` is false and a ``FitWarning`` names it. Whether the curve
    follows the data is another matter: if not, ``diagnostics["fits"]`` is false, and a
    ``FitWarning`` names the ages and what to try.

    With more than 600 series, or 100 flexible ones, the stored posterior is thinned to bound its
    size; the tables always come from all 4,000 draws.

    Parameters
    ----------
    table
        The columns ``age`` (the lower bound of a single age or a group), ``migrants`` and
        ``population``, and optionally ``area``, ``sex`` and ``width`` (years in the group, ``inf``
        if open). Counts need not be whole, and a missing count is left out.
    parameters
        7, 9, 11 or 13, or ``"auto"`` to choose for each series by PSIS-LOO.
    priors
        Changes to the log-normal defaults, each a median and its log's SD, as in
        ``{"labour_rise_age": (22, 0.1)}``. The names are ``child_height``, ``labour_height``,
        ``retirement_height``, ``old_height`` and ``floor`` (multiples of the crude rate),
        ``labour_rise_age``, ``retirement_rise_age``, ``alpha1`` to ``alpha3``, ``lambda2`` to
        ``lambda4``, and ``dispersion``. Or truncated gamma priors in place of them all: a table
        indexed by parameter, with the columns shape, rate, lower and upper.
    weight
        For survey estimates, the number of people that one respondent stands for.
    pool
        Let the areas of each sex borrow the shape of their schedules from each other. `priors` then
        describe the typical area, and cannot be gamma priors. With ``"auto"`` only the seven
        parameters that all types have are pooled. ``diagnostics["pooled_with"]`` counts the other
        areas drawn on; fewer than three areas are fitted alone, with a ``FitWarning``.
    flexible
        Multiply the curve by a smooth departure, which can follow a student peak and shrinks to
        nothing where the counts do not ask for it. The curve's parameters, their ratios and
        classes, and the choice of type are those of the plain fit. ``curves``, the other measures
        and the dispersion are those of the whole curve. The posterior gains ``departure``, the log
        of the factor at each age.
    first_age
        Leave out the rows below this age. By default ages 0 to 4, or age 0, are left out if nobody
        in the table moved at them and chance cannot explain it, as with five-year counts. 0 keeps
        every row. The result's ``notes`` say what was decided.
    measure_ages
        The first and last age that measures cover, such as ``(5, 79)``. By default those of each
        series, where an open group counts as its first age.
    seed
        The same seed gives the same result. Without `pool`, other series bear only on the first
        age, and on whether a last age without a width is open.
    progress
        Show a progress bar on standard error once a run has taken two seconds.
    cache
        Where to keep finished series, such as ``rantau.tables.FitCache()``. An interrupted run then
        resumes where it stopped, with the same result.
    executor
        A ``concurrent.futures`` executor to fit the series on, such as a Dask client's
        ``get_executor()``. Its workers' BLAS is set to one thread. By default, a thread for each
        core.

    Returns
    -------
    ScheduleFit
        The tables and the draws of every series.

    Examples
    --------
    >>> moved = [47, 34, 65, 118, 96, 64, 44, 31, 23, 19, 17, 16]  # invented
    >>> table = pd.DataFrame({"age": range(5, 65, 5), "migrants": moved, "population": 3000})
    >>> measures = fit_schedules(table).measures.set_index("measure")
    >>> bool(20 < measures.at["peak_age", "median"] < 27)
    True
    """
    check_seed(seed)
    types = tuple(SCHEDULE_PARAMETERS) if parameters == "auto" else (parameters,)
    notes: list[str] = []
    series = read_counts(
        table, types[0], weight, first_age=first_age, measure_ages=measure_ages, notes=notes
    )
    notes += measure_notes([counts.rows for counts in series], measure_ages)
    prior_table(priors, types[-1])
    own = [priors] * len(series)
    if pool:
        own, others = pooled_priors(series, types[0], priors)
    settings = int(seed), bool(flexible)
    jobs = [
        Job(counts, tuple(k for k in types if k < counts.usable.sum()), prior, *settings)
        for counts, prior in zip(series, own, strict=True)
    ]
    thin, results = -(-len(jobs) // (_WHOLE_FLEXIBLE_SERIES if flexible else _WHOLE_SERIES)), {}
    # The matrices are tiny, and BLAS's idle threads spin on the cores that the sampler needs.
    # Without this limit a fit takes at least three times the processor time.
    with threadpool_limits(1, "blas"), closing(_run(jobs, cache, executor)) as arriving:
        bar = tqdm(arriving, total=len(jobs), unit=" series", delay=2, disable=not progress)
        for i, (arrays, tables) in bar:
            results[i] = SeriesFit(
                {name: x[:, ::thin].copy() for name, x in arrays.items()}, tables
            )
    fit = _assemble(series, [results[i] for i in range(len(jobs))], notes)
    if pool:
        fit.diagnostics["pooled_with"] = others

    passed = fit.diagnostics["converged"]
    failed = [str(_label(one.key)) for one, good in zip(series, passed, strict=True) if not good]
    if failed:
        warn(f"failed the diagnostics: {', '.join(failed)}")
    warn_of_rival_modes(fit.diagnostics)
    warn_of_underflow(fit.diagnostics)
    warn_of_unsure_choices(fit.comparison)
    warn_of_poor_fits(fit.diagnostics, fit.curves, larger_type=types[-1] < 13, flexible=flexible)
    return fit
