import pytest

from rantau.tables import read_table


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Read a table that is written with | between its rows."""
    folder = tmp_path_factory.mktemp("tables")

    def read(text, name="table", **options):
        path = folder / f"{name}.csv"
        path.write_text(text.replace("|", "\n"), encoding="utf-8")
        return read_table(path, **options)

    return read
