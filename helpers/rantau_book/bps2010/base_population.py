"""DI Yogyakarta's base population, from section A.4 of Badan Pusat Statistik (2010)."""

import pandas as pd

from rantau.projection.ages.smoothing import adjust_old_ages, adjust_young_ages, prorate, un_smooth
from rantau.projection.vital.mortality import SEXES, west_survival
from rantau.tables import load

YEARS = (1995, 2000)


def printed(name: str) -> pd.DataFrame:
    """A table as printed text, indexed by its first column, with any row of totals."""
    table = load(f"bps2010/ages/{name}", text=True)
    return table.set_index(table.columns[0])


def numbers(name: str) -> pd.DataFrame:
    """The body of a table as numbers."""
    table = printed(name).drop(["total", "mean", "unknown"], errors="ignore").astype(float)
    return table.set_axis(pd.to_numeric(table.index))


def census() -> pd.DataFrame:
    """The census of 2000 by five-year group and sex (Table A.5)."""
    return numbers("census")[list(SEXES)]


def single_ages() -> pd.DataFrame:
    """Ages 23 to 62 (Table A.1), and as the open group the rest of Table A.5's older people."""
    table = numbers("single_ages")[list(SEXES)]
    table.loc[63] = census().loc[60:].sum() - table.loc[60:].sum()
    return table


def by_final_digit(sex: str) -> pd.Series:
    """Table A.2 or A.3 as ages 10 to 99, with everyone over 19 placed in their twenties.

    The tables give only final digits from age 20, which is all that Myers's index uses.
    """
    table = numbers(f"myers_{sex}")
    counts = [*(table["from_10"] - table["from_20"]), *table["from_20"]]
    return pd.Series(counts, range(10, 30)).reindex(range(10, 101), fill_value=0)


def printed_survival() -> list[pd.DataFrame]:
    """The survival ratios of Table A.10b, for each of the two periods."""
    table = numbers("survival")
    return [pd.DataFrame({sex: table[f"{sex}_{year}"] for sex in SEXES}) for year in YEARS]


def extrapolated_survival(sex: str, year: int) -> pd.Series:
    """A column of Table A.10b, by the rule that its figures imply.

    It goes beyond the lower level of Table A.10a by a fraction of the step that led *up to* that
    level, where interpolation would take the step to the next.
    """
    t = pd.Series(numbers("levels").loc[year])
    fraction = (t["low_imr"] - t["imr"]) / (t["low_imr"] - t["high_imr"])
    low, below = (west_survival(sex, t["low_level"] - k, as_published=True) for k in (0, 1))
    return (low + fraction * (low - below)).loc[:45]


def rebuild_children(groups: pd.DataFrame, survival: list[pd.DataFrame]) -> pd.DataFrame:
    """`groups` with ages 0-9 rebuilt from the women of 1990 and the guide's fertility."""
    unknown = float(printed("women_1990")["reported"]["unknown"])
    women = prorate(numbers("women_1990")["reported"], unknown=unknown)
    fertility = [numbers("births")[f"asfr_{year}"] for year in YEARS]
    return adjust_young_ages(groups, women=women, fertility=fertility, survival=survival)


def scaled_to_census(adjusted: pd.DataFrame) -> pd.DataFrame:
    """The guide's last step: scale both sexes together, scale women, and subtract for men."""
    both = prorate(adjusted[list(SEXES)].sum(axis=1), total=census().sum().sum())
    women = prorate(adjusted["female"], total=census()["female"].sum())
    return pd.DataFrame({"male": both - women, "female": women})


def adjusted_census() -> pd.DataFrame:
    """Table A.14, by the guide's three steps from the census."""
    middle = un_smooth(census(), use_open_group=True, keep_total=False)
    middle.loc[70:] = adjust_old_ages(census(), percent=5).loc[70:]
    return rebuild_children(middle, printed_survival())
