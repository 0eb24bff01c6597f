from rantau_book.ledger.build import principal_claims


def test_the_verdicts_of_the_principal_claims(ledger):
    claims = principal_claims(ledger, "bps2010")
    assert {claim.where: claim.verdict for claim in claims} == {
        "Tables A.33 to A.35": "partly reproduced",
        "Table A.32": "not reproduced",
        "Tables D.30 and D.31": "partly reproduced",
        "Tables A.19 and A.23": "reproduced",
        "Section A.4.1": "reproduced",
        "Table A.14": "reproduced",
        "Table B.5": "partly reproduced",
        "Tables C.2 and C.3": "reproduced",
    }
