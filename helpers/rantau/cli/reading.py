"""Reading a command's tables, and telling the user what was read."""

import re
from argparse import Namespace
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from rantau.cli.common import note
from rantau.cli.reading_options import as_keywords, check_scopes, options_for
from rantau.errors import InputError
from rantau.tables import read_table
from rantau.tables._reader.columns import option
from rantau.tables._reader.roles import UnknownHeadingError


def read_one(
    path: Path,
    args: Namespace,
    required: Collection[str],
    optional: Collection[str] | None,
    **more: Any,
) -> pd.DataFrame:
    """Read one table, and report on it."""
    options = options_for(args, path)
    if path == args.file:
        check_scopes(args, options["sheet"] or [])
    lenient = any(getattr(args, name, None) for name in ("ages", "flows"))
    table = _read(path, options, lenient, required=required, optional=optional, **more)
    report(path, table)
    if required:  # pandas would copy the headings at every step of a method.
        table.attrs.clear()
    return table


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


def report(path: Path, table: pd.DataFrame) -> None:
    """Give the reader's notes."""
    for text in table.attrs.pop("notes"):
        note(path, text)


def advised(text: str, name: object) -> str:
    """The reader's advice, for a file or sheet that options reach through ``--for``."""
    more = f" (for this table, write {option('--for', name)} before such an option)"
    return text + more * bool(re.search(r" --[a-z]", text))


@contextmanager
def advising(name: object) -> Iterator[None]:
    """Add to an error how an option reaches the file or sheet `name`."""
    try:
        yield
    except InputError as error:
        error.args = (advised(str(error), name),)
        raise
