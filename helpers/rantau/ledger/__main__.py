"""``python -m rantau.ledger MODULE...`` pins the present verdicts of the named modules."""

import argparse

from rantau_book.ledger.build import module_names
from rantau_book.ledger.pins import pin


def main(argv: list[str] | None = None) -> None:
    """Pin each module, and count the verdicts that changed."""
    parser = argparse.ArgumentParser(
        prog="python -m rantau.ledger", description="Pin the present verdicts of ledger modules."
    )
    parser.add_argument(
        "modules", nargs="+", choices=module_names(), metavar="MODULE", help="one of %(choices)s"
    )
    for name in parser.parse_args(argv).modules:
        changed = pin(name)
        print(f"{name}: {len(changed)} changed")
        for (before, after), rows in changed.groupby(["pinned", "verdict"]):
            print(f"  {before} -> {after}: {len(rows)}")


if __name__ == "__main__":
    main()
