"""The book's Sphinx extension: kernels, the explorer's data, the build's record, tidy cells."""

import hashlib
import json
import platform
import re
from contextlib import ExitStack
from importlib.metadata import requires, version
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS
from rantau.migration.schedule.measures import CLASSES
from rantau.tables import load
from rantau.tables.paths import book_root
from rantau_book.site.ahead import in_order, running_ahead
from rantau_book.site.build import claiming
from rantau_book.site.kernels import book_kernels
from rantau_book.site.provenance import checksums, commit

_TEST_MARK = re.compile(r"^# NBVAL_\w+ *\n?", re.MULTILINE)
_SUMMARY = re.compile(r'<div (?=class="[^"]*">\s*<p class="admonition-title">Ringkasan<)')


class ScheduleExplorer(SphinxDirective):
    """The place of the explorer, with the printed schedules that ``explorer.js`` reads."""

    def run(self) -> list[nodes.Node]:
        schedules = load("preatin2018/schedules")[["code", "stream", *SCHEDULE_PARAMETERS[7]]]
        data = {
            "areas": load("preatin2018/areas")[["code", "name"]].to_numpy().tolist(),
            "streams": load("preatin2018/streams")[["stream", "label"]].to_numpy().tolist(),
            "schedules": schedules.to_dict("records"),
            "types": SCHEDULE_PARAMETERS,
            "classes": CLASSES,
        }
        text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
        html = (
            '<div id="explorer"><noscript>The explorer needs JavaScript.</noscript></div>'
            f'<script type="application/json" id="explorer-data">{text}</script>'
        )
        return [nodes.raw("", html, format="html")]


def _edition() -> str:
    return f"Rantau {version('rantau')}\nCommit {commit(book_root())}"


def _packages() -> str:
    needed = [line for line in requires("rantau") or () if "extra ==" not in line]
    names = dict.fromkeys(re.split(r"[^\w.-]", line)[0] for line in needed)
    lines = [f"{name}=={version(name)}" for name in names]
    return "\n".join([f"# Python {platform.python_version()}", *lines])


def _checksums() -> str:
    return "".join(f"{digest}  {name}\n" for name, digest in checksums(book_root()).items())


def _fingerprint() -> str:
    return hashlib.sha256(_checksums().encode()).hexdigest()


_RECORDS = {
    "edition": _edition,
    "packages": _packages,
    "checksums": _checksums,
    "fingerprint": _fingerprint,
}


class BuildRecord(SphinxDirective):
    """One of the records of this build, named by the argument, as a block of text."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        text = _RECORDS[self.arguments[0]]().rstrip()
        return [nodes.literal_block(text, text, language="none", classes=["build-record"])]


def _drop_test_marks(app: Sphinx, doctree: nodes.document) -> None:
    """The comments that direct the notebook tests stay in the notebooks, and off the pages."""
    for block in doctree.findall(nodes.literal_block):
        if "cell_input" in block.parent.get("classes", ()):
            block.rawsource = _TEST_MARK.sub("", block.astext())
            block[:] = [nodes.Text(block.rawsource)]


def _add_scripts(app: Sphinx, page: str, *_: Any) -> None:
    if Path(page).name == "explorer":
        app.add_css_file("explorer.css")
        for name in ("schedule.js", "explorer.js"):
            app.add_js_file(name, loading_method="defer")


def _mark_indonesian(
    app: Sphinx, page: str, template: str, context: dict[str, Any], *_: Any
) -> None:
    """Tell screen readers and translators which text is not English."""
    body = context.get("body", "")
    if Path(page).name == "ringkasan":
        context["body"] = body.replace("<section ", '<section lang="id" ', 1)
    elif body:
        context["body"] = _SUMMARY.sub('<div lang="id" ', body)


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], *_: Any) -> None:
    """Jupyter Book declares its live-code scripts twice, an error, and the book runs none."""
    scripts = context["script_files"]
    scripts[:] = [js for js in scripts if "thebe" not in f"{js.filename}{js.attributes}"]


def _begin(app: Sphinx) -> None:
    stack = ExitStack()
    stack.enter_context(book_kernels())
    stack.enter_context(claiming(Path(app.outdir)))

    def run_notebooks(app: Sphinx, env: Any, pages: list[str]) -> None:
        pages[:] = in_order(pages)
        paths = [Path(env.doc2path(page)) for page in pages]
        notebooks = [path for path in paths if path.suffix == ".ipynb"]
        if env.mystnb_config.execution_mode == "inline":
            stack.enter_context(running_ahead(notebooks, env.mystnb_config))

    app.connect("env-before-read-docs", run_notebooks)
    app.connect("build-finished", lambda *_: stack.close(), priority=999)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", _begin, priority=0)
    app.add_directive("schedule-explorer", ScheduleExplorer)
    app.add_directive("build-record", BuildRecord)
    app.connect("doctree-read", _drop_test_marks)
    app.connect("html-page-context", _add_scripts)
    app.connect("html-page-context", _mark_indonesian)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": False}
