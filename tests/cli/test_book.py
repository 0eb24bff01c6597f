import json
import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from tempfile import TemporaryDirectory

import nbformat
import psutil
import pytest

from rantau.cli import main

CONFIG = """
only_build_toc_files: true
execute: {execute_notebooks: inline, stderr_output: error, timeout: 300}
sphinx:
  extra_extensions: [rantau_book.site.extension]
  config: {nb_execution_raise_on_error: true}
"""


@pytest.fixture
def book(tmp_path, monkeypatch):
    """A one-page book, for a user whose own python3 kernel and PATH lead nowhere."""
    source = tmp_path / "source"
    (source / "chapters").mkdir(parents=True)
    (source / "_config.yml").write_text(CONFIG)
    (source / "_toc.yml").write_text("format: jb-book\nroot: chapters/one\n")
    kernel = tmp_path / "jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps({"argv": ["absent"], "display_name": "Other"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("PATH", str(tmp_path / "nothing"))
    monkeypatch.setattr("rantau.tables.paths.book_root", lambda: source)
    monkeypatch.chdir(tmp_path)

    def write(text, code):
        cells = [nbformat.v4.new_markdown_cell(text), nbformat.v4.new_code_cell(code)]
        spec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": spec})
        nbformat.write(notebook, source / "chapters" / "one.ipynb")
        return source

    return write


def test_the_book_is_executed_here_and_touches_only_its_own_files(book, tmp_path):
    source = book("# One", "import sys; open('stray', 'w').close(); print(sys.prefix, 6 * 7)")
    before = set(source.rglob("*"))
    out = tmp_path / "_build" / "html"
    out.mkdir(parents=True)
    (out / "mine.txt").write_text("mine")
    (out / "dropped.html").write_text("a page of the last build")
    (out / ".rantau-book.json").write_text('{"version": 1, "files": ["dropped.html"]}')
    assert main(["book"]) == 0
    assert "chapters/one.html" in (out / "index.html").read_text()
    assert f"{sys.prefix} 42" in (out / "chapters" / "one.html").read_text(encoding="utf-8")
    assert (out / "mine.txt").read_text() == "mine"
    assert not (out / "dropped.html").exists()
    assert set(source.rglob("*")) == before


def test_jupyter_book_alone_builds_without_a_compiler_and_rantau_may_follow(book):
    source = book("# One", "import pytensor; print('compiler', len(pytensor.config.cxx))")
    (source / "notes.md").write_text("in no table of contents")
    out = source / "_build" / "html"
    out.mkdir(parents=True)
    (out / "mine.txt").write_text("mine")
    script = "from jupyter_book.cli.main import main; main()"
    subprocess.run([sys.executable, "-c", script, "build", "-W", "."], cwd=source, check=True)
    assert "compiler 0" in (out / "chapters" / "one.html").read_text(encoding="utf-8")
    claimed = set(json.loads((out / ".rantau-book.json").read_text())["files"])
    found = {path.relative_to(out).as_posix() for path in out.rglob("*") if path.is_file()}
    assert found - claimed == {"mine.txt", ".rantau-book.json"}


def test_a_warning_fails_the_build(book, tmp_path, capsys):
    book("# One\n\n{doc}`nowhere`", "1")
    assert main(["book", "--out", "site"]) == 2
    error = capsys.readouterr().err
    assert "nowhere" in error and "Traceback" not in error
    assert not (tmp_path / "site").exists()


def test_a_page_of_the_users_is_not_replaced(book, tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["book", "--out", "."]) == 2
    assert "index.html was not written by rantau" in capsys.readouterr().err
    assert (tmp_path / "index.html").read_text() == "mine"


def add_notebook(source, name, *cells):
    notebook = nbformat.read(source / "chapters" / "one.ipynb", as_version=4)
    kinds = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
    notebook.cells = [kinds[n % 2](text) for n, text in enumerate(cells)]
    nbformat.write(notebook, source / "chapters" / f"{name}.ipynb")
    with (source / "_toc.yml").open("a") as toc:
        toc.write(f"chapters:\n- file: chapters/{name}\n")


MEET = """import pathlib, time
pathlib.Path('{}').touch()
for _ in range(600):
    if met := pathlib.Path('{}').exists():
        break
    time.sleep(0.1)
assert met"""


@pytest.mark.skipif(os.cpu_count() < 2, reason="one core runs one notebook at a time")
def test_notebooks_run_side_by_side_and_prose_has_the_values_of_its_place(book, tmp_path, capsys):
    source = book("# One", MEET.format("a", "b"))
    prose = "x is {eval}`x` here."
    add_notebook(source, "two", "# Two", MEET.format("b", "a") + "\nx = 1", prose, "x = 2", prose)
    assert main(["book", "--out", "site"]) == 0
    page = (tmp_path / "site" / "chapters" / "two.html").read_text(encoding="utf-8")
    assert re.findall(r"x is (\d) here", re.sub("<.*?>", "", page)) == ["1", "2"]
    assert re.search(r"\[1/2\] \w+: \d+ s\n\[2/2\] ", capsys.readouterr().err)


@pytest.mark.skipif(os.name == "nt", reason="a process is ended without notice there")
def test_a_terminated_build_leaves_no_kernel_and_no_files(book, tmp_path):
    source = book("# One", f"open({str(tmp_path / 'begun')!r}, 'w').close()\nwhile True: pass")
    script = f"""
import pathlib, sys, rantau.cli, rantau.tables.paths
rantau.tables.paths.book_root = lambda: pathlib.Path({str(source)!r})
sys.exit(rantau.cli.main(["book"]))
"""
    with TemporaryDirectory() as passing:  # short enough for the kernels' sockets
        run = psutil.Popen([sys.executable, "-c", script], env=os.environ | {"TMPDIR": passing})
        while run.poll() is None and not (tmp_path / "begun").exists():
            time.sleep(0.1)
        started = run.children(recursive=True)
        try:
            run.terminate()
            status = run.wait(60)
            for _ in range(300):
                if not (left := [process for process in started if running(process)]):
                    break
                time.sleep(0.1)
            assert (len(started) >= 2, left, status, os.listdir(passing)) == (True, [], 143, [])
        finally:
            for process in started:
                with suppress(psutil.NoSuchProcess):
                    process.kill()


def running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_failing_cell_is_reported_without_waiting_for_the_rest(book, tmp_path, capsys):
    source = book("# One", "raise ValueError('no ' + 'such area')")
    add_notebook(source, "two", "# Two", "import time; time.sleep(3600)")
    assert main(["book", "--out", "site"]) == 2
    error = capsys.readouterr().err
    assert "no such area" in error and "one.ipynb" in error
    assert "two:" not in error
