import base64
import io
import re

import pandas as pd

from rantau.ledger.build import COLUMNS
from rantau.plots.ledger import download_html, entries_html, verdict_counts


def test_every_row_is_on_the_page_once(ledger):
    assert entries_html(ledger).count("<tr><td>") == len(ledger)
    assert verdict_counts(ledger).to_numpy().sum() == len(ledger)


def test_the_link_holds_the_ledger(ledger):
    content = base64.b64decode(re.search('base64,(.*?)"', download_html(ledger))[1])
    saved = pd.read_csv(io.BytesIO(content), dtype=str)
    assert list(saved) == COLUMNS
    assert saved["printed"].tolist() == ledger["printed"].tolist()


def test_differences_come_first_and_text_stays_text(ledger):
    rows = ledger.head(3).assign(
        location=["Table 10", "Table 9", "Table 11"],
        verdict=["reproduced", "reproduced", "differs"],
        quantity="a <b> c",
        note="x < y",
    )
    html = entries_html(rows)
    assert re.findall("<h4>(.*?)</h4>", html) == ["Table 11", "Table 9", "Table 10"]
    assert "<td>a &lt;b&gt; c</td>" in html
    assert "<p>x &lt; y</p>" in html
    assert f'href="{rows["chapter"].iloc[0]}.html"' in html
