"""The half of the slider benchmark that runs inside the notebook's kernel."""

import statistics
import time
from functools import cache
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
import psutil
from IPython.display import display
from IPython.utils.capture import capture_output
from matplotlib.lines import Line2D

from epilib.explorer.live import Explorer
from epilib.explorer.panels import axis_names, legend_keys, marks
from epilib.plots.display import _waiting
from epilib.plots.style import RC
from tests.notebook_runs import cells

_PAIRS: dict[str, dict[str, Any]] = {}


def main_explorer(lesson: str) -> Explorer:
    """A new explorer from the lesson's own notebook: the first one that has presets."""
    source, namespace = _run_up_to_explorer(lesson)
    lab: Explorer = eval(source, namespace)
    return lab


@cache
def _run_up_to_explorer(lesson: str) -> tuple[str, dict[str, Any]]:
    sources = cells(lesson, "code")
    main = next(index for index, source in enumerate(sources) if "presets=" in source)
    namespace: dict[str, Any] = {}
    with capture_output():
        for source in sources[:main]:
            exec(source, namespace)
    _waiting.clear()  # The lesson's figures, which would be shown at the end of this cell.
    return sources[main], namespace


def show_both(lesson: str) -> None:
    """Show the explorer, and under it ``interact`` on its first slider, each with a stopwatch."""
    lab = main_explorer(lesson)
    pair = _PAIRS[lesson] = {"lab": lab, "ours": [], "theirs": []}
    answer = lab._answer

    def timed_answer(*arguments: Any) -> None:
        began = time.perf_counter()
        answer(*arguments)
        pair["ours"].append(time.perf_counter() - began)

    lab._answer = timed_answer
    display(lab)
    name, values = next(iter(lab._stops.items()))
    size = lab._picture.width / 72, lab._picture.height / 72

    def draw(position: int) -> None:
        pair["began"] = time.perf_counter()
        outcome = lab._readout.outcome(lab._scenario.opening | {name: values[position]})
        pair["said"] = outcome.figures
        print(*outcome.figures, outcome.outlook, sep="   ")
        _plain_figure(lab._look, outcome, size)

    slider = ipywidgets.IntSlider(lab._position(name)[0], 0, len(values) - 1)
    ipywidgets.interact(draw, position=slider)
    # Observers run in order, so this one runs when interact has finished.
    slider.observe(lambda _: pair["theirs"].append(time.perf_counter() - pair["began"]), "value")


def _plain_figure(look: Any, outcome: Any, size: tuple[float, float]) -> None:
    # Plain numbers on the axes, as the explorer has: typeset ones would slow this side down.
    with plt.rc_context(RC | {"axes.formatter.use_mathtext": False}):
        _, axes = plt.subplots(1, len(look.panels), figsize=size, dpi=72, squeeze=False)
        for ax, panel in zip(axes[0], look.panels, strict=True):
            for line in marks(panel, look, outcome):
                if isinstance(line, Line2D):
                    ax.add_line(line)
            across, up = axis_names(panel, look)
            ax.set(
                xlabel=across,
                ylabel=up,
                yscale="log" if look.log and panel == "series" else "linear",
            )
            ax.autoscale_view()
            keys = legend_keys(panel, look)
            ax.legend(handles=keys, ncols=len(keys), loc="lower right", bbox_to_anchor=(1, 1),
                      columnspacing=0.8, handlelength=2.2, handletextpad=0.35)  # fmt: skip
        plt.show()


def report(lesson: str) -> dict[str, Any]:
    pair = _PAIRS[lesson]
    seconds = {side: statistics.median(pair[side][1:]) for side in ("ours", "theirs")}
    return seconds | {"same": pair["lab"]._views[0].frame["figures"] == pair["said"]}


def memory_after_moves(lesson: str, moves: int) -> float:
    lab = _PAIRS[lesson]["lab"]
    name, values = next(iter(lab._stops.items()))
    for move in range(moves):
        lab.set(**{name: values[move % len(values)]})
    return megabytes()


def megabytes() -> float:
    return float(psutil.Process().memory_info().rss / 1e6)
