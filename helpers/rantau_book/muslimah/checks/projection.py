"""The multiregional life table and projection: the abstract, and sections 1.1, 4.3 and 5."""

import math
from collections.abc import Iterator

from rantau.tables import load
from rantau_book.ledger.checks import Row, claim, compare, of_kind, rounding, unverifiable
from rantau_book.muslimah import two_regions

CHAPTER = "multiregional"

_AT = "Section 4.3"
_NEEDS = "Needs the SUPAS 2005 deaths, births and population by age and region, not printed."
_ASSUMED = (
    f"{_NEEDS} The value shown rests on the chapter's assumed inputs, with the schedules read as "
    "annual rates."
)


def _life_table() -> Iterator[Row]:
    printed = load("muslimah/life_expectancy", text=True).set_index("origin")
    ours = two_regions.model().life_expectancy()
    ours["total"] = ours.sum(axis=1)
    for origin, row in printed.iterrows():
        for place, text in row.items():
            what = "life expectancy" if place == "total" else f"years lived in {place}"
            nearest = ours[str(place)][str(origin)]
            yield unverifiable(
                _AT, f"Born in {origin}, {what}", text, note=_ASSUMED, nearest=nearest
            )


def _life_table_sums() -> Iterator[Row]:
    printed = load("muslimah/life_expectancy", text=True).set_index("origin")
    for origin, row in printed.iterrows():
        parts = row.drop("total")
        yield compare(
            _AT,
            f"Born in {origin}, life expectancy as the sum of its printed parts",
            row["total"],
            parts.astype(float).sum(),
            input_error=parts.map(rounding).sum(),
            cause="The gap is one whole year, in section 5 too, which suggests a one-digit slip.",
        )
    longer = str(printed.drop(columns="total").astype(float).sum(axis=1).idxmax())
    yield claim(_AT, "Longer life expectancy, from the printed parts", "Java-Bali", longer)


def _projection() -> Iterator[Row]:
    text = load("muslimah/projection", text=True).set_index("quantity")["value"]
    model = two_regions.model()
    for name, quantity in (("population", "Population"), ("growth", "Growth in % a year")):
        printed = text.filter(like=f"{name}_2005").iloc[0]
        note = "Quoted from SUPAS 2005, whose tables are not printed."
        yield unverifiable("Section 1.1", f"{quantity}, 2005", printed, note=note)
    total = model.project(5).groupby("year")["population"].sum()[5]
    root = math.exp(5 * model.stable_growth)
    for name, quantity, nearest in (
        ("population_2010", "Population, 2010", total),
        ("eigenvalue", "Dominant eigenvalue", root),
    ):
        yield unverifiable(_AT, quantity, text[name], note=_ASSUMED, nearest=nearest)
    yield unverifiable(
        _AT, "Age groups that shrink from 2005 to 2010 (Figure 3)", "5-9 and over 85", note=_NEEDS
    )


def _growth_rates() -> Iterator[Row]:
    text = load("muslimah/projection", text=True).set_index("quantity")["value"]
    value = text.astype(float)
    ratio = value["population_2010"] / value["population_2005"]
    stable = math.log(value["eigenvalue"]) / 5
    for name, quantity, computed in (
        ("increase_percent", "Increase to 2010 in %, from the printed totals", 100 * (ratio - 1)),
        ("growth_percent", "Growth in % a year, from the printed totals", 20 * math.log(ratio)),
        ("stable_growth", "Stable growth, from the printed eigenvalue", stable),
        ("stable_growth_percent", "Stable growth in %, from the printed eigenvalue", 100 * stable),
    ):
        yield compare(_AT, quantity, text[name], computed)
    yield compare(
        "Abstract", "Stable growth, from the printed eigenvalue", text["stable_growth"], stable
    )


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    yield from of_kind("method", _life_table())
    yield from of_kind("arithmetic", _life_table_sums())
    yield from of_kind("method", _projection())
    yield from of_kind("arithmetic", _growth_rates())
