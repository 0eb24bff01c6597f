import pandas as pd
import pytest

from rantau_book.ledger.claims import MEANINGS, from_rows, from_test, named_rows


@pytest.mark.parametrize(
    ("verdicts", "kinds", "expected"),
    [
        ("rr", "mm", "reproduced"),
        ("rr", "mr", "reproduced with inferred settings"),
        ("rr", "ma", "consistent"),
        ("rd", "mm", "partly reproduced"),
        ("ru", "mm", "partly reproduced"),
        ("rd", "aa", "partly consistent"),
        ("du", "ma", "not reproduced"),
        ("dd", "aa", "not consistent"),
        ("uu", "mm", "cannot be checked"),
    ],
)
def test_a_claim_earns_no_more_than_its_rows(verdicts, kinds, expected):
    rows = pd.DataFrame({"location": "Table 1", "verdict": list(verdicts), "kind": list(kinds)})
    rows["verdict"] = rows["verdict"].map(dict(r="reproduced", d="differs", u="unverifiable"))
    rows["kind"] = rows["kind"].map(dict(m="method", r="recovered", a="arithmetic"))
    assert from_rows("", "", rows, evidence="", link="").verdict == expected
    assert expected in MEANINGS


def test_a_test_holds_only_if_every_case_does():
    def verdict(*cases, **options):
        return from_test("", "", cases, test="", evidence="", link="", **options).verdict

    assert [verdict(1, 1), verdict(1, 0), verdict(0)] == ["holds", "holds in part", "does not hold"]
    assert verdict(0, simulated=True) == "does not hold on simulated data"
    with pytest.raises(ValueError, match="no cases"):
        verdict()


def test_a_claim_cannot_rest_on_rows_that_are_gone():
    ledger = pd.DataFrame({"location": ["Table 1", "Table 10"], "quantity": "mean age"})
    assert len(named_rows(ledger, "Table 1", "age")) == 1
    with pytest.raises(ValueError, match="no row for 'Table 2'"):
        named_rows(ledger, "Table 2")
