from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def validation():
    """The folder of other people's data and results, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "validation"
    if not folder.is_dir():
        pytest.skip("the outside validation data are not in ../shared/validation")
    return folder
