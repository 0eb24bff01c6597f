"""Recompute the printed results and write the ledger.

Writes ledger.csv. The exit status is 1 if a verdict is not the one on record.
"""

import gc
import os
import sys
from argparse import ArgumentParser, Namespace

from rantau.cli.common import Status
from rantau.cli.results import add_results, deliver

EXAMPLE = "rantau reproduce --out results"
# With more, the longest module alone would set the time.
_MOST_PROCESSES = 4


def add_arguments(parser: ArgumentParser) -> None:
    add_results(parser)


def run(args: Namespace) -> Status:
    # The run is short and makes little garbage, and the search for it takes a tenth of the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        import pandas as pd

        # Arrow's strings are slow in tables as small as the printed ones.
        with pd.option_context("mode.string_storage", "python"):
            return _reproduce(args)
    finally:
        gc.freeze()  # or the search would only be put off until now
        if collecting:
            gc.enable()


def _reproduce(args: Namespace) -> Status:
    from rantau.ledger import build_ledger, changed_verdicts
    from rantau.tables.results.write import check_destination
    from rantau_book.ledger.build import build_forked

    check_destination(args.out, ["ledger.csv"])
    # Windows cannot fork, and on a Mac it is not safe.
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1
    ledger = build_forked(min(cores, _MOST_PROCESSES)) if cores > 1 else build_ledger()
    written = deliver(args, {"ledger.csv": ledger})
    print(f"{written} ({len(ledger)} printed results)")
    counts = ledger.groupby(["kind", "verdict"]).size().unstack(fill_value=0)
    print(counts.rename_axis(index=None, columns=None).to_string())
    print("Only method and recovered rows rerun a method; arithmetic compares printed figures.")
    changed = changed_verdicts(ledger)
    if changed.empty:
        return Status.DONE
    print(f"Verdicts that changed:\n{changed.to_string(index=False)}", file=sys.stderr)
    return Status.VERDICT_CHANGED
