"""The guide's assumptions for DI Yogyakarta (Badan Pusat Statistik 2010, section A.4.4)."""

from collections.abc import Iterable

import pandas as pd

from rantau.projection.mortality import SEXES, west_level, west_life_expectancy, west_survival
from rantau.projection.trends import logistic_path
from rantau.tables import load

# Years from the date that a rate refers to until its census, as in Tables A.19 and A.23.
LAG = {"tfr": 3, "imr": 4}


def table(name: str, *, text: bool = False) -> pd.DataFrame:
    """A printed table, indexed by its first column."""
    cells = load(f"bps2010/assumptions/{name}", text=text)
    return cells.set_index(cells.columns[0])


def points(rate: str) -> pd.Series:
    """The values of "tfr" or "imr" that the guide fits, target included, by reference year."""
    fit = table(f"{rate}_fit")
    return pd.Series(fit["observed"].to_numpy(), pd.Index(fit["year"] - LAG[rate]), name=rate)


def limits(rate: str) -> dict[str, float]:
    """The guide's ``lower`` and ``upper`` limits for "tfr" or "imr"."""
    chosen = table("coefficients")
    lower = float(chosen["lower"][rate])
    return {"lower": lower, "upper": lower + float(chosen["k"][rate])}


def path(rate: str, years: Iterable[float]) -> pd.Series:
    """The guide's curve for "tfr" or "imr", refitted, at these reference years."""
    return logistic_path(points(rate), years, **limits(rate))


def observed_fertility() -> pd.DataFrame:
    """Births per 1,000 women by age (rows) in 1992 and 1997 (columns), from Figure A.4."""
    return table("asfr").rename(columns=int).T.rename_axis("age")


def net_migration() -> pd.DataFrame:
    """Table A.16 by age, without its total."""
    return table("net_migration").drop("total").rename(index=int)


def life_expectancy(imr: pd.Series, sexes: str = "both_as_published") -> pd.DataFrame:
    """The West level of each infant mortality rate, and each sex's life expectancy there."""
    level = imr.map(lambda value: west_level(sexes, imr=value))
    years = {sex: [west_life_expectancy(sex, value) for value in level] for sex in SEXES}
    return pd.DataFrame({"imr": imr, "level": level, **years})


def open_group(sex: str) -> pd.DataFrame:
    """Survival at 75 and over by level: the printed row, and the ratio that e0 implies."""
    return pd.DataFrame(
        {
            name: {n: west_survival(sex, n, as_published=printed)[75] for n in range(15, 26)}
            for name, printed in (("printed", True), ("implied", False))
        }
    )
