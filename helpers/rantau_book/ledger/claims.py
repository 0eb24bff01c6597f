"""A publication's principal claims, each judged by ledger rows or by a chapter's test."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from rantau_book.ledger.checks import KINDS

#: Each verdict, and what it means.
MEANINGS = {
    "reproduced": "The publication's method, run on its inputs, gives the printed results.",
    "reproduced with inferred settings": "The method gives them, with settings inferred from them.",
    "consistent": "It follows from the publication's other printed results. Nothing was refitted.",
    "partly reproduced": "Some of the recomputed results agree with the print, and some differ.",
    "partly consistent": "Some of it follows from the other printed results, and some does not.",
    "not reproduced": "The recomputed results differ from the print.",
    "not consistent": "The publication's other printed results say otherwise.",
    "cannot be checked": "The inputs were never published.",
    "holds": "It passes a test in the chapter that goes beyond recomputing the print.",
    "holds in part": "It passes such a test in some cases, and fails in others.",
    "does not hold": "It fails such a test.",
}
SIMULATED = " on simulated data"


class Claim(NamedTuple):
    """`evidence` is a sentence of computed figures, `basis` what the verdict was derived from.

    `link` is a chapter's file stem, with any ``#heading`` of the built page. `places` are the
    ledger's locations that hold the rows.
    """

    statement: str
    where: str
    verdict: str
    evidence: str
    basis: str
    link: str
    places: tuple[str, ...] = ()


def named_rows(ledger: pd.DataFrame, location: str, quantity: str = "") -> pd.DataFrame:
    """The rows whose whole location matches one pattern and whose quantity holds the other."""
    at = ledger["location"].str.fullmatch(location)
    rows = ledger[at & ledger["quantity"].str.contains(quantity)]
    if rows.empty:
        raise ValueError(f"the ledger has no row for {location!r}, {quantity!r}")
    return rows


def from_rows(statement: str, where: str, rows: pd.DataFrame, *, evidence: str, link: str) -> Claim:
    """A claim judged by ledger `rows`. It earns no more than the weakest kind among them."""
    checked = rows[rows["verdict"] != "unverifiable"]
    agree = int((checked["verdict"] == "reproduced").sum())
    kinds = [kind for kind in KINDS if kind in set((checked if len(checked) else rows)["kind"])]
    word = "consistent" if kinds[-1] == "arithmetic" else "reproduced"
    if checked.empty:
        verdict = "cannot be checked"
    elif agree < len(rows):
        verdict = f"partly {word}" if agree else f"not {word}"
    else:
        verdict = f"{word} with inferred settings" if kinds[-1] == "recovered" else word
    counts = [f"{agree:,} of {len(checked):,} agree"] * bool(len(checked))
    counts += [f"{len(rows) - len(checked):,} unverifiable"] * (len(rows) > len(checked))
    basis = f"Ledger rows ({', '.join(kinds)}): {', '.join(counts)}"
    return Claim(statement, where, verdict, evidence, basis, link, tuple(rows["location"].unique()))


def from_test(
    statement: str,
    where: str,
    passed: Iterable[bool],
    *,
    test: str,
    evidence: str,
    link: str,
    simulated: bool = False,
) -> Claim:
    """A claim judged by a chapter's `test`, with whether it `passed` in each case."""
    cases = [bool(case) for case in passed]
    if not cases:
        raise ValueError(f"{statement}: the test has no cases")
    verdict = "holds" if all(cases) else "holds in part" if any(cases) else "does not hold"
    count = f": {sum(cases):,} of {len(cases):,}" * (len(cases) > 1)
    return Claim(statement, where, verdict + SIMULATED * simulated, evidence, test + count, link)
