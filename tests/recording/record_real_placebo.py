"""The table of ``record_validation.py`` that fits real totals, and the same with shuffled rates."""

import numpy as np
from real_counts import streams

from rantau.migration._sampler.sampling import Target
from rantau.migration._sampler.two_stage import sample_two_stage
from rantau.migration.regression.areas import covariate_names, read_areas
from rantau.migration.regression.integrated import stored_draws, with_links
from rantau.migration.schedule.counts import one_series
from rantau_book.preatin2018.east_java import COVARIATES
from rantau_book.preatin2018.evaluation import AS_PUBLISHED, MODELS, WITH_EFFECTS, shuffled
from rantau_book.preatin2018.integrated_as_coded import highest_mode, r_squared
from rantau_book.preatin2018.integrated_density import JointDensity
from rantau_book.preatin2018.reconstruction import dissertation_priors
from rantau_book.preatin2018.schedule_fits import cached_fit

SHUFFLES = 5


def fitted_totals(table, schedules):
    """Each model's name and its fitted totals, as ``evaluation.fit_measures`` finds them."""
    y, rng = table["migrants"].to_numpy(), np.random.default_rng(0)
    for name, how in MODELS.items():
        areas, links = read_areas(table, how.get("covariates")), None
        if "feedback" in how:
            areas, links = with_links(areas, stored_draws(schedules, table["area"]))
        options = {"feedback": how.get("feedback", False), "poisson": "family" in how}
        chains = sample_two_stage(areas, rng, links=links, chains=1, draws=500, **options)
        beta, x = areas.natural(chains.beta[0]), areas.table[areas.terms[1:]].to_numpy(float)
        x = np.repeat(x[None], len(beta), axis=0)
        if links is not None:
            x[..., -links.shape[2] :] = links[np.arange(len(y)), chains.picked[0]]
        mean = np.exp(areas.offset + beta[:, :1] + (x * beta[:, None, 1:]).sum(axis=2))
        yield name, np.median(mean, axis=0)
        if name == "negative binomial":
            c = chains.dispersion[0, :, None]
            yield WITH_EFFECTS, (mean * (c + y) / (c + mean)).mean(axis=0)


def her_program(table, ages):
    """The posterior of Lampiran 7 for a table of up to three covariates.

    They take the places of hers, but for W3, which her program rescales. A place left over holds
    zeros, so that its slope has no effect.
    """
    places = [name for name in COVARIATES if name != "W3"]
    names = covariate_names(table, None)
    own = {place: table[name] for place, name in zip(places[: len(names)], names, strict=True)}
    totals = table.assign(**dict.fromkeys(COVARIATES, 0.0) | own)
    priors, by_area = dissertation_priors("integrated"), ages.groupby("area")
    series = (one_series(by_area.get_group(area), 7) for area in table["area"])
    return JointDensity([Target(counts, 7, priors) for counts in series], totals)


def fit_scores(table, fitted):
    """R² of the totals, and of the log rates, where the areas' sizes explain nothing."""
    y, people = table["migrants"].to_numpy(), table["population"].to_numpy()
    return {
        "r_squared": round(r_squared(y, fitted), 6),
        "r_squared_rates": round(r_squared(np.log(y / people), np.log(fitted / people)), 6),
    }


def real_fit(folder):
    """Shuffle 0 is the real rates."""
    for number, stream in enumerate(streams(folder)):
        ages, real = stream.base
        schedules = cached_fit(ages)
        for shuffle in range(SHUFFLES + 1):
            table = shuffled(real, 100 * number + shuffle) if shuffle else real
            key = stream.key | {"shuffle": shuffle}
            for model, fitted in fitted_totals(table, schedules):
                yield key | {"model": model} | fit_scores(table, fitted)
            mode = highest_mode(her_program(table, ages))
            found = {"model": AS_PUBLISHED} | fit_scores(table, mode.areas["fitted"].to_numpy())
            moved = {
                f"{link}_moved": round(
                    (mode.areas.eval(f"{link} / {link}_alone") - 1).abs().median(), 3
                )
                for link in ("W6", "W7")
            }
            yield key | found | {"converged": int(mode.converged)} | moved
