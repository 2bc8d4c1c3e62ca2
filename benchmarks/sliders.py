"""The lessons' main explorers against ``interact``, in real JupyterLab in Chromium.

Both sides solve the same run, say the same readout and draw the same figure at the same size.
``interact`` makes its figure anew, with the notebook's default settings. The same key presses
give both times: from the key to the painted picture, and the kernel's share of that.
"""

import json
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.measure import Row
from tests.browsing import chromium, notebook_page

LESSONS = ("01", "04")
# Out and back, so that the axes sometimes have to change.
KEYS = ["ArrowRight"] * 11 + ["ArrowLeft"] * 10
SETTLE_MS = 600
QUICK_CHANGES = 60
MOVES, RERUNS = 1000, 50
FLAT_MEGABYTES = 10

_KERNEL = f"""
import json, sys
sys.path.insert(0, {str(Path(__file__).parents[1])!r})
import benchmarks.slider_kernel as kernel
"""
_ERROR = "[data-mime-type='application/vnd.jupyter.stderr']"
_ASK = """async code => {
    const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
    const reply = await kernel.requestExecute({code: "", user_expressions: {it: code}}).done;
    return reply.content.user_expressions.it;
}"""
_WATCH = """() => {
    const seen = window.seen = {pictures: 0, painted: () => {}};
    addEventListener("keydown", event => {
        seen.pressed = event.timeStamp;
        seen.pictures = 0;
        seen.wait = new Promise(resolve => seen.painted = resolve);
    }, true);
    // Counted on arrival: one that came before the key may finish loading after it.
    new MutationObserver(changes => seen.pictures += changes.length)
        .observe(document, {subtree: true, attributeFilter: ["src"]});
    document.addEventListener("load", event => {
        if (event.target.tagName !== "IMG") return;
        requestAnimationFrame(() => seen.painted((performance.now() - seen.pressed) / 1000));
    }, true);
}"""
_RERUN = """async () => {
    jupyterapp.shell.currentWidget.content.activeCellIndex = 3;
    await jupyterapp.commands.execute("notebook:run-cell");
}"""


def rows() -> Iterator[Row]:
    cells = [_KERNEL]
    for lesson in LESSONS:
        cells.append(f"kernel.show_both({lesson!r})")
    cells.append(f"kernel.main_explorer({LESSONS[0]!r})")
    screen = {"viewport": {"width": 1400, "height": 3200}}  # Tall, so that nothing scrolls.
    with chromium() as browser, notebook_page(browser, cells, **screen) as page:
        last, errors = page.locator(".epi-explorer img").nth(len(LESSONS)), page.locator(_ERROR)
        last.or_(errors).first.wait_for(timeout=600_000)
        if errors.count():
            raise RuntimeError(errors.first.inner_text())
        page.evaluate(_WATCH)
        for index, lesson in enumerate(LESSONS):
            yield from _compare(page, page.locator(".jp-CodeCell").nth(1 + index), lesson)


def _compare(page: Any, cell: Any, lesson: str) -> Iterator[Row]:
    ours, theirs = cell.locator(".epi-slider [type=range]").first, cell.locator(".noUi-handle")
    waits: dict[Any, list[float]] = {ours: [], theirs: []}
    for number, key in enumerate(KEYS):
        for slider in (ours, theirs) if number % 2 else (theirs, ours):
            # Let the browser and the kernel finish, so that neither side pays for the other.
            slider.focus()
            _ask(page, "0")
            page.wait_for_timeout(SETTLE_MS)
            page.keyboard.press(key)
            waits[slider].append(page.evaluate("seen.wait"))
    page.wait_for_timeout(SETTLE_MS)
    kernel = _ask(page, f"kernel.report({lesson!r})")
    same = f"readouts {'agree' if kernel['same'] else 'DIFFER'}"

    ours.focus()
    for number in range(QUICK_CHANGES):
        page.keyboard.press("ArrowRight" if number // 10 % 2 == 0 else "ArrowLeft")
    page.wait_for_timeout(2000)
    # At most the one being drawn at the last key press, and then the final one.
    late = page.evaluate("seen.pictures")
    caught_up = _ask(page, f"kernel.report({lesson!r})")["same"]
    work = f"lesson {int(lesson)} explorer"
    yield Row(
        f"{work}, key press to picture",
        "interact",
        *(statistics.median(waits[slider][1:]) for slider in (ours, theirs)),
        target=5,
        check=f"{same}; {late} pictures after the last of {QUICK_CHANGES} quick changes",
        correct=kernel["same"] and caught_up and late <= 2,
    )

    check, flat = same, True
    if lesson == LESSONS[0]:
        moved, rerun = _memory_growth(page, lesson)
        check += f"; memory {moved:+.1f} MB over {MOVES:,} moves"
        check += f" and {rerun:+.1f} MB over {RERUNS} re-runs of the cell"
        flat = max(moved, rerun) < FLAT_MEGABYTES
    yield Row(
        f"{work}, kernel side",
        "interact",
        kernel["ours"],
        kernel["theirs"],
        target=8,
        check=check,
        correct=kernel["same"] and flat,
    )


def _memory_growth(page: Any, lesson: str) -> tuple[float, float]:
    """Megabytes gained by the kernel over many moves, and over many re-runs of a cell."""
    before = _ask(page, f"kernel.memory_after_moves({lesson!r}, 100)")
    moved = _ask(page, f"kernel.memory_after_moves({lesson!r}, {MOVES})")
    sizes = []
    for reruns in (3, RERUNS):
        for _ in range(reruns):
            page.evaluate(_RERUN)
        sizes.append(_ask(page, "kernel.megabytes()"))
    return moved - before, sizes[1] - sizes[0]


def _ask(page: Any, expression: str) -> Any:
    reply = page.evaluate(_ASK, f"json.dumps({expression})")
    if reply["status"] != "ok":
        raise RuntimeError(f"{expression} failed in the kernel: {reply['evalue']}")
    return json.loads(reply["data"]["text/plain"].strip("'"))
