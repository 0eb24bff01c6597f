"""Tables L.5 to L.8 of the guide, which regroup or round tables of its text."""

from collections.abc import Iterator

import pandas as pd

from rantau.tables import load
from rantau_book.ledger.checks import Row, compare, of_kind

CHAPTER = "derived_projections"
_KEY = ["sex", "year", "age"]


def _working_age(location: str, printed: pd.DataFrame) -> Iterator[Row]:
    sex = printed["sex"].iloc[0]
    people = load(f"bps2010/projection/{sex}", text=True).set_index("age")
    people = people[people.index.str.isdigit()].rename(index=int).loc[15:].astype(int)
    starts = [int(age) for age in printed["age"].unique() if age != "total"]
    groups = people.groupby(pd.cut(people.index, [*starts, 200], right=False, labels=starts)).sum()
    note = f"A sum of the printed cells of Table {'A.33' if sex == 'male' else 'A.34'}."
    for year, age, text in printed[["year", "age", "value"]].to_numpy():
        value = groups[year].sum() if age == "total" else groups[year][int(age)]
        yield compare(location, f"Age {age}, {year}", text, int(value), note=note)


def _rounded(location: str, printed: pd.DataFrame, name: str) -> Iterator[Row]:
    original = load(f"bps2010/labour/{name}", text=True)
    both = printed.merge(original, on=_KEY, how="left", suffixes=("", "_original"))
    for row in both.to_dict("records"):
        yield compare(
            location,
            f"Age {row['age']}, {row['sex']}, {row['year']}",
            row["value"],
            float(row["value_original"]),
            note=f"Table {row['table_original']}, to one decimal.",
        )


def rows() -> Iterator[Row]:
    """Each appendix from the table that it repeats."""
    repeats = {"L.7": "projected_rates", "L.8": "labour_force"}
    for number, printed in load("bps2010/worksheets/labour_appendix", text=True).groupby("table"):
        if number in repeats:
            yield from of_kind(
                "arithmetic", _rounded(f"Table {number}", printed, repeats[str(number)])
            )
        else:
            yield from of_kind("arithmetic", _working_age(f"Table {number}", printed))
