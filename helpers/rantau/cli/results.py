"""Putting a command's results into ``--out``: with a workbook, and never over another command's."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from rantau.cli.common import add_out, note
from rantau.errors import InputError

#: All the files of those commands that share a file's name with another.
FILES = {
    "schedule": (
        *("parameters.csv", "curves.csv", "measures.csv", "classes.csv", "diagnostics.csv"),
        *("comparison.csv", "posterior.nc", "schedules.png"),
    ),
    "regress": (
        *("coefficients.csv", "predictions.csv", "diagnostics.csv", "predicted_totals.csv"),
        *("predicted_ages.csv", "posterior.nc", "coefficients.png"),
    ),
    "project": (
        *("population.csv", "variant_population.csv", "indicators.csv"),
        *("variant_indicators.csv", "totals.csv", "assumptions.csv", "assumptions_by_age.csv"),
        *("past_errors.csv", "scores.csv", "projection.png", "areas.png"),
    ),
    "multiregional": (
        *("population.csv", "life_expectancy.csv", "life_table.csv", "stable.csv"),
        *("flows_by_age.csv", "multiregional.png"),
    ),
}
_WORKBOOK = "rantau_{}.xlsx"


def add_results(parser: ArgumentParser) -> None:
    """Add ``--out`` and ``--xlsx``."""
    add_out(parser)
    parser.add_argument(
        "--xlsx", action="store_true", help="also write the tables as one Excel workbook"
    )


def deliver(args: Namespace, files: Mapping[str, Any], inputs: Sequence[Path] = ()) -> str:
    """Write `files` as :func:`rantau.tables.write_results` does, and return a line that says so."""
    import pandas as pd

    from rantau.tables.results.write import replace_results

    files, workbook = dict(files), _WORKBOOK.format(args.command)
    if args.xlsx:
        from rantau.tables.results.spreadsheet import write_workbook

        tables = {Path(name).stem: t for name, t in files.items() if isinstance(t, pd.DataFrame)}
        files[workbook] = partial(write_workbook, tables)
    elif _movable(args.out / workbook, inputs):
        files[workbook] = None  # An earlier run's would contradict the new tables.
    aside: dict[str, str] = {}
    notes = []
    for other in FILES:
        if other != args.command and (names := _in_the_way(args, other, inputs)):
            places = (f"earlier_{other}" + f"_{n}" * (n > 1) for n in count(1))
            place = next(place for place in places if not (args.out / place).exists())
            aside |= dict.fromkeys(names, place)
            notes.append(f"the results of rantau {other} are moved to {args.out / place}")
    replace_results(args.out, files, inputs, aside)
    for text in notes:
        note(args.out, f"{text}, since some of their files have the same names as these")
    return f"Wrote to {args.out}: {', '.join(name for name in files if files[name] is not None)}"


def deliver_table(args: Namespace, table: Any) -> None:
    """Write a tidy table to the workbook that ``--xlsx`` names, in a form that is read back."""
    from rantau.tables.results.spreadsheet import write_workbook
    from rantau.tables.results.write import write_results

    if args.xlsx.exists():
        raise InputError(f"--xlsx: {args.xlsx} exists, and would be lost; name a new file")
    if "age" in table:
        table = table.assign(age=table["age"].astype(object).fillna("TT"))
    write_results(args.xlsx.parent, {args.xlsx.name: partial(write_workbook, {"tidy": table})})


def _movable(path: Path, inputs: Sequence[Path]) -> bool:
    return path.is_file() and not any(given.exists() and path.samefile(given) for given in inputs)


def _in_the_way(args: Namespace, other: str, inputs: Sequence[Path]) -> list[str]:
    """The files in ``--out`` that `other` wrote, if this command uses any of its names."""
    if not (shared := set(FILES[other]).intersection(FILES.get(args.command, ()))):
        return []
    names = [n for n in (*FILES[other], _WORKBOOK.format(other)) if _movable(args.out / n, inputs)]
    authors = {name: _author(args.out / name) for name in names if name in shared}
    names = [name for name in names if authors.get(name) != args.command]
    # One file with a common name, such as indicators.csv, may well be the user's own.
    telling = set(names) - {"totals.csv", "assumptions.csv"}  # These are names for inputs too.
    return names if len(telling) > 1 or other in authors.values() else []


def _author(path: Path) -> str | None:
    """The command that wrote a file of a shared name, by its content: a folder keeps no record."""
    try:
        if path.suffix == ".nc":
            import h5py

            with h5py.File(path) as file:
                stamp = str(file.attrs.get("format"))
            return next((c for c in ("schedule", "regress") if f"rantau {c}" in stamp), None)
        with path.open(encoding="utf-8-sig", errors="replace") as text:
            headings = text.readline(10_000).strip().split(",")
    except (OSError, KeyError, RuntimeError):
        return None
    if path.name == "population.csv":
        return "multiregional" if "region" in headings else "project" if "sex" in headings else None
    return "schedule" if "area" in headings else "regress" if "converged" in headings else None
