"""The ledger as a page of the book."""

import gzip
import json
import os
import re
from base64 import b64encode
from collections import Counter
from functools import cache
from html import escape
from itertools import product

import numpy as np
import pandas as pd
from IPython.display import display

from rantau.tables.paths import book_root
from rantau.tables.results.write import csv_text
from rantau_book.ledger.build import COLUMNS, title
from rantau_book.ledger.checks import KINDS, VERDICTS

#: The publications, in the order of the book's lists.
SOURCES = ("preatin2018", "bps2010", "muslimah", "anggreini2020", "agustin2019")
_OPEN_ROWS = 8
_STYLE = """<style>
.ledger h3 { margin: 1.6rem 0 0.1rem; font-size: 1.05rem; font-weight: 600; }
.ledger [id] { scroll-margin-top: 5rem; }
.ledger p { margin: 0.4rem 0; font-size: 0.9rem; }
.ledger .tally { margin-top: 0; color: var(--pst-color-text-muted); }
.ledger .difference { border-left: 3px solid #d55e00; padding-left: 0.6rem; margin: 0.8rem 0; }
.ledger summary { cursor: pointer; font-size: 0.9rem; color: var(--pst-color-link); }
.ledger details details { margin-left: 0.8rem; }
.ledger .ledger-rows { overflow-x: auto; }
.ledger .ledger-rows table { display: table; width: 100%; table-layout: auto; margin: 0.2rem 0; }
.ledger .ledger-rows table :is(th, td) { padding: 0.2rem 0.3rem; width: 20%; }
.ledger .ledger-rows table th { white-space: nowrap; }
.ledger .ledger-rows table td { white-space: normal; }
.ledger .ledger-rows table td:first-child { overflow-wrap: anywhere; }
.ledger .ledger-rows table :is(th, td):first-child { text-align: left; width: 40%; }
@media (max-width: 540px) {
  .ledger .ledger-rows table { font-size: 0.7rem; }
  .ledger .ledger-rows table :is(th, td) { padding: 0.2rem 0.15rem; }
  .ledger .ledger-rows table :is(th, td):first-child { width: 29%; }
}
</style>"""
# The CSV travels compressed. A browser that can unpack it offers the plain file instead.
_UNPACK = """<script>
(async () => {
  if (!window.DecompressionStream) return;
  const link = document.getElementById("ledger-csv");
  const bytes = Uint8Array.from(atob(link.href.split(",")[1]), (c) => c.charCodeAt(0));
  const plain = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const file = await new Response(plain, { headers: { "content-type": "text/csv" } }).blob();
  link.href = URL.createObjectURL(file);
  link.download = "ledger.csv";
  link.textContent = "Download ledger.csv";
})();
</script>"""


def verdict_counts(ledger: pd.DataFrame) -> pd.DataFrame:
    """The number of rows with each verdict, by publication and kind."""
    counts = pd.crosstab([ledger["source"], ledger["kind"]], ledger["verdict"])
    order = [pair for pair in product(SOURCES, KINDS) if pair in counts.index]
    counts = counts.loc[order].reindex(columns=VERDICTS, fill_value=0)
    return (
        counts.rename(citation, level="source").rename_axis([None, None]).rename_axis(columns=None)
    )


def citation(source: str) -> str:
    """A publication's authors and year."""
    return title(source).partition(":")[0]


def _computed(value: float | str, printed: str) -> str:
    """A number with one more decimal than the print, or two significant digits if that is more."""
    if isinstance(value, str | int):
        return str(value)
    if pd.isna(value):
        return ""
    decimals = len(printed.partition(".")[2]) + 1
    return f"{value:.2g}" if 0 < abs(value) < 10.0 ** (1 - decimals) else f"{value:.{decimals}f}"


