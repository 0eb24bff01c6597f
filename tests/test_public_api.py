"""The public names are promised for ever. `python tests/test_public_api.py` prints their list."""

import ast
import doctest
import inspect
import re
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

import pandas as pd

import rantau

PACKAGES = ["rantau"] + [
    f"rantau.{name}" for name in ("tables", "migration", "growth", "projection", "ledger")
]
PACKAGES += [
    f"rantau.plots.{name}" for name in ("areas", "fits", "forecasts", "projection", "maps", "style")
]
PUBLIC = {
    f"{package}.{name}": getattr(import_module(package), name)
    for package in PACKAGES
    for name in import_module(package).__all__
}
# The other classes hold results, and only their functions make them.
CONSTRUCTED = {"FitCache", "MultiregionalModel", "Scenario"}
PINNED = Path(__file__).with_name("public_api.txt")
PAGE = (Path(__file__).parents[1] / "chapters" / "api.md").read_text(encoding="utf-8")


def signature(function):
    """Names, order, kinds and defaults. Annotations print differently from Python to Python."""
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(bare))


def surface():
    for name, value in PUBLIC.items():
        called = inspect.isfunction(value) or name.rpartition(".")[2] in CONSTRUCTED
        yield name + (signature(value) if called else "")
        if not inspect.isclass(value):
            continue
        members = {field.name: None for field in fields(value)} if is_dataclass(value) else {}
        for key, member in sorted((members | dict(vars(value))).items()):
            if not key.startswith("_"):
                yield f"{name}.{key}" + (signature(member) if inspect.isfunction(member) else "")


def test_the_surface_is_the_pinned_one():
    """A release may add a line, or an option with a default. It may not take anything away."""
    assert list(surface()) == PINNED.read_text(encoding="utf-8").splitlines()


def test_the_page_lists_each_public_name_once():
    listed = re.findall(r"^\.\. auto\w+:: ([\w.]+)", PAGE, re.MULTILINE)
    data = re.findall(r"^\.\. py:data:: (\w+)\n +:module: (\S+)", PAGE, re.MULTILINE)
    assert sorted(listed + [f"{module}.{name}" for name, module in data]) == sorted(PUBLIC)


def test_every_function_but_the_slow_one_has_an_example():
    lacking = [
        name
        for name, value in PUBLIC.items()
        if inspect.isfunction(value)
        and ">>>" not in value.__doc__
        and not re.search(rf">>> .*\b{value.__name__}\(", PAGE)
    ]
    assert lacking == ["rantau.ledger.build_ledger"]


def test_the_examples_on_the_page():
    names = {name.rpartition(".")[2]: value for name, value in PUBLIC.items()} | {"pd": pd}
    examples = doctest.DocTestParser().get_doctest(PAGE.replace("```", ""), names, "api", None, 0)
    result = doctest.DocTestRunner().run(examples)
    assert (result.failed, result.attempted) == (0, PAGE.count(">>>"))


def test_a_stub_gives_editors_every_lazy_name():
    stubs = list(Path(rantau.__file__).parent.glob("*/__init__.pyi"))
    assert len(stubs) == 4
    for stub in stubs:
        listed = ast.literal_eval(stub.read_text(encoding="utf-8").partition("__all__ = ")[2])
        assert sorted(listed) == import_module(f"rantau.{stub.parent.name}").__all__


if __name__ == "__main__":
    print(*surface(), sep="\n")
