"""The dissertation's claims get the verdicts that its chapters argue for."""

import pytest

from rantau_book.ledger.build import principal_claims, source_rows
from rantau_book.preatin2018 import reconstruction


@pytest.mark.skipif(not reconstruction.is_simulated(), reason="the census ages may say otherwise")
def test_verdicts():
    claims = principal_claims(source_rows("preatin2018"), "preatin2018")
    assert [(claim.where, claim.verdict) for claim in claims] == [
        ("Abstract, Table 5.17", "does not hold on simulated data"),
        ("Abstract, section 5.5", "holds in part on simulated data"),
        ("Table 5.10", "not reproduced"),
        ("Section 5.3", "does not hold"),
        ("Section 6.1", "holds in part"),
        ("Section 6.1", "does not hold"),
        ("Table 5.7, Lampiran 14 to 20", "cannot be checked"),
        ("Abstract, Table 5.15", "consistent"),
        ("Section 6.1", "consistent"),
        ("Table 5.14", "cannot be checked"),
    ]
    assert "posterior mode" in claims[0].evidence and "simulated ages" in claims[0].evidence
    assert claims[2].basis == "Ledger rows (method): 0 of 32 agree"
    assert claims[6].basis == f"Ledger rows (method): {8 * 38 * 7:,} unverifiable"
