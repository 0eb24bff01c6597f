"""A cached result is renewed when any code or table that it rests on changes, and only then."""

import subprocess
import sys

import numpy as np
import pytest

from rantau import _digest
from rantau_book import cache

FILES = {
    "rantau/__init__.py": "",
    "rantau/part/__init__.py": "",
    "rantau/part/__init__.pyi": "from .lazy import wanted\nfrom .other import unwanted",
    "rantau/part/lazy.py": "from .deep import x",
    "rantau/part/deep.py": "import numpy\nimport rantau.part.lazy",
    "rantau/part/late.py": "",
    "rantau/part/other.py": "",
    "rantau/part/constants/table.csv": "",
    "rantau_book/study.py": (
        "from rantau.part import wanted\ndef run():\n    from rantau.part import late"
    ),
}


@pytest.fixture
def digest(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_digest, "HOME", tmp_path)
    return lambda: _digest.source_digest.__wrapped__("rantau_book.study")


@pytest.mark.parametrize(
    ("name", "matters"),
    [
        ("rantau_book/study.py", True),
        ("rantau/part/lazy.py", True),
        ("rantau/part/deep.py", True),
        ("rantau/part/late.py", True),
        ("rantau/part/constants/table.csv", True),
        ("rantau/part/other.py", False),
    ],
)
def test_an_edit_counts_if_the_study_can_reach_it(digest, tmp_path, name, matters):
    before = digest()
    (tmp_path / name).write_text(FILES[name] + "\nchanged = 1")
    assert (digest() != before) == matters


def test_the_rule_finds_all_that_python_loads():
    script = (
        "import sys, rantau_book.preatin2018.evaluation\n"
        "for name, module in list(sys.modules.items()):\n"
        "    if name.startswith('rantau'): print(module.__file__)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    wiring = ("__init__.py", "_moved.py")  # which only say where the code is
    loaded = {line for line in done.stdout.splitlines() if not line.endswith(wiring)}
    assert len(loaded) > 20, done.stderr
    assert loaded <= set(map(str, _digest.sources("rantau_book.preatin2018.evaluation")))


def test_a_change_to_the_regression_leaves_schedules_fresh():
    used = _digest.sources("rantau.migration.schedule.fit")
    assert {"one_fit.py", "density.py"} <= {path.name for path in used}
    assert not any("regression" in name for path in used for name in _digest.imports(path))


def test_a_study_runs_again_for_new_inputs_or_tables(tmp_path, monkeypatch):
    monkeypatch.setenv("RANTAU_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "book_root", lambda: tmp_path)
    runs = []

    def recall(inputs):
        cache.recall(cache.__name__, inputs, lambda: (runs.append(1) or {}, {}))
        return len(runs)

    long = np.zeros(5000)
    assert [recall(long), recall(long), recall(1.0 * (np.arange(5000) == 2500))] == [1, 1, 2]
    (tmp_path / "data" / "muslimah").mkdir(parents=True)
    (tmp_path / "data" / "muslimah" / "new.csv").write_text("a")
    assert recall(long) == 3
