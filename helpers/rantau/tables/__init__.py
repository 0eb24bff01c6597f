"""Reading users' files and the bundled data, and writing results."""

from rantau._lazy import lazy_exports

__all__, __getattr__ = lazy_exports(
    __name__,
    {
        "bundled": ["load"],
        "cache": ["FitCache"],
        "fits": ["load_fit", "save_fit"],
        "paths": ["book_root"],
        "read": ["read_table"],
        "scenario": ["read_scenario"],
        "write": ["write_results"],
    },
)
