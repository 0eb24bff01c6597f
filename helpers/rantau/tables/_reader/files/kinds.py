"""The kind of a file, told from its content, since extensions are often wrong."""

import io
import re
import zipfile

from rantau.errors import InputError

_SAVE = "open it in a spreadsheet and save it as .xlsx or CSV"
_COPY = "copy its table into a spreadsheet, and save that as .xlsx or CSV"
_EXPORT = "export it as CSV or .xlsx"
_UNPACK = "unpack it, and give the table inside"
_ZIP, _OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

# How a file starts, what it then is, and the way on.
_STARTS = {
    rb"\s*%PDF-": ("a PDF document", _COPY),
    rb"\{\\rtf": ("a word processor's document", _COPY),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP": ("an image", _COPY),
    rb"\$FL[23]|.{0,500}SPSS PORT FILE": ("an SPSS file", _EXPORT),
    rb"<stata_dta>|[\x6e-\x73][\x01\x02]\x01\0": ("a Stata file", _EXPORT),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": ("a SAS file", _EXPORT),
    rb"RD[XA][23]\n|X\n\0\0\0": ("an R data file", _EXPORT),
    rb"[\x03\x30\x83\x8b\xf5].[\x01-\x0c][\x01-\x1f].{3}\0": ("a dBase file", _SAVE),
    rb"PAR1\x15|ARROW1\0": ("a Parquet or Arrow file", _EXPORT),
    rb"SQLite format 3\0|.{4}Standard (Jet|ACE) DB": ("a database", _EXPORT),
    rb"\x89HDF|CDF[\x01\x02]": ("a netCDF or HDF5 file", _EXPORT),
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": ("a compressed file", _UNPACK),
}
_TEXTS = {
    r"<(\?xml|!--|!doctype|(html|head|body|meta|style|table|div)\b)|mime-version:": (
        "a web page or XML",
        _SAVE,
    ),
    r'(\[\s*)*\{\s*"[^"\n]*"\s*:|\[\s*\[\s*["\d]': ("JSON", "download or " + _EXPORT),
    r'charset\s*=\s*"|axis-version\s*=': ("a PC-Axis file", "download or " + _EXPORT),
}
# A part of a zip archive that gives its kind away.
_PARTS = {
    "xl/workbook.bin": ("a binary workbook (.xlsb)", _SAVE),
    "META-INF/manifest.xml": ("an OpenDocument file (.ods or .odt)", _SAVE),
    "word/document.xml": ("a Word document", _COPY),
    "ppt/presentation.xml": ("a PowerPoint file", _COPY),
    "Index/Document.iwa": ("an Apple Numbers file", _EXPORT),
}
_STREAMS = {
    "EncryptedPackage": ("a workbook with a password", "save it without one"),
    "WordDocument": ("a Word document", _COPY),
}


def workbook_kind(data: bytes) -> str | None:
    """``xlsx`` or ``xls`` if the file is one. A known kind that is not read is refused by name."""
    if data.startswith(_ZIP):
        _check_archive(data)
        return "xlsx"
    if data.startswith(_OFFICE):
        if _stream("Workbook") not in data:
            _refuse([kind for name, kind in _STREAMS.items() if _stream(name) in data])
        return "xls"
    _refuse([kind for start, kind in _STARTS.items() if re.match(start, data[:600], re.DOTALL)])
    return None


def check_text(text: str) -> None:
    """Refuse text that is markup, and so no table of separated cells."""
    head = text[:2000].lstrip()
    _refuse([kind for start, kind in _TEXTS.items() if re.match(start, head, re.IGNORECASE)])


def _stream(name: str) -> bytes:
    return f"{name}\0".encode("utf-16-le")


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return  # Most likely a workbook that was cut short, which opening it will tell.
    _refuse([kind for part, kind in _PARTS.items() if part in names])
    if "[Content_Types].xml" not in names:
        held = ", ".join(map(repr, names[:5])) + ", ..." * (len(names) > 5)
        _refuse([("a zip archive", f"{_UNPACK} (it holds {held})")])


def _refuse(kinds: list[tuple[str, str]]) -> None:
    if kinds:
        raise InputError("this is {}, which Rantau does not read; {}".format(*kinds[0]))
