"""The options, exit statuses and wiring that commands share."""

from __future__ import annotations

import math
import sys
import warnings
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rantau.cli.reading_options import add_reading_options
from rantau.cli.reading_options import pair as pair
from rantau.errors import FitWarning, InputError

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


def add_first_age(parser: ArgumentParser) -> None:
    """Add ``--first-age``."""
    parser.add_argument(
        "--first-age",
        type=int,
        metavar="AGE",
        help="fit schedules from this age on; 0 keeps every row (default: leave out ages that "
        "are zero by definition, as 0 to 4 are in five-year counts)",
    )


def add_weight(parser: ArgumentParser) -> None:
    """Add ``--weight``."""
    parser.add_argument(
        "--weight",
        type=_weight,
        default=1.0,
        metavar="W",
        help="for weighted counts, the people that one respondent stands for (default: 1)",
    )


def _weight(text: str) -> float:
    try:
        weight = float(text)
    except ValueError:
        weight = math.nan
    if not 0 < weight < math.inf:
        raise ArgumentTypeError(f"{text!r} is not a number above 0, such as 20 or 12.5")
    return weight


class _Files(Action):
    def __call__(self, parser: Any, args: Namespace, paths: Any, flag: Any = None) -> None:
        args.file, args.files = paths[0], paths


def add_file(
    parser: ArgumentParser, what: str = "a CSV, TSV, xlsx or xls table", *, several: bool = False
) -> None:
    """Add ``FILE`` and the options that settle how it is read.

    ``args.files`` lists the files, of which there may be `several`, and ``args.file`` is the first.
    """
    parser.add_argument(
        "file", type=Path, action=_Files, nargs="+" if several else 1, metavar="FILE", help=what
    )
    add_reading_options(parser)


def read_file(
    path: Path, args: Namespace, required: Collection[str], optional: Collection[str] | None = None
) -> pd.DataFrame:
    """Read a table with the options of :func:`add_file`, and say what was read.

    Where a command has several tables, an option applies to those that have its heading.
    """
    from rantau.cli.reading import read_one

    return read_one(path, args, required, optional)


def stated_ages(path: Path, table: pd.DataFrame, values: list[str]) -> pd.DataFrame:
    """The rows of a table that state an age, with notes on the others and on missing `values`."""
    from rantau.tables._reader.values.body import name_rows

    if (unstated := table["age"].isna()).any():
        note(path, f"left out, as the age is not stated: {name_rows(table.index[unstated])}")
    if (gaps := table[values].isna().any(axis=1) & ~unstated).any():
        note(path, f"missing values in {name_rows(table.index[gaps])}; write 0 for none")
    return table[~unstated].filter(["area", "sex", "age", "width", *values])


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each distinct warning once on standard error, as one line with no Python source."""
    shown: set[str] = set()

    def show(message: Warning | str, *args: object, **options: object) -> None:
        if (text := " ".join(str(message).split())) not in shown:
            shown.add(text)
            print(f"warning: {text}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=FutureWarning, module="arviz")
        warnings.simplefilter("always", FitWarning)
        warnings.showwarning = show
        yield


def note(path: object, text: str) -> None:
    """Tell the user, on standard error, how their file was understood."""
    print(f"note: {path}: {text}", file=sys.stderr)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Add a file's name to the errors of a method, which knows only its rows."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
