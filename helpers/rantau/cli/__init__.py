"""The ``rantau`` command.

A command is a module of ``commands``. Its docstring is its help, and it has ``EXAMPLE``,
``add_arguments(parser)`` and ``run(args)``, which returns the exit status. Anything slow to import
is imported inside ``run``, so that ``--help`` takes 0.1 s and not several.
"""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from rantau import __version__
from rantau._moved import moved
from rantau.cli.commands import (
    ages,
    book,
    forecast,
    multiregional,
    project,
    regress,
    reproduce,
    schedule,
    tidy,
)
from rantau.cli.common import Status, plain_warnings
from rantau.cli.process import Terminated, replace_read_only_caches, stopping_tidily
from rantau.errors import InputError

__all__ = ["main"]

COMMANDS = [tidy, schedule, regress, forecast, ages, project, multiregional, reproduce, book]
_NAMES = [command.__name__.rpartition(".")[2] for command in COMMANDS]
moved(__name__, {name: f"commands.{name}" for name in [*_NAMES, "project_areas"]})

_STATUSES = """exit status:
  0 done, 1 a ledger verdict changed, 2 bad input,
  3 results written but a fit failed its diagnostics or an area was left out"""


def _parser() -> argparse.ArgumentParser:
    examples = "\n".join(f"  {command.EXAMPLE}" for command in COMMANDS)
    parser = argparse.ArgumentParser(
        prog="rantau",
        description="Migration schedules and population projection for Indonesia.",
        epilog=f"examples:\n{examples}\n\n{_STATUSES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"rantau {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in zip(_NAMES, COMMANDS, strict=True):
        description = command.__doc__ or ""
        subparser = commands.add_parser(
            name,
            help=description.partition("\n")[0],
            description=description,
            epilog=f"example:\n  {command.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run, command=name)
    return parser


def _drop_output() -> None:
    """Keep Python from trying again, at exit, to write what could not be written."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _in_words(error: Exception) -> str:
    """An error's message. That of the system names its file first, and has no number."""
    if not isinstance(error, OSError) or not error.strerror:
        return str(error)
    return f"{error.filename}: {error.strerror}" if error.filename else error.strerror


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, such as ``main(["reproduce"])``, and return its exit status."""
    if argv is None:
        # The process is ours. Searching the libraries for garbage, while they load and again at
        # exit, would make one area's schedule take 3.4 s in place of 2.8.
        gc.set_threshold(1_000_000)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that a console cannot show
    try:
        args = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        if argv is None:
            replace_read_only_caches()
        with stopping_tidily(), plain_warnings():
            status = int(args.run(args))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        _drop_output()  # The reader, such as `head`, has had enough.
        return int(Status.PIPE_CLOSED)
    except (InputError, OSError) as error:
        print(f"rantau: {_in_words(error)}", file=sys.stderr)
        try:
            sys.stdout.flush()
        except OSError:  # It goes to a full disk.
            _drop_output()
        return int(Status.BAD_INPUT)
    except KeyboardInterrupt as stop:
        print("rantau: interrupted", file=sys.stderr)
        return 128 + int(stop.args[0]) if isinstance(stop, Terminated) else int(Status.INTERRUPTED)
