"""What a notebook needs to put numbers, tables and figures on a page of the book."""

import platform
import warnings
from importlib.metadata import version
from textwrap import fill
from typing import Any

import pandas as pd
from IPython import get_ipython
from IPython.display import display
from myst_nb import glue

_PACKAGES = ("rantau", "numpy", "scipy", "pandas", "pymc", "nutpie", "arviz")


def start() -> None:
    """Show figures inline, and keep libraries' notices about their own future off the page."""
    warnings.filterwarnings("ignore", category=FutureWarning, module="arviz")
    get_ipython().run_line_magic("matplotlib", "inline")


def quote(spec: str = "", /, **values: Any) -> None:
    """Glue values for the prose: after ``quote(",.0f", n=1234)``, the text role shows 1,234."""
    for name, value in values.items():
        glue(name, format(value, spec).replace("-", "−" if spec else "-"), display=False)


def show(table: pd.DataFrame, formats: str | dict[Any, str] = "", *, index: bool = True) -> None:
    """Display a table, with one format such as ``",.2f"`` for its floats or one for each column.

    The plain-text copy has the same rounding, and is what the notebook tests compare.
    """
    if isinstance(formats, str):
        formats = dict.fromkeys(table.select_dtypes("float").columns, formats or ".4g")
    cells = table.astype(object)
    for column, spec in formats.items():
        cells[column] = [format(value, spec).replace("-", "−") for value in table[column]]
    cells = cells.where(table.notna(), "")
    html = cells.to_html(index=index, border=0)
    display({"text/html": html, "text/plain": cells.to_string(index=index)}, raw=True)


def versions() -> None:
    """Print the versions that produced the page."""
    packages = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    print(fill(f"Python {platform.python_version()}, {packages}", 76))
