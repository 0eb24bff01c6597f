"""The guide's principal results. It has no abstract, so the projection itself comes first."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rantau.projection.cohort import project
from rantau.projection.derived.labour import MODELS, project_participation
from rantau.tables import load
from rantau_book.bps2010 import base_population, derived_projections, yogyakarta_projection
from rantau_book.ledger.answers import mean_interval, weigh
from rantau_book.ledger.claims import Claim, Evidence, judge, named_rows

AS_IN_THE_TABLES = "Trend, as in the guide's tables"
RECENT_MEAN = "Mean of the last five surveys"
_ACCURATE = 20  # The guide calls ages accurate below this UN index.


def printed_totals() -> pd.Series:
    """The guide's projected persons of both sexes and all ages, by year (its Table A.35)."""
    table = load("bps2010/projection/total").set_index("age")
    return 1000 * table.loc[["total"]].iloc[0].rename(index=int).astype(float)


def largest_total_gap() -> float:
    """The largest relative gap between our total and the guide's, in any year from 2000 to 2015.

    The total is of both sexes and all ages. Our migration rule was inferred from the guide's own
    results, so this is no independent check, and whatever quotes it must say so.
    """
    printed, ours = printed_totals(), project(yogyakarta_projection.example()).totals
    return float((ours[printed.index] / printed - 1).abs().max())


def round_age_ratios() -> pd.Series:
    """The census's count at each age 25, 30, ..., 60, over the mean of its two neighbours."""
    people = base_population.single_ages().sum(axis=1)
    return (2 * people / (people.shift(1) + people.shift(-1))).loc[25:60:5]


def _as_in_the_tables(rates: pd.Series) -> np.ndarray:
    """Five years of one group's participation, by the steps that the guide's tables imply."""
    fits = []
    for model in MODELS:
        kept = rates[~derived_projections.mark_outliers(model, rates)[1]["outlier"]]
        fits.append((derived_projections.renumbered_fit(model, kept), len(kept)))
    trend, start = max(fits, key=lambda fit: fit[0].r_squared)
    return derived_projections.renumbered_path(trend, start, steps=5)


def participation_errors() -> pd.DataFrame:
    """Mean absolute errors of five-year forecasts, in points, by method and last survey used."""
    rates, errors = derived_projections.observed_rates(), {}
    for last in (1997, 1998, 1999, 2000):
        past, future = rates.loc[:last], rates.loc[last + 1 : last + 5]
        forecasts = {
            AS_IN_THE_TABLES: past.apply(_as_in_the_tables).to_numpy(),
            "Trend, as in the guide's text": project_participation(past, future.index).to_numpy(),
            "Trend, with no year dropped": project_participation(
                past, future.index, outlier_limit=None
            ).to_numpy(),
            RECENT_MEAN: past.tail(5).mean().to_numpy(),
        }
        errors[last] = {name: abs(future.to_numpy() - p).mean() for name, p in forecasts.items()}
    return pd.DataFrame(errors)


def _pair(rows: pd.DataFrame, quantity: str) -> tuple[float, float]:
    """One row's printed and computed values."""
    row = rows[rows["quantity"] == quantity].iloc[0]
    return float(row["printed"]), float(row["computed"])


def _gaps(rows: pd.DataFrame) -> pd.Series:
    return (rows["computed"].astype(float) - rows["printed"].astype(float)).abs()


def _projection(ledger: pd.DataFrame) -> Iterator[Claim]:
    printed = printed_totals()
    counted = load("census/totals").query("area == 'DI Yogyakarta' and year == 2010")
    error = printed[2010] / counted["population"].item() - 1
    yield judge(
        f"DI Yogyakarta grows to {printed[2015] / 1e6:.2f} million people by 2015, "
        "in a projection by age and sex.",
        "the guide's Tables A.33 to A.35",
        named_rows(ledger, r"Table A\.3[345]").query("kind != 'arithmetic'"),
        Evidence(
            weigh(*mean_interval(error)),
            "the printed total for 2010 against the census, which is a single case",
        ),
        why=f"Our total is within {largest_total_gap():.2%} of the guide's in every year from "
        "2000 to 2015, but we inferred its migration rule from these same results. Many age "
        "groups differ by more than their rounding. The guide's total for 2010 is "
        f"{abs(error):.1%} {'below' if error < 0 else 'above'} the census. That is close, but it "
        "is only one comparison, and there was no census in 2015.",
        link="cohort_component#as-published",
    )
    rows = named_rows(ledger, r"Table A\.32", "percent_65_plus")
    (first, _), (last, ours) = (_pair(rows, f"percent_65_plus, {year}") for year in (2000, 2025))
    yield judge(
        f"The share aged 65 and over rises from {first:.1f}% in 2000 to {last:.1f}% in 2025.",
        "the guide's Table A.32",
        rows.query("kind != 'arithmetic'"),
        why=f"Our share rises too, but to {ours:.1f}%. The guide does not print how many of the "
        "oldest people its program keeps alive. To test the claim we would need later counts by "
        "age, which this book does not have.",
        link="cohort_component#the-remaining-gaps",
    )


