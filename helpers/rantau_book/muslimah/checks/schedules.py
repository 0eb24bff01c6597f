"""The two schedules and their measures: sections 4.1, 4.2 and 5."""

from collections.abc import Iterator

import pandas as pd

from rantau.migration import classify_schedules, schedule_measures
from rantau.tables import load
from rantau_book.ledger.checks import (
    Row,
    claim,
    compare,
    of_kind,
    propagate,
    rounding,
    unverifiable,
)

CHAPTER = "schedule"

NEEDS_RATES = "Needs the SUPAS 2005 migration rates by age, which are not printed."
SECTIONS = {"Java-Bali": "Section 4.1", "Outer islands": "Section 4.2"}
_CAUSES = {
    "peak_age": "The gap is under 0.0002 year, a little more than the parameters' rounding allows. "
    "The curve is so flat there that the two ages give the same rate to ten decimals, so a "
    "numerical search could stop at either.",
    "dominance_class": "The paper's rule in section 2.1 calls a delta12 from 0.2 to 0.4 normal, "
    "and its delta12 for this schedule is 0.277.",
}


def _measures(schedules: pd.DataFrame) -> Iterator[Row]:
    printed = load("muslimah/schedule_measures", text=True).set_index("origin")
    measures, error = propagate(schedule_measures, schedules)
    classes = classify_schedules(schedules.astype(float))
    for origin, location in SECTIONS.items():
        for name, text in printed.loc[origin].items():
            quantity = f"{origin}, {name.replace('_', ' ')}"
            if name in classes:
                yield claim(
                    location, quantity, text, classes.at[origin, name], cause=_CAUSES.get(name, "")
                )
                continue
            yield compare(
                location,
                quantity,
                text,
                measures.at[origin, name],
                input_error=error.at[origin, name],
                cause=_CAUSES.get(name, ""),
                note="Computed as lambda2 / alpha2; section 2.1 prints a2 for alpha2."
                if name == "sigma2"
                else "",
            )


def _parameters(schedules: pd.DataFrame) -> Iterator[Row]:
    for origin in SECTIONS:
        for name, text in schedules.loc[origin].items():
            yield unverifiable("Section 5", f"{origin}, fitted {name}", text, note=NEEDS_RATES)


def _two_printings(java: pd.Series) -> Iterator[Row]:
    yield compare(
        "Section 4.1",
        "Java-Bali, alpha1 against the equation in section 5",
        "0.000764716",
        float(java["alpha1"]),
        input_error=rounding(java["alpha1"]),
        note="Section 4.1 labels this value a2.",
    )
    yield compare(
        "Section 4.1",
        "Java-Bali, constant against the equation in section 5",
        "0.0476087",
        float(java["a0"]),
        cause="The minus sign is missing in section 4.1. Only the negative constant gives the "
        "printed peak rate.",
    )


def rows() -> Iterator[Row]:
    """The ledger's rows for this topic."""
    schedules = load("muslimah/schedules", text=True).set_index("origin")
    yield from of_kind("method", _parameters(schedules))
    yield from of_kind("arithmetic", _measures(schedules))
    yield from of_kind("arithmetic", _two_printings(schedules.loc["Java-Bali"]))
