"""Each printed result beside the same result recomputed, with a computed verdict."""

from rantau_book.ledger.build import build_ledger
from rantau_book.ledger.pins import changed_verdicts

__all__ = ["build_ledger", "changed_verdicts"]
