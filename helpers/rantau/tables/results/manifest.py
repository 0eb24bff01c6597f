"""A folder's record of which command wrote each file, so that no other file is ever deleted."""

import hashlib
import json
from pathlib import Path

MANIFEST = ".rantau-results.json"
VERSION = 1
#: By command and file, the checksum of what was written.
Manifest = dict[str, dict[str, str]]


def checksum(path: Path) -> str:
    """What tells a file from one that was edited, or saved under the same name."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_manifest(folder: Path) -> Manifest:
    """The record of the files that are still there. One that cannot be read vouches for none."""
    present = {path.name for path in folder.iterdir() if path.is_file()}
    try:
        record = json.loads((folder / MANIFEST).read_bytes())
        commands = record["commands"] if record["version"] == VERSION else {}
        return {
            command: {name: value for name, value in files.items() if name in present}
            for command, files in commands.items()
            if command.isalpha()  # It will name a folder.
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def write_manifest(manifest: Manifest, folder: Path) -> None:
    """Write the record into `folder`."""
    text = json.dumps({"version": VERSION, "commands": manifest}, indent=1, sort_keys=True)
    (folder / MANIFEST).write_bytes(text.encode())
