"""Building the HTML book in a scratch folder, and moving it to where it is wanted."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from rantau.errors import InputError
from rantau.tables.paths import cache_root
from rantau.tables.write import Content, check_destination, write_results

# The files of the last build. No other file in the folder is ever replaced or removed.
_MANIFEST = ".rantau-book.json"
_JUPYTER_BOOK = """
from jupyter_book.cli.main import main
from rantau_book.site.kernels import socket_files

with socket_files():
    main()
"""
_COLOUR = re.compile(r"\x1b\[[\d;]*[mK]")


def build_book(source: Path, folder: Path) -> None:
    """Execute the book in `source`, with warnings as errors, and put its pages in `folder`."""
    check_destination(folder, ["index.html", _MANIFEST])
    earlier = _earlier_files(folder)
    _refuse_other_files(folder, ["index.html"], earlier)
    with TemporaryDirectory(prefix="rantau-book-") as scratch:
        html = _build(source, Path(scratch))
        pages = {p.relative_to(html).as_posix(): p for p in html.rglob("*") if p.is_file()}
        _refuse_other_files(folder, pages, earlier)
        manifest = json.dumps({"version": 1, "files": sorted(pages)})
        files: dict[str, Content] = dict.fromkeys(earlier)
        files |= {name: partial(shutil.copyfile, page) for name, page in pages.items()}
        files[_MANIFEST] = lambda path: path.write_text(manifest, encoding="utf-8")
        write_results(folder, files)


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
        env=_environment(scratch),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        log = []
        for line in process.stdout or ():
            log.append(_COLOUR.sub("", line).replace(str(book), str(source)))
            if "Executed notebook" in line:
                print(line.removeprefix(f"{book}{os.sep}"), end="", file=sys.stderr)
    if process.returncode:
        raise InputError(f"the book did not build. The log follows.\n{_without_traceback(log)}")
    return book / "_build" / "html"


def _without_traceback(log: list[str]) -> str:
    """The log without the frames of Sphinx itself. A failing cell's own report is kept."""
    kept, inside = [], False
    for line in log:
        inside = line.startswith("Traceback (most") or (inside and line.startswith(" "))
        if not inside and line.strip():
            kept.append(line)
    return "".join(kept)


def _environment(scratch: Path) -> dict[str, str]:
    """Kernels run on this Python, whichever ``python3`` kernel the user has registered."""
    kernel = scratch / "jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    cache = cache_root().absolute()
    return os.environ | {
        "JUPYTER_PATH": str(scratch / "jupyter"),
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
    return listed & {path.relative_to(folder).as_posix() for path in folder.rglob("*")}


def _refuse_other_files(folder: Path, names: Iterable[str], earlier: set[str]) -> None:
    for name in names:
        if name not in earlier and (folder / name).exists():
            raise InputError(
                f"{folder / name} was not written by rantau book and would be lost; "
                "move it, or choose another --out"
            )
