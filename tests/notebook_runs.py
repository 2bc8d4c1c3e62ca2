"""A notebook's variables and printed results, for tests of what a lesson claims."""

import json
from functools import cache
from pathlib import Path
from unittest.mock import patch

import matplotlib.pyplot as plt

from epilib.explorer.live import Explorer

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
    namespace = {"all_explorers": [], "display": lambda *_, **__: None}
    build = Explorer.__init__

    def record(explorer, *arguments):  # Most explorers are shown without being given a name.
        build(explorer, *arguments)
        namespace["all_explorers"].append(explorer)

    plt.switch_backend("agg")
    with patch.object(Explorer, "__init__", record):
        for source in cells(name, "code"):
            exec(source, namespace)
            plt.close("all")
    return namespace
