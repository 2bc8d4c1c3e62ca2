"""The app's page: a tab for each lesson, with its explorer, diagram and equations."""

import asyncio
from html import escape

import ipywidgets as widgets
from IPython.display import display
from IPython.utils.capture import capture_output

from epilib.course.app.lessons import TABS, Tab
from epilib.plots.flow_diagram import diagram

HEADING = """
<style>
  body.jp-Notebook, .jp-Cell, #rendered_cells { padding: 0 !important; }
  .epi-app { max-width: 1320px; margin: 0 auto; padding: 0 8px; }
  .epi-app h1 { font-size: 22px; line-height: 1.3; margin: 6px 0; }
  .epi-app h2 { font-size: 16px; margin: 0 0 4px; }
  .epi-app p { font-size: 15px; line-height: 1.4; margin: 0 0 6px; }
  .epi-app img { max-width: 100%; }
  .epi-app .lm-TabBar-content { flex-wrap: wrap; }
  .epi-app .jupyter-widget-tab > .lm-TabBar { min-height: auto; }
  .epi-app .jupyter-widget-tab > .lm-TabBar .lm-TabBar-tab {
    flex: 1 1 150px; font-size: 15px; line-height: 32px; cursor: pointer;
  }
  .epi-app .jupyter-widget-tab > .widget-tab-contents { padding: 8px; }
  .epi-app .epi-model { flex-flow: row wrap; justify-content: space-evenly; gap: 8px 24px; }
  @media (max-width: 500px) { .epi-app { padding: 0; } .epi-app mjx-container { zoom: 0.85; } }
  .epi-app .epi-model > * { max-width: calc(100% - 4px); font-size: 15px; overflow: auto hidden; }
</style>
<h1>Epidemic models</h1>
"""


def page() -> widgets.Widget:
    """Every visitor calls this in a kernel of their own, so none affects another."""
    waiting = widgets.HTML("<p>Loading…</p>")
    boxes = [widgets.VBox([waiting]) for _ in TABS]
    tabs = widgets.Tab(boxes, titles=[tab.title for tab in TABS])

    def fill(index: int) -> None:
        # Only when a tab is first opened, which halves the wait for the page.
        if waiting in boxes[index].children:
            boxes[index].children = _contents(TABS[index])

    fill(0)
    loop = asyncio.get_running_loop()  # The main thread's, on which the explorers draw too.
    tabs.observe(lambda change: loop.call_soon_threadsafe(fill, change.new), "selected_index")
    return widgets.VBox([widgets.HTML(HEADING), tabs]).add_class("epi-app")


def _contents(tab: Tab) -> list[widgets.Widget]:
    with capture_output() as captured:  # Left alone, a diagram shows itself under the page.
        display(diagram(tab.model))  # type: ignore[no-untyped-call]
    (picture,) = captured.outputs
    shown = picture.metadata["image/png"]
    flows = widgets.HTML(
        f'<h2>Flows</h2><img src="data:image/png;base64,{picture.data["image/png"]}" '
        f'width="{round(0.7 * shown["width"])}" alt="{escape(shown["alt"])}">'
    )
    equations = widgets.HTMLMath(f"<h2>Equations</h2>{escape(tab.model._repr_latex_())}")
    model = widgets.Box([flows, equations]).add_class("epi-model")
    return [widgets.HTML(f"<p>{escape(tab.about)}</p>"), tab.explorer()._open_view(), model]
