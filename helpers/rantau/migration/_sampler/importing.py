"""Importing nutpie without ArviZ, which would add 1.3 s to every ``rantau schedule``.

nutpie imports ArviZ at once, but uses it only for results in ArviZ's form, and ours are raw.
"""

import sys
from importlib.metadata import version
from types import ModuleType
from typing import Any

#: The version that the sampler was written for, as in requirements.txt.
NUTPIE = "0.16.8"


class _Deferred(ModuleType):
    """Stands for ArviZ, and imports it at the first use."""

    def __getattr__(self, name: str) -> Any:
        self.withdraw()
        import arviz

        return getattr(arviz, name)

    def withdraw(self) -> None:
        vars(self).pop("InferenceData", None)
        if sys.modules.get("arviz") is self:
            del sys.modules["arviz"]


def import_nutpie() -> Any:
    """The module ``nutpie``. Only in the version that we know is its import of ArviZ put off."""
    deferred = _Deferred("arviz")
    if version("nutpie") == NUTPIE:
        vars(deferred)["InferenceData"] = Any  # for its annotations
        sys.modules.setdefault("arviz", deferred)
    try:
        import nutpie
    finally:
        deferred.withdraw()
    return nutpie
