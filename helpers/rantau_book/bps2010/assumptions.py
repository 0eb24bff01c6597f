"""The guide's assumptions for DI Yogyakarta (Badan Pusat Statistik 2010, section A.4.4)."""

from collections.abc import Iterable

import pandas as pd

from rantau.projection.vital.trends import logistic_path
from rantau.tables import load

# Years from the date that a rate refers to until its census, as in Tables A.19 and A.23.
LAG = {"tfr": 3, "imr": 4}


def printed_table(name: str, *, text: bool = False) -> pd.DataFrame:
    """A printed table, indexed by its first column."""
    cells = load(f"bps2010/assumptions/{name}", text=text)
    return cells.set_index(cells.columns[0])


def past_and_target(rate: str) -> pd.Series:
    """The values of "tfr" or "imr" that the guide fits, target included, by reference year."""
    fit = printed_table(f"{rate}_fit")
    return pd.Series(fit["observed"].to_numpy(), pd.Index(fit["year"] - LAG[rate]), name=rate)


def logistic_limits(rate: str) -> dict[str, float]:
    """The guide's ``lower`` and ``upper`` limits for "tfr" or "imr"."""
    chosen = printed_table("coefficients")
    lower = float(chosen["lower"][rate])
    return {"lower": lower, "upper": lower + float(chosen["k"][rate])}


def refitted_path(rate: str, years: Iterable[float]) -> pd.Series:
    """The guide's curve for "tfr" or "imr", refitted, at these reference years."""
    return logistic_path(past_and_target(rate), years, **logistic_limits(rate))


def observed_fertility() -> pd.DataFrame:
    """Births per 1,000 women by age (rows) in 1992 and 1997 (columns), from Figure A.4."""
    return printed_table("asfr").rename(columns=int).T.rename_axis("age")


def net_migration() -> pd.DataFrame:
    """Table A.16 by age, without its total."""
    return printed_table("net_migration").drop("total").rename(index=int)
