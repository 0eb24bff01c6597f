"""A notebook must read the same in JupyterLab, after Run All, as in the book."""

import re

import nbformat
import pytest

from rantau.tables import book_root

CHAPTERS = book_root() / "chapters"
NOTEBOOKS = {p.stem: nbformat.read(p, 4).cells for p in sorted(CHAPTERS.glob("*.ipynb"))}
each_notebook = pytest.mark.parametrize("cells", NOTEBOOKS.values(), ids=NOTEBOOKS)


def prose(cells):
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


@each_notebook
def test_the_prose_uses_only_what_jupyterlab_renders(cells):
    text = prose(cells)
    assert set(re.findall(r"\{([\w:]+)\}`", text)) <= {"eval", "eq"}
    assert set(re.findall(r"^[`:]{3,}\{(.+?)\}", text, re.M)) <= {"admonition", "note", "warning"}
    assert set(re.findall(r"\{eq\}`(.+?)`", text)) <= set(re.findall(r"\$\$ \((.+?)\)", text))


@each_notebook
def test_a_reference_has_its_title_in_the_bibliography(cells):
    titles = re.findall(r"^- .*?\*(.+?)\*", prose(cells).partition("## References")[2], re.M)
    known = re.findall(r"title += \{\{(.+)\}\}", (CHAPTERS / "references.bib").read_text("utf-8"))
    assert set(titles) <= set(known)


@pytest.mark.parametrize("name", ["estimation", "poisson_gamma", "integration", "growth_curves"])
def test_a_bayesian_chapter_shows_its_model(name):
    shown = [
        c.source for c in NOTEBOOKS[name] if c.cell_type == "code" and not c.metadata.get("tags")
    ]
    assert any("with pm.Model(" in code for code in shown)
    assert any("az.summary(" in code for code in shown)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_that_samples_says_so_before_its_first_cell(name):
    slow = r"pm\.sample\(|nutpie\.sample|stream_fits|cached_fit|fit_schedules\(|principal_claims"
    samples = any(re.search(slow, c.source) for c in NOTEBOOKS[name] if c.cell_type == "code")
    assert samples == (":class: first-run" in NOTEBOOKS[name][0].source)
