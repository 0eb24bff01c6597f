"""A simulated census of two regions with known yearly rates, for checking the transition method.

It follows people in continuous time, and shares no formula with the multiregional life table.
"""

import numpy as np
import pandas as pd
from scipy.linalg import expm

_PARTS = 10  # of five years


def census(yearly: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The stationary population of a table of one year's counts, and its exact life expectancies.

    In the result ``out_migrants`` counts the survivors who left in the last five years, by their
    age at the end, and is 0 under five.
    """
    regions = yearly["region"].unique()
    wide = yearly.pivot(index="age", columns="region")
    people = wide["population"][regions].to_numpy()
    births, deaths, moves = (
        wide[name][regions].to_numpy() / people for name in ("births", "deaths", "out_migrants")
    )
    group = np.minimum(np.arange(40 * _PARTS) // _PARTS, len(people) - 1)
    change = [
        [[-m[0], m[1]], [m[0], -m[1]]] - np.diag(d) for d, m in zip(deaths, moves, strict=True)
    ]
    half = expm(np.array(change) * 2.5 / _PARTS)[group]
    steps = [later @ earlier for earlier, later in zip(half[:-1], half[1:], strict=True)]
    alive = [half[0]]  # in the middle of each part, by residence and region of birth
    for step in steps:
        alive.append(step @ alive[-1])
    living = np.array(alive) @ people[0] / _PARTS
    size, left = np.zeros((2, *people.shape))
    np.add.at(size, group, living)
    for end in range(_PARTS, len(group)):
        moved = np.linalg.multi_dot(steps[end - _PARTS : end][::-1]) * living[end - _PARTS]
        left[group[end]] += moved[1, 0], moved[0, 1]
    counts = {"population": size, "births": births * size, "deaths": deaths * size}
    index = pd.MultiIndex.from_product([regions, wide.index], names=["region", "age"])
    columns = {name: part.T.ravel() for name, part in (counts | {"out_migrants": left}).items()}
    years = np.sum(alive, axis=0).T * 5 / _PARTS
    return pd.DataFrame(columns, index).reset_index(), pd.DataFrame(years, regions, regions)
