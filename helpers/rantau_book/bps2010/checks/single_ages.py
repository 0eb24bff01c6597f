"""Part B of the guide: Beers's formulas, and Yogyakarta's single ages in 2001."""

from collections.abc import Iterator

import numpy as np

from rantau.projection.ages.single_ages import age_band, beers
from rantau.tables import load
from rantau_book.bps2010.derived_projections import by_age
from rantau_book.ledger.checks import Row, claim, compare, of_kind

CHAPTER = "derived_projections"
_TERMS = range(1, 6)


def _formulas(panels: np.ndarray) -> Iterator[Row]:
    def text(weights: np.ndarray, groups: np.ndarray) -> str:
        return " ".join(f"{w:+.4f}×{g:g}" for w, g in zip(weights, groups, strict=True))

    both = by_age("groups")["both"]
    for row in load("bps2010/single_ages/formulas").to_dict("records"):
        place, position = divmod(row["age"], 5)
        first = min(max(place - 2, 0), len(both) - 6)
        window = both.iloc[first : first + 5]
        groups = (window.index if row["table"] == "B.2" else window).to_numpy()
        yield claim(
            f"Table {row['table']}",
            f"Formula for age {row['age']}",
            text(*(np.array([row[f"{kind}{i}"] for i in _TERMS]) for kind in "cg")),
            text(panels[place - first, position], groups),
        )


def _sums(location: str, name: str) -> Iterator[Row]:
    total = load(f"bps2010/single_ages/{name}", text=True).iloc[-1]
    for sex, value in by_age(name).sum().items():
        yield compare(location, f"Total, {sex}", total[sex], int(value))


def _single_ages() -> Iterator[Row]:
    groups, printed = by_age("groups"), by_age("single_ages")
    for age, row in groups.iterrows():
        both = int(row["male"] + row["female"])
        yield compare("Table B.3", f"Both sexes, age {age}", str(row["both"]), both)
    computed = beers(groups)
    for sex in groups:
        cause = (
            "The cell is one thousand from the rounded formula. Such steps take the column from "
            f"{computed[sex].round().sum():.0f}, the sum of the rounded values, to its printed "
            f"total of {printed[sex].sum()}, which suggests an adjustment to that total."
        )
        if sex == "both":
            cause = "The column is the sum of the two printed sexes, each rounded or adjusted."
        for age, value in computed[sex].items():
            swapped = age == 75 and sex != "both"
            row = compare(
                "Table B.5",
                f"Age {age}, {sex}",
                str(printed.at[age, sex]),
                value,
                cause="Table B.3 has 41 men and 42 women here: the reverse." if swapped else cause,
            )
            yield from of_kind("arithmetic" if age == 75 else "method", row)
    for first, last, text in ((0, 2, "111"), (15, 64, "2198"), (13, 15, "163")):
        yield compare(
            "Part B",
            f"Population aged {first}-{last}",
            text,
            age_band(printed["both"], first, last),
            note=f"From Table B.5. Unrounded, {age_band(groups['both'], first, last):.1f}.",
        )


def rows() -> Iterator[Row]:
    """Tables B.2 to B.5, and the three age bands of the text."""
    table = load("bps2010/single_ages/coefficients")
    panels = table[[f"g{i}" for i in _TERMS]].to_numpy().reshape(5, 5, 5)
    yield from of_kind("arithmetic", _formulas(panels))
    yield from of_kind("arithmetic", _sums("Table B.3", "groups"))
    yield from of_kind("arithmetic", _sums("Table B.5", "single_ages"))
    yield from of_kind("arithmetic", _single_ages())
