"""Starting notebook kernels reliably."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partialmethod
from tempfile import TemporaryDirectory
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
        settings = {"transport": "ipc", "ip": f"{folder}/k"} if usable else {}
        with patch.object(
            KernelManager, "__init__", partialmethod(KernelManager.__init__, **settings)
        ):
            yield
