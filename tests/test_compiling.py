"""Compiled code on disk is used when it is sound, and replaced when it is not."""

import errno
import importlib.util
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

SOURCE = """
from rantau._compiling import cfunc, njit

@njit()
def double(x):
    return 2 * x

@cfunc("float64(float64)")
def half(x):
    return x / 2
"""


@pytest.fixture
def hits(tmp_path, monkeypatch):
    """Import and run the functions afresh, and return how many came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "kept.py").write_text(SOURCE)

    def hits():
        spec = importlib.util.spec_from_file_location("kept", tmp_path / "kept.py")
        monkeypatch.setitem(sys.modules, "kept", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        assert (module.double(3.0), module.half.ctypes(3.0)) == (6, 1.5)
        return module.double.stats.cache_hits.total() + module.half.cache_hits

    return hits


def test_a_damaged_cache_heals(hits, tmp_path):
    assert (hits(), hits()) == (0, 2)
    for files, damage in [
        ("*.nbi", lambda data: b""),
        ("*.nbi", lambda data: data[:-20]),
        ("*.nbc", lambda data: data[: len(data) // 2]),
        ("*.nbc", lambda data: data[:1000] + bytes([data[1000] ^ 1]) + data[1001:]),
    ]:
        for path in tmp_path.rglob(files):
            path.write_bytes(damage(path.read_bytes()))
        assert (hits(), hits()) == (0, 2)


def test_a_cache_on_a_full_disk_keeps_nothing(hits, monkeypatch):
    def full(*args):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert (hits(), hits()) == (0, 0)
