"""Reading users' files and the bundled data, and writing results."""

from rantau.tables.bundled import load

__all__ = ["load"]
