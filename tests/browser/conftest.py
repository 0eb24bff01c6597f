"""Chromium, and the built book: ``_build/html``, or the folder in ``RANTAU_BOOK``."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def book():
    chosen = os.environ.get("RANTAU_BOOK")
    folder = Path(chosen or Path(__file__).parents[2] / "_build" / "html").resolve()
    if not (folder / "index.html").is_file():
        (pytest.fail if chosen else pytest.skip)(f"there is no book in {folder}: run make book")
    return folder


@pytest.fixture(scope="module")
def browser(book):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture(scope="module")
def new_tab(browser):
    """Opens a tab, with the list that collects its errors and its requests, which are refused."""

    def open_tab():
        tab, faults = browser.new_page(viewport={"width": 1280, "height": 900}), []

        def refuse(route):
            faults.append(f"asked for {route.request.url}")
            route.abort()

        def logged(message):
            if message.type == "error":
                faults.append(f"{message.text} {message.location['url']}")

        tab.route("http*://**", refuse)
        tab.on("console", logged)
        tab.on("pageerror", lambda error: faults.append(str(error)))
        return tab, faults

    return open_tab
