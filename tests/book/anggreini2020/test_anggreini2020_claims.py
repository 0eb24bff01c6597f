from rantau_book.ledger.build import principal_claims, source_rows


def test_the_verdicts_of_the_principal_claims():
    claims = principal_claims(source_rows("anggreini2020"), "anggreini2020")
    assert [claim.verdict for claim in claims] == [
        "reproduced",
        "does not hold",
        "reproduced",
        "reproduced",
        "reproduced",
    ]
