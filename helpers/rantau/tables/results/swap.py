"""Exchanging a folder's old results for new ones: every file or none, and one run at a time."""

import os
import secrets
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@dataclass
class Swap:
    """What is to happen in `folder`, by the names of files."""

    folder: Path
    #: The folder where the `written` files wait.
    new: Path
    written: list[str]
    removed: list[str]
    #: Files to keep, and the subfolder that each goes to.
    aside: dict[str, str] = field(default_factory=dict)

    def make(self) -> None:
        """Move all the old files out, and only then the new ones in, so that they never mix."""
        folder = self.folder
        # Neither hidden nor passing, so that a power cut leaves the old files where they are seen.
        old = folder / f"earlier_results_{secrets.token_hex(4)}"
        going = [name for name in (*self.written, *self.removed) if name not in self.aside]
        moves = [(folder / name, folder / place / name) for name, place in self.aside.items()]
        moves += [(folder / name, old / name) for name in going if (folder / name).exists()]
        moves += [(self.new / name, folder / name) for name in self.written]
        _move_all(moves)
        shutil.rmtree(old, ignore_errors=True)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move or none. On Windows a file that is open in Excel cannot be moved."""
    done = []
    created = {above for _, target in moves for above in target.parents if not above.exists()}
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            os.replace(target, source)
        for folder in sorted(created, reverse=True):
            with suppress(OSError):
                folder.rmdir()
        raise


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


@contextmanager
def alone_in(folder: Path) -> Iterator[None]:
    """Wait for any other run that is in `folder`. The system frees the lock of one that dies."""
    with ExitStack() as stack:
        if sys.platform == "win32":
            from filelock import FileLock

            stack.enter_context(FileLock(folder / ".rantau-lock"))
        else:  # The folder itself can be locked, which leaves no file behind.
            import fcntl

            with suppress(OSError):  # Some network drives have no locks.
                stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C, and any other request to stop, until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    previous = {stop: was for stop in _STOPS if (was := signal.getsignal(stop)) is not None}
    for stop in previous:
        signal.signal(stop, lambda number, frame: held.append(number))
    try:
        yield
    finally:
        for stop, handler in previous.items():
            signal.signal(stop, handler)
        for number in held:
            signal.raise_signal(number)
