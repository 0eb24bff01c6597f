"""What the README and the reference pages show is what the program does."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from rantau.cli import main
from rantau.cli.results import FILES

ROOT = Path(__file__).resolve().parents[1]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


def test_the_readme_shows_what_its_example_prints(tmp_path, monkeypatch, capsys):
    (example,) = blocks("README.md", "console")
    command, _, shown = example.partition("\n")
    monkeypatch.chdir(ROOT)
    assert main([*shlex.split(command)[2:], "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out.partition("Wrote to")[0]
    assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
    assert len(list(tmp_path.glob("*.png"))) == 2


def test_the_messy_table_is_read_as_shown(tmp_path, monkeypatch, capsys):
    summary, given, shown = blocks("chapters/input_tables.md", "text")
    monkeypatch.chdir(tmp_path)
    Path("kediri.csv").write_text(given, encoding="utf-8")
    assert main(["tidy", "kediri.csv"]) == 0
    printed = capsys.readouterr()
    assert printed.out.splitlines() == shown.splitlines()
    assert printed.err.startswith(summary)


@pytest.mark.parametrize("command", [*FILES, "forecast", "tidy"])
def test_a_commands_section_names_only_options_that_it_has(command, capsys):
    section = page("chapters/commands.md").split(f"## `rantau {command}`")[1].split("\n## ")[0]
    section = re.sub(rf"`rantau (?!{command})[^`]*`", "", section)
    assert main([command, "--help"]) == 0
    named, known = ({*re.findall(r"--[a-z][a-z-]*", t)} for t in (section, capsys.readouterr().out))
    assert named <= known


def test_every_result_file_is_described():
    described = page("chapters/formats.md") + page("chapters/commands.md")
    assert [
        name for names in FILES.values() for name in names if f"`{name}`" not in described
    ] == []
