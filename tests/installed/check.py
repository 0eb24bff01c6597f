"""Install Rantau into a clean environment outside the checkout, and run every command there."""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

ROOT = Path(__file__).resolve().parents[2]
BIN = "Scripts" if os.name == "nt" else "bin"
PACKED = {
    "helpers/rantau": "rantau",
    "helpers/rantau_book": "rantau_book",
    **{name: f"rantau/_book/{name}" for name in ("data", "chapters", "_config.yml", "_toc.yml")},
}
PRIVATE = ["data/preatin2018/census_ages.csv", "chapters/.ipynb_checkpoints/a-checkpoint.ipynb"]
# Each command is run as its help shows it, and must leave this file.
WRITES = {
    "schedule": "posterior.nc",
    "regress": "posterior.nc",
    "forecast": "forecast.png",
    "ages": "ages.png",
    "project": "projection.png",
    "multiregional": "multiregional.png",
    "reproduce": "ledger.csv",
    "book": "index.html",
}
# Only the modules that are used get compiled, and only once.
UNSET = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
IMPORT_ALL = """
import importlib, pkgutil, rantau, rantau_book
for package in (rantau, rantau_book):
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        if module.name not in ("rantau_book.site.browser", "rantau_book.site.pdf"):  # the extra
            importlib.import_module(module.name)
"""


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name not in UNSET}
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, errors="replace"
    )
    if done.returncode or "Traceback" in done.stderr:
        sys.exit(f"{shlex.join(map(str, command))}: {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def litter(folder, names):
    """What a checkout gathers in use. Only in `tables` is a folder called results code."""
    patterns = [".*", "__pycache__", "_build", "dist", "census_ages.*"]
    if Path(folder).name != "tables":
        patterns.append("results")
    return shutil.ignore_patterns(*patterns)(folder, names)


def build(scratch):
    """The wheel made from the sdist of a copy that holds a reader's private files."""
    source = scratch / "source"
    source.mkdir()
    for name in [*PACKED, "pyproject.toml", "README.md", *(p.name for p in ROOT.glob("LICENSE*"))]:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, source / name, ignore=litter)
        else:
            shutil.copyfile(ROOT / name, source / name)
    expected = {
        (to / path.relative_to(source / name)).as_posix()
        for name, to in zip(PACKED, map(Path, PACKED.values()), strict=True)
        for path in [source / name, *(source / name).rglob("*")]
        if path.is_file()
    }
    for name in PRIVATE:
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text("private")
    run(sys.executable, "-m", "build", "--outdir", scratch / "dist", source, cwd=scratch)
    (wheel,) = (scratch / "dist").glob("*.whl")
    with ZipFile(wheel) as archive:
        found = {name for name in archive.namelist() if ".dist-info/" not in name}
    if found != expected:
        sys.exit(f"The wheel lacks {sorted(expected - found)} and adds {sorted(found - expected)}")
    print(f"{wheel.name}: {len(found)} files, {wheel.stat().st_size / 1e6:.1f} MB")
    return wheel


def install(args, environment, scratch):
    """A wheel gets the tested versions; a git URL gets whatever pip chooses, as for a user."""
    run(args.python, "-m", "venv", environment, cwd=ROOT)
    if args.source == "git":
        wanted = [f"git+{ROOT.as_uri()}"]
    else:
        pins = scratch / "constraints.txt"  # Constraints may name neither extras nor a folder.
        pins.write_text(re.sub(r"(?m)\[\w+\]|^-e .*", "", (ROOT / "requirements.txt").read_text()))
        wanted = [build(scratch), "--constraint", pins]
    pip = [environment / BIN / "python", "-m", "pip", "--disable-pip-version-check"]
    run(*pip, "install", "--no-compile", *wanted, cwd=scratch)
    run(*pip, "check", cwd=scratch)


def try_commands(environment, folder, book):
    python, rantau = environment / BIN / "python", environment / BIN / "rantau"
    where = "from rantau.tables.paths import book_root; print(book_root())"
    root = Path(run(python, "-c", where, cwd=folder).strip())
    if not root.is_relative_to(environment):
        sys.exit(f"The installed package reads {root}, outside its environment")
    shutil.copytree(root / "data" / "examples", folder / "data" / "examples")
    lines = re.findall(r"^ +rantau (.+)$", run(rantau, "--help", cwd=folder), re.MULTILINE)
    examples = {line.split()[0]: shlex.split(line) for line in lines}
    if odd := set(examples) ^ {*WRITES, "tidy"}:
        sys.exit(f"The help and this check do not agree on the commands {sorted(odd)}")
    examples["tidy"] = ["tidy", "data/examples/messy_totals.csv"]

    def attempt(name):
        start = time.monotonic()
        if name == "tidy":
            worked = "Kota Contoh,2020" in run(rantau, *examples[name], cwd=folder)
        else:
            run(rantau, *examples[name], "--out", name, cwd=folder)
            worked = (folder / name / WRITES[name]).is_file()
        if not worked:
            sys.exit(f"rantau {name} did not give its result")
        print(f"rantau {name}: {time.monotonic() - start:.0f} s")

    run(python, "-c", IMPORT_ALL, cwd=folder)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(attempt, [name for name in examples if book or name != "book"]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--source", choices=["wheel", "git"], default="wheel")
    parser.add_argument("--book", action="store_true", help="build the whole book too")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder for the environment")
    args = parser.parse_args()
    if args.keep and args.keep.exists():
        parser.error(f"{args.keep} exists, so it would not be a clean environment")
    sys.stdout.reconfigure(line_buffering=True)
    with TemporaryDirectory(prefix="rantau-installed-") as name:
        scratch, start = Path(name).resolve(), time.monotonic()
        environment = (args.keep or scratch / "environment").resolve()
        install(args, environment, scratch)
        print(f"Installed from {args.source}: {time.monotonic() - start:.0f} s")
        (scratch / "work").mkdir()
        try_commands(environment, scratch / "work", args.book)
        print(f"Every command ran: {time.monotonic() - start:.0f} s in all")


if __name__ == "__main__":
    main()
