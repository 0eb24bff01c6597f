"""Show a table as the other commands understand it.

Prints CSV with one row for each observation, counts in persons and no totals.
Notes on standard error say which column was taken for what, what was left out, and what was
decided from evidence in FILE. Several files or sheets, such as one for each year, become one table.
"""

import io
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from rantau.cli.common import Status, add_file, note
from rantau.cli.results import deliver_table

EXAMPLE = "rantau tidy download.xlsx > population.csv"
_MAIN_ROLES = ("area", "year", "sex", "age", "population", "migrants")


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser, several=True)
    parser.add_argument(
        "--xlsx", type=Path, metavar="NEW.xlsx", help="also write the table as an Excel workbook"
    )


def run(args: Namespace) -> Status:
    from rantau.cli.reading import read_all
    from rantau.tables.results.write import csv_text

    table = read_all(args, [], None)
    for text in _roles(table.attrs["columns"], list(table)):
        note(args.file, text)
    if args.xlsx:
        deliver_table(args, table)
    for name in table.select_dtypes("float"):
        table[name] = table[name].map(_number, na_action="ignore")
    if "age" in table:
        table["age"] = table["age"].astype(object).fillna("TT")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(csv_text(table))
    return Status.DONE


def _roles(taken: dict[str, list[str]], names: list[str]) -> Iterator[str]:
    from rantau.tables._reader.header.columns import ROLES

    for name in names:
        if name in ROLES and (headings := taken.get(name)):
            last = f" to {headings[-1]!r} ({len(headings)} columns)" * (len(headings) > 1)
            yield f"{name} is read from {headings[0]!r}{last}"
    if absent := [role for role in _MAIN_ROLES if role not in names]:
        yield f"not found: {', '.join(absent)}; --column ROLE=HEADING names a column"


def _number(value: float) -> str:
    """Three decimals get a fourth, so that no reader takes them for thousands."""
    text = f"{value:.15g}"
    return text + "0" if text[-4:-3] == "." and "e" not in text else text
