"""Drawing the schedules in a second process, which loads Matplotlib while this one fits them.

That takes about a quarter off the wait for one area. If the process meets any error or warning,
the figure is drawn here instead, where the user hears of it.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

Writer = Callable[[Path], None]


@contextmanager
def drawing_fits() -> Iterator[Callable[[pd.DataFrame], Writer]]:
    """A function that starts to draw a fit's curves, and returns what writes the PNG file."""
    process = None
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    if cores > 1 and "matplotlib" not in sys.modules:
        pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        with suppress(OSError):  # -P keeps the user's folder off the path of imports.
            command = [sys.executable, "-P", "-m", __name__]
            process = subprocess.Popen(command, stderr=subprocess.DEVNULL, **pipes)
    try:
        yield partial(_begin, process)
    finally:
        if process:
            with process:
                process.kill()


def _begin(process: Any, curves: pd.DataFrame) -> Writer:
    if process:
        with suppress(OSError), open(process.stdin.fileno(), "wb", closefd=False) as pipe:
            pickle.dump(curves, pipe)
    return partial(_finish, process, curves)


def _finish(process: Any, curves: pd.DataFrame, path: Path) -> None:
    image = process.communicate()[0] if process else b""
    if image.startswith(b"\x89PNG") and process.returncode == 0:
        path.write_bytes(image)
        return
    from rantau.plots.fits import plot_fits
    from rantau.plots.style import save_figure

    save_figure(plot_fits(curves), path)


def _serve() -> int:
    """Read curves from standard input, and write their figure to standard output."""
    gc.disable()
    from rantau.plots.fits import plot_fits

    with warnings.catch_warnings(record=True) as caught:
        plot_fits(pickle.load(sys.stdin.buffer)).savefig(sys.stdout.buffer, format="png")
    sys.stdout.flush()
    return 1 if caught else 0


if __name__ == "__main__":
    os._exit(_serve())  # The other process is waiting, and this one has nothing to tidy.
