"""Finding and starting the browser that prints the PDF."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Error, sync_playwright

from rantau.errors import InputError

# The first that prints page numbers from a style sheet.
_OLDEST = 131
_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "chrome", "microsoft-edge", "msedge")
_MACOS = ("Chromium", "Google Chrome", "Microsoft Edge")
_WINDOWS = (
    "Chromium/Application/chrome.exe",
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
)
_HOW_TO_GET = (
    f"The PDF is printed by Chromium, Chrome or Edge, version {_OLDEST} or later. Install one "
    "(on Debian, `sudo apt install chromium`; anywhere, https://www.google.com/chrome), or set "
    "RANTAU_BROWSER to the path of its program."
)


def _usual_places() -> Iterator[str | Path]:
    yield from _COMMANDS
    for folder in ("/Applications", os.path.expanduser("~/Applications")):
        yield from (Path(folder, f"{name}.app/Contents/MacOS/{name}") for name in _MACOS)
    for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        if variable in os.environ:
            yield from (Path(os.environ[variable], name) for name in _WINDOWS)


def find_browser() -> str:
    """The program that ``RANTAU_BROWSER`` names, or else the first that is installed."""
    chosen = os.environ.get("RANTAU_BROWSER")
    for place in [chosen] if chosen else _usual_places():
        if found := shutil.which(str(place)):
            return found
    cause = f"RANTAU_BROWSER is {chosen}, which is no program" if chosen else "no browser was found"
    raise InputError(f"{cause}. {_HOW_TO_GET}")


@contextmanager
def started_browser() -> Iterator[Browser]:
    """A browser without a window. Whatever is missing or fails is an InputError."""
    program = find_browser()
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=program)
        except Error as error:
            cause = error.message.splitlines()[0]
            raise InputError(f"{program} did not start ({cause}). {_HOW_TO_GET}") from error
        if int(browser.version.partition(".")[0]) < _OLDEST:
            raise InputError(f"{program} is version {browser.version}. {_HOW_TO_GET}")
        try:
            yield browser
        except Error as error:
            raise InputError(f"{program} did not print the PDF: {error.message}") from error
