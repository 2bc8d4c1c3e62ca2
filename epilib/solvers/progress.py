"""A line that says how far long work has got, and goes away when it ends."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from epilib.core.errors import stoppable

PATIENCE = 1.5  # Seconds before anything is shown.
_PAUSE = 0.25


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Give a function to call with the fraction done. The line goes even after an interrupt."""
    due = time.monotonic() + PATIENCE
    show: Callable[[str], None] | None = None

    def report(done: float) -> None:
        nonlocal due, show
        if time.monotonic() >= due:
            due = time.monotonic() + _PAUSE
            show = show or _screen()
            filled = int(20 * done)
            show(f"{label} [{'#' * filled:.<20}] {int(100 * done)}%")

    try:
        with stoppable():
            yield report
    finally:
        if show:
            show("")


def _screen() -> Callable[[str], None]:
    """Where a person is watching, if one is."""
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython and ipython.get_ipython(), "kernel", None)
    if kernel is not None:
        # Tools that run a notebook to save or test it take no typing, and must see no progress.
        if kernel.get_parent().get("content", {}).get("allow_stdin"):
            return _cell_line()
    elif sys.stderr is not None and sys.stderr.isatty():
        return _terminal_line
    return lambda text: None


def _cell_line() -> Callable[[str], None]:
    display: Any = sys.modules["IPython.display"]
    handle = display.display({"text/plain": ""}, raw=True, display_id=True)
    return lambda text: handle.update({"text/plain": text} if text else {}, raw=True)


def _terminal_line(text: str) -> None:
    print(f"\r{text:<70}\r", end="", file=sys.stderr, flush=True)
