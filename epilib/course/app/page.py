"""The app's page: a tab for each lesson, with its explorer, diagram and equations."""

from html import escape

import ipywidgets as widgets

from epilib.course.app.lessons import TABS, Tab
from epilib.plots.display import bundle
from epilib.plots.flow_diagram import diagram

HEADING = """
<style>
  body.jp-Notebook, .jp-Cell { padding: 0 !important; }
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
  .epi-app .epi-model > * { max-width: calc(100% - 4px); font-size: 15px; overflow: auto hidden; }
</style>
<h1>Epidemic models</h1>
"""


def page() -> widgets.Widget:
    """Every visitor calls this in a kernel of their own, so none affects another."""
    tabs = widgets.Tab([_contents(tab) for tab in TABS], titles=[tab.title for tab in TABS])
    return widgets.VBox([widgets.HTML(HEADING), tabs]).add_class("epi-app")


def _contents(tab: Tab) -> widgets.Widget:
    data, metadata = bundle(diagram(tab.model).figure)
    shown = metadata["image/png"]
    flows = widgets.HTML(
        f'<h2>Flows</h2><img src="data:image/png;base64,{data["image/png"]}" '
        f'width="{round(0.75 * shown["width"])}" alt="{escape(shown["alt"])}">'
    )
    equations = widgets.HTMLMath(f"<h2>Equations</h2>{escape(tab.model._repr_latex_())}")
    model = widgets.Box([flows, equations]).add_class("epi-model")
    about = widgets.HTML(f"<p>{escape(tab.about)}</p>")
    return widgets.VBox([about, tab.explorer()._open_view(), model])
