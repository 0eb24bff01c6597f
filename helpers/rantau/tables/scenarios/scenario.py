"""Reading a projection's scenario from a TOML file or a FIVSIN deck."""

import math
import re
import tomllib
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from rantau.errors import InputError
from rantau.projection.cohort.scenario import (
    FERTILE_AGES,
    MIGRATION_AGES,
    SEXES,
    Scenario,
    by_age,
    period_starts,
)
from rantau.tables._reader.files.kinds import check_text, workbook_kind
from rantau.tables._reader.files.text import decode
from rantau.tables._reader.header.columns import count_unit
from rantau.tables._reader.values.numbers import readings
from rantau.tables.results.write import Location
from rantau.tables.scenarios.fivsin import is_deck, parse_deck

VERSION = 1

_BY_SEX = dict.fromkeys(SEXES)
_ASSUMPTIONS: dict[str, Any] = {
    "fertility": dict.fromkeys(["tfr", "pattern", "boys_per_100_girls"]),
    "mortality": {"life_expectancy": _BY_SEX, "survival": _BY_SEX},
    "migration": {"net_per_1000": _BY_SEX, "age": None},
}
_KEYS: dict[str, Any] = {
    **dict.fromkeys(["version", "name", "start_year", "end_year"]),
    "population": {"unit": None, **_BY_SEX},
    **_ASSUMPTIONS,
}
# One word, so that "ten thousands" is not taken for thousands.
_UNIT = r"\s*(in |dalam )?\S+( jiwa| orang| persons)?\s*"


class _KeyFault(Exception):
    """A dotted key, as a tuple, and what is wrong with it."""


def read_scenario(path: Location, *, encoding: str | None = None) -> Scenario:
    """Read a TOML scenario or a FIVSIN deck (Badan Pusat Statistik 2010, section A.5).

    The book's page on file formats describes both.

    Parameters
    ----------
    path
        The file. Its content tells which kind it is, whatever its name.
    encoding
        The text's encoding, such as ``"cp1250"``. By default it is detected.

    Returns
    -------
    Scenario
        The base scenario, with its ``variants``. The population is in persons.

    Examples
    --------
    >>> from rantau.tables.paths import book_root
    >>> scenario = read_scenario(book_root() / "data/examples/yogyakarta.toml")
    >>> scenario.name, scenario.end_year, list(scenario.variants)
    ('DI Yogyakarta', 2035, ['no migration', 'replacement fertility'])
    """
    notes: list[str] = []
    try:
        if workbook_kind(data := Path(path).read_bytes()):
            raise InputError("this is a workbook, but a scenario is a TOML file or a FIVSIN deck")
        check_text(text := decode(data, encoding, notes))
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        scenario = parse_deck(text) if is_deck(text) else _parse(text)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return replace(scenario, notes=(*notes, *scenario.notes))


def _load(text: str) -> dict[str, Any]:
    document = _lowered(tomllib.loads(text), _KEYS | {"variants": None})
    if isinstance(variants := document.get("variants"), dict):
        document["variants"] = {name: _lowered(v, _ASSUMPTIONS) for name, v in variants.items()}
    return document


def _lowered(table: Any, known: dict[str, Any] | None) -> Any:
    """`table` with its `known` keys in lower case. A key that is given twice is left as it is."""
    if not known or not isinstance(table, dict):
        return table
    lowered: dict[str, Any] = {}
    for name, value in table.items():
        if name.lower() in known and name.lower() not in table.keys() | lowered.keys():
            name = name.lower()
        lowered[name] = _lowered(value, known.get(name))
    return lowered


