"""The guide's projection of DI Yogyakarta: its inputs, and the results that it prints."""

import pandas as pd

from rantau.projection.scenario import SEXES, Scenario
from rantau.tables import load
from rantau.tables.paths import book_root
from rantau.tables.scenario import read_scenario


def example(suffix: str = "prn") -> Scenario:
    """The guide's inputs, from the deck (``prn``) or from the scenario with variants (``toml``)."""
    return read_scenario(book_root() / "data" / "examples" / f"yogyakarta.{suffix}")


def printed_population() -> pd.DataFrame:
    """Tables A.33 and A.34 in persons, shaped like a projection's population."""
    sexes = {}
    for sex in SEXES:
        table = load(f"bps2010/projection/{sex}").query("age != 'total'")
        long = table.melt("age", var_name="year").astype(int)
        sexes[sex] = 1000.0 * long.set_index(["year", "age"])["value"]
    return pd.DataFrame(sexes)


def printed_indicators() -> pd.DataFrame:
    """Table A.32, shaped like a projection's indicators."""
    return load("bps2010/projection/indicators").set_index("indicator").T.rename(index=int)
