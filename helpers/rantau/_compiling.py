"""Numba's cache of compiled code, made so that a damaged entry is compiled again.

Numba trusts its files: a truncated one raises an error, and a changed byte may crash the process.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import caching, ccallback, serialize, sigutils


class _CheckedFile(caching.IndexDataCacheFile):
    """Entries carry a checksum, and say what they are for in case the index is wrong."""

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
        super().save(key, (hashlib.sha256(content).digest(), content))

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}


class _Cache(caching.FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFile(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):  # A full disk only means compiling again next time.
            super().save_overload(signature, data)


def _keep(compiled: Any, function: Any) -> Any:
    with suppress(RuntimeError):  # Numba found no folder that it can write to.
        compiled._cache = _Cache(function)
    return compiled


def njit(**options: Any) -> Callable[[Any], Any]:
    """``numba.njit(cache=True, **options)``."""
    return lambda function: _keep(numba.njit(**options)(function), function)


def cfunc(signature: Any) -> Callable[[Any], Any]:
    """``numba.cfunc(signature, cache=True)``."""

    def decorate(function: Any) -> Any:
        callback = ccallback.CFunc(function, sigutils.normalize_signature(signature), {}, {})
        _keep(callback, function).compile()
        return callback

    return decorate