def _unquoted(value: Any) -> Any:
    """The number that is meant by one in quotation marks, unless its decimal mark is in doubt."""
    if isinstance(value, str) and value.strip()[-1:].isdigit():
        found = set(readings(value.strip()).values())
        value = found.pop() if len(found) == 1 else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _parse(text: str) -> Scenario:
    try:
        document = _load(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"neither a FIVSIN deck nor a valid TOML scenario: {error}") from None
    if "version" not in document:
        raise InputError(f"a scenario must begin with the line: version = {VERSION}")
    variant: tuple[str, ...] = ()
    try:
        if type(version := _unquoted(document["version"])) is not int or version != VERSION:
            cause = f"is {version!r}, but this release of Rantau reads only version {VERSION}"
            raise _KeyFault(("version",), cause)
        changes = document.pop("variants", {})
        if not isinstance(changes, dict):
            raise _KeyFault(("variants",), "must be a table, such as [variants.low.fertility]")
        _check_keys(document, _KEYS)
        base, variants = _scenario(document), {}
        for name, change in changes.items():
            variant = ("variants", name)
            _check_keys(change, _ASSUMPTIONS)
            variants[name] = _scenario(_changed(document, change))
    except _KeyFault as fault:
        key = (*variant, *fault.args[0])
        raise InputError(f"{_line(text, key)}{'.'.join(key)} {fault.args[1]}") from None
    return replace(base, variants=variants)


def _line(text: str, key: tuple[str, ...]) -> str:
    """Where a key is set. The parser keeps no lines, so it is given ever more of them."""
    lines, complete = text.split("\n"), 0
    for count in range(1, len(lines) + 1):
        try:
            part = _load("\n".join(lines[:count]))
        except tomllib.TOMLDecodeError:
            continue
        if _find(part, key) is not None:
            return f"line {complete + 1}: "
        complete = count
    return ""


def _find(table: Any, key: tuple[str, ...]) -> Any:
    for name in key:
        table = table.get(name) if isinstance(table, dict) else None
    return table


def _check_keys(table: Any, known: dict[str, Any], key: tuple[str, ...] = ()) -> None:
    if not isinstance(table, dict):
        raise _KeyFault(key, f"must be a table, with keys from: {', '.join(known)}")
    for name, value in table.items():
        if name not in known:
            near = get_close_matches(name.lower(), known, 1)
            hint = f"did you mean {near[0]}?" if near else f"the keys here are {', '.join(known)}"
            raise _KeyFault((*key, name), f"is an unknown key; {hint}")
        if known[name]:
            _check_keys(value, known[name], (*key, name))


def _changed(base: dict[str, Any], change: dict[str, Any]) -> dict[str, Any]:
    """`base` with a variant's keys. The variant's kind of mortality displaces the other kind."""
    merged = dict(base)
    for name, value in change.items():
        old = base.get(name, {})
        if name == "mortality" and value:
            old = {kind: old[kind] for kind in value if kind in old}
        nested = isinstance(value, dict) and isinstance(old, dict)
        merged[name] = _changed(old, value) if nested else value
    return merged


def _scenario(document: dict[str, Any]) -> Scenario:
    start, end = (_typed(document, (name,), int, "a year") for name in ("start_year", "end_year"))
    years = period_starts(start, end)
    unit = _typed(document, ("population", "unit"), str, "text", "persons")
    if not (factor := count_unit(unit)) or not re.fullmatch(_UNIT, unit, re.IGNORECASE):
        cause = f'must be "persons", "thousands" or "millions", not {unit!r}'
        raise _KeyFault(("population", "unit"), cause)
    groups = len(_typed(document, ("population", "male"), list, "a list by age"))
    people = {
        sex: _row(_needed(document, ("population", sex)), ("population", sex), groups)
        for sex in SEXES
    }
    patterns = _rows(document, ("fertility", "pattern"), years, len(FERTILE_AGES))
    ratio = ("fertility", "boys_per_100_girls")
    mortality = document.get("mortality", {})
    if len(mortality) != 1:
        raise _KeyFault(("mortality",), "needs either life_expectancy or survival, and not both")
    expectancy = None
    if "life_expectancy" in mortality:
        paths = {
            sex: _path(document, ("mortality", "life_expectancy", sex), years) for sex in SEXES
        }
        expectancy = pd.DataFrame(paths)
    age = _find(document, ("migration", "age"))
    if age is not None and str(age).lower() not in MIGRATION_AGES:
        raise _KeyFault(("migration", "age"), f'must be "current" or "end", not {age!r}')
    return Scenario(
        name=_typed(document, ("name",), str, "text", ""),
        start_year=start,
        end_year=end,
        population=factor * by_age(people),
        tfr=_path(document, ("fertility", "tfr"), years),
        fertility_pattern={year: pd.Series(row, FERTILE_AGES) for year, row in patterns.items()},
        boys_per_100_girls=_number(_needed(document, ratio, Scenario.boys_per_100_girls), ratio),
        life_expectancy=expectancy,
        survival=_tables(document, ("mortality", "survival"), years, groups + 1),
        net_migration=_tables(document, ("migration", "net_per_1000"), years, groups),
        migration_age=age and age.lower(),
    )


