"""The unit of counts: from a heading, a title or an option, and checked from year to year."""

import re
from dataclasses import replace

import pandas as pd

from rantau.errors import InputError
from rantau.tables._reader.files.text import folded
from rantau.tables._reader.header.columns import (
    COUNTS,
    MILLIONS,
    NAMES,
    THOUSANDS,
    Column,
    count_unit,
)
from rantau.tables._reader.totals.agreement import series_of

_STATED = re.compile(rf"(?:\(|\[|\bdalam |\bin |\bsatuan |[:,] ?|^)['x× ]*({THOUSANDS}|{MILLIONS})")
_JUMP = 200
# More people than there will be in the world, in any country, and in Indonesia.
_WORLD, _COUNTRY, _INDONESIA = 2e10, 2e9, 5e8
# Far more than in the median province, kabupaten, kecamatan and village, by level.
_MEDIAN = {1: 1e8, 2: 2e7, 3: 2e6, 4: 3e5}


def parse_unit(text: str | None) -> dict[int | None, float]:
    """The factor that ``--unit`` gives each year, or under None the whole table.

    >>> parse_unit("persons,2019-2020=thousands")
    {None: 1.0, 2019: 1000.0, 2020: 1000.0}
    """
    factors: dict[int | None, float] = {}
    for part in folded(text).replace(" ", "").split(",") if text else []:
        found = re.fullmatch(r"(?:(\d{4})(?:-(\d{4}))?=)?(\w+)", part)
        if not found or not (factor := count_unit(found[3])):
            raise InputError(
                f"--unit: {part!r} is not persons, thousands or millions, "
                "or one of them for some years, as in 1971-1990=thousands"
            )
        years = range(int(found[1]), int(found[2] or found[1]) + 1) if found[1] else [None]
        factors |= dict.fromkeys(years, factor)
    return factors


def stated_unit(text: str) -> float | None:
    """The factor of a title such as ``Population (millions)``."""
    return count_unit(found[1]) if (found := _STATED.search(folded(text))) else None


def settle_units(
    chosen: dict[int, Column], texts: list[str], option: dict[int | None, float], notes: list[str]
) -> dict[int, Column]:
    """Give each count its unit: the option's, its heading's, or that of the titles and notes."""
    counts = {p: column for p, column in chosen.items() if column.name in COUNTS}
    bare = [p for p, column in counts.items() if not column.stated and column.year not in option]
    found = {count_unit(m[1]): text for text in texts for m in _STATED.finditer(folded(text))}
    factors = {p: option.get(c.year, option.get(None)) for p, c in counts.items()}
    if bare and None not in option and not any(c.name == "unit" for c in chosen.values()):
        # A total shares the unit that its parts state, and they share the total's.
        for position in bare:
            own = counts[position]
            kin = {
                c.scale
                for c in counts.values()
                if c.stated and (c.name, c.year) == (own.name, own.year)
            }
            if len(kin) == 1:
                factors[position] = kin.pop()
        bare = [position for position in bare if factors[position] is None]
        names = {counts[position].name for position in bare}
        claimed = {c.scale for c in counts.values() if c.stated and c.name not in names}
        if bare and not set(found) <= claimed:
            factor, text = next(iter(found.items()))
            if len(found) > 1 or len(names) > 1:
                raise InputError(
                    f"{text[:120]!r} gives a unit, but not which columns it is for; add --unit "
                    "for all of them, or put it in each heading, as in 'Penduduk (ribu)'"
                )
            notes.append(f"counts are multiplied by {factor:,.0f}, because of {text[:120]!r}")
            factors |= dict.fromkeys(bare, factor)
    if stated := [c for p, c in counts.items() if c.scale != 1 and not factors[p]]:
        notes.append(f"counts are turned into persons from the unit in {stated[0].heading!r}")
    return chosen | {p: replace(counts[p], scale=f) for p, f in factors.items() if f}


def note_fractions(numbers: dict[Column, pd.Series], notes: list[str]) -> None:
    """Note parts of persons, which suggest a unit that the file does not state."""
    bare = [c for c in numbers if c.name == "population" and not c.stated and c.scale == 1]
    if any((numbers[column] % 1 > 0).any() for column in bare):
        notes.append("the population has fractions; if it is in thousands, add --unit thousands")


def check_size(table: pd.DataFrame, keys: list[str], unit: str | None, level: int | None) -> None:
    """Refuse an impossible population. `unit` is any doubtful text that multiplied it."""
    if "population" not in table:
        return
    people = table["population"].where(table["sex"] != "total") if "sex" in table else None
    people = table["population"] if people is None or people.isna().all() else people
    # Rows that no label tells apart may be years, and are not added.
    if not unit and people.notna().any():
        people = people.mask(table.duplicated(keys) if keys else people.index != people.idxmax())
    indonesian = bool(unit and re.search("ribu|juta", folded(unit)))

    def sums(*over: str) -> pd.Series:
        kept = [key for key in keys if key not in ("age", "width", "sex", *over)]
        return people.groupby(series_of(table[kept])).transform("sum")

    sizes, limit = sums(), _COUNTRY if unit else _WORLD
    if indonesian and sizes.median() > _MEDIAN.get(level or 0, _INDONESIA):
        limit = 0
    elif indonesian:
        sizes, limit = sums(*NAMES), _INDONESIA
    if sizes.max() > limit:
        raise InputError(
            f"row {sizes.idxmax()}: the population comes to {sizes.max():,.0f}, which is impossible"
            + (f", because of the unit in {unit[:120]!r}" if unit else "")
            + "; give the true unit, as in --unit persons"
        )


def check_years(
    table: pd.DataFrame, labels: list[str], option: dict[int | None, float], notes: list[str]
) -> None:
    """Refuse a population that changes hundreds of times over between one year and the next."""
    if not {"year", "population"} <= set(table):
        return
    rows = table[table["population"] > 0].reset_index().sort_values("year", kind="stable")
    keys = [rows[name] for name in labels if name != "year"]
    series = rows.groupby(keys or [pd.Series(0, rows.index)], dropna=False)
    before = series[["year", "population"]].shift()
    ratio = rows["population"] / before["population"]
    compared = (before["year"] < rows["year"]) & ~(
        rows["year"].isin(list(option)) & before["year"].isin(list(option))
    )
    jumps = compared & ((ratio > _JUMP) | (ratio < 1 / _JUMP))
    if not jumps.any():
        return
    general = jumps & (jumps[compared].groupby(rows["year"]).transform("mean") >= 0.5).reindex(
        rows.index, fill_value=False
    )
    first = (general if general.any() else jumps).idxmax()
    earlier, later = int(before["year"][first]), int(rows["year"][first])
    text = (
        f"row {rows['row'][first]}: the population goes from {before['population'][first]:.10g} "
        f"in {earlier} to {rows['population'][first]:.10g} in {later}, so the unit may have changed"
    )
    if general.any():
        small, large = (earlier, later) if ratio[first] > 1 else (later, earlier)
        raise InputError(
            f"{text}; give the years' units, as in --unit {small}=thousands,{large}=persons "
            "(a range such as 1971-1990 names several)"
        )
    notes.append(text)
