"""A released module still imports by its path, and still has the public names that it defined.

A line of ``released_modules.txt`` is a path and those of its names that an ``__all__`` lists, as in
the releases 031c578, 646dc0a and f31a1cc.

It leaves out the commands, paths with a private part, and what f31a1cc had already lost.
A release may add to the list, and never takes anything from it.
"""

import pickle
from importlib import import_module
from pathlib import Path

import pytest

from rantau import migration

LINES = Path(__file__).with_name("released_modules.txt").read_text(encoding="utf-8").splitlines()
RELEASED = {path: names for path, *names in map(str.split, LINES)}


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_module_keeps_its_path_and_names(path):
    module = import_module(path)
    assert [name for name in RELEASED[path] if not hasattr(module, name)] == []


def test_a_pickle_that_names_an_earlier_path_finds_the_class():
    assert pickle.loads(b"crantau.migration.result\nScheduleFit\n.") is migration.ScheduleFit
