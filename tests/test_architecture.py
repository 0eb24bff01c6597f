"""Imports run one way. They are read from the source, so those inside functions count too."""

import ast
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[1] / "helpers"
METHODS = {"migration", "growth", "projection"}
# A part may import its own layer and those before it.
LAYERS = [
    {
        "__init__",
        "_compiling",
        "_cores",
        "_digest",
        "_moved",
        "_indonesia",
        "_frames",
        "diagnostics",
        "errors",
    },
    METHODS,
    {"tables"},
    {"plots"},
    {"ledger"},
    {"cli"},
    {"__main__"},
]
LEVEL = {part: level for level, layer in enumerate(LAYERS) for part in layer}
# Only these reach into the book.
BOOK_DOORS = ("rantau/cli/commands/book.py", "rantau/cli/commands/reproduce.py", "rantau/ledger/")
FILES_AND_FIGURES = {"argparse", "csv", "matplotlib", "openpyxl", "pathlib", "tomllib", "xlrd"}


def imports(source, package):
    """The full name of all that is imported: by statement or by a literal name."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call):
            called = ast.unparse(node.func).rpartition(".")[2]
            if called in ("import_module", "__import__"):
                name = node.args[0]
                start = name.values[0] if isinstance(name, ast.JoinedStr) else name
                if isinstance(start, ast.Constant):
                    yield resolve_name(start.value, package)


def violations(source, path):
    own = LEVEL[path.parts[1].removesuffix(".py")]
    for name in imports(source, ".".join(path.parts[:-1])):
        library, part, *_ = *name.split("."), "__init__"
        if library == "rantau":
            # What is no part, as in `from rantau import InputError`, comes from `__init__`.
            if LEVEL.get(part, 0) > own:
                yield name
        elif library == "rantau_book":
            if not path.as_posix().startswith(BOOK_DOORS):
                yield name
        elif own == LEVEL["migration"] and library in FILES_AND_FIGURES:
            yield name


def test_every_part_has_a_layer():
    package = SOURCE / "rantau"
    parts = {path.relative_to(package).parts[0] for path in package.rglob("*.py")}
    assert {part.removesuffix(".py") for part in parts} == set(LEVEL)


def test_imports_run_one_way():
    found = [
        f"{path.relative_to(SOURCE)} imports {name}"
        for path in sorted((SOURCE / "rantau").rglob("*.py*"))
        if path.suffix in (".py", ".pyi")
        for name in violations(path.read_text(encoding="utf-8"), path.relative_to(SOURCE))
    ]
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        "import rantau.plots.style",
        "from rantau import tables",
        "from ..tables import cache",
        "def f():\n    from rantau_book.ledger.checks import claim",
        "importlib.import_module('rantau.cli')",
        "import_module(f'rantau_book.{name}')",
        "import matplotlib.pyplot as plt",
    ],
)
def test_each_form_of_import_is_caught(source):
    assert len(list(violations(source, Path("rantau/growth/new.py")))) == 1


def test_only_the_ledger_and_old_paths_import_by_a_computed_name():
    """The rule for stale caches follows import statements, and would miss any other kind."""
    found = [
        p for p in SOURCE.rglob("*.py") if re.search(rb"import_module|__import__", p.read_bytes())
    ]
    assert {p.relative_to(SOURCE).as_posix() for p in found} == {
        "rantau/_moved.py",
        "rantau_book/ledger/build.py",
    }


def test_what_does_not_sample_leaves_pymc_alone():
    script = """
import sys
import rantau.cli
from rantau.projection import *
from rantau.growth import fit_growth, fit_kalman, forecast
from rantau.migration import fit_rates, schedule_curve, schedule_measures
from rantau.tables import load, read_scenario, read_table, write_results
print(sorted({"pymc", "pytensor", "nutpie"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr


def test_a_schedule_waits_for_no_library_that_it_does_not_use(tmp_path):
    script = """
import sys
from rantau.cli import main
assert main(["schedule", *sys.argv[1:]]) == 0
print(sorted({"arviz", "pymc", "scipy.stats"} & set(sys.modules)))
from nutpie.sample import arviz as deferred
import arviz
assert deferred.InferenceData is arviz.InferenceData and deferred.from_dict is arviz.from_dict
"""
    file = SOURCE.parent / "data" / "examples" / "migrants.csv"
    run = [sys.executable, "-c", script, file, "--out", tmp_path]
    done = subprocess.run(run, capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[-1:]) == (0, ["[]"]), done.stderr


def test_a_regression_waits_for_no_library_that_it_does_not_use(tmp_path):
    script = """
import sys
from rantau.cli import main
areas, ages, out = sys.argv[1:]
predict = ["--ages", ages, "--predict", areas, "--predict-ages", ages]
for options in [], predict:
    assert main(["regress", areas, *options, "--out", out]) == 0
print(sorted({"arviz", "pymc", "scipy.stats"} & set(sys.modules)))
"""
    files = [SOURCE.parent / "data" / "examples" / name for name in ("areas.csv", "migrants.csv")]
    run = [sys.executable, "-c", script, *files, tmp_path]
    done = subprocess.run(run, capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[-1:]) == (0, ["[]"]), done.stderr
