"""The integrated model as Lampiran 7 has it, with the minus before ``alpha2`` restored.

The totals are real. The counts by age are those of ``reconstruction.age_counts``, so every result
carries ``reconstruction.data_note``. W3 is in millions of rupiah, W6 is a1/a2, W7 is alpha1/alpha2,
and the intercept is the log of ``teta``.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from rantau.diagnostics import check_convergence, summarise
from rantau.errors import InputError
from rantau.migration._sampler.density import log_density
from rantau.migration._sampler.sampling import Target
from rantau.migration.schedule.counts import one_series
from rantau_book.cache import Entry, recall
from rantau_book.preatin2018 import reconstruction
from rantau_book.preatin2018.east_java import regression_table
from rantau_book.preatin2018.integrated_density import COEFFICIENTS, JointDensity

#: A mode has converged when the gradient, measured in posterior SDs, is shorter than this.
TOLERANCE = 1e-3
_STAGES = (1e-4, 1e-3, 1e-2, 1e-1)
# By the counts of a stream, its areas' posteriors, which every search starts from.
_targets: dict[str, dict[object, Target]] = {}


class Mode(NamedTuple):
    """The highest mode found, and in `searches` where each start ended, highest first.

    `areas` has the observed and ``fitted`` totals, the schedule, its ratios ``W6`` and ``W7``, and
    the same ratios at the mode of the schedule alone, ``W6_alone`` and ``W7_alone``.
    """

    coefficients: pd.Series
    areas: pd.DataFrame
    searches: pd.DataFrame
    deviance: float
    r_squared: float
    gradient_norm: float
    converged: bool


class Attempt(NamedTuple):
    """The coefficients' summary, their draws by chain and draw, and the verdict on them."""

    summary: pd.DataFrame
    draws: dict[str, np.ndarray]
    diagnostics: dict


def r_squared(observed: np.ndarray, fitted: np.ndarray) -> float:
    """One minus the residual sum of squares as a share of the total sum of squares."""
    return float(1 - np.sum((observed - fitted) ** 2) / np.sum((observed - observed.mean()) ** 2))


def joint_posterior(stream: int, totals: pd.DataFrame | None = None) -> JointDensity:
    """One stream's posterior. `totals` is laid out as ``east_java.regression_table`` is."""
    totals = regression_table(stream) if totals is None else totals
    ages = reconstruction.stream_table(reconstruction.age_counts(), stream)
    if (key := ages.to_csv()) not in _targets:
        priors = reconstruction.dissertation_priors("integrated")
        _targets[key] = {
            a: Target(one_series(own, 7), 7, priors) for a, own in ages.groupby("area")
        }
    if unknown := [area for area in totals["area"] if area not in _targets[key]]:
        raise InputError(f"stream {stream} has no counts by age for area {unknown[0]}")
    return JointDensity(
        [_targets[key][area] for area in totals["area"]], totals.reset_index(drop=True)
    )


def _data(joint: JointDensity) -> list[np.ndarray]:
    return [*joint.packed, joint.y, joint.offset, joint.design]


def _own_mode(target: Target) -> np.ndarray:
    packed = target.packed()

    def loss(z: np.ndarray) -> tuple[float, np.ndarray]:
        gradient = np.empty_like(z)
        value = log_density(z, packed, gradient)
        return (-value, -gradient) if np.isfinite(value + gradient.sum()) else (1e300, 0 * z)

    starts = target.starts(np.random.default_rng(0))[:4]
    found = [minimize(loss, start, jac=True, method="L-BFGS-B") for start in starts]
    return min(found, key=lambda result: result.fun).x


def _alone(joint: JointDensity) -> np.ndarray:
    """Each schedule's mode when the totals have no say."""

    def compute() -> Entry:
        point = np.append([_own_mode(target) for target in joint.targets], [-5.0, *np.zeros(6)])
        return {"z": joint.split(joint.climb(point, 0.0, 100, 1e-9))[0]}, {}

    return recall(__name__, ("alone", list(joint.packed)), compute)[0]["z"]


def _start(joint: JointDensity, z: np.ndarray, slopes: tuple[float, ...]) -> np.ndarray:
    """A point with these slopes of the links, and the other coefficients fitted to the totals."""
    links = joint.links(z)[0]
    rest = np.log(joint.y + 0.5) - joint.offset - np.median(links, axis=0) @ slopes
    return np.concatenate([z.ravel(), np.linalg.lstsq(joint.design, rest)[0], slopes])


def _search(
    joint: JointDensity, z: np.ndarray, slopes: tuple[float, ...], skip: int, hold: bool
) -> np.ndarray:
    """Raise the weight of the totals by stages, leaving out the first `skip`.

    The links' slopes stay put during the stages unless they are zero, and to the end if `hold`.
    """
    point = _start(joint, z, slopes)
    for weight in _STAGES[skip:]:
        point = joint.climb(point, weight, 30, 1e-2, hold=hold or any(slopes))
    return joint.climb(point, 1.0, 400, 1e-9, hold=hold)


