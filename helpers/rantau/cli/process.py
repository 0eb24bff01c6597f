"""What a command asks of its process: to stop tidily, and to have somewhere for caches."""

import atexit
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from platformdirs import user_cache_path


class Terminated(KeyboardInterrupt):
    """A request to stop, such as that of ``kill``. Its argument is the signal's number."""


@contextmanager
def stopping_tidily() -> Iterator[None]:
    """Treat ``kill`` and a closed terminal as Ctrl-C, so that all that was begun is cleared up."""

    def stop(number: int, frame: object) -> None:
        raise Terminated(number)

    stops = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    ours = threading.current_thread() is threading.main_thread()
    # What nohup or a calling program has chosen is left alone.
    stops = [number for number in stops if ours and signal.getsignal(number) == signal.SIG_DFL]
    for number in stops:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in stops:
            signal.signal(number, signal.SIG_DFL)


def replace_read_only_caches() -> None:
    """Give ArviZ and PyTensor a passing folder if theirs is read-only, or they would not load."""
    if not _writable(user_cache_path("arviz", "arviz")):
        os.environ["XDG_CACHE_HOME"] = _passing_folder()
    flags = os.environ.get("PYTENSOR_FLAGS", "")
    if "compiledir" not in flags and not _writable(Path(os.path.expanduser("~"), ".pytensor")):
        os.environ["PYTENSOR_FLAGS"] = f"base_compiledir={_passing_folder()},{flags}"


def _writable(folder: Path) -> bool:
    nearest = next(filter(os.path.exists, [folder, *folder.absolute().parents]), folder)
    return os.path.isdir(nearest) and os.access(nearest, os.W_OK | os.X_OK)


def _passing_folder() -> str:
    folder = tempfile.mkdtemp(prefix="rantau-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
