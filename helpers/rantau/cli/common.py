"""The options, exit statuses and wiring that commands share."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING

from rantau.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


class Status(IntEnum):
    """Exit statuses. The last two are the shell's own for their signals."""

    DONE = 0
    VERDICT_CHANGED = 1
    BAD_INPUT = 2
    FIT_FAILED = 3
    INTERRUPTED = 130
    PIPE_CLOSED = 141


def add_out(parser: ArgumentParser, default: str = "results") -> None:
    """Add ``--out``."""
    parser.add_argument(
        "--out",
        type=Path,
        default=default,
        metavar="DIR",
        help="folder to write into (default: %(default)s)",
    )


def add_seed(parser: ArgumentParser) -> None:
    """Add ``--seed``."""
    parser.add_argument(
        "--seed",
        type=_seed,
        default=0,
        metavar="N",
        help="the same seed gives the same result (default: %(default)s)",
    )


def _seed(text: str) -> int:
    if not text.isdecimal() or int(text) >= 2**32:
        raise ArgumentTypeError(f"{text!r} is not a whole number from 0 to {2**32 - 1}")
    return int(text)


def add_file(parser: ArgumentParser) -> None:
    """Add ``FILE`` and the options that settle how it is read."""
    parser.add_argument("file", type=Path, metavar="FILE", help="a CSV, TSV, xlsx or xls table")
    group = parser.add_argument_group("reading FILE, where it is ambiguous")
    group.add_argument(
        "--decimal",
        type=lambda text: {".": "point", ",": "comma"}.get(text, text),
        choices=["point", "comma"],
        help="the decimal mark: point as in 1,234.5 or comma as in 1.234,5",
    )
    group.add_argument("--encoding", metavar="NAME", help="the text's encoding, such as cp1250")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")


def read_file(
    path: Path, args: Namespace, required: Collection[str], optional: Collection[str] | None = None
) -> pd.DataFrame:
    """Read a table with the options of :func:`add_file`, and report the reader's notes."""
    from rantau.tables import read_table

    table = read_table(
        path,
        required=required,
        optional=optional,
        decimal=args.decimal,
        encoding=args.encoding,
        sheet=args.sheet,
    )
    for text in table.attrs.pop("notes"):
        note(path, text)
    return table


def note(path: Path, text: str) -> None:
    """Tell the user, on standard error, how their file was understood."""
    print(f"note: {path}: {text}", file=sys.stderr)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Add a file's name to the errors of a method, which knows only its rows."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
