"""Simulated censuses, from a model that shares no code with the projection that they test.

    python tests/simulated_censuses.py > data/examples/censuses.csv

People are followed by single years of age. They die by a Siler curve, bear children by a normal
curve, and move through one pool. Each area's pull on migrants drifts, and each census misses some.
"""

import numpy as np
import pandas as pd

NAMES = [
    "Kota Contoh",
    "Kota Rekaan",
    *(f"Kabupaten {n}" for n in ("Hulu", "Hilir", "Pesisir", "Gunung")),
]
AGES = np.arange(111)


def simulate(areas=6, years=(1990, 2000, 2010, 2020), open_ages=(75, 75, 95, 95), seed=0):
    rng = np.random.default_rng(seed)
    size = rng.lognormal(np.log(250_000), 0.5, areas)
    pull = np.where(np.arange(areas) % 6 < 2, 0.4, -0.2) + rng.normal(0, 0.2, areas)
    fertile = np.exp(-0.4 * pull + rng.normal(0, 0.05, areas))
    people = np.outer(size, np.exp(-0.025 * AGES - (AGES / 70) ** 4) / 60)[..., None] * [1, 1]
    mothers = np.exp(-0.5 * ((AGES - 27) / 6) ** 2) * ((AGES >= 15) & (AGES < 50))
    moving = 0.002 + 0.01 * np.exp(-0.1 * AGES)
    moving += 0.05 * np.exp(-0.12 * (AGES - 19) - np.exp(-0.4 * (AGES - 19)))
    names = NAMES if areas == len(NAMES) else [f"Area {n + 1}" for n in range(areas)]
    tables = []
    for year in range(years[0] - 40, years[-1] + 1):
        if year in years:
            counted = people * rng.normal(0.98, 0.015, (areas, 1, 1))
            counted[:, :5] *= 0.95
            starts = np.arange(0, open_ages[years.index(year)] + 1, 5)
            groups = np.add.reduceat(counted, starts, axis=1)
            groups = rng.poisson(groups * rng.lognormal(0, 0.02, groups.shape))
            labels = [*(f"{a}-{a + 4}" for a in starts[:-1]), f"{starts[-1]}+"]
            index = pd.MultiIndex.from_product(
                [names, [year], ["male", "female"], labels], names=["area", "year", "sex", "age"]
            )
            tables.append(pd.Series(groups.swapaxes(1, 2).ravel(), index, name="population"))
        better = np.exp(-0.02 * (year - 2000))
        hazard = better * (0.03 * np.exp(-AGES) + 0.001) + better**0.5 * 5e-5 * np.exp(0.095 * AGES)
        tfr = 1.9 + 3.3 / (1 + np.exp((year - 1985) / 9))
        births = tfr * fertile * (people[..., 1] @ mothers) / mothers.sum()
        people = np.concatenate([np.outer(births, [0.512, 0.488])[:, None], people[:, :-1]], axis=1)
        people = people * np.exp(-np.outer(hazard, [1.15, 0.85]))
        pull = pull + rng.normal(0, 0.04, areas)
        leaving = people * moving[:, None]
        draw = people.sum(axis=(1, 2)) * np.exp(pull)
        people = people - leaving + (draw / draw.sum())[:, None, None] * leaving.sum(axis=0)
    return pd.concat(tables).reset_index()


if __name__ == "__main__":
    print(simulate().to_csv(index=False, lineterminator="\n"), end="")
