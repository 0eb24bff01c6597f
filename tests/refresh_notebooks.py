"""Execute notebooks and store the outputs that nbval compares, and no others."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from rantau_book.site.kernels import book_kernels


def refresh(path):
    notebook = nbformat.read(path, as_version=4)
    folder = {"metadata": {"path": str(path.parent)}}
    NotebookClient(notebook, timeout=1800, resources=folder, record_timing=False).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code" and "NBVAL_CHECK_OUTPUT" not in cell.source:
            cell.outputs, cell.execution_count = [], None
    notebook.metadata = {key: notebook.metadata[key] for key in ["kernelspec"]}
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    with book_kernels():
        for name in sys.argv[1:]:
            refresh(Path(name))
