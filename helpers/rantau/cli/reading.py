"""Reading a command's tables, and telling the user what was read."""

import re
import sys
from argparse import Namespace
from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from rantau.cli.common import note
from rantau.cli.reading_options import as_keywords, check_scopes, options_for
from rantau.errors import InputError
from rantau.tables import read_table
from rantau.tables._reader.header.columns import PROVINCE, option, recognise
from rantau.tables._reader.header.find import SeveralSheetsError
from rantau.tables._reader.header.roles import UnknownHeadingError
from rantau.tables._reader.several import join_tables, sheets_with_tables
from rantau.tables._reader.totals.agreement import series_of
from rantau.tables._reader.values.units import parse_unit

# Below these, a population with fractions is in thousands or millions: any area's, and by level.
_FEWEST, _FEWEST_WITH_FRACTIONS = 10, 1000
_FEWEST_BY_LEVEL = {PROVINCE: 100_000, PROVINCE + 1: 10_000}


def read_one(
    path: Path, args: Namespace, required: Collection[str], optional: Collection[str] | None
) -> pd.DataFrame:
    """Read one table, and report on it."""
    options = options_for(args, path)
    if path == args.file:
        check_scopes(args, options["sheet"] or [])
    if len(options["sheet"] or []) > 1:
        raise InputError("--sheet: only project, forecast and tidy read several sheets")
    lenient = any(getattr(args, name, None) for name in ("ages", "flows"))
    table = _read(path, options, lenient, required=required, optional=optional)
    report(path, table)
    _refuse_absurd(path, table, options, bool(required))
    if required:  # pandas would copy the headings at every step of a method.
        table.attrs.clear()
    return table


def read_all(
    args: Namespace,
    required: Collection[str],
    optional: Collection[str] | None,
    *,
    added: bool = False,
    **more: Any,
) -> pd.DataFrame:
    """Read every FILE and each of its chosen sheets into one table, and report on each.

    If the areas are to be `added`, none may contain another.
    """
    sources = [(path, sheet) for path in args.files for sheet in _sheets(args, path)]
    check_scopes(args, [sheet for _, sheet in sources])
    several, tables = len(sources) > 1, []
    for path, sheet in sources:
        options = options_for(args, path, sheet) | {"sheet": sheet and [sheet]}
        own = sheet if sheet and sum(path == other for other, _ in sources) > 1 else None
        name = f"{path}, sheet {own!r}" if own else path
        with advising(own or path, f"sheet {own!r}" if own else None) if several else nullcontext():
            try:
                table = _read(
                    path,
                    options,
                    False,
                    required=required,
                    optional=optional,
                    dated=several,
                    **more,
                )
            except SeveralSheetsError as error:
                raise InputError(f"{error} NAME, or read them all with --sheet all") from None
            report(name, table)
            if added and table.attrs["overlap"] and not options["no_check"]:
                raise InputError(f"{path}: {table.attrs['overlap']}")
            _refuse_absurd(path, table, options, bool(required))
        tables.append((name, table))
    table = join_tables(tables, parse_unit(args.unit)) if several else tables[0][1]
    if required:
        table.attrs.clear()
    return table


def _sheets(args: Namespace, path: Path) -> list[str | None]:
    options = options_for(args, path)
    if [sheet.lower() for sheet in options["sheet"] or []] != ["all"]:
        return options["sheet"] or [None]
    sheets = sheets_with_tables(path, options["encoding"])
    return [*([sheet for sheet in sheets if sheet.lower() == "all"] or sheets)] or [None]


def _refuse_absurd(path: Path, table: pd.DataFrame, options: dict[str, Any], used: bool) -> None:
    """Stop at a population too small to be in persons. To be shown, it may be small if whole."""
    if "population" not in table or options["unit"]:
        return
    people = table["population"]
    if people.max() >= max(_FEWEST_BY_LEVEL.values()) or not people.any() or (people < 0).any():
        return
    if (people % 1 > 0).any():
        level = recognise(table.attrs["columns"].get("area", [""])[0]).level
        fewest = _FEWEST_BY_LEVEL.get(level or 0, _FEWEST_WITH_FRACTIONS)
    else:
        fewest = _FEWEST * used
    largest = people.groupby(series_of(table.filter(["area", "region", "year"]))).sum().max()
    if largest < fewest:
        raise InputError(
            f"{path}: the largest population is {largest:,.6g}, too few to be persons; give its "
            "unit: --unit thousands, --unit millions, or --unit persons if it is right"
        )


def _read(path: Path, options: dict[str, Any], lenient: bool, **more: Any) -> pd.DataFrame:
    """If `lenient`, an option that names a heading may be meant for another table."""
    absent: list[str] = []
    while True:
        try:
            table = read_table(path, **as_keywords(options, absent) | more)
        except UnknownHeadingError as error:
            if not lenient or error.heading in absent:
                raise
            absent.append(error.heading)
        else:
            table.attrs["notes"] += [
                f"no column is headed {heading!r}, so its option is not applied"
                for heading in absent
            ]
            return table


def report(name: object, table: pd.DataFrame) -> None:
    """Say on standard error what was read, and then give the reader's notes."""
    print(f"read: {name}: {table.attrs.pop('summary')}.", file=sys.stderr)
    for text in table.attrs.pop("notes"):
        note(name, text)


def advised(text: str, name: object) -> str:
    """The reader's advice, for a file or sheet that options reach through ``--for``."""
    more = f" (for this table, write {option('--for', name)} before such an option)"
    return text + more * bool(re.search(r" --[a-z]", text))


@contextmanager
def advising(name: object, part: str | None = None) -> Iterator[None]:
    """Add to an error how an option reaches the file or sheet `name`, and its `part` of a file."""
    try:
        yield
    except InputError as error:
        error.args = (advised(str(error) + f" (in {part})" * bool(part), name),)
        raise
