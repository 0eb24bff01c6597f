from threading import Thread

import nbformat
from myst_nb.core.config import NbParserConfig

from rantau_book.site import ahead
from rantau_book.site.kernels import book_kernels


def test_a_long_notebook_says_which_cell_it_is_at(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(ahead, "_REPORT_SECONDS", 0.05)
    cells = map(nbformat.v4.new_code_cell, ["import time", "time.sleep(1)", "pass"])
    nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), tmp_path / "slow.ipynb")
    runs = ahead._Runs(1, NbParserConfig(execution_mode="inline"))
    Thread(target=runs.report, daemon=True).start()
    with book_kernels():
        runs.execute(tmp_path / "slow.ipynb")
    runs.stopped.set()
    assert "slow is at cell 2 of 3" in capsys.readouterr().err
