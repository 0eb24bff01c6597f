from pathlib import Path

import pytest

from rantau.cli.checkpoints import resuming


def fit(out, table, series, interrupted=False):
    """The series that had to be fitted."""
    with resuming(out, Path(table)) as cache:
        missing = [key for key in series if cache.get(key) is None]
        for key in missing:
            cache.put(key, {}, {})
        if interrupted:
            raise KeyboardInterrupt
    return missing


@pytest.mark.parametrize("between", [("other.csv", "bx"), ("java.csv", "xy")])
def test_a_finished_run_removes_only_its_own_checkpoints(between, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        fit(tmp_path, "java.csv", "ab", interrupted=True)
    fit(tmp_path, *between)
    assert fit(tmp_path, "java.csv", "abc") == ["c"]
    assert not list(tmp_path.iterdir())
