"""Writing results: all of them or none, and never over an input."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from rantau.errors import InputError
from rantau.tables.results.swap import Swap, alone_in, staging, uninterrupted

Location = str | os.PathLike[str]
Content: TypeAlias = pd.DataFrame | Callable[[Path], object] | None

_FORMULA = re.compile(r"\s*[-=+@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _as_text(value: Any) -> Any:
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV, with an apostrophe before text that a spreadsheet would run as a formula.

    >>> print(csv_text(pd.DataFrame({"area": ["=1+1"], "net": [-3]})), end="")
    area,net
    '=1+1,-3
    """
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = pd.Series([_as_text(value) for value in safe[name]], safe.index, object)
    return safe.to_csv(index=False, lineterminator="\n")


def is_among(path: Path, others: Iterable[Location]) -> bool:
    """Whether `path` is one of these files, under whatever name."""
    for other in others:
        with suppress(FileNotFoundError):
            if path.samefile(other):
                return True
    return False


def check_destination(
    folder: Location, names: Iterable[str], inputs: Iterable[Location] = ()
) -> None:
    """Refuse a folder that cannot take these files, so that a long run is not lost at its end."""
    folder, inputs = Path(folder), list(inputs)
    names = list(names)
    for name in names:
        if Path(name).anchor or ".." in Path(name).parts:
            raise InputError(f"{name!r} is not the name of a file inside {folder}")
    with _writing(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, not a folder; choose another --out")
        with staging(nearest):
            pass
        for target in (folder / name for name in names):
            if target.is_dir():
                raise InputError(f"{target} is a folder, not a file; choose another --out")
            if is_among(target, inputs):
                raise InputError(f"{target} is an input and would be lost; choose another --out")


def write_results(
    folder: Location, files: Mapping[str, Content], *, inputs: Iterable[Location] = ()
) -> None:
    """Write `files` into `folder`. After an error or Ctrl-C the earlier results are still whole.

    Runs that write into one folder at the same time take turns, so their files never mix.

    Parameters
    ----------
    folder
        Where to write. It is made if it is not there.
    files
        Each name maps to a table, written as UTF-8 CSV without its index; to a function that
        writes the path that it is given, such as a figure's ``savefig``; or to None, which removes
        an earlier run's file of that name.
    inputs
        Files that must never be replaced.

    Examples
    --------
    >>> import pandas as pd, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_results(folder, {"totals.csv": pd.DataFrame({"area": ["Batu"], "year": [2020]})})
    ...     pathlib.Path(folder, "totals.csv").read_text(encoding="utf-8-sig").split()
    ['area,year', 'Batu,2020']
    """
    replace_results(Path(folder), files, inputs, {})


def replace_results(
    folder: Path, files: Mapping[str, Content], inputs: Iterable[Location], aside: Mapping[str, str]
) -> None:
    """As :func:`write_results`, and in the same step move each file of `aside` into its folder."""
    with replacing(folder, files, inputs) as swap:
        swap.aside |= aside


@contextmanager
def replacing(
    folder: Path, files: Mapping[str, Content], inputs: Iterable[Location]
) -> Iterator[Swap]:
    """As :func:`write_results`, with a pause just before the swap, which may then be changed.

    No other run touches `folder` between the start of the block and the end of the swap.
    """
    check_destination(folder, files, inputs)
    with _writing(folder), ExitStack() as last:
        folder.mkdir(parents=True, exist_ok=True)
        with staging(folder) as new:
            swap = Swap(folder, new, written=[], removed=[])
            for name, content in files.items():
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                if isinstance(content, pd.DataFrame):
                    (new / name).write_bytes(csv_text(content).encode())
                elif content is not None:
                    content(new / name)
                (swap.removed if content is None else swap.written).append(name)
            with alone_in(folder):
                yield swap
                last.enter_context(uninterrupted())  # until the passing folder is gone too
                swap.make()


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to: {error.strerror or error}") from error
    except InputError as error:
        if not isinstance(cause := error.__cause__, OSError):
            raise
        # A writer such as save_fit came through here too, and named the passing folder.
        raise InputError(f"{folder}: cannot be written to: {cause.strerror or cause}") from cause
