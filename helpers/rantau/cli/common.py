"""The options, exit statuses and wiring that commands share."""

from __future__ import annotations

import math
import re
import sys
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING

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


def add_file(parser: ArgumentParser, what: str = "a CSV, TSV, xlsx or xls table") -> None:
    """Add ``FILE`` and the options that settle how it is read."""
    parser.add_argument("file", type=Path, metavar="FILE", help=what)
    group = parser.add_argument_group("reading FILE, where it is ambiguous")
    group.add_argument(
        "--decimal",
        type=lambda text: {".": "point", ",": "comma"}.get(text, text),
        choices=["point", "comma"],
        help="the decimal mark: point as in 1,234.5 or comma as in 1.234,5",
    )
    group.add_argument("--encoding", metavar="NAME", help="the text's encoding, such as cp1250")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument(
        "--unit",
        help="of the counts: persons, thousands or millions; or by year, as in 1971-1990=thousands",
    )
    group.add_argument(
        "--values",
        metavar="NAME",
        help="what is counted under headings that give only a year or a sex, such as migrants",
    )
    group.add_argument("--year", type=int, help="the one year to read")
    group.add_argument(
        "--total",
        action="append",
        metavar="AREA",
        help="an area that is the sum of others (may be repeated), or none to keep every area",
    )
    group.add_argument(
        "--column",
        action="append",
        type=pair,
        metavar="ROLE=HEADING",
        help="what a column holds, as in population=Banyaknya or ignore=Luas (may be repeated)",
    )
    group.add_argument("--area", metavar="HEADING", help="add up to the places under this heading")
    group.add_argument(
        "--where",
        action="append",
        type=pair,
        metavar="HEADING=VALUE",
        help="read only the rows with this label, as in Semester=2 (may be repeated)",
    )
    group.add_argument(
        "--sum",
        action="append",
        metavar="HEADING",
        help="add up over this label, which counts nobody twice (may be repeated)",
    )
    group.add_argument(
        "--skip",
        action="extend",
        type=_rows,
        metavar="ROWS",
        help="leave out these rows of FILE, as in 7 or 7,20-35 (may be repeated)",
    )


def _rows(text: str) -> list[int]:
    rows: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"(\d{1,7})(?:-(\d{1,7}))?", part.strip())
        if not found or not (span := range(int(found[1]), int(found[2] or found[1]) + 1)):
            raise ArgumentTypeError(f"{part!r} is not a row's number, or a range such as 20-35")
        rows.update(span)
    return sorted(rows)


def pair(text: str) -> tuple[str, str]:
    """The two sides of an option such as ``--where HEADING=VALUE``."""
    left, _, right = (part.strip() for part in text.partition("="))
    if not (left and right):
        raise ArgumentTypeError(f"{text!r} needs a word on each side of =")
    return left, right


def read_file(
    path: Path, args: Namespace, required: Collection[str], optional: Collection[str] | None = None
) -> pd.DataFrame:
    """Read a table with the options of :func:`add_file`, and report the reader's notes.

    Where a command has several tables, an option applies to those that have its heading.
    """
    from rantau.tables import read_table
    from rantau.tables._reader.roles import UnknownHeadingError

    several = any(getattr(args, name, None) for name in ("ages", "flows"))
    absent: list[str] = []
    while True:
        columns: dict[str, list[str]] = {}
        for role, heading in args.column or []:
            columns.setdefault(role.lower(), []).extend({heading} - {*absent})
        try:
            table = read_table(
                path,
                required=required,
                optional=optional,
                decimal=args.decimal,
                encoding=args.encoding,
                sheet=args.sheet,
                unit=args.unit,
                values=args.values,
                year=args.year,
                totals=args.total and [name for name in args.total if name.lower() != "none"],
                columns=columns,
                area=None if args.area in absent else args.area,
                where={h: label for h, label in args.where or [] if h not in absent},
                sum_over=[heading for heading in args.sum or [] if heading not in absent],
                skip=(args.skip or ()) if path == args.file else (),
            )
            break
        except UnknownHeadingError as error:
            if not several:
                raise
            absent.append(error.heading)
            note(path, f"no column is headed {error.heading!r}, so its option is not applied")
    for text in table.attrs.pop("notes"):
        note(path, text)
    if required:  # pandas would copy the headings at every step of a method.
        table.attrs.clear()
    return table


def stated_ages(path: Path, table: pd.DataFrame, values: list[str]) -> pd.DataFrame:
    """The rows of a table that state an age, with notes on the others and on missing `values`."""
    from rantau.tables._reader.body import name_rows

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
