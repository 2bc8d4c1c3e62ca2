"""The fixture for tests that need a real browser."""

import os
from contextlib import ExitStack

import pytest
from browsing import PATIENCE, NoBrowser, chromium


def pytest_configure(config):
    config.addinivalue_line("markers", "browser: drives Chromium; skipped when there is none")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker("browser")


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium, as a Playwright Browser."""
    with ExitStack() as stack:
        try:
            started = stack.enter_context(chromium())
        except NoBrowser as reason:
            # A student may have no browser to drive, but CI must not pass by skipping.
            if os.environ.get("CI", "").lower() in ("true", "1"):
                pytest.fail(str(reason), pytrace=False)
            pytest.skip(str(reason))
        from playwright.sync_api import expect

        expect.set_options(timeout=1000 * PATIENCE / 2)
        yield started
