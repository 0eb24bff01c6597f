"""From bytes to text, and from a cell's text to its plain form."""

import codecs
import re
import unicodedata
from functools import lru_cache

from rantau.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a"))
# How text is kept from being read as a number or a formula: ="0101", '0101 and '=1+1.
_GUARDED = re.compile(r"""="(.*)"|'([-=+@\d].*)""")
_FOOTNOTE = r"\*+\)?|[†‡]|⁽?[⁰¹²³⁴-⁹]+[⁾)]?|<sup>[^<]{0,20}</sup>"
_NAME_MARK = re.compile(rf"(?<=[\w).+]) ?(?:{_FOOTNOTE})$|^([^(]*[^\W\d]) ?\d\)$")
_NUMBER_MARK = re.compile(
    rf"(?<=[\d+]) ?(?:{_FOOTNOTE}|[(\[](?:[a-z]{{1,2}}|\d)[)\]]|[a-z]\)| \d\)| [erpx])$"
)


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file. A code page cannot be told from the bytes, so assuming one is noted."""
    chosen = encoding or _evident_encoding(data)
    try:
        text = data.decode(chosen or "cp1252")
    except LookupError:
        raise InputError(f"--encoding: there is no text encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        row = data[: error.start].count(b"\n") + 1
        raise InputError(
            f"row {row}: this is not {chosen or 'UTF-8 or Windows-1252'} text; "
            "name the file's encoding with --encoding"
        ) from None
    if "\0" in text:
        raise InputError("this is neither a text table nor an Excel workbook")
    if not chosen:
        notes.append("not UTF-8, so read as Windows-1252; if names look wrong, use --encoding")
    return text.lstrip("\ufeff")


def _evident_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    start = data[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    # A file that is mostly UTF-8 is damaged UTF-8: a code page would garble all the rest.
    text = data.decode("utf-8", errors="surrogateescape")
    damaged = len(re.findall("[\udc80-\udcff]", text))
    sound = len(re.findall("[^\x00-\x7f\udc80-\udcff]", text))
    return "utf-8" if sound >= damaged else None


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A cell without padding, invisible characters or a spreadsheet's guard.

    >>> plain("  Kota   Kediri "), plain('="0101"')
    ('Kota Kediri', '0101')
    """
    text = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    guarded = _GUARDED.fullmatch(text)
    return guarded[1] or guarded[2] or "" if guarded else text


def unmarked(text: str) -> str:
    """A cell without the mark that points to a footnote.

    >>> unmarked("2.86 (x)"), unmarked("1234²"), unmarked("Papua 1)"), unmarked("Kediri (3506)")
    ('2.86', '1234', 'Papua', 'Kediri (3506)')
    """
    if text[-1:].isascii() and text[-1:].isdigit():
        return text
    return _NAME_MARK.sub(lambda found: found[1] or "", _NUMBER_MARK.sub("", text))


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Text for comparing with known words: lower case, with one kind of dash and of digit."""
    return re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text)).casefold()
