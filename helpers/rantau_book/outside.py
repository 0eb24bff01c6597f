"""Where the tests and measurements find other people's files, which are not part of the project."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import SkipTest

from rantau.errors import InputError

#: Each kind of folder, and the environment variable that names it.
SETTINGS = {"validation": "RANTAU_VALIDATION", "sources": "RANTAU_SOURCES"}
_SHARED = Path(__file__).resolve().parents[3] / "shared"


@dataclass(frozen=True)
class Folder:
    """``folder / name`` is a file's path or another `Folder`, and skips if there is neither."""

    path: Path
    setting: str

    def __truediv__(self, name: str) -> Any:
        path = self.path / name
        if not path.exists():
            raise SkipTest(f"there is no {path}; {self.setting} names the folder of outside files")
        return Folder(path, self.setting) if path.is_dir() else path


def outside_folder(kind: str) -> Folder:
    """The folder that the setting names, which must exist, or else ``../shared/KIND``."""
    setting = SETTINGS[kind]
    if not (named := os.environ.get(setting)):
        return Folder(_SHARED / kind, setting)
    path = Path(named).expanduser().resolve()
    if not path.is_dir():
        raise InputError(f"{setting} names {path}, which is not a folder")
    return Folder(path, setting)
