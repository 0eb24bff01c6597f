"""Numba's cache of compiled code, made so that a damaged entry is compiled again.

It spares every command after the first 5 s or more. But Numba trusts its files: a truncated one
raises an error, and a changed byte may crash the process.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numba
from numba.core import caching, serialize


class _CheckedFile(caching.IndexDataCacheFile):
    """Entries carry a checksum, and say what they are for in case the index is wrong."""

    def __init__(self, cache_path: str, filename_base: str, source_stamp: Any) -> None:
        # Under names of their own, since other programs share PyTensor's folder.
        super().__init__(cache_path, f"{filename_base}.sum", source_stamp)

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # Unpickling damaged bytes raises errors of any kind.
            checksum, content = super().load(key)
            if checksum == hashlib.sha256(content).digest():
                purpose, data = pickle.loads(content)
                if purpose == (self._version, self._source_stamp, key):
                    return data
        return None

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps(((self._version, self._source_stamp, key), data))
        with suppress(OSError):  # A full disk only means compiling again next time.
            super().save(key, (hashlib.sha256(content).digest(), content))

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}


@contextmanager
def checked_cache() -> Iterator[None]:
    """Give checked files to the functions that are decorated meanwhile, PyTensor's among them."""
    before, caching.IndexDataCacheFile = caching.IndexDataCacheFile, _CheckedFile
    try:
        yield
    finally:
        caching.IndexDataCacheFile = before


def _cached(decorator: Callable[..., Any], *args: Any, **options: Any) -> Callable[[Any], Any]:
    def decorate(function: Any) -> Any:
        # Numba raises RuntimeError if it finds no folder that it can write to.
        with checked_cache(), suppress(RuntimeError, OSError):
            return decorator(*args, cache=True, **options)(function)
        return decorator(*args, **options)(function)

    return decorate


#: As Numba's decorators of these names, with ``cache=True``.
njit, cfunc = partial(_cached, numba.njit), partial(_cached, numba.cfunc)
