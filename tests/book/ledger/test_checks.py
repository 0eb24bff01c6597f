import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau_book.ledger.checks import (
    claim,
    compare,
    of_kind,
    propagate,
    rounding,
    summaries,
    unverifiable,
)

numbers = st.floats(-1e6, 1e6)


@pytest.mark.parametrize(
    ("text", "half"), [("0.0010", 5e-5), ("-1.3", 0.05), ("62700", 0.5), ("6.270e4", 5)]
)
def test_rounding_follows_the_printed_places(text, half):
    assert rounding(text) == half


@pytest.mark.parametrize("text", [0.5, "", "1,5", "nan", "inf"])
def test_a_printed_value_must_be_a_number_in_text(text):
    with pytest.raises(ValueError, match="written as text"):
        compare("T", "q", text, 1.0)


@given(numbers, st.integers(0, 5))
def test_a_value_reproduces_its_own_rounding_and_not_the_next_but_one(value, places):
    assert compare("T", "q", f"{value:.{places}f}", value).verdict == "reproduced"
    assert compare("T", "q", f"{value + 2 * 10**-places:.{places}f}", value).verdict == "differs"


@given(numbers)
def test_simulated_inputs_never_reproduce(value):
    row = compare("T", "q", f"{value:.3f}", value, simulated=True)
    assert row.verdict == "unverifiable"
    assert "simulated" in row.note


def test_a_simulated_claim_is_unverifiable():
    assert claim("T", "q", "young", "young", simulated=True).verdict == "unverifiable"


def test_tolerance_adds_its_three_parts_and_a_count_has_none():
    row = compare("T", "q", "1.0", 1.2, input_error=0.1, monte_carlo_error=0.02)
    assert (row.tolerance, row.verdict) == (0.21, "reproduced")
    assert compare("T", "q", "38", np.int64(38)).tolerance == 0


def test_a_failed_computation_differs():
    assert compare("T", "q", "1.0", math.nan).verdict == "differs"


@pytest.mark.parametrize("error", [-1, math.nan, math.inf])
def test_an_error_bound_must_be_usable(error):
    with pytest.raises(ValueError, match="finite"):
        compare("T", "q", "1.0", 5.0, input_error=error)


def test_the_cause_is_kept_only_for_a_difference():
    assert compare("T", "q", "1", 1, note="Note.", cause="Cause.").note == "Note."
    assert compare("T", "q", "1", 2, note="Note.", cause="Cause.").note == "Cause. Note."


def test_names_match_in_any_order():
    assert claim("T", "q", ["b", "a"], pd.Index(["a", "b"])).verdict == "reproduced"
    assert claim("T", "q", "a", ["a", "b"]).verdict == "differs"


def test_unverifiable_needs_a_note():
    with pytest.raises(ValueError, match="missing inputs"):
        unverifiable("T", "q", "1", note="")


def test_propagated_rounding_of_a_linear_function():
    printed = pd.DataFrame({"a": ["1.0", "1.00"], "b": ["2", "2"]})
    value, error = propagate(lambda t: 4 * t["a"] - t["b"], printed)
    assert value.tolist() == [2, 2]
    assert error.tolist() == pytest.approx([0.7, 0.52])


@given(st.lists(st.floats(0, 100), min_size=2, max_size=20))
def test_summaries_of_unrounded_values_reproduce_from_the_rounded_ones(values):
    exact = pd.Series(values)
    printed = exact.agg(["mean", "min", "max", "std"]).rename({"std": "sd"}).map("{:.2f}".format)
    rows = summaries("T", "q", printed, exact.map("{:.2f}".format))
    assert [row.verdict for row in rows] == ["reproduced"] * 4


@pytest.mark.parametrize(
    ("printed", "computed", "verdict"),
    [
        ("0.3", 0.35, "reproduced"),
        ("1.0", 1.05, "reproduced"),  # as floats, a hair more than 0.05 apart
        ("1.0", 1.0500001, "differs"),
        ("1.0", 0.9499999, "differs"),
        ("1e-9", 3e-9, "differs"),
        ("6.27e4", 62749, "reproduced"),  # a count, but printed to the nearest hundred
        ("6.27e4", 62751, "differs"),
    ],
)
def test_the_tolerance_ends_half_a_printed_unit_away(printed, computed, verdict):
    assert compare("T", "q", printed, computed).verdict == verdict


def test_the_tolerances_of_summaries_by_hand():
    printed = pd.Series({"mean": "2.0", "min": "1.1", "max": "3.00", "sd": "1.4"})
    rows = list(summaries("T", "q", printed, pd.Series(["1.0", "3.0"])))
    expected = [0.05 + 0.05, 0.05, 0.005 + 0.05, 0.05 + 0.05 * 2**0.5]
    assert [row.tolerance for row in rows] == pytest.approx(expected, rel=1e-5)
    assert rows[1].verdict == "differs"


@pytest.mark.parametrize("sign", [1, -1])
def test_propagated_rounding_takes_the_worse_end(sign):
    _, error = propagate(lambda t: t["a"] ** 2, pd.DataFrame({"a": [str(2 * sign)]}))
    assert error.item() == 2.5**2 - 2**2


def test_a_row_keeps_the_kind_that_it_was_first_given():
    rows = of_kind("method", of_kind("arithmetic", compare("T", "q", "1", 1)))
    assert [row.kind for row in rows] == ["arithmetic"]
