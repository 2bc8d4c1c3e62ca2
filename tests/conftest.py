"""Fixtures for the tests that need a real browser."""

import os
import shutil
from pathlib import Path

import pytest

BROWSER_NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def pytest_configure(config):
    config.addinivalue_line("markers", "browser: drives Chromium; skipped when there is none")


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker("browser")


def find_chromium(playwright):
    """The browser named by EPILIB_CHROMIUM, else one on PATH, else Playwright's own."""
    if chosen := os.environ.get("EPILIB_CHROMIUM"):
        return shutil.which(chosen)
    candidates = [*map(shutil.which, BROWSER_NAMES), playwright.chromium.executable_path]
    return next((path for path in candidates if path and Path(path).exists()), None)


def go_without(reason):
    """A student may have no browser to drive, but CI must not pass by skipping."""
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium, as a Playwright Browser."""
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        go_without("Playwright is not installed")
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
        if path is None:
            go_without(
                "Chromium was not found: put it on PATH, name it in EPILIB_CHROMIUM, "
                "or run `playwright install chromium`"
            )
        try:
            chromium = playwright.chromium.launch(executable_path=path, args=BROWSER_FLAGS)
        except Error as error:
            go_without(f"{path} would not start: {error.message.splitlines()[0]}")
        yield chromium
        chromium.close()
