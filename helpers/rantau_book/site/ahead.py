"""Running the notebooks side by side, ahead of Sphinx, and showing how far each has come.

Sphinx reads one page at a time, and MyST-NB would run each notebook only then. Here its own client
runs them in threads, and is replayed when Sphinx comes to the page. Sphinx's parallel reading is no
substitute: Windows lacks it, and it deals out the pages without regard to how long they take.
"""

import json
import logging
import re
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.pool import ThreadPool
from pathlib import Path
from threading import Event, Thread
from typing import Any
from unittest.mock import patch

import nbformat
from myst_nb.core.execute import NotebookClientBase, create_client

from rantau._cores import usable_cores
from rantau_book.site.build import PROGRESS

# The longest start first, and those that only show the others' cached fits come last.
_FIRST = ("evaluation", "estimation", "poisson_gamma", "growth_curves", "integration")
_LAST = ("gibbs", "all_schedules", "ledger", "dissertation", "ringkasan", "introduction")
_MOST_KERNELS = 4  # Each may take over a gigabyte.
_REPORT_SECONDS = 20.0
_EVAL = re.compile(r"\{eval\}`([^`]+)`")


def in_order(pages: Sequence[str]) -> list[str]:
    """The pages in the order that keeps every core busy."""
    places = {name: i - len(_FIRST) for i, name in enumerate(_FIRST)}
    places |= {name: i + 1 for i, name in enumerate(_LAST)}
    return sorted(pages, key=lambda page: places.get(Path(page).stem, 0))


def _say(text: str) -> None:
    sys.stderr.write(f"\n{PROGRESS}{text}\n")


class _Runs:
    """The notebooks of one build."""

    def __init__(self, count: int, config: Any) -> None:
        self.count, self.config, self.stopped = count, config, Event()
        self.done: list[Path] = []
        self.running: dict[Path, tuple[str, float]] = {}

    def execute(self, path: Path) -> tuple[Any, dict[tuple[int, str], list]]:
        """A finished client, and by the last code cell and expression, each ``{eval}``'s value."""
        notebook, values, last = nbformat.read(path, as_version=4), {}, -1
        code = [n for n, cell in enumerate(notebook.cells) if cell.cell_type == "code"]
        start, quiet = time.monotonic(), logging.Logger(__name__, logging.CRITICAL)
        try:
            with create_client(notebook, str(path), self.config, quiet) as client:
                for n, cell in enumerate(notebook.cells):
                    if self.stopped.is_set():
                        break
                    if n in code:
                        self.running[path] = f"cell {code.index(n) + 1} of {len(code)}", start
                        client.code_cell_outputs(last := n)
                    prose = json.dumps(cell.metadata) if n in code else cell.source
                    for name in _EVAL.findall(prose):
                        values[last, name] = client.eval_variable(name)
        finally:
            self.running.pop(path, None)
        self.done.append(path)
        _say(f"[{len(self.done)}/{self.count}] {path.stem}: {time.monotonic() - start:.0f} s")
        return client, values

    def report(self) -> None:
        while not self.stopped.wait(_REPORT_SECONDS):
            for path, (place, start) in self.running.copy().items():
                if (seconds := time.monotonic() - start) >= _REPORT_SECONDS:
                    _say(f"    {path.stem} is at {place}, after {seconds:.0f} s")


class _Replay(NotebookClientBase):
    """Gives MyST-NB what its client gave in :meth:`_Runs.execute`."""

    def start_client(self) -> None:
        (client, self._values), self._last = self._kwargs["run"].get(), -1
        self.notebook.metadata.update(client.notebook.metadata)
        for cell, executed in zip(self.notebook.cells, client.notebook.cells, strict=True):
            cell.update(executed)
        self.exec_metadata = client.exec_metadata

    def code_cell_outputs(self, cell_index: int) -> tuple[int | None, list]:
        self._last = cell_index
        return super().code_cell_outputs(cell_index)

    def eval_variable(self, name: str) -> list:
        return self._values[self._last, name]


@contextmanager
def running_ahead(paths: Sequence[Path], config: Any) -> Iterator[None]:
    """Within, MyST-NB finds the notebooks at `paths` running or run, in that order."""
    runs = _Runs(len(paths), config)
    # These threads do not keep Python alive after an error, and a kernel ends with its parent.
    pool = ThreadPool(min(usable_cores(), _MOST_KERNELS))
    results = {path: pool.apply_async(runs.execute, [path]) for path in paths}
    Thread(target=runs.report, daemon=True).start()

    def client(notebook: Any, source: str, config: Any, logger: Any, *more: Any) -> Any:
        if (run := results.get(Path(source))) is None:
            return create_client(notebook, source, config, logger, *more)
        return _Replay(notebook, Path(source), config, logger, run=run)

    try:
        with patch("myst_nb.sphinx_.create_client", client):
            yield
    finally:
        runs.stopped.set()
        pool.terminate()
