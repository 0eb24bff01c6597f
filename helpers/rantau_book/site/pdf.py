"""Printing the built book as one PDF."""

from functools import partial
from io import BytesIO
from pathlib import Path
from urllib.parse import unquote

from matplotlib import get_data_path
from playwright.sync_api import Route
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Destination, Fit, IndirectObject

from rantau.errors import InputError
from rantau_book.site.browser import started_browser
from rantau_book.site.edition import Heading, one_document

# The browser opens no file itself: we answer every request under this address, and refuse the rest.
_ROOT = "file:///rantau/"
_ABOUT = {
    "/Title": "Rantau: migration schedules and population projection for Indonesia",
    "/Author": "The Rantau developers",
    "/Creator": "rantau book --pdf",
}
_DOCUMENT = """<!DOCTYPE html><html lang="en" data-theme="light"><head><meta charset="utf-8">
<link rel="stylesheet" href="_static/pygments.css"><link rel="stylesheet" href="site/print.css">
<script src="site/print.js"></script><script defer src="_static/mathjax/tex-chtml.js"></script>
</head><body>{body}</body></html>"""


def write_pdf(html: Path, target: Path) -> None:
    """Print the book that was built into the folder `html` to the file `target`, offline."""
    body, outline = one_document(html)
    missing: list[str] = []
    with started_browser() as browser:
        tab = browser.new_page()
        tab.set_default_timeout(600_000)
        tab.route("**/*", partial(_answer, html, _DOCUMENT.format(body=body), missing))
        tab.emulate_media(media="print")
        tab.goto(f"{_ROOT}book.html")
        faults = tab.evaluate("layOut()")
        if faults := missing + faults:
            raise InputError("the PDF was not written:\n" + "\n".join(faults))
        # The numbers fill boxes of a fixed size, so the second printing breaks as the first did.
        draft = PdfReader(BytesIO(tab.pdf(prefer_css_page_size=True)))
        tab.evaluate("numbers => numberContents(numbers)", _page_numbers(draft))
        final = PdfReader(BytesIO(tab.pdf(prefer_css_page_size=True)))
    writer = _with_outline(final, outline)
    writer.add_metadata(_ABOUT)
    writer.write(target)


def _answer(html: Path, document: str, missing: list[str], route: Route) -> None:
    name = unquote(route.request.url.removeprefix(_ROOT))
    # Matplotlib's fonts are on every machine, and so the lines break alike on all.
    folders = {"site": Path(__file__).parent, "fonts": Path(get_data_path(), "fonts", "ttf")}
    first, _, rest = name.partition("/")
    path = folders[first] / rest if first in folders else html / name
    if name == "book.html":
        route.fulfill(body=document, content_type="text/html")
    elif route.request.url.startswith(_ROOT) and path.is_file():
        route.fulfill(path=path)
    else:
        missing.append(f"{name} is not a file of the book")
        route.abort()


def _places(pdf: PdfReader) -> dict[str, Destination]:
    """Where each id that a link leads to was printed."""
    return {unquote(name.removeprefix("/")): at for name, at in pdf.named_destinations.items()}


def _page_numbers(pdf: PdfReader) -> dict[str, int]:
    return {
        name: (pdf.get_destination_page_number(at) or 0) + 1 for name, at in _places(pdf).items()
    }


def _with_outline(pdf: PdfReader, outline: list[Heading]) -> PdfWriter:
    """The browser can write an outline too, but doubles some titles and knows no parts."""
    writer, places, numbers = PdfWriter(pdf, incremental=True), _places(pdf), _page_numbers(pdf)

    def add(headings: list[Heading], parent: IndirectObject | None) -> None:
        for heading in headings:
            item = writer.add_outline_item(
                title=heading.title,
                page_number=numbers[heading.target] - 1,
                parent=parent,
                fit=Fit.xyz(top=places[heading.target].top),
                is_open=parent is None,
            )
            add(heading.within, item)

    add(outline, None)
    writer.page_mode = "/UseOutlines"
    return writer
