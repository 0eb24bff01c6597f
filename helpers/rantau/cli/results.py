"""Putting a command's results into ``--out``: with a workbook, and never over another's file."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rantau.cli.common import add_out, note
from rantau.errors import InputError

if TYPE_CHECKING:
    from rantau.tables.results.swap import Swap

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
    """Write `files` as :func:`rantau.tables.write_results` does, and return a line that says so.

    They replace all of this command's earlier results. Any other file in their way is set aside.
    """
    import pandas as pd

    from rantau.tables.results.write import replacing

    names = {*files, _WORKBOOK.format(args.command)}
    files = {name: content for name, content in files.items() if content is not None}
    if args.xlsx:
        from rantau.tables.results.spreadsheet import write_workbook

        tables = {Path(name).stem: t for name, t in files.items() if isinstance(t, pd.DataFrame)}
        files[_WORKBOOK.format(args.command)] = partial(write_workbook, tables)
    with replacing(args.out, files, inputs) as swap:
        notes = _make_room(swap, args.command, names, inputs)
    for text in notes:
        note(args.out, text)
    return f"Wrote to {args.out}: {', '.join(files)}"


def _make_room(swap: Swap, command: str, names: set[str], inputs: Sequence[Path]) -> list[str]:
    """Decide what becomes of the folder's files, and return the notes that say so.

    Only a file that `command` wrote, and that nobody has changed, is deleted.
    """
    from rantau.tables.results.manifest import MANIFEST, checksum, read_manifest, write_manifest
    from rantau.tables.results.write import is_among

    folder, written, notes = swap.folder, set(swap.written), []
    manifest = read_manifest(folder)

    def movable(name: str) -> bool:
        return (folder / name).is_file() and not is_among(folder / name, inputs)

    def set_aside(group: Iterable[str], stem: str) -> Path:
        places = (stem + f"_{n}" * (n > 1) for n in count(1))
        place = next(place for place in places if not (folder / place).exists())
        swap.aside |= dict.fromkeys(filter(movable, group), place)
        return folder / place

    earlier = manifest.pop(command, {})
    own = {name for name in earlier if movable(name) and checksum(folder / name) == earlier[name]}
    recorded = own.union(*manifest.values())
    for other in [other for other in manifest if written & manifest[other].keys()]:
        place = set_aside(manifest.pop(other), f"earlier_{other}")
        notes.append(
            f"the results of rantau {other} are moved to {place}, "
            "since some of their files have the same names as these"
        )
    # The user's own, or an earlier release's. The rest of such a run's files goes with them.
    if unknown := set(filter(movable, written - recorded)):
        for other in FILES:
            if unknown.intersection(FILES[other]):
                names = names | {*FILES[other], _WORKBOOK.format(other)}
        group = sorted(filter(movable, names - recorded))
        notes.append(
            f"{', '.join(group)}: moved to {set_aside(group, 'earlier_results')} to make room; "
            "Rantau replaces only files that it knows to be its own, and unchanged"
        )
    manifest[command] = {name: checksum(swap.new / name) for name in written}
    write_manifest(manifest, swap.new)
    swap.written.append(MANIFEST)
    swap.removed += sorted(own - written)
    return notes


def deliver_table(args: Namespace, table: Any) -> None:
    """Write a tidy table to the workbook that ``--xlsx`` names, in a form that is read back."""
    from rantau.tables.results.spreadsheet import write_workbook
    from rantau.tables.results.write import write_results

    if args.xlsx.exists():
        raise InputError(f"--xlsx: {args.xlsx} exists, and would be lost; name a new file")
    if "age" in table:
        table = table.assign(age=table["age"].astype(object).fillna("TT"))
    write_results(args.xlsx.parent, {args.xlsx.name: partial(write_workbook, {"tidy": table})})
