"""The concordance, against the publications, the chapters and the ledger."""

import json
import re
from functools import cache
from html import unescape

import pandas as pd
import pytest
from docutils.nodes import make_id

from rantau.tables.paths import book_root
from rantau_book.ledger.pins import pinned_verdicts
from rantau_book.site.concordance_page import checks, concordance, coverage, items_html
from rantau_book.site.ledger_page import anchor

ITEMS = concordance()
KINDS = {
    "Tabel": "Table",
    "Gambar": "Figure",
    "Grafik": "Graph",
    "Algoritma": "Algorithm",
    "Lampiran": "Lampiran",
}
CAPTION = re.compile(
    rf"^\W*({'|'.join(KINDS)})[ .]*((?:[A-L]\. ?)?\d+(?:\.\d+)*(?:\.?[ab]\b)?|[AB]\b)", re.MULTILINE
)


@cache
def places(chapter):
    path = book_root() / "chapters" / f"{chapter}.ipynb"
    found = []
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "markdown":
            found += re.findall(r"^(?:#+|:name:) (.*)", "".join(cell["source"]), re.MULTILINE)
        elif figure := cell["metadata"].get("mystnb", {}).get("figure"):
            found.append(figure["name"])
    return found


def captions(path):
    text = unescape(re.sub(r"</?[a-zA-Z][^<>\n]*>", "", path.read_text(encoding="utf-8")))
    found = {
        f"{KINDS[kind]} {re.sub(r' |[.](?=[ab])', '', number)}"
        for kind, number in CAPTION.findall(text)
    }
    if path.stem == "agustin2019":  # The tables of Lampiran A are headed by their numbers alone.
        found.remove("Lampiran A")
        found |= {f"Lampiran {number}" for number in re.findall(r"^A\.\d", text, re.MULTILINE)}
    return found


def test_every_item_is_listed_once_with_a_place_or_a_reason():
    assert not ITEMS.duplicated(["source", "item"]).any()
    assert (ITEMS["description"] != "").all()
    assert ((ITEMS["chapter"] == "") == (ITEMS["place"] == "")).all()
    assert ITEMS.query("chapter == '' and note == ''").empty


def test_every_place_exists_once_and_has_the_id_that_we_link_to():
    named = ITEMS.query("chapter != ''")[["chapter", "place"]].drop_duplicates().to_numpy()
    assert [(name, place) for name, place in named if places(name).count(place) != 1] == []
    assert [place for _, place in named if anchor(place) != make_id(place)] == []


@pytest.mark.parametrize("source", ITEMS["source"].unique())
def test_the_items_are_the_numbered_captions(source, sources):
    path = sources / f"{source}.{'html' if source == 'anggreini2020' else 'txt'}"
    assert set(ITEMS.loc[ITEMS["source"] == source, "item"]) == captions(path)


def test_the_ledger_and_the_concordance_name_the_same_items():
    rows = checks(pinned_verdicts())
    numbered = rows[rows["item"].str.match("Table|Figure|Lampiran")]
    checked = set(zip(numbered["source"], numbered["item"], strict=True))
    assert checked <= set(zip(ITEMS["source"], ITEMS["item"], strict=True))
    promised = ITEMS[ITEMS["note"].str.contains("(?:In|are in) the ledger")]
    assert set(zip(promised["source"], promised["item"], strict=True)) <= checked


def test_like_items_share_a_line_and_their_rows_are_counted_once():
    ledger = pd.DataFrame(
        {
            "source": "preatin2018",
            "location": ["Lampiran 9 and 10", "Lampiran 14", "Lampiran 15", "Lampiran 16"],
            "quantity": "A cell",
            "kind": ["arithmetic", "method", "arithmetic", "arithmetic"],
            "verdict": ["differs", "reproduced", "differs", "differs"],
        }
    )
    html = items_html(ledger, "preatin2018")
    for label in ("Figures 5.16 to 5.20", "Tables 5.2, 5.3", "Lampiran 14 to 20", "Table 1.1"):
        assert f"<b>{label}</b>" in html
    assert '"ledger.html#preatin2018-lampiran-9-and-10">arithmetic: 1 differs<' in html
    assert (
        '"ledger.html#preatin2018-lampiran-15">method: 1 reproduced<br>arithmetic: 2 differ<'
        in html
    )
    assert coverage(ledger)["in the ledger"].sum() == 5
