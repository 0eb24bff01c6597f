"""Keeping a module's earlier import path, so that programs and pickles that name it still work."""

import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_NOW: dict[str, str] = {}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NOW else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_NOW[module.__name__])


def moved(package: str, modules: Mapping[str, str]) -> None:
    """Let each earlier name of a module in `package` import the module of its present name."""
    _NOW.update({f"{package}.{old}": f"{package}.{new}" for old, new in modules.items()})


sys.meta_path.append(_Forwarder())
