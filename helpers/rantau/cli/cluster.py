"""``--scheduler``: reaching a Dask cluster, and checking that it can fit what this machine can."""

from __future__ import annotations

import logging
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import TYPE_CHECKING, Any

from rantau.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

# Seconds to wait for the scheduler's answer.
_PATIENCE = 5.0
# Seconds between looks at the workers, and the looks that may find none while one restarts.
_LOOK, _LOOKS = 2.0, 30
_RESUME = "the same command will fit the series that are left"


def add_scheduler(parser: ArgumentParser) -> None:
    """Add ``--scheduler``."""
    parser.add_argument(
        "--scheduler",
        type=_address,
        metavar="ADDRESS",
        help="fit the series on the Dask cluster whose scheduler is here, as in tcp://HOST:8786",
    )


def _address(text: str) -> str:
    host = r"[\w-]{1,63}(\.[\w-]{1,63})*\.?|\[[0-9a-fA-F:.]+\]"
    found = re.fullmatch(rf"((tcp|tls)://)?({host}):(?P<port>[0-9]{{1,5}})", text, re.ASCII)
    if not found or not 0 < int(found["port"]) < 2**16:
        raise ArgumentTypeError(f"{text!r} is not an address such as tcp://HOST:8786")
    return text


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """The executor of the cluster at `address`, or None without an address."""
    if address is None:
        yield None
        return
    from concurrent.futures import CancelledError

    try:
        from distributed import Client, KilledWorker
        from distributed.comm import CommClosedError
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install it with: pip install "dask[distributed]"'
        ) from None
    # Dask logs a traceback of its own when the scheduler is lost, which is said in one line below.
    logging.getLogger("distributed.client").addFilter(lambda record: not record.exc_info)
    _greet(address)
    with Client(address, set_as_default=False) as client:
        try:
            _check(client, address)
            with _watching(client, address):
                yield client.get_executor(pure=False)
        except (CancelledError, CommClosedError, KilledWorker) as error:
            raise InputError(
                f"the cluster at {address} stopped working ({type(error).__name__}); {_RESUME}"
            ) from None


@contextmanager
def _watching(client: Any, address: str) -> Iterator[None]:
    """Give up on a cluster that has lost every worker. Dask would wait for ever, in silence."""
    done, deserted = Event(), Event()
    lost, seconds = f"the cluster at {address} has no worker left", _LOOK * _LOOKS

    def watch() -> None:
        empty = 0
        while not done.wait(_LOOK):
            with suppress(Exception):  # The client itself reports a scheduler that is lost.
                empty = 0 if client.nthreads() else empty + 1
                if empty == 1:
                    print(f"warning: {lost}; waiting {seconds:g} seconds for one", file=sys.stderr)
            if empty > _LOOKS:
                deserted.set()
                client.close()  # which cancels all that is waited for
                return

    Thread(target=watch, daemon=True).start()
    try:
        yield
    except Exception:
        if deserted.is_set():
            raise InputError(f"{lost}; {_RESUME}") from None
        raise
    finally:
        done.set()


def _greet(address: str) -> None:
    """Exchange a first word. A client would wait for ever on a port that is open but silent."""
    import asyncio

    from distributed import Security
    from distributed.comm import connect

    async def greet() -> None:
        comm = await connect(address, **Security().get_connection_args("client"))
        await comm.close()

    try:
        asyncio.run(asyncio.wait_for(greet(), _PATIENCE))
    except TimeoutError:
        raise InputError(
            f"no Dask scheduler answered at {address} within {_PATIENCE:g} seconds; "
            "check the address, and that the scheduler is running"
        ) from None
    except Exception as error:  # Another program's answer, read as Dask's, raises any kind.
        raise InputError(
            f"cannot talk to a Dask scheduler at {address} ({type(error).__name__}: {error}); "
            "check the port, which is not that of the dashboard"
        ) from None


def _check(client: Any, address: str) -> None:
    """Refuse a cluster with no workers, or with other code than ours."""

    def installed() -> str:  # Nested, so that it travels whole to a machine without Rantau.
        try:
            from importlib.metadata import version

            import rantau

            found = f"Rantau {rantau.__version__}"
        except ImportError:
            return "no Rantau"
        try:
            from rantau._digest import source_digest

            code = source_digest("rantau.migration.schedule.fit")[:8]
            return f"{found} (code {code}) with nutpie {version('nutpie')}"
        except (ImportError, ValueError):
            return found

    workers = {f"the worker {name}": has for name, has in client.run(installed).items()}
    if not workers:
        raise InputError(f"the cluster at {address} has no workers; start: dask worker {address}")
    here = installed()
    # The scheduler unpacks each task, so it needs the code too.
    for name, has in (workers | {"the scheduler": client.run_on_scheduler(installed)}).items():
        if has != here:
            raise InputError(
                f"{name} has {has}, but this machine has {here}; "
                f"install the same throughout the cluster at {address}, and restart it"
            )
