"""Section A.5 of the guide: the projection's input, its indicators and its population."""

from collections.abc import Iterator

import pandas as pd

from rantau.projection.cohort import Projection, project
from rantau.projection.cohort.scenario import SEXES
from rantau.projection.vital.mortality import west_imr, west_level
from rantau.tables import load
from rantau_book.bps2010.yogyakarta_projection import along_cohorts, example, with_newborn_migration
from rantau_book.ledger.checks import Row, compare, of_kind, rounding

CHAPTER = "cohort_component"

_ADJUSTED = (
    "The printed table departs from its own input, Table A.28, already in 2000. That fits the "
    "scaling to the national projection that section A.5 describes, whose totals are not given."
)
_OLD = (
    "FIVSIN's survival ratio for the open group is not printed; ours follows from life expectancy."
)
_BETWEEN = "FIVSIN's rule for years between steps is not printed."
_COHORTS = "Interpolated along cohorts, as these tables suggest; rantau project is smoother."
_TABLES = "FIVSIN's own life tables are not printed; we interpolate Tables L.1 to L.3."
_WEIGHTS = "The sexes are weighted 100 boys to 106 girls, as in Table A.25a."
_RATES = (
    "FIVSIN's life tables and its way of counting deaths and migrants are not printed. We count "
    "migrants at the end of the period, and divide by the mean of its first and last populations."
)
_NEWBORN = "The newborn take half the migration that we otherwise give them, as these rates imply."
_MEN = "The guide takes men as the total less women, so the cell carries two roundings."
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
    migration = with_newborn_migration(0.5)["net_migration_rate"]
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
                yield from of_kind(
                    "method", _infant(quantity, text, sex, table[str(year)][f"e0_{sex}"])
                )
                continue
            computed = result.indicators[str(name)][int(str(year))]
            note = "An input, which the table repeats." if kind in ("tfr", "e0") else ""
            if kind == "net":
                computed, note = migration[int(str(year))], _NEWBORN
            cause = _CAUSES.get(kind, "")
            cell = compare("Table A.32", quantity, text, computed, note=note, cause=cause)
            if kind in ("tfr", "grr", "e0") or (kind, year) == ("percent", "2000"):
                yield cell
            else:
                yield from of_kind("method" if kind == "nrr" else "recovered", cell)


def _population() -> Iterator[Row]:
    people = along_cohorts()
    people["total"] = people.sum(axis=1)
    for sex, number in {"male": 33, "female": 34, "total": 35}.items():
        for label, column in _table(sex).items():
            year = int(str(label))
            ours = people[sex].xs(year).rename(str) / 1000
            ours["total"] = ours.sum()
            for age, text in column.items():
                causes = [
                    _ADJUSTED,
                    _OLD * (age == "75" and year > 2000),
                    _BETWEEN * (year % 5 > 0),
                ]
                row = compare(
                    f"Table A.{number}",
                    f"{_group(age)}, {year}",
                    text,
                    ours[str(age)],
                    input_error=0.5 * (sex == "male"),
                    note=" ".join([_MEN] * (sex == "male") + [_COHORTS] * (year % 5 > 0)),
                    cause=" ".join(filter(None, causes)),
                )
                # A cohort's migration rate, and the years between steps, were read off the tables.
                yield from of_kind("recovered" if year > 2000 else "arithmetic", row)


def _appendix() -> Iterator[Row]:
    total, appendix = _table("total"), _table("appendix")
    for year in total:
        for age, text in appendix[year].items():
            quantity = f"{_group(age)}, {year}"
            if age == "total":
                column = appendix[year].drop("total")
                yield _sum("Table L.4", quantity, text, column, "The column's sum.")
            else:
                repeated = int(total[year][str(age)])
                yield compare("Table L.4", quantity, text, repeated, note="Repeats Table A.35.")


def rows() -> Iterator[Row]:
    """Tables A.32 to A.35 from the printed deck; the others from the printed cells they add up."""
    result = project(example())
    for part in (_base(), _indicators(result), _population(), _appendix()):
        yield from of_kind("arithmetic", part)
