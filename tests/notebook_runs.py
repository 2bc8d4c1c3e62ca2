"""A notebook's variables and printed results, for tests of what a lesson claims."""

import json
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt

NOTEBOOKS = Path(__file__).parent.parent / "notebooks"


def cells(name, kind):
    (path,) = [*NOTEBOOKS.glob(f"{name}*.ipynb"), *NOTEBOOKS.glob(f"workshops/{name}*.ipynb")]
    every = json.loads(path.read_bytes())["cells"]
    return ["".join(cell["source"]) for cell in every if cell["cell_type"] == kind]


def prose(name):
    return "\n".join(cells(name, "markdown"))


@cache
def variables(name):
    """Run the notebook whose name starts so, once for all tests."""
    namespace = {}
    plt.switch_backend("agg")
    for source in cells(name, "code"):
        exec(source, namespace)
        plt.close("all")
    return namespace
