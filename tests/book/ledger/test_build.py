import json
import subprocess
import sys

import pandas as pd
import pytest

import rantau_book
from rantau import InputError
from rantau.ledger import build_ledger, changed_verdicts
from rantau.ledger.__main__ import main
from rantau.tables.paths import book_root
from rantau.tables.results.write import csv_text
from rantau_book.ledger import build, pins
from rantau_book.ledger.checks import KINDS
from rantau_book.ledger.pins import pin

MODULE = """
from rantau_book.ledger.checks import compare
CHAPTER = "schedule"
def rows():
    return [compare("Table 1", "A third", "0.33", 1 / 3)]
"""


@pytest.fixture
def newcomer(tmp_path, monkeypatch):
    """A ledger whose only publication is a new folder."""
    folder = tmp_path / "newcomer"
    (folder / "checks").mkdir(parents=True)
    (folder / "checks" / "topic.py").write_text(MODULE)
    (folder / "analysis.py").write_text("")
    monkeypatch.setattr(build, "HOME", tmp_path)
    monkeypatch.setattr(pins, "book_root", lambda: tmp_path)
    monkeypatch.setattr(rantau_book, "__path__", [*rantau_book.__path__, str(tmp_path)])
    yield folder
    for name in [name for name in sys.modules if name.startswith("rantau_book.newcomer")]:
        del sys.modules[name]


def test_verdicts_are_the_pinned_ones(ledger):
    changed = changed_verdicts(ledger)
    assert changed.empty, changed.to_string()


def test_the_command_gives_the_same_ledger(ledger, tmp_path):
    command = [sys.executable, "-m", "rantau", "reproduce", "--out", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "ledger.csv").read_text("utf-8-sig") == csv_text(ledger[build.COLUMNS])


def test_every_row_that_is_not_reproduced_has_a_note(ledger):
    bare = ledger[(ledger["verdict"] != "reproduced") & (ledger["note"] == "")]
    assert bare.empty, bare.to_string()


def test_every_row_has_a_kind(ledger):
    bare = ledger[~ledger["kind"].isin(KINDS)]
    assert bare.empty, bare.groupby(["source", "location"]).size().to_string()


def test_every_chapter_named_is_in_the_book(ledger):
    contents = (book_root() / "_toc.yml").read_text().split()
    assert {f"chapters/{name}" for name in ledger["chapter"]} <= set(contents)


def test_changed_new_and_missing_rows_are_reported(ledger):
    edited = ledger.copy()
    first, second = edited.index[edited["verdict"] == "reproduced"][:2]
    edited.loc[first, "verdict"] = "differs"
    edited.loc[second, "quantity"] = "Another quantity"
    changed = changed_verdicts(edited)
    assert sorted(zip(changed["pinned"], changed["verdict"], strict=True)) == [
        ("new", "reproduced"),
        ("reproduced", "differs"),
        ("reproduced", "missing"),
    ]


def test_a_new_module_is_found_and_pinned(newcomer, capsys):
    found = build_ledger()
    assert (
        ",".join(found) == "source,location,quantity,printed,computed,tolerance,verdict,note,kind"
    )
    assert changed_verdicts(found)[["source", "pinned"]].values.tolist() == [["newcomer", "new"]]
    main(["newcomer.topic"])
    assert "new -> reproduced: 1" in capsys.readouterr().out
    assert changed_verdicts(found).empty
    assert pin("newcomer.topic").empty


def test_two_rows_for_one_result_are_refused(newcomer):
    (newcomer / "checks" / "again.py").write_text(MODULE)
    with pytest.raises(ValueError, match="two rows for newcomer, Table 1, A third"):
        build_ledger()


def test_pins_of_another_format_are_refused(newcomer):
    pin("newcomer.topic")
    (newcomer.parent / "data/newcomer/verdicts/topic.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(InputError, match="format 99"):
        changed_verdicts(pd.DataFrame(columns=build.COLUMNS))


def test_an_unknown_module_is_refused():
    with pytest.raises(InputError, match="preatin2018.population"):
        pin("nonesuch")


def test_importing_the_ledger_leaves_pymc_alone():
    code = "import sys, rantau.ledger; sys.exit('pymc' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_pins_notice_a_verdict_that_turns_and_a_row_that_goes(newcomer):
    pin("newcomer.topic")
    found = build_ledger()
    for edited, verdict in ((found.assign(verdict="differs"), "differs"), (found[:0], "missing")):
        changed = changed_verdicts(edited)
        assert changed[["pinned", "verdict"]].values.tolist() == [["reproduced", verdict]]
