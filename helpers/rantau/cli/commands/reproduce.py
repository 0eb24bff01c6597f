"""Recompute the printed results and write the ledger.

Writes ledger.csv. The exit status is 1 if a verdict is not the one on record.
"""

import sys
from argparse import ArgumentParser, Namespace

from rantau.cli.common import Status
from rantau.cli.results import add_results, deliver

EXAMPLE = "rantau reproduce --out results"


def add_arguments(parser: ArgumentParser) -> None:
    add_results(parser)


def run(args: Namespace) -> Status:
    import pandas as pd

    from rantau.ledger import build_ledger, changed_verdicts
    from rantau.tables.results.write import check_destination

    check_destination(args.out, ["ledger.csv"])
    # Arrow's strings are slow in tables as small as the printed ones: 9.1 s against 6.7 s.
    with pd.option_context("mode.string_storage", "python"):
        ledger = build_ledger()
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
