from .assumptions import read_assumptions
from .bundled import load
from .flow_matrix import read_flow_matrix
from .paths import book_root
from .read import read_table
from .results.cache import FitCache
from .results.fits import load_fit, save_fit
from .results.write import write_results
from .scenarios.scenario import read_scenario

__all__ = [
    "FitCache",
    "book_root",
    "load",
    "load_fit",
    "read_assumptions",
    "read_flow_matrix",
    "read_scenario",
    "read_table",
    "save_fit",
    "write_results",
]
