"""Section A.5 of the guide: the projection's input, its indicators and its population."""

from collections.abc import Iterator

import pandas as pd

from rantau.projection.cohort import Projection, project
from rantau.projection.mortality import west_imr, west_level
from rantau.projection.scenario import SEXES
from rantau.tables import load
from rantau_book.bps2010.yogyakarta_projection import example
from rantau_book.ledger.checks import Row, compare, rounding

CHAPTER = "cohort_component"

_ADJUSTED = (
    "The printed table departs from its own input, Table A.28, already in 2000. That fits the "
    "scaling to the national projection that section A.5 describes, whose totals are not given."
)
_OLD = (
    "FIVSIN's survival ratio for the open group is not printed; ours follows from life expectancy."
)
_BETWEEN = "FIVSIN's rule for years between steps is not printed; we interpolate along cohorts."
_TABLES = "FIVSIN's own life tables are not printed; we interpolate Tables L.1 to L.3."
_WEIGHTS = "The sexes are weighted 100 boys to 106 girls, as in Table A.25a."
_RATES = (
    "FIVSIN's life tables and its way of counting deaths and migrants are not printed. We count "
    "migrants at the end of the period, and divide by the mean of its first and last populations."
)
_INFANT = {
    "male": "Table A.26 takes life expectancy from 71.19 and 73.90, where L.3 has 71.20 and 73.91.",
    "female": "For 2010 both sexes come to 12.89 here, but to 12.81 in Table A.24.",
}
_CAUSES = {"percent": _ADJUSTED, "nrr": _TABLES, "cbr": _RATES, "cdr": _RATES, "net": _RATES}


def _table(name: str) -> pd.DataFrame:
    table = load(f"bps2010/projection/{name}", text=True)
    return table.set_index(table.columns[0])


def _group(age: object) -> str:
    return {"total": "All ages", "75": "Ages 75+"}.get(
        str(age)
    ) or f"Ages {age}-{int(str(age)) + 4}"


def _sum(location: str, quantity: str, printed: str, parts: pd.Series, note: str = "") -> Row:
    error = parts.map(rounding).sum()
    return compare(
        location, quantity, printed, parts.astype(float).sum(), input_error=error, note=note
    )


def _base() -> Iterator[Row]:
    table = _table("base")
    for age, row in table.drop("total").iterrows():
        yield _sum("Table A.28", f"{_group(age)}, both sexes", row["total"], row[SEXES])
    for sex, column in table.items():
        yield _sum("Table A.28", f"All ages, {sex}", column["total"], column.drop("total"))


def _infant(quantity: str, printed: str, sex: str, expectancy: str) -> Row:
    imr, moved = (
        west_imr(sex, west_level(sex, life_expectancy=float(expectancy) + shift))
        for shift in (0, rounding(expectancy))
    )
    return compare(
        "Table A.32",
        quantity,
        printed,
        imr,
        input_error=abs(moved - imr) + 0.005,  # Table L.3 has two decimals.
        note="Read from Table L.3 at the printed life expectancy.",
        cause=_INFANT[sex],
    )


def _indicators(result: Projection) -> Iterator[Row]:
    table = _table("indicators")
    for name, row in table.iterrows():
        kind = str(name).split("_")[0]
        for year, text in row.items():
            quantity = f"{name}, {year}"
            if name == f"{kind}_total":
                sexes = table.loc[[f"{kind}_{sex}" for sex in SEXES], str(year)]
                mean = sexes.astype(float).to_numpy() @ [100 / 206, 106 / 206]
                error = sexes.map(rounding).max()
                yield compare("Table A.32", quantity, text, mean, input_error=error, note=_WEIGHTS)
                continue
            if kind == "imr":
                sex = str(name).removeprefix("imr_")
                yield _infant(quantity, text, sex, table[str(year)][f"e0_{sex}"])
                continue
            computed = result.indicators[str(name)][int(str(year))]
            given = "An input, which the table repeats." if kind in ("tfr", "e0") else ""
            yield compare(
                "Table A.32", quantity, text, computed, note=given, cause=_CAUSES.get(kind, "")
            )


def _population(result: Projection) -> Iterator[Row]:
    for sex, location in zip(SEXES, ("Table A.33", "Table A.34"), strict=True):
        for label, column in _table(sex).items():
            year = int(str(label))
            ours = result.population[sex].xs(year).rename(str) / 1000
            ours["total"] = ours.sum()
            for age, text in column.items():
                causes = [
                    _ADJUSTED,
                    _OLD * (age == "75" and year > 2000),
                    _BETWEEN * (year % 5 > 0),
                ]
                cause = " ".join(filter(None, causes))
                yield compare(location, f"{_group(age)}, {year}", text, ours[str(age)], cause=cause)


def _both_sexes() -> Iterator[Row]:
    male, female, total, appendix = map(_table, (*SEXES, "total", "appendix"))
    added = "The sum of the printed Tables A.33 and A.34."
    for year in total:
        for age, text in total[year].items():
            quantity, key = f"{_group(age)}, {year}", str(age)
            parts = pd.Series([male[year][key], female[year][key]])
            yield _sum("Table A.35", quantity, text, parts, added)
            if age == "total":
                column = appendix[year].drop("total")
                yield _sum("Table L.4", quantity, appendix[year][key], column, "The column's sum.")
            else:
                note = "Repeats Table A.35."
                yield compare("Table L.4", quantity, appendix[year][key], int(text), note=note)


def rows() -> Iterator[Row]:
    """Tables A.32 to A.34 from the printed deck; the others from the printed cells they add up."""
    result = project(example())
    yield from _base()
    yield from _indicators(result)
    yield from _population(result)
    yield from _both_sexes()
