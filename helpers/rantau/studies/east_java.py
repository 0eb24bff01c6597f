"""The dissertation's printed tables for East Java, joined for use (Preatin 2018, section 5.1)."""

import pandas as pd

from rantau.tables import load


def names() -> pd.Series:
    """The name of each area, indexed by its BPS code."""
    return load("preatin2018/areas").set_index("code")["name"]


def streams() -> pd.DataFrame:
    """The sex, direction, scope and label of each stream, indexed by its number."""
    return load("preatin2018/streams").set_index("stream")


def totals() -> pd.DataFrame:
    """A row for each stream and area: code, stream, migrants, and the population of that sex."""
    population = load("preatin2018/population").melt(
        "code", ["male", "female"], var_name="sex", value_name="population"
    )
    table = load("preatin2018/migrants").join(streams()["sex"], on="stream")
    table = table.merge(population, on=["code", "sex"], validate="many_to_one")
    columns = ["code", "stream", "migrants", "population"]
    return table[columns].sort_values(["stream", "code"], ignore_index=True)


def printed_schedules() -> pd.DataFrame:
    """The 304 printed schedules (Table 5.7, Lampiran 13 to 20), indexed by stream and code."""
    return load("preatin2018/schedules").set_index(["stream", "code"]).sort_index()