def _table(rows: pd.DataFrame) -> str:
    def line(tag: str, *cells: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    head = line("th", "Quantity", "Printed", "Computed", "Tolerance")
    body = "".join(
        line("td", quantity, printed, _computed(value, printed), _tolerance(tolerance))
        for quantity, printed, value, tolerance in rows[COLUMNS[2:6]].to_numpy()
    )
    return (
        f'<div class="ledger-rows"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
    )


def _tolerance(value: float) -> str:
    if pd.isna(value):
        return ""
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")


def _fold(label: str, content: str) -> str:
    return f"<details><summary>{escape(label)}</summary>{content}</details>"


def _alike(rows: pd.DataFrame) -> list[pd.DataFrame]:
    return [alike for _, alike in rows.groupby(["kind", "note"], sort=False)]


def _note(alike: pd.DataFrame) -> str:
    kind, note = alike[["kind", "note"]].iloc[0]
    return f"<p><i>Kind: {kind}.</i> {escape(note)}</p>"


def anchor(text: str) -> str:
    """The id of a heading or label in the built book.

    >>> anchor("Table 5.6: the summary")
    'table-5-6-the-summary'
    """
    return "-".join(re.findall("[a-z0-9]+", text.lower()))


def address(page: str) -> str:
    """The file that a link to another notebook names: in JupyterLab itself, else its built page."""
    return f"{page}.{'ipynb' if os.environ.get('JPY_SESSION_NAME') else 'html'}"


def tally(rows: pd.DataFrame) -> str:
    """The verdicts of some rows by kind, such as "method: 2 differ; arithmetic: 70 reproduced"."""
    counts = Counter(zip(rows["kind"], rows["verdict"], strict=True))

    def of(kind: str) -> str:
        found = [(counts[kind, verdict], verdict) for verdict in VERDICTS if counts[kind, verdict]]
        return ", ".join(f"{n:,} {word.removesuffix('s') if n > 1 else word}" for n, word in found)

    return "; ".join(f"{kind}: {of(kind)}" for kind in KINDS if of(kind))


def _by_note(rows: pd.DataFrame) -> str:
    return "".join(_note(alike) + _table(alike) for alike in _alike(rows))


def _group(location: str, rows: pd.DataFrame) -> str:
    """One table or section: its differences in view, or one folded line if it has none."""
    chapters = ", ".join(
        f'<a href="{escape(address(name))}">{escape(chapter_title(name))}</a>'
        for name in rows["chapter"].unique()
    )
    verdicts = set(rows["verdict"])
    counted = f" ({tally(rows)})" if "differs" in verdicts else ""
    parts = [f'<p class="tally">Chapter: {chapters}{counted}</p>']
    for alike in _alike(rows[rows["verdict"] == "differs"]):
        table = _table(alike.head(_OPEN_ROWS))
        if len(rest := alike.iloc[_OPEN_ROWS:]):
            table += _fold(f"{len(rest):,} more with this cause", _table(rest))
        parts.append(f'<div class="difference">{table}{_note(alike)}</div>')
    for verdict in ("reproduced", "unverifiable"):
        if len(chosen := rows[rows["verdict"] == verdict]):
            tables = _by_note(chosen)
            parts.append(tables if len(verdicts) == 1 else _fold(tally(chosen), tables))
    if "differs" in verdicts:
        body = f"<h3>{escape(location)}</h3>{''.join(parts)}"
    else:
        body = _fold(f"{location} ({tally(rows)})", "".join(parts))
    name = anchor(f"{rows['source'].iloc[0]} {location}")
    return f'<div id="{name}">{body}</div>'


@cache
def chapter_title(name: str) -> str:
    """The first heading of a chapter, or its file's name if it has none."""
    path = book_root() / "chapters" / f"{name}.ipynb"
    text = path.read_text(encoding="utf-8") if path.is_file() else ""
    heading = re.search(r'^\s*("# (?!NBVAL).*"),?$', text, re.MULTILINE)
    return json.loads(heading[1])[2:].strip() if heading else name


def _in_order(location: str) -> list[str]:
    """Sort Table 5.9 before Table 5.10, and the appendices last."""
    return [str(location.startswith("Lampiran")), re.sub(r"\d+", lambda n: n[0].zfill(4), location)]


def entries_html(ledger: pd.DataFrame, source: str) -> str:
    """One publication's rows of ``build_ledger(with_chapter=True)``, by location."""
    groups = {str(at): rows for at, rows in ledger[ledger["source"] == source].groupby("location")}
    places = sorted(groups, key=_in_order)
    differing = [place for place in places if (groups[place]["verdict"] == "differs").any()]
    body = "".join(_group(place, groups[place]) for place in differing)
    if rest := [_group(place, groups[place]) for place in places if place not in differing]:
        body += f"<h3>With no difference</h3>{''.join(rest)}"
    return f'{_STYLE}<div class="ledger tex2jax_ignore mathjax_ignore">{body}</div>'


def download_html(ledger: pd.DataFrame) -> str:
    """A link that carries the CSV inside it, so that the page needs no second file."""
    content = b64encode(gzip.compress(csv_text(ledger[COLUMNS]).encode(), mtime=0)).decode()
    return (
        '<p><a id="ledger-csv" download="ledger.csv.gz" '
        f'href="data:application/gzip;base64,{content}">Download ledger.csv.gz</a> '
        f"({len(ledger):,} rows)</p>{_UNPACK}"
    )


def show_entries(ledger: pd.DataFrame, source: str) -> None:
    """Display :func:`entries_html`."""
    display({"text/html": entries_html(ledger, source), "text/plain": title(source)}, raw=True)


def show_download(ledger: pd.DataFrame) -> None:
    """Display :func:`download_html`."""
    display({"text/html": download_html(ledger), "text/plain": "ledger.csv"}, raw=True)