def _needed(document: dict[str, Any], key: tuple[str, ...], default: Any = None) -> Any:
    if (value := _find(document, key)) is None and default is None:
        raise _KeyFault(key, "is missing")
    return default if value is None else value


def _typed(
    document: dict[str, Any], key: tuple[str, ...], kind: type, what: str, default: Any = None
) -> Any:
    value = _needed(document, key, default)
    if kind is int:
        value = _unquoted(value)
    elif kind is str and type(value) is int:
        value = str(value)
    if type(value) is not kind:
        raise _KeyFault(key, f"must be {what}, not {value!r}")
    return value


def _number(value: Any, key: tuple[str, ...]) -> float:
    if type(number := _unquoted(value)) not in (int, float) or not abs(number) < math.ldexp(1, 53):
        raise _KeyFault(key, f"has {value!r} where a number is needed, such as 1234.5")
    return float(number)


def _row(values: Any, key: tuple[str, ...], count: int) -> list[float]:
    """A list by age, for which a bare 0 may stand."""
    if type(values) is not bool and _unquoted(values) == 0:
        values = [0] * count
    if not isinstance(values, list) or len(values) != count:
        found = len(values) if isinstance(values, list) else repr(values)
        first = ": one for births, then one for each group" * ("survival" in key)
        raise _KeyFault(key, f"needs a list of {count} values by age, not {found}{first}")
    return [_number(value, key) for value in values]


def _each_period(values: list[Any], key: tuple[str, ...], years: range) -> dict[int, Any]:
    # Extra values are refused too: [1,4] with a decimal comma would pass for a TFR of 1.
    if len(values) != len(years):
        raise _KeyFault(
            key,
            f"has {len(values)} entries, but {years.start} to {years.stop} needs {len(years)}: "
            "give one for each five-year period, or one for all without the outer brackets",
        )
    return dict(zip(years, values, strict=True))


def _path(document: dict[str, Any], key: tuple[str, ...], years: range) -> pd.Series:
    value = _needed(document, key)
    values = _each_period(value if isinstance(value, list) else [value] * len(years), key, years)
    return pd.Series({year: _number(v, key) for year, v in values.items()}).rename_axis("year")


def _rows(
    document: dict[str, Any], key: tuple[str, ...], years: range, count: int
) -> dict[int, list[float]]:
    value = _needed(document, key)
    nested = isinstance(value, list) and any(isinstance(row, list) for row in value)
    rows = _each_period(value if nested else [value] * len(years), key, years)
    return {year: _row(row, key, count) for year, row in rows.items()}


def _tables(
    document: dict[str, Any], key: tuple[str, ...], years: range, count: int
) -> dict[int, pd.DataFrame] | None:
    if _find(document, key) is None:
        return None
    rows = {sex: _rows(document, (*key, sex), years, count) for sex in SEXES}
    return {year: by_age({sex: rows[sex][year] for sex in SEXES}) for year in years}
