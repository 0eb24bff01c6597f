from rantau_book.ledger.build import principal_claims, source_rows


def test_the_verdicts_of_the_principal_claims():
    claims = principal_claims(source_rows("agustin2019"), "agustin2019")
    assert [claim.verdict for claim in claims] == [
        "reproduced with inferred settings",
        "does not hold",
        "does not hold",
        "reproduced with inferred settings",
        "does not hold",
    ]
