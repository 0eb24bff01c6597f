"""The options that settle how a table is read, and which of a command's files they are for."""

from __future__ import annotations

import re
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from rantau.errors import InputError

_OPTIONS = (
    *("decimal", "encoding", "sheet", "unit", "values", "year", "total", "column", "area"),
    *("where", "sum", "skip", "header", "area_rows", "no_check"),
)

# These files may also be named by their option, as they may be another sheet of FILE.
_NAMED = {"totals", "against", "meet", "assumptions"}


def pair(text: str) -> tuple[str, str]:
    """The two sides of an option such as ``--where HEADING=VALUE``."""
    left, _, right = (part.strip() for part in text.partition("="))
    if not (left and right):
        raise ArgumentTypeError(f"{text!r} needs a word on each side of =")
    return left, right


def _rows(text: str) -> list[int]:
    rows: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"(\d{1,7})(?:-(\d{1,7}))?", part.strip())
        if not found or not (span := range(int(found[1]), int(found[2] or found[1]) + 1)):
            raise ArgumentTypeError(f"{part!r} is not a row's number, or a range such as 20-35")
        rows.update(span)
    return sorted(rows)


class _For(Action):
    def __call__(self, parser: Any, args: Namespace, name: Any, flag: Any = None) -> None:
        args.scopes = [*args.scopes, (name, {})]


class _Once(Action):
    """Stores an option for the latest ``--for``, or else for the whole command."""

    def __call__(self, parser: Any, args: Namespace, value: Any, flag: Any = None) -> None:
        scope = args.scopes[-1][1] if args.scopes else vars(args)
        scope[self.dest] = self.merged(scope.get(self.dest), value)

    def merged(self, before: Any, value: Any) -> Any:
        return self.const if self.nargs == 0 else value


class _Repeated(_Once):
    def merged(self, before: Any, value: Any) -> Any:
        return [*(before or []), *(value if isinstance(value, list) else [value])]


def add_reading_options(parser: ArgumentParser) -> None:
    """Add the options of :func:`rantau.tables.read_table`, and ``--for``."""
    group = parser.add_argument_group("reading FILE, where it is ambiguous")

    def add(flag: str, metavar: str | None, text: str, many: bool = False, **more: Any) -> None:
        action, text = (_Repeated, f"{text} (may be repeated)") if many else (_Once, text)
        group.add_argument(flag, action=action, metavar=metavar, help=text, **more)

    add(
        "--decimal",
        None,
        "the decimal mark: point as in 1,234.5 or comma as in 1.234,5",
        type=lambda text: {".": "point", ",": "comma"}.get(text, text),
        choices=["point", "comma"],
    )
    add("--encoding", "NAME", "the text's encoding, such as cp1250")
    add("--sheet", "NAME", "the sheet of a workbook, or all", many=True)
    add(
        "--unit",
        None,
        "of the counts: persons, thousands or millions; or by year, as in 1971-1990=thousands",
    )
    add("--values", "NAME", "what is counted under bare years or sexes, such as migrants")
    add("--year", None, "the one year to read, or that of a table with none", type=int)
    add("--total", "LABEL", "an area or other label that means a total, or none", many=True)
    add(
        "--column",
        "ROLE=HEADING",
        'what columns hold, as in population=Banyaknya or "ignore=#5-9"',
        many=True,
        type=pair,
    )
    add("--area", "HEADING", "add up to the places under this heading")
    add(
        "--where",
        "HEADING=VALUE",
        "read only the rows with this label, as in Semester=2",
        many=True,
        type=pair,
    )
    add("--sum", "HEADING", "add up over this label, which counts nobody twice", many=True)
    add("--skip", "ROWS", "leave out these rows, as in 7 or 7,20-35", many=True, type=_rows)
    add(
        "--header",
        "ROWS",
        "the rows of headings, as in 3-4, or none",
        type=lambda text: [] if text.lower() == "none" else _rows(text),
    )
    add("--area-rows", "ROWS", "the rows that are areas; no others are read", many=True, type=_rows)
    add("--no-check", None, "go on where counts disagree with FILE's totals", nargs=0, const=True)
    group.add_argument(
        "--for",
        dest="scopes",
        action=_For,
        default=[],
        metavar="NAME",
        help="the reading options after this are only for one file or sheet",
    )


def options_for(
    args: Namespace, path: Path, sheet: str | None = None, *, general: bool = True
) -> dict[str, Any]:
    """The reading options for a file or sheet: the `general` ones, then those of its ``--for``."""
    options = {name: getattr(args, name) if general else None for name in _OPTIONS}
    if path not in getattr(args, "files", [args.file]):
        options |= dict.fromkeys(["skip", "header", "area_rows"])
    for name, scope in args.scopes:
        if _is_file(name, path) or name.casefold() == (sheet or "").casefold():
            options |= scope
    return options


def _is_file(name: str, path: Path) -> bool:
    return name == path.name or Path(name).absolute() == path.absolute()


def check_scopes(args: Namespace, sheets: list[str | None]) -> None:
    """Refuse a ``--for`` that names none of the command's files, and none of the `sheets`."""
    given = {
        k: v for k, v in vars(args).items() if isinstance(v, Path) and k not in ("out", "xlsx")
    }
    paths = [*getattr(args, "files", []), *given.values()]
    for name, _ in args.scopes:
        known_name = name.casefold() in [sheet.casefold() for sheet in sheets if sheet]
        if not (known_name or name in given.keys() & _NAMED) and not any(
            _is_file(name, path) for path in paths
        ):
            known = ", ".join(dict.fromkeys([*map(str, paths), *filter(None, sheets)]))
            raise InputError(f"--for: {name!r} is none of the files or sheets read: {known}")


def as_keywords(options: dict[str, Any], absent: list[str]) -> dict[str, Any]:
    """`options` as :func:`read_table` takes them, less any that names an `absent` heading."""
    grouped: dict[str, dict[str, list[str]]] = {"column": {}, "where": {}}
    for role, heading in options["column"] or []:
        grouped["column"].setdefault(role.lower(), []).extend({heading} - {*absent})
    for heading, label in options["where"] or []:
        if heading not in absent:
            grouped["where"].setdefault(heading, []).append(label)
    totals = options["total"]
    return {name: options[name] for name in ("decimal", "encoding", "unit", "values", "year")} | {
        "sheet": options["sheet"] and options["sheet"][-1],
        "totals": totals and [name for name in totals if name.lower() != "none"],
        "columns": grouped["column"],
        "area": None if options["area"] in absent else options["area"],
        "where": grouped["where"],
        "sum_over": [heading for heading in options["sum"] or [] if heading not in absent],
        "skip": options["skip"] or (),
        "header": options["header"],
        "area_rows": options["area_rows"],
        "check": not options["no_check"],
    }
