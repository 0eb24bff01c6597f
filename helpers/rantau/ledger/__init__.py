"""Each printed result beside the same result recomputed, with a computed verdict.

A subpackage holds one publication: its name is the ledger's ``source``, and its ``TITLE`` heads the
ledger page. Each of its modules (bar those named ``_...``) is found automatically and defines

- ``CHAPTER``, the file stem of the chapter that discusses the module's rows, and
- ``rows()``, which yields rows made by the functions of :mod:`rantau.ledger.checks`.

``python -m rantau.ledger preatin2018.population`` pins that module's verdicts in a file beside it.
"""

from rantau.ledger.build import build_ledger
from rantau.ledger.pins import changed_verdicts

__all__ = ["build_ledger", "changed_verdicts"]
