"""Building the HTML book in a scratch folder, and moving it to where it is wanted."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from rantau.errors import InputError
from rantau.tables.paths import cache_root
from rantau.tables.results.write import Content, check_destination, write_results

# The files of the last build. No other file in the folder is ever replaced or removed.
_MANIFEST = ".rantau-book.json"
#: The start of a line of the log that is shown at once.
PROGRESS = "notebooks: "
PDF = "rantau.pdf"
_JUPYTER_BOOK = """
import gc, signal
gc.set_threshold(200_000)
signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it clears up after itself
from jupyter_book.cli.main import main
main()
"""
_COLOUR = re.compile(r"\x1b\[[\d;]*[mK]")


def build_book(source: Path, folder: Path, *, pdf: bool = False) -> None:
    """Execute the book in `source`, with warnings as errors, and put its pages in `folder`.

    With `pdf`, the book as one PDF is among them.
    """
    known = ["index.html", PDF] if pdf else ["index.html"]
    check_destination(folder, [*known, _MANIFEST])
    earlier = _earlier_files(folder)
    _refuse_other_files(folder, known, earlier)
    write_pdf = _pdf_writer() if pdf else None
    # Windows cannot remove a folder that a kernel has not yet left.
    with TemporaryDirectory(prefix="rantau-book-", ignore_cleanup_errors=True) as scratch:
        html = _build(source, Path(scratch))
        if write_pdf:
            print("Printing the PDF.", file=sys.stderr)
            write_pdf(html, html / PDF)
        pages = _files(html)
        _refuse_other_files(folder, pages, earlier)
        files: dict[str, Content] = dict.fromkeys(earlier)
        files |= {name: partial(shutil.copyfile, html / name) for name in sorted(pages)}
        files[_MANIFEST] = partial(_write_manifest, pages)
        write_results(folder, files)


def _pdf_writer() -> Callable[[Path, Path], None]:
    """What prints the PDF. Anything that it lacks is named now, and not after a long build."""
    if missing := [name for name in ("playwright", "pypdf") if not find_spec(name)]:
        raise InputError(f"the PDF needs more packages: pip install {' '.join(missing)}")
    from rantau_book.site.browser import started_browser
    from rantau_book.site.pdf import write_pdf

    with started_browser():
        return write_pdf


@contextmanager
def claiming(folder: Path) -> Iterator[None]:
    """List the files that Sphinx adds to `folder`, so that :func:`build_book` may replace them."""
    earlier = _earlier_files(folder)
    others = _files(folder) - earlier
    if PDF in earlier:
        (folder / PDF).unlink()  # It would no longer match the pages.
    yield
    _write_manifest(_files(folder) - others, folder / _MANIFEST)


def _files(folder: Path) -> set[str]:
    found = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    return found - {_MANIFEST}


def _write_manifest(names: set[str], path: Path) -> None:
    path.write_text(json.dumps({"version": 1, "files": sorted(names)}), encoding="utf-8")


def _build(source: Path, scratch: Path) -> Path:
    book = scratch / "book"
    for name in ("chapters", "data"):
        if (source / name).is_dir():
            shutil.copytree(source / name, book / name, copy_function=shutil.copyfile)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(source / name, book / name)
    command = [sys.executable, "-c", _JUPYTER_BOOK, "build", "-W", "--keep-going", str(book)]
    with subprocess.Popen(
        command,
        cwd=scratch,
        env=_environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        log = []
        try:
            for line in process.stdout or ():
                if line.startswith(PROGRESS):
                    print(line.removeprefix(PROGRESS), end="", file=sys.stderr)
                else:
                    log.append(_COLOUR.sub("", line).replace(str(book), str(source)))
        except BaseException:
            _end(process)
            raise
    if process.returncode:
        raise InputError(f"the book did not build. The log follows.\n{_without_traceback(log)}")
    return book / "_build" / "html"


def _end(process: subprocess.Popen) -> None:
    """End the build, by force if it lingers. Its kernels end with it."""
    process.terminate()
    try:
        process.communicate(timeout=5)
    except subprocess.TimeoutExpired:
        process.kill()


def _without_traceback(log: list[str]) -> str:
    """The log without the frames of Sphinx itself. A failing cell's own report is kept."""
    kept, inside = [], False
    for line in log:
        inside = line.startswith("Traceback (most") or (inside and line.startswith(" "))
        if not inside and line.strip():
            kept.append(line)
    return "".join(kept)


def _environment() -> dict[str, str]:
    cache = cache_root().absolute()
    return os.environ | {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]),
        "RANTAU_CACHE": str(cache),
        "NUMBA_CACHE_DIR": str(cache / "numba"),
        "PYTHONUTF8": "1",
        "PYTHONUNBUFFERED": "1",
    }


def _earlier_files(folder: Path) -> set[str]:
    try:
        listed = set(json.loads((folder / _MANIFEST).read_text(encoding="utf-8"))["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    return listed & _files(folder)


def _refuse_other_files(folder: Path, names: Iterable[str], earlier: set[str]) -> None:
    for name in names:
        if name not in earlier and (folder / name).exists():
            raise InputError(
                f"{folder / name} was not written by rantau book and would be lost; "
                "move it, or choose another --out"
            )
