"""The priors of the schedule fit.

The default ones are placed on what a plot of the rates shows: the height of each component as a
multiple of the series' crude rate, the age at which a hump rises fastest, and the slopes. These
are far less correlated than ``a2`` and ``mu2``, which is what makes the posterior easy to sample.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from rantau.errors import InputError
from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS

#: The ages at which the heights of the childhood and old-age components are taken.
CHILD_AGE, OLD_AGE = 5.0, 80.0

#: Log-normal priors: the parameter each quantity stands in for, its median, and its log's SD.
WEAK_PRIORS = pd.DataFrame.from_dict(
    {
        "a1": ("child_height", 0.6, 1.0),
        "alpha1": ("alpha1", 0.06, 1.0),
        "a2": ("labour_height", 2.5, 1.0),
        "alpha2": ("alpha2", 0.12, 0.6),
        "mu2": ("labour_rise_age", 18.0, 0.25),
        "lambda2": ("lambda2", 0.4, 0.8),
        "a3": ("retirement_height", 0.15, 1.2),
        "alpha3": ("alpha3", 0.2, 0.7),
        "mu3": ("retirement_rise_age", 60.0, 0.1),
        "lambda3": ("lambda3", 0.3, 0.7),
        "a4": ("old_height", 0.15, 1.2),
        "lambda4": ("lambda4", 0.06, 0.6),
        "a0": ("floor", 0.1, 1.0),
        "dispersion": ("dispersion", 100.0, 2.0),
    },
    orient="index",
    columns=["quantity", "median", "log_sd"],
)

#: Changes to default priors: for each name, its centre and its spread.
Changes = Mapping[str, tuple[float, float]]
#: The defaults, changes to them, or a table of truncated gamma priors.
Priors: TypeAlias = pd.DataFrame | Changes | None


class Correlated(dict[str, tuple[float, float]]):
    """`changes`, then a joint normal law for the logs of the quantities that `centre` names."""

    def __init__(self, changes: Changes | None, centre: pd.Series, covariance: np.ndarray) -> None:
        log_sd = np.sqrt(np.diag(covariance))
        margins = zip(np.exp(centre), log_sd, strict=True)
        super().__init__({**(changes or {}), **dict(zip(centre.index, margins, strict=True))})
        extra = np.linalg.inv(covariance) - np.diag(log_sd**-2)
        self.coupling = pd.DataFrame((extra + extra.T) / 2, centre.index, centre.index)


def coupling(priors: Priors) -> np.ndarray:
    """What correlation adds to the precision of the logs, flat; empty for independent priors.

    Its rows and columns are those of ``WEAK_PRIORS``.
    """
    if not isinstance(priors, Correlated):
        return np.empty(0)
    names = WEAK_PRIORS["quantity"]
    return priors.coupling.reindex(index=names, columns=names, fill_value=0.0).to_numpy().ravel()


def checked_changes(
    changes: Changes | None, known: Collection[str], log_normal: Collection[str]
) -> dict[str, tuple[float, float]]:
    """Check changed priors. Those named in `log_normal` need a median above zero."""
    if not isinstance(changes, Mapping | None):
        raise InputError("the priors must be a dictionary, such as {'dispersion': (10, 1)}")
    checked = {}
    for name, pair in (changes or {}).items():
        if name not in known:
            raise InputError(f"there is no prior for {name!r}; the priors are {', '.join(known)}")
        positive = name in log_normal
        try:
            centre, spread = map(float, () if isinstance(pair, str) else pair)
        except (TypeError, ValueError):
            centre = spread = math.nan
        if not ((0 if positive else -math.inf) < centre < math.inf and 0 < spread < math.inf):
            needs = "a median and its log's SD, both" if positive else "a mean, and an SD"
            raise InputError(f"the prior of {name} needs {needs} above 0, not {pair!r}")
        checked[name] = centre, spread
    return checked


def weak_table(changes: Changes | None, parameters: int) -> pd.DataFrame:
    """The rows of ``WEAK_PRIORS`` that a type needs, in sampling order, after any `changes`."""
    table, quantities = WEAK_PRIORS.copy(), list(WEAK_PRIORS["quantity"])
    for quantity, pair in checked_changes(changes, quantities, quantities).items():
        table.loc[table["quantity"] == quantity, ["median", "log_sd"]] = pair
    return table.loc[sampled_names(parameters)]


def prior_table(priors: Priors, parameters: int) -> pd.DataFrame:
    """Check priors of either kind, and return a row for each sampled parameter."""
    if isinstance(priors, pd.DataFrame):
        return gamma_table(priors, parameters)
    return weak_table(priors, parameters)


def sampled_names(parameters: int) -> list[str]:
    """The parameters of a schedule of this type, then the dispersion."""
    return [*SCHEDULE_PARAMETERS[parameters], "dispersion"]


def from_shape(shape: dict[str, Any], crude_rate: float, xp: Any = np) -> dict[str, Any]:
    """The curve's parameters, from the quantities that carry the weak priors.

    `xp` is NumPy, or ``pytensor.tensor`` for a PyMC model.
    """
    out = {name: shape[name] for name in WEAK_PRIORS.index if name in shape}
    out["a0"] = crude_rate * shape["floor"]
    out["a1"] = crude_rate * shape["child_height"] * xp.exp(shape["alpha1"] * CHILD_AGE)
    for hump, k in (("labour", 2), ("retirement", 3)):
        if f"{hump}_height" in shape:
            skew = shape[f"lambda{k}"] / shape[f"alpha{k}"]
            lead = 2 * xp.arcsinh(xp.sqrt(skew) / 2) - xp.log(skew)
            out[f"mu{k}"] = shape[f"{hump}_rise_age"] + lead / shape[f"lambda{k}"]
            out[f"a{k}"] = crude_rate * shape[f"{hump}_height"] * xp.exp((1 + xp.log(skew)) / skew)
    if "old_height" in shape:
        out["a4"] = crude_rate * shape["old_height"] * xp.exp(-shape["lambda4"] * OLD_AGE)
    return out


def gamma_table(priors: pd.DataFrame, parameters: int) -> pd.DataFrame:
    """Check a table of truncated gamma priors, and return its rows in sampling order."""
    names = sampled_names(parameters)
    missing = [name for name in names if name not in priors.index]
    if missing:
        raise InputError(
            f"the priors do not cover {', '.join(missing)}, "
            f"which a schedule of {parameters} parameters needs"
        )
    table = priors.reindex(index=names, columns=["shape", "rate", "lower", "upper"]).astype(float)
    table = table.fillna({"lower": 0.0, "upper": np.inf})
    sound = table.eval("shape > 0 and rate > 0 and 0 <= lower < upper")
    if not sound.all():
        raise InputError(
            f"the prior of {sound.idxmin()} needs a positive shape and rate, and 0 <= lower < upper"
        )
    return table
