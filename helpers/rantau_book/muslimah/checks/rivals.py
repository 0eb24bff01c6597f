"""Tables 1 and 2: the errors of the schedules and of their polynomial rivals."""

from collections.abc import Iterator

from rantau.tables import load
from rantau_book.ledger.checks import Row, claim, of_kind, unverifiable
from rantau_book.muslimah.checks.schedules import NEEDS_RATES, SECTIONS

CHAPTER = "multiregional"


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    printed = load("muslimah/proportional_errors", text=True).set_index(["origin", "model"])[
        "percent"
    ]
    for number, (origin, location) in enumerate(SECTIONS.items(), start=1):
        for model, text in printed[origin].items():
            quantity = f"Proportional error in %, {model}"
            row = unverifiable(f"Table {number}", quantity, text, note=NEEDS_RATES)
            yield from of_kind("method", row)
        best = printed[origin].astype(float).idxmin()
        row = claim(location, f"{origin}, model with the least error", "11 parameters", best)
        yield from of_kind("arithmetic", row)
