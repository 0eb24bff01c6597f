import base64
import gzip
import io
import re

import pandas as pd

from rantau.tables.paths import book_root
from rantau_book.ledger.build import COLUMNS, title
from rantau_book.site.ledger_page import download_html, entries_html, verdict_counts


def test_every_row_is_on_the_page_once_and_the_page_is_small(ledger):
    html = "".join(entries_html(ledger, source) for source in ledger["source"].unique())
    assert html.count("<tr><td>") == len(ledger)
    assert verdict_counts(ledger).to_numpy().sum() == len(ledger)
    assert len((html + download_html(ledger)).encode()) < 3e6
    ids = re.findall('<div id="(.*?)"', html)
    assert len(set(ids)) == len(ids) == ledger.groupby(["source", "location"]).ngroups


def test_each_publication_has_a_heading_and_its_rows_on_both_pages(ledger):
    for name, call in [("ledger", "show_entries"), ("concordance", "show_items")]:
        text = (book_root() / "chapters" / f"{name}.ipynb").read_text(encoding="utf-8")
        for source in ledger["source"].unique():
            assert f"## {title(source)}" in text
            assert f'{call}(ledger, \\"{source}\\")' in text


def test_the_link_holds_the_ledger(ledger):
    content = base64.b64decode(re.search('base64,(.*?)"', download_html(ledger))[1])
    saved = pd.read_csv(io.BytesIO(gzip.decompress(content)), dtype=str)
    assert list(saved) == COLUMNS
    # An apostrophe keeps a spreadsheet from running the formulas of the guide's Table B.2.
    assert saved["printed"].str.removeprefix("'").tolist() == ledger["printed"].tolist()


def test_differences_come_first_and_text_stays_text(ledger):
    rows = ledger.head(3).assign(
        source="muslimah",
        location=["Table 10", "Table 9", "Table 11"],
        verdict=["reproduced", "reproduced", "differs"],
        quantity="a <b> c",
        note="x < y",
    )
    html = entries_html(rows, "muslimah")
    assert re.findall(r"Table \d+", html) == ["Table 11", "Table 9", "Table 10"]
    assert "<td>a &lt;b&gt; c</td>" in html
    assert " x &lt; y</p>" in html
    assert f'href="{rows["chapter"].iloc[0]}.html"' in html
