"""The paper's principal claims: that of its abstract, then those of its results and conclusion."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rantau.migration.schedule.curve import schedule_curve
from rantau.tables import load
from rantau_book.ledger.answers import mean_interval, weigh
from rantau_book.ledger.claims import Claim, Evidence, judge, named_rows
from rantau_book.muslimah import two_regions

_LIFE_TABLE = "multiregional#the-life-table-and-the-projection"
_RIVALS = "multiregional#the-schedules-and-their-rivals"
# The paper's boundaries between classes (its section 2.1): for mu2, and for a1 / a2.
_EARLY, _LATE = 19, 22
_LABOUR_DOMINANT, _CHILD_DOMINANT = 0.2, 0.4


def _computed(ledger: pd.DataFrame, quantity: str) -> float:
    return float(named_rows(ledger, "Section .*", quantity)["computed"].item())


def _stable_growth(ledger: pd.DataFrame) -> Claim:
    return judge(
        "At the rates of 2005, Indonesia's population would in the end shrink by 0.066% a year.",
        "the paper's abstract and section 5",
        named_rows(ledger, r"Section 4\.3", "Dominant eigenvalue"),
        why="The paper's five-year growth factor (its eigenvalue) does give "
        f"{_computed(ledger, 'Stable growth in %'):.3f}% a year. But we cannot compute that "
        "factor, because the birth and death rates are not printed.",
        link=_LIFE_TABLE,
    )


def _best_curve(ledger: pd.DataFrame) -> Claim:
    errors = load("muslimah/proportional_errors").set_index(["origin", "model"])["percent"]
    leads = [errors[origin].nsmallest(2).diff().iloc[-1] for origin in two_regions.ASSUMED.index]
    return judge(
        "An 11-parameter curve fits migration by age better than simpler curves and polynomials.",
        "the paper's Tables 1 and 2",
        named_rows(ledger, "Table [12]"),
        why=f"Its printed error is the smallest, by {leads[0]:.2f} percentage points in Java-Bali "
        f"and by {leads[1]:.2f} on the other islands. The survey's rates are not printed, so we "
        "cannot fit the curves again, or say whether such small leads are due to chance.",
        link=_RIVALS,
    )


def _years_away(ledger: pd.DataFrame) -> Claim:
    away = [0, 1], [1, 0]
    printed = load("muslimah/life_expectancy").set_index("origin").to_numpy()[away]
    annual, converted = (
        two_regions.model(reading).life_expectancy().to_numpy()[away]
        for reading in ("as annual rates", "converted")
    )
    margins = 1 - abs(np.array([annual, converted]) - printed)
    return judge(
        "People born in Java-Bali spend 8 years of life on the other islands, and those born on "
        "the other islands spend 14 in Java-Bali.",
        "the paper's sections 4.3 and 5",
        named_rows(ledger, r"Section 4\.3", "years lived in"),
        Evidence(
            weigh(margins, margins),
            "whether the printed curves, with assumed death rates, give these figures to within a "
            "year, when read as one year's moves and as five years' moves",
        ),
        why=f"We get {annual[0]:.1f} and {annual[1]:.1f} years if the paper's curves describe one "
        "year's moves. But its survey asks about five years, and the paper mentions no "
        f"conversion. Read as five years' moves, the curves give only {converted[0]:.1f} and "
        f"{converted[1]:.1f}. So the claim is probably too high. We cannot be sure, because the "
        "survey's rates are not printed, and we had to assume the death rates.",
        link="multiregional#what-holds-up",
    )


def _life_expectancy(ledger: pd.DataFrame) -> Claim:
    java, outer = (
        _computed(ledger, f"{region}, life expectancy as") for region in two_regions.ASSUMED.index
    )
    return judge(
        "Life expectancy is 68.72 years for those born in Java-Bali, and 66.51 for the others.",
        "the paper's sections 4.3 and 5",
        named_rows(ledger, r"Section 4\.3", "sum of its printed parts"),
        why=f"The printed years in the two regions add up to {java:.2f} and {outer:.2f}, so the "
        "second total is one year more than its parts. The death rates are not printed.",
        link=_LIFE_TABLE,
    )


def _classes(ledger: pd.DataFrame) -> Iterator[Claim]:
    java, outer = (schedule for _, schedule in two_regions.schedules().iterrows())
    rates = np.asarray(schedule_curve(np.arange(5, 40), java))
    children, adults = rates[:10].max(), rates[10:].max()
    margins = [_EARLY - java["mu2"], java["a1"] / java["a2"] - _CHILD_DOMINANT, children - adults]
    yield judge(
        "Migration out of Java-Bali peaks early in working life, and is dominated by children.",
        "the paper's sections 4.1 and 5",
        named_rows(ledger, r"Section 4\.1", "(?:peak|dominance) class"),
        Evidence(
            weigh(margins, margins),
            "the printed parameters against the paper's two rules, and the curve's height among "
            "children against its height among young adults",
        ),
        why="The evidence is mixed. "
        "The paper's rules give these two labels, but the curve itself is highest among young "
        f"adults: {adults:.2%} of them move, and at most {children:.2%} of children aged 5 to 14. "
        f"The rule looks at the childhood term of {java['a1']:.4f}, which is nearly flat. A "
        f"constant of {java['a0']:.4f} cancels most of it.",
        link=_RIVALS,
    )
    ratio = outer["a1"] / outer["a2"]
    margins = [outer["mu2"] - _EARLY, _LATE - outer["mu2"], _LABOUR_DOMINANT - ratio]
    yield judge(
        "Migration out of the other islands peaks at a usual age, and is dominated by workers.",
        "the paper's sections 4.2 and 5",
        named_rows(ledger, r"Section 4\.2", "(?:peak|dominance) class"),
        Evidence(weigh(margins, margins), "the printed parameters against the paper's two rules"),
        why="By the paper's own rules, the first half is right and the second is not. The "
        f"childhood term is {ratio:.3f} times the labour term, and the rule asks for less than "
        f"{_LABOUR_DOMINANT}. The paper gives no standard errors.",
        link=_RIVALS,
    )


def _population(ledger: pd.DataFrame) -> Claim:
    rows = named_rows(ledger, r"Section 4\.3", "Population, 2010")
    census = load("census/totals").query("area == 'Indonesia' and year == 2010")["population"]
    error = float(rows["printed"].item()) / census.item() - 1
    return judge(
        "Indonesia's population reaches 225.1 million in 2010.",
        "the paper's section 4.3",
        rows,
        Evidence(
            weigh(*mean_interval(error)),
            "the printed total for 2010 against the census, which is a single case",
        ),
        why="We cannot repeat the projection, because the population by age is not printed. Its "
        f"total is {abs(error):.1%} {'below' if error < 0 else 'above'} the "
        f"{census.item() / 1e6:.1f} million of the 2010 census. That is one comparison, and it "
        "cannot separate an error of the method from an error in the starting total.",
        link=_LIFE_TABLE,
    )


def claims(ledger: pd.DataFrame) -> Iterator[Claim]:
    """Each claim, judged by the paper's rows of the `ledger`."""
    yield _stable_growth(ledger)
    yield _best_curve(ledger)
    yield _years_away(ledger)
    yield _life_expectancy(ledger)
    yield from _classes(ledger)
    yield _population(ledger)
