"""Recompute the printed results and write the ledger.

Writes ledger.csv. The exit status is 1 if a verdict is not the one on record.
"""

import sys
from argparse import ArgumentParser, Namespace

from rantau.cli.common import Status, add_out

EXAMPLE = "rantau reproduce --out results"


def add_arguments(parser: ArgumentParser) -> None:
    add_out(parser)


def run(args: Namespace) -> Status:
    from rantau.ledger import build_ledger, changed_verdicts
    from rantau.tables.write import check_destination, write_results

    check_destination(args.out, ["ledger.csv"])
    ledger = build_ledger()
    write_results(args.out, {"ledger.csv": ledger})
    print(f"Wrote {len(ledger)} printed results to {args.out / 'ledger.csv'}")
    for verdict, count in ledger["verdict"].value_counts().items():
        print(f"{count:6}  {verdict}")
    changed = changed_verdicts(ledger)
    if changed.empty:
        return Status.DONE
    print(f"Verdicts that changed:\n{changed.to_string(index=False)}", file=sys.stderr)
    return Status.VERDICT_CHANGED
