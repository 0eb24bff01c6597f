"""What Table 5.11 says of the wages behind it, and whether a simple slip would explain them."""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import gammaln

from rantau.tables import load
from rantau_book.preatin2018.east_java import COVARIATES, regression_table
from rantau_book.preatin2018.regression_fits import poisson_fits

_WAGE = COVARIATES.index("W3")
# From a tenth of a value to ten times it, in steps of 12%.
_FACTORS = np.delete(np.logspace(-1, 1, 41), 20)


def implied_sd(printed: pd.DataFrame) -> pd.Series:
    """The SD of a normal posterior from its 95% interval, which is finer than the printed SD."""
    return (printed["upper"] - printed["lower"]) / (2 * stats.norm.ppf(0.975))


def standard_deviations() -> pd.DataFrame:
    """Each slope's SD by term and stream: ``printed`` in Table 5.11, ``with W3``, ``without W3``.

    An SD depends on how the covariates spread and correlate, and little on the slopes.
    """
    printed = load("preatin2018/macro_posterior").query("parameter != 'deviance'")
    printed["term"] = printed["parameter"].str.replace("beta", "W")
    found = {"printed": implied_sd(printed.set_index(["term", "stream"]))}
    others = [name for name in COVARIATES if name != "W3"]
    for name, terms in {"with W3": COVARIATES, "without W3": others}.items():
        by_stream = {s: fit.coefficients["sd"][terms] for s, fit in poisson_fits(terms).items()}
        found[name] = pd.concat(by_stream, names=["stream", "term"]).swaplevel()
    return pd.DataFrame(found).sort_index()


def deviances(covariates: np.ndarray) -> np.ndarray:
    """The Poisson posterior's mean deviance by table and stream.

    `covariates` is by table, area and covariate. Thousands of tables take minutes in statsmodels,
    so Newton's method runs on all of them at once.
    """
    z = (covariates - covariates.mean(1, keepdims=True)) / covariates.std(1, keepdims=True)
    x = np.concatenate([np.ones_like(z[..., :1]), z], axis=-1)
    found = []
    for stream in range(1, 9):
        y, people = regression_table(stream)[["migrants", "population"]].to_numpy(float).T
        mean = np.broadcast_to(y, x.shape[:2])
        for _ in range(20):
            weighted = x.mT * mean[:, None]
            working = np.log(mean / people) + y / mean - 1
            slopes = np.linalg.solve(weighted @ x, weighted @ working[..., None])
            mean, before = people * np.exp(x @ slopes)[..., 0], mean
            if np.allclose(mean, before, rtol=1e-6):
                break
        found.append(x.shape[-1] - 2 * (y * np.log(mean) - mean - gammaln(y + 1)).sum(axis=1))
    return np.column_stack(found)


def _candidates() -> Iterator[tuple[str, np.ndarray]]:
    printed = regression_table(1)[COVARIATES].to_numpy(float)
    wage, areas = printed[:, _WAGE], range(len(printed))

    def changed(place: tuple, values: np.ndarray) -> np.ndarray:
        table = printed.copy()
        table[place] = values
        return table

    yield "none", printed
    for cell, factor in product(np.ndindex(printed.shape), _FACTORS):
        yield "one value mistyped", changed(cell, printed[cell] * factor)
    for (a, b), columns in product(combinations(areas, 2), [_WAGE, slice(None)]):
        yield "two areas exchanged", changed(([a, b], columns), printed[[b, a], columns])
    orders = [np.roll(wage, k) for k in areas[1:]]
    for order in [*orders, wage[::-1], np.sort(wage), np.sort(wage)[::-1]]:
        yield "W3 shifted, reversed or sorted", changed(np.s_[:, _WAGE], order)
    # In a WinBUGS data list, 1,077.60 or 1077,6 would be two values.
    for typed in ([f"{w:,.2f}" for w in wage], [f"{w:g}".replace(".", ",") for w in wage]):
        pieces = np.array(",".join(typed).split(","), float)
        yield "W3 split at its commas", changed(np.s_[:, _WAGE], pieces[: len(wage)])
    others = load("preatin2018/covariates").merge(load("preatin2018/population"), on="code")
    for name in ("W2", "total", "area_km2", "density"):
        yield "W2, population, land or density as W3", changed(np.s_[:, _WAGE], others[name].array)


def search(target: np.ndarray | None = None) -> pd.DataFrame:
    """For each kind of slip: the tables ``tried``, and the least mean ``gap`` that one leaves.

    The gap is relative to `target`, by default the eight deviances of Table 5.11.
    """
    if target is None:
        printed = load("preatin2018/macro_posterior").query("parameter == 'deviance'")
        target = printed.sort_values("stream")["mean"].to_numpy()
    kinds, tables = zip(*_candidates(), strict=True)
    gaps = pd.Series(np.abs(deviances(np.stack(tables)) / target - 1).mean(axis=1), kinds)
    return gaps.rename_axis("slip").groupby("slip", sort=False).agg(tried="size", gap="min")
