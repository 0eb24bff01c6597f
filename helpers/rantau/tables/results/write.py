"""Writing results: all of them or none, and never over an input."""

from __future__ import annotations

import os
import re
import secrets
import shutil
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from rantau.errors import InputError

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
            if target.exists() and any(target.samefile(path) for path in inputs):
                raise InputError(f"{target} is an input and would be lost; choose another --out")


def write_results(
    folder: Location, files: Mapping[str, Content], *, inputs: Iterable[Location] = ()
) -> None:
    """Write `files` into `folder`. After an error or Ctrl-C the earlier results are still whole.

    Each name maps to a table, written as UTF-8 CSV without its index; to a function that writes
    the path that it is given, such as a figure's ``savefig``; or to None, which removes an
    earlier run's file of that name. None of `inputs` is ever replaced.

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
    check_destination(folder, files, inputs)
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with staging(folder) as scratch:
            new, old = Path(scratch, "new"), Path(scratch, "old")
            for name, content in files.items():
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                if isinstance(content, pd.DataFrame):
                    (new / name).write_bytes(csv_text(content).encode())
                elif content is not None:
                    content(new / name)
            moves = [(folder / name, folder / place / name) for name, place in aside.items()]
            replaced = [name for name in files if name not in aside and (folder / name).exists()]
            moves += [(folder / name, old / name) for name in replaced]
            moves += [(new / name, folder / name) for name in files if files[name] is not None]
            with _uninterrupted():
                _move_all(moves)


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A passing folder inside `folder`, for files that are to be moved out of it when whole.

    Those of ``tempfile`` are private, and on Windows a file keeps that when it is moved.
    """
    scratch = folder / f".rantau-{secrets.token_hex(6)}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move or none. On Windows a file that is open in Excel cannot be moved."""
    done = []
    created = {target.parent for _, target in moves if not target.parent.exists()}
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            os.replace(target, source)
        for folder in created:
            with suppress(OSError):
                folder.rmdir()
        raise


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


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, frame: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if held:
        signal.raise_signal(signal.SIGINT)