def posterior_mode(
    stream: int, totals: pd.DataFrame | None = None, *, held: tuple[float, ...] | None = None
) -> Mode:
    """The highest mode of five searches: one from zero slopes of W6 and W7, four from ±1.

    It is a mode in unconstrained coordinates (see ``integrated_density``), and the searches cannot
    prove that no higher one exists. `totals` replaces the real totals and covariates, as for a
    placebo; the counts by age stay those of each ``area``.

    `held` fixes the slopes of W6 and W7. There are then two searches, which bring the totals in
    slowly and quickly.
    """
    return highest_mode(joint_posterior(stream, totals), held)


def highest_mode(joint: JointDensity, held: tuple[float, ...] | None = None) -> Mode:
    """The searches of :func:`posterior_mode`, for any areas' counts by age and totals."""
    alone, hold = _alone(joint), held is not None
    if held is None:
        starts = [(slopes, 0) for slopes in [(0.0, 0.0), *product((1.0, -1.0), repeat=2)]]
    else:
        starts = [(held, skip) for skip in (0, 2)]
    points = recall(
        __name__,
        ("modes", held, _data(joint)),
        lambda: ({"points": np.array([_search(joint, alone, *s, hold) for s in starts])}, {}),
    )[0]["points"]
    searches = pd.DataFrame(
        {
            "start_W6": start[0],
            "start_W7": start[1],
            **dict(zip(COEFFICIENTS, joint.split(point)[1], strict=True)),
            "log_density": joint.density(point)[0],
            "r_squared": r_squared(joint.y, joint.regression(point)[0]),
            "gradient_norm": joint.remaining(point, hold=hold),
        }
        for (start, _), point in zip(starts, points, strict=True)
    ).sort_values("log_density", ascending=False)
    searches["log_density"] -= searches["log_density"].max()
    searches["converged"] = searches["gradient_norm"] < TOLERANCE
    point, best = points[searches.index[0]], searches.iloc[0]
    z, beta = joint.split(point)
    fitted = joint.regression(point)[0]
    areas = joint.totals[["area", "migrants"]].assign(fitted=fitted)
    areas[["W6", "W7"]], areas[["W6_alone", "W7_alone"]] = joint.links(z)[0], joint.links(alone)[0]
    return Mode(
        pd.Series(beta, COEFFICIENTS),
        areas.assign(**joint.targets[0].values(z)),
        searches.reset_index(drop=True),
        joint.deviance(fitted),
        float(best["r_squared"]),
        float(best["gradient_norm"]),
        bool(best["converged"]),
    )


def _sample(joint: JointDensity, tune: int, draws: int, maxdepth: int, seed: int) -> Entry:
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

    alone = _alone(joint)

    def start(chain_seed: int) -> np.ndarray:
        rng = np.random.default_rng(chain_seed)
        return _start(joint, alone + rng.normal(0, 0.05, alone.shape), tuple(rng.normal(0, 0.1, 2)))

    model = from_pyfunc(
        alone.size + len(COEFFICIENTS),
        lambda: joint.density,
        lambda *_: lambda point: {"beta": joint.split(point)[1].copy()},
        [np.dtype(float)],
        [(len(COEFFICIENTS),)],
        ["beta"],
        make_initial_point_fn=start,
    )
    # The density is called through Python, whose lock would leave a second core idle.
    trace = nutpie.sample(
        model,
        chains=4,
        cores=1,
        tune=tune,
        draws=draws,
        maxdepth=maxdepth,
        seed=seed,
        progress_bar=False,
        blocking=False,
    ).wait()
    stats = {
        name: trace.sample_stats[name].to_numpy() for name in ("diverging", "maxdepth_reached")
    }
    return {"beta": trace.posterior["beta"].to_numpy(), **stats}, {}


def sampling_attempt(
    stream: int = 1, *, tune: int = 200, draws: int = 200, maxdepth: int = 6, seed: int = 2010
) -> Attempt:
    """Four short chains of NUTS, started near the schedules' own modes.

    The diagnostics are those of ``diagnostics.check_convergence`` for the seven coefficients, and
    ``maxdepth_share``, the share of trajectories cut short at ``2 ** maxdepth`` steps.
    """
    joint, settings = joint_posterior(stream), (tune, draws, maxdepth, seed)
    run = recall(__name__, ("sample", settings, _data(joint)), lambda: _sample(joint, *settings))[0]
    chains = dict(zip(COEFFICIENTS, np.moveaxis(run["beta"], -1, 0), strict=True))
    summary = summarise(chains)
    cut = float(run["maxdepth_reached"].mean())
    return Attempt(
        summary, chains, {**check_convergence(summary, run["diverging"]), "maxdepth_share": cut}
    )
