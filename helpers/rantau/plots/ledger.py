"""The ledger as a page of the book."""

import json
import re
from base64 import b64encode
from html import escape

import numpy as np
import pandas as pd
from IPython.display import display

from rantau.ledger.build import COLUMNS, title
from rantau.ledger.checks import VERDICTS
from rantau.tables.paths import book_root

_OPEN_ROWS = 8
_STYLE = """<style>
.ledger h4 { margin: 1.6rem 0 0.1rem; font-size: 1.05rem; }
.ledger p { margin: 0.4rem 0; font-size: 0.9rem; }
.ledger .tally { margin-top: 0; color: var(--pst-color-text-muted); }
.ledger .difference { border-left: 3px solid #d55e00; padding-left: 0.8rem; margin: 0.8rem 0; }
.ledger summary { cursor: pointer; font-size: 0.9rem; color: var(--pst-color-link); }
.ledger .ledger-rows { overflow-x: auto; }
.ledger .ledger-rows table { width: 100%; min-width: 30rem; table-layout: fixed; margin: 0.2rem 0; }
.ledger .ledger-rows :is(th, td) { padding: 0.2rem 0.5rem; white-space: normal; }
.ledger .ledger-rows :is(th, td):first-child { text-align: left; width: 44%; }
.ledger .ledger-rows th { width: 21%; }
.ledger .ledger-rows th:last-child { width: 14%; }
</style>"""


def verdict_counts(ledger: pd.DataFrame) -> pd.DataFrame:
    """The number of rows with each verdict, by publication."""
    counts = pd.crosstab(ledger["source"], ledger["verdict"])
    counts = counts.reindex(_sources(ledger)).reindex(columns=VERDICTS, fill_value=0)
    return counts.rename(title).rename_axis(index=None, columns=None)


def _sources(ledger: pd.DataFrame) -> list[str]:
    return list(ledger["source"].value_counts().index)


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


def _note(text: str) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def _group(location: str, rows: pd.DataFrame) -> str:
    """One table or section of a publication: its differences in view, the rest folded."""
    chapters = ", ".join(
        f'<a href="{escape(name)}.html">{escape(_chapter_title(name))}</a>'
        for name in rows["chapter"].unique()
    )
    parts = [f'<h4>{escape(location)}</h4><p class="tally">Discussed in {chapters}</p>']
    for note, alike in rows[rows["verdict"] == "differs"].groupby("note", sort=False):
        table = _table(alike.head(_OPEN_ROWS))
        if len(rest := alike.iloc[_OPEN_ROWS:]):
            table += _fold(f"{len(rest):,} more with this cause", _table(rest))
        parts.append(f'<div class="difference">{table}{_note(note)}</div>')
    for verdict in ("reproduced", "unverifiable"):
        if len(chosen := rows[rows["verdict"] == verdict]):
            tables = (_note(n) + _table(alike) for n, alike in chosen.groupby("note", sort=False))
            parts.append(_fold(f"{len(chosen):,} {verdict}", "".join(tables)))
    return "".join(parts)


def _chapter_title(name: str) -> str:
    """The first heading of a chapter, or its file's name if it has none."""
    path = book_root() / "chapters" / f"{name}.ipynb"
    text = path.read_text(encoding="utf-8") if path.is_file() else ""
    heading = re.search(r'^\s*("# (?!NBVAL).*"),?$', text, re.MULTILINE)
    return json.loads(heading[1])[2:].strip() if heading else name


def _in_order(location: str) -> list[str]:
    """Sort Table 5.9 before Table 5.10, and the appendices last."""
    return [str(location.startswith("Lampiran")), re.sub(r"\d+", lambda n: n[0].zfill(4), location)]


def entries_html(ledger: pd.DataFrame) -> str:
    """Every row of ``build_ledger(with_chapter=True)``, by publication and location."""
    parts = []
    for source in _sources(ledger):
        groups = dict(iter(ledger[ledger["source"] == source].groupby("location")))
        agrees = {place: "differs" not in set(rows["verdict"]) for place, rows in groups.items()}
        order = sorted((agrees[place], _in_order(place), place) for place in groups)
        parts.append(f'<h3 id="{escape(source)}">{escape(title(source))}</h3>')
        parts += [_group(place, groups[place]) for *_, place in order]
    links = "".join(
        f'<li><a href="#{escape(source)}">{escape(title(source))}</a></li>'
        for source in _sources(ledger)
    )
    body = f"<ul>{links}</ul>{''.join(parts)}"
    return f'{_STYLE}<div class="ledger tex2jax_ignore mathjax_ignore">{body}</div>'


def download_html(ledger: pd.DataFrame) -> str:
    """A link that carries the CSV inside it, so that the page needs no second file."""
    content = b64encode(ledger[COLUMNS].to_csv(index=False).encode()).decode()
    return (
        f'<p><a download="ledger.csv" href="data:text/csv;charset=utf-8;base64,{content}">'
        f"Download ledger.csv</a> ({len(ledger):,} rows)</p>"
    )


def show_entries(ledger: pd.DataFrame) -> None:
    """Display :func:`entries_html`."""
    display({"text/html": entries_html(ledger), "text/plain": "The ledger's rows"}, raw=True)


def show_download(ledger: pd.DataFrame) -> None:
    """Display :func:`download_html`."""
    display({"text/html": download_html(ledger), "text/plain": "ledger.csv"}, raw=True)
