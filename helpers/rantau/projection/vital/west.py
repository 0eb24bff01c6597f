"""The Coale-Demeny West tables as the guide prints them, and the one cell that we repair."""

from importlib.resources import files

import pandas as pd

# Sex, age and level of the printed ratio that breaks the run of its row.
SUSPECT = ("female", 35, 17)


def printed_table(name: str, *, text: bool = False) -> pd.DataFrame:
    """``"survival"`` (Tables L.1 and L.2, a column per level) or ``"levels"`` (Table L.3)."""
    keys = ["sex", "age"] if name == "survival" else ["level"]
    with (files(__package__) / "west_tables" / f"{name}.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, dtype=str)
    table = table.astype({keys[-1]: int}).set_index(keys)
    if name == "survival":
        table = table.rename(columns=int).rename_axis(columns="level")
    return table if text else table.astype(float)


def from_neighbours(row: pd.Series, level: int) -> float:
    """The value at `level` of the cubic through the two levels on either side of it."""
    return float(4 * (row[level - 1] + row[level + 1]) - row[level - 2] - row[level + 2]) / 6


def repaired_survival() -> pd.DataFrame:
    """Tables L.1 and L.2, with the `SUSPECT` cell replaced from its neighbours in the row."""
    table = printed_table("survival")
    sex, age, level = SUSPECT
    row = table.xs(sex).loc[age]
    table.loc[(sex, age), level] = from_neighbours(pd.Series(row), level)
    return table
