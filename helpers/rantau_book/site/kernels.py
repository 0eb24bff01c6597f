"""Starting notebook kernels reliably."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

_LONGEST_FOLDER = 90  # a socket's whole path must stay under 104 bytes on macOS


@contextmanager
def socket_files() -> Iterator[None]:
    """Kernels started within talk through socket files, where the system has them.

    Jupyter picks free TCP ports before a kernel binds them, and the kernel dies if one is taken
    in between. Neither Jupyter Book nor nbval passes on Jupyter's setting for the transport.
    """
    from jupyter_client.manager import KernelManager

    with TemporaryDirectory(prefix="rantau-") as folder:
        usable = os.name == "posix" and len(os.fsencode(folder)) <= _LONGEST_FOLDER
        numbers, plain = count(), KernelManager.__init__

        def start(manager: Any, **options: Any) -> None:
            # Kernels that start together would choose the same names, so each has its own.
            name = os.path.join(folder, str(next(numbers)))
            own = {"transport": "ipc", "ip": name} if usable else {}
            plain(manager, **{"connection_file": f"{name}.json"} | own | options)

        with patch.object(KernelManager, "__init__", start):
            yield


# Importing and compiling make many lasting objects. Searching them for garbage costs a kernel
# 0.4 s as it starts and 1.2 s as it ends.
_START = "import atexit, gc, rantau; gc.set_threshold(200_000, 50); atexit.register(gc.freeze)"


def _command(manager: Any, extra_arguments: list[str] | None = None) -> list[str]:
    return [
        *(sys.executable, "-X", "utf8", "-m", "ipykernel_launcher"),
        *("-f", os.path.realpath(manager.connection_file)),
        f"--IPKernelApp.exec_lines={_START}",
        *(extra_arguments or ()),
    ]


@contextmanager
def book_kernels() -> Iterator[None]:
    """Kernels started within run on this Python, and say nothing about the machine on stderr.

    That would fail the build. So they import Rantau, which filters the notices of ArviZ and
    PyTensor, before a notebook can import those, and they find Matplotlib's list of fonts made.
    """
    import matplotlib.font_manager  # noqa: F401

    with (
        socket_files(),
        patch("jupyter_client.manager.KernelManager.format_kernel_cmd", _command),
        # The book's matrices are small, and BLAS's idle threads would spin on the other cores.
        patch.dict(os.environ, OPENBLAS_NUM_THREADS=os.environ.get("OPENBLAS_NUM_THREADS", "1")),
        # Otherwise a build started from JupyterLab would link to notebooks, not to pages.
        patch.dict(os.environ, JPY_SESSION_NAME=""),
    ):
        yield
