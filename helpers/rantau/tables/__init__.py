"""Reading users' files and the bundled data, and writing results."""

import lazy_loader

from rantau._moved import moved

# The public names are those of __init__.pyi. Each loads its module on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

_FOLDERS = {
    "results": ("cache", "fits", "rate_results", "spreadsheet", "write"),
    "scenarios": ("fivsin", "scenario"),
}
moved(__name__, {name: f"{folder}.{name}" for folder, names in _FOLDERS.items() for name in names})
