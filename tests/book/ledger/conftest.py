import pytest

from rantau.ledger import build_ledger


@pytest.fixture(scope="session")
def ledger():
    return build_ledger(with_chapter=True)
