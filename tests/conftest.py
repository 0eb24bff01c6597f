import pytest
from hypothesis import settings

from rantau.errors import InputError
from rantau_book.outside import SETTINGS, outside_folder

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")

FOLDERS = pytest.StashKey[dict]()


def pytest_configure(config):
    """Find the folders before any test changes directory, and stop at a mistyped one."""
    try:
        config.stash[FOLDERS] = {kind: outside_folder(kind) for kind in SETTINGS}
    except InputError as error:
        raise pytest.UsageError(str(error)) from None


@pytest.fixture(scope="session")
def validation(pytestconfig):
    """Other people's data and results. ``validation / name`` skips the test if that is missing."""
    return pytestconfig.stash[FOLDERS]["validation"]


@pytest.fixture(scope="session")
def sources(pytestconfig):
    """The text of the five publications, likewise."""
    return pytestconfig.stash[FOLDERS]["sources"]
