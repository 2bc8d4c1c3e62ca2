"""What a student waits for first: the import, and each notebook's "run all"."""

import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial

import psutil

from benchmarks.measure import Row, interleave
from epilib.course.notebooks import COURSE, files_in, read
from epilib.course.refresh import client_for
from tests.browsing import chromium, notebook_page

SECONDS, MEGABYTES = 20, 400
_LIBRARIES = "import numpy, scipy.integrate, sympy, matplotlib.pyplot, ipywidgets"


def import_rows() -> Iterator[Row]:
    def python(code: str, _: int) -> None:
        subprocess.run([sys.executable, "-c", code], check=True)

    # epilib loads each part on first use, so the bare import flatters it.
    scripts = {"bare": "import epilib", "whole": "from epilib import *", "theirs": _LIBRARIES}
    seconds = interleave({name: partial(python, code) for name, code in scripts.items()}, rounds=9)
    check = f"with every part loaded it takes {seconds['whole'] / seconds['theirs']:.2f} of theirs"
    yield Row("import epilib", "its five libraries", seconds["bare"], seconds["theirs"], 1, check)


def notebook_lines() -> Iterator[str]:
    yield f"| notebook | run all | kernel memory | within {SECONDS} s and {MEGABYTES} MB |"
    yield "|---|---|---|---|"
    for path in files_in(COURSE):
        client = client_for(read(path), path.parent)
        with client.setup_kernel(cleanup_kc=True):
            kernel, peak = psutil.Process(client.km.provisioner.pid), 0.0  # type: ignore[union-attr]
            began = time.perf_counter()
            for index, cell in enumerate(client.nb.cells):
                client.execute_cell(cell, index)
                peak = max(peak, kernel.memory_info().rss / 1e6)
            seconds = time.perf_counter() - began
        verdict = "yes" if seconds < SECONDS and peak < MEGABYTES else "**no**"
        yield f"| {path.stem} | {seconds:.1f} s | {peak:.0f} MB | {verdict} |"
    with chromium() as browser, notebook_page(browser, ["pass"]):
        children = psutil.Process().children()
        (lab,) = [child for child in children if "jupyterlab" in child.cmdline()]
        yield f"| the JupyterLab server | | {lab.memory_info().rss / 1e6:.0f} MB | |"
