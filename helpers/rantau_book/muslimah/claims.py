"""The paper's principal claims: that of its abstract, then those of its results and conclusion."""

from collections.abc import Iterator

import pandas as pd

from rantau.tables import load
from rantau_book.ledger.claims import Claim, from_rows, named_rows
from rantau_book.muslimah import two_regions

_LIFE_TABLE = "multiregional#the-life-table-and-the-projection"
_RIVALS = "multiregional#the-schedules-and-their-rivals"


def claims(ledger: pd.DataFrame) -> Iterator[Claim]:
    """Each claim, judged by the paper's rows of the `ledger`."""

    def computed(quantity: str) -> float:
        return float(named_rows(ledger, "Section .*", quantity)["computed"].item())

    yield from_rows(
        "At the rates of 2005, Indonesia's population would in the end shrink by 0.066% a year.",
        "Abstract and section 5",
        named_rows(ledger, r"Section 4\.3", "Dominant eigenvalue"),
        evidence=f"The printed eigenvalue gives {computed('Stable growth in %'):.3f}%, but the "
        "births and deaths behind it are not printed.",
        link=_LIFE_TABLE,
    )
    errors = load("muslimah/proportional_errors").set_index(["origin", "model"])["percent"]
    leads = [errors[origin].nsmallest(2).diff().iloc[-1] for origin in two_regions.ASSUMED.index]
    yield from_rows(
        "An 11-parameter curve fits migration by age better than simpler curves and polynomials.",
        "Tables 1 and 2",
        named_rows(ledger, "Table [12]"),
        evidence=f"Its printed errors are the least, by {leads[0]:.2f} and {leads[1]:.2f} "
        "percentage points, but the survey's rates are not printed.",
        link=_RIVALS,
    )
    annual, converted = (
        two_regions.model(reading).life_expectancy().to_numpy()
        for reading in ("as annual rates", "converted")
    )
    yield from_rows(
        "People born in Java-Bali spend 8 years of life on the other islands, and those born on "
        "the other islands spend 14 in Java-Bali.",
        "Sections 4.3 and 5",
        named_rows(ledger, r"Section 4\.3", "years lived in"),
        evidence=f"With assumed mortality we get {annual[0, 1]:.1f} and {annual[1, 0]:.1f} if "
        f"five-year proportions are read as annual rates, and {converted[0, 1]:.1f} and "
        f"{converted[1, 0]:.1f} if they are converted.",
        link="multiregional#what-holds-up",
    )
    yield from_rows(
        "Life expectancy is 68.72 years for those born in Java-Bali, and 66.51 for the others.",
        "Sections 4.3 and 5",
        named_rows(ledger, r"Section 4\.3", "sum of its printed parts"),
        evidence=f"The printed parts add up to {computed('Java-Bali, life expectancy as'):.2f} and "
        f"{computed('Outer islands, life expectancy as'):.2f}.",
        link=_LIFE_TABLE,
    )
    java = two_regions.schedules().loc["Java-Bali"]
    yield from_rows(
        "Migration out of Java-Bali peaks early in working life, and is dominated by children.",
        "Sections 4.1 and 5",
        named_rows(ledger, r"Section 4\.1", "(?:peak|dominance) class"),
        evidence=f"The printed parameters give these classes, but the childhood term of "
        f"{java['a1']:.4f} is nearly flat, and a constant of {java['a0']:.4f} cancels most of it.",
        link=_RIVALS,
    )
    yield from_rows(
        "Migration out of the other islands peaks at a usual age, and is dominated by workers.",
        "Sections 4.2 and 5",
        named_rows(ledger, r"Section 4\.2", "(?:peak|dominance) class"),
        evidence="The ratio of the childhood term to the labour term is "
        f"{computed('Outer islands, delta12'):.3f}, which the paper's own rule calls normal.",
        link=_RIVALS,
    )
    yield from_rows(
        "Indonesia's population reaches 225.1 million in 2010.",
        "Section 4.3",
        named_rows(ledger, r"Section 4\.3", "Population, 2010"),
        evidence=f"The printed totals give growth of {computed('Growth in % a year, from'):.2f}% a "
        "year, but the population by age is not printed.",
        link=_LIFE_TABLE,
    )