def _labour(ledger: pd.DataFrame) -> Claim:
    rows = named_rows(ledger, r"Table D\.3[01]").query("kind != 'arithmetic'")
    series = rows["quantity"].str.rpartition(", ")[0]
    whole = (rows["verdict"] == "reproduced").groupby(series).all()
    trend, level = participation_errors().mean(axis=1)[[AS_IN_THE_TABLES, RECENT_MEAN]]
    return judge(
        "Trends in past surveys give the share of each age and sex in the labour force to 2015.",
        "the guide's Tables D.30 and D.31",
        rows,
        Evidence(
            weigh(*mean_interval(level - trend)),
            "the trends against the mean of the last five surveys, in overlapping forecasts of "
            "one province, which count as a single case",
        ),
        why=f"We get {whole.sum()} of {len(whole)} series to the last digit, by steps that differ "
        f"from the guide's text. In forecasts of past years, such trends miss by {trend:.1f} "
        f"percentage points, and the mean of the last five surveys misses by {level:.1f}. That is "
        "one province in one period, which is too little to decide.",
        link="derived_projections#participation",
    )


def _inputs(ledger: pd.DataFrame) -> Iterator[Claim]:
    rows = named_rows(ledger, r"Table A\.(19|23)")
    _, tfr = _pair(rows, "TFR, reference year 2015")
    _, imr = _pair(rows, "IMR, reference year 2015")
    yield judge(
        "Fertility and infant mortality keep falling, more and more slowly, towards fixed limits.",
        "the guide's Tables A.19 and A.23",
        rows,
        why=f"Fitted again, the curves give {tfr:.2f} children per woman and {imr:.1f} infant "
        "deaths per 1,000 births for the reference year 2015. "
        "These values follow mainly from the lower limits that "
        "the guide chose. To test them we would need the province's rates measured after 2000, "
        "which this book does not have.",
        link="assumptions#as-published",
    )
    rows = named_rows(ledger, r"Section A\.4\.1|Table A\.[23]", "index$")
    _, un = _pair(rows, "UN age-sex index")
    excess = round_age_ratios() - 1
    low, high = mean_interval(excess)
    yield judge(
        "Ages in the census of 2000 are inaccurate: too many end in 0 or 5.",
        "the guide's section A.4.1",
        rows,
        Evidence(
            weigh([low, un - _ACCURATE], [high, un - _ACCURATE]),
            "the excess of eight round ages over their neighbours, and the UN index against the "
            "guide's limit for accurate ages",
        ),
        why=f"From 25 to 60, an age that ends in 0 or 5 has on average {excess.mean():.0%} more "
        f"people than the ages beside it (95% interval over these eight ages: {low:.0%} to "
        f"{high:.0%}). The United "
        f"Nations' index of errors in age is {un:.1f}, and only values under {_ACCURATE} count as "
        "accurate.",
        link="age_data#three-indices",
    )
    rows = named_rows(ledger, r"Table A\.14").query("kind != 'arithmetic'")
    yield judge(
        "Smoothing the census, and estimating its youngest and oldest groups again, gives the "
        "population from which to project.",
        "the guide's Table A.14",
        rows,
        why=f"With the guide's printed inputs, our largest gap in {len(rows)} groups is "
        f"{_gaps(rows).max():.1f} persons. We cannot say whether the result is nearer the truth "
        "than the census is. That would need a second, independent count by age.",
        link="age_data#as-published",
    )


def _derived(ledger: pd.DataFrame) -> Iterator[Claim]:
    rows = named_rows(ledger, r"Table B\.5").query("kind != 'arithmetic'")
    yield judge(
        "Beers's formula splits the projected five-year groups into single ages.",
        "the guide's Table B.5",
        rows,
        why="No printed figure, for one sex or for both together, is more than "
        f"{_gaps(rows).max():.1f} thousand from the formula's. The columns seem to have been "
        "adjusted so that they add up. We have no accurate count by single age with which to "
        "test the result.",
        link="derived_projections#single-ages-in-2001",
    )
    rows = named_rows(ledger, r"Table C\.2").query("kind != 'arithmetic'")
    share, _ = _pair(named_rows(ledger, r"Table C\.3"), "Urban share, 2015")
    printed, ours = _pair(rows, "Urban, 2015")
    yield judge(
        f"By 2015, {share:.0f}% of the province's people live in urban areas.",
        "the guide's Tables C.2 and C.3",
        rows,
        why=f"From the printed figures of 2010, the method gives {ours:,.1f} thousand urban people "
        f"in 2015, and the guide prints {printed:,.1f}. To test the claim we would need an urban "
        "count after 2000, which this book does not have.",
        link="derived_projections#town-and-country-to-2015",
    )


def claims(ledger: pd.DataFrame) -> Iterator[Claim]:
    """The two projections of the guide's title, then their inputs and what derives from them."""
    yield from _projection(ledger)
    yield _labour(ledger)
    yield from _inputs(ledger)
    yield from _derived(ledger)
