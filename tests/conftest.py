"""Fixtures for the tests that need a real browser."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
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


@pytest.fixture(scope="module")
def start_server(tmp_path_factory):
    """Start `python ARGUMENTS --port=N` on loopback, with empty settings. Gives its address."""
    home = tmp_path_factory.mktemp("jupyter")
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    folders += ["JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    environment = os.environ | {name: str(home / name.lower()) for name in folders}
    servers = []

    def start(*arguments):
        with socket.create_server(("127.0.0.1", 0)) as spare:
            port = spare.getsockname()[1]
        log = home / f"{port}.log"
        with log.open("w") as output:
            command = [sys.executable, *arguments, f"--port={port}", "--no-browser"]
            servers.append(
                subprocess.Popen(command, cwd=home, env=environment, stdout=output, stderr=output)
            )
        deadline = time.monotonic() + 120
        while servers[-1].poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                return f"http://127.0.0.1:{port}"
            time.sleep(0.2)
        pytest.fail(f"The server did not start:\n{log.read_text()}")

    yield start
    for server in servers:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()
