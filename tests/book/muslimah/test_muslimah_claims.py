from rantau_book.ledger.build import principal_claims, source_rows


def test_the_verdicts_of_the_principal_claims():
    claims = principal_claims(source_rows("muslimah"), "muslimah")
    assert [claim.verdict for claim in claims] == [
        "cannot be checked",
        "cannot be checked",
        "cannot be checked",
        "partly consistent",
        "consistent",
        "partly consistent",
        "cannot be checked",
    ]
