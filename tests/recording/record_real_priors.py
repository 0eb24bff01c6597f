"""The table of ``record_validation.py`` on how much the schedules' priors matter (section 6.3)."""

import warnings

import numpy as np
import pandas as pd
from real_counts import barcelona, every_third, fitted_rates, later_deviance, new_zealand, rounded
from record_real_counts import link_slopes, scored

from rantau.migration import fit_integrated, leave_one_out
from rantau.migration.schedule.priors import WEAK_PRIORS
from rantau_book.preatin2018.reconstruction import dissertation_priors
from rantau_book.preatin2018.schedule_fits import cached_fit

QUANTITIES = {"gmr": "gmr", "peak_age": "peak_age", "delta12": "W6", "beta12": "W7"}
SAMPLE = 0.02


def priors():
    wide = {row.quantity: (row.median, 2 * row.log_sd) for row in WEAK_PRIORS.itertuples()}
    return {"ours": None, "twice as wide": wide, "Lampiran 5": dissertation_priors()}


def thinned(ages, share, seed):
    """The table that a random `share` of the people would give."""
    kept = np.random.default_rng(seed).binomial(ages["migrants"].round().astype(int), share)
    return ages.assign(migrants=kept, population=share * ages["population"])


def changes(measures, base):
    """The median over areas of each quantity's distance from `base`, and the same in its SDs.

    The distance is in years for the peak age, and otherwise a share of the value in `base`. The SD
    is that of a normal law with the same 95% interval, since a few huge draws rule a ratio's own.
    """
    new, old = (table.set_index(["measure", "area"]).sort_index() for table in (measures, base))
    found = {}
    for measure, name in QUANTITIES.items():
        was = old.loc[measure]
        gap = (new.loc[measure, "median"] - was["median"]).abs()
        found[f"{name}_change"] = (gap if name == "peak_age" else gap / was["median"]).median()
        found[f"{name}_change_sd"] = (gap / was.eval("(upper - lower) / 3.92")).median()
    return found


def replace_overflows(draws):
    """Put an area's sound draws in the place of any whose ``a2`` is too small to compute with.

    `draws` holds arrays by chain, draw and area, which are changed. Returns how many were replaced.
    """
    lost = ~(draws["a2"] > 1e-12)
    for i in np.flatnonzero(lost.any(axis=(0, 1))):
        for x in draws.values():
            x[lost[..., i], i] = np.resize(x[~lost[..., i], i], lost[..., i].sum())
    return lost.sum()


def _scores(fit, base, stream):
    """The totals stay the full ones, whatever the sample that gave the schedules."""
    areas = stream.base.areas
    draws = {name: x.to_numpy() for name, x in fit.posterior.posterior.items()}
    found = {
        "series": len(areas),
        "draws_replaced": replace_overflows(draws),
        "median_migrants": fit.data.groupby("area")["migrants"].sum().median(),
        "converged": fit.diagnostics["converged"].sum(),
        **changes(fit.measures, base.measures),
        "deviance": later_deviance(fitted_rates(fit), stream.later.ages).mean(),
    }
    try:
        found["factor"] = np.exp(scored(leave_one_out(areas, schedules=fit))["error"].mean())
        slopes = pd.DataFrame(link_slopes(fit_integrated(areas, fit))).set_index("link").stack()
    except np.linalg.LinAlgError:  # Links too wild for the regression leave its cells empty.
        return found
    return found | {f"{link}_slope_{part}": value for (link, part), value in slopes.items()}


def real_priors(folder):
    for stream in next(new_zealand(folder)), every_third(next(barcelona(folder))):
        full = stream.base.ages
        for counts, ages in {"full": full, "2% sample": thinned(full, SAMPLE, 0)}.items():
            # Failures and overflows are counted in the table.
            with warnings.catch_warnings(action="ignore"):
                fits = {name: cached_fit(ages, priors=own) for name, own in priors().items()}
                rows = {name: _scores(fit, fits["ours"], stream) for name, fit in fits.items()}
            for name, row in rows.items():
                yield stream.key | {"counts": counts, "priors": name} | rounded(row)
