"""The course site: the README, the notebooks as they were saved, and every page in this folder."""

import inspect
import re
import typing
from pathlib import Path

import nbformat

import epilib
from epilib.course.notebooks import COURSE, files_in, lectures

project = html_title = "Epidemic models"
author = "The epilib authors"
language = "en"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "notebooks/**.ipynb"]
exclude_patterns = ["**/.*"]

myst_enable_extensions = ["amsmath", "dollarmath", "html_image"]
myst_heading_anchors = 3
myst_dmath_double_inline = True
myst_update_mathjax = False  # It would keep MathJax out of the summaries of folds.
suppress_warnings = ["myst.header"]  # A lecture's opening slides come before its first section.
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]
autodoc_typehints = "none"
autodoc_member_order = "bysource"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "navbar_persistent": [],
}
html_show_copyright = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]


def contents():
    """The side bar."""
    notebooks = files_in(COURSE)
    parts = {
        "Lessons": [path for path in notebooks if path.parent == COURSE],
        "Workshops": [path for path in notebooks if path.parent != COURSE],
        "Guides": files_in(Path(__file__).resolve().parent, "*.md"),
    }
    readme = (COURSE.parent / "README.md").read_text(encoding="utf-8")
    for paths in parts.values():  # In the order of the README's tables.
        paths.sort(key=lambda path: readme.rindex(f"/{path.name})"))
    text = ""
    for caption, paths in parts.items():
        pages = "\n".join(path.relative_to(COURSE.parent).as_posix() for path in paths)
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"
    return text


def reference():
    """Each public name, and then each kind of result that those hand back."""
    public = {name: getattr(epilib, name) for name in epilib.__all__}
    results = set()
    for function in filter(inspect.isfunction, public.values()):
        returned = inspect.signature(function).return_annotation
        if isinstance(returned, str):  # A class that comes later in its module, or one of pandas.
            returned = vars(inspect.getmodule(function)).get(returned)
        for kind in (returned, *typing.get_args(returned)):
            if str(getattr(kind, "__module__", "")).startswith("epilib."):
                results.add(kind)

    def entry(name, thing):
        if inspect.isfunction(thing):
            return f"```{{eval-rst}}\n.. autofunction:: {name}\n```\n"
        return f"```{{eval-rst}}\n.. autoclass:: {name}\n   :members:\n```\n"

    text = "".join(entry(f"epilib.{name}", thing) for name, thing in public.items())
    text += "\n## Results\n\nThe functions above make these for you.\n\n"
    for kind in sorted(results - set(public.values()), key=lambda kind: kind.__name__):
        module = f"```{{eval-rst}}\n.. currentmodule:: {kind.__module__}\n```\n"
        text += module + entry(f"{kind.__name__}()", kind)
    return f"\n{text}"


def lesson(path, text):
    """A notebook with links to its slides and to itself under its title."""
    notebook = nbformat.reads(text, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":  # A summary is raw HTML, where dollar signs mean nothing.
            cell.source = re.sub(r"<summary>.*?</summary>", bracket_maths, cell.source)
    offers = [f"{{download}}`Download the notebook <{path.name}>` to run it, with live sliders."]
    if path in lectures():
        up = "../" * len(path.relative_to(COURSE).parts)
        offers.append(f'<a href="{up}slides/{path.stem}.html">Open the slides</a> to present it.')
    notebook.cells[0].source += "\n\n> " + " ".join(offers)
    return nbformat.writes(notebook)


def bracket_maths(summary):
    return re.sub(r"\$(.+?)\$", r"\\(\1\\)", summary[0])


def extend(app, name, source):
    if name == root_doc:
        source[0] += contents()
    elif name == "docs/api":
        source[0] += reference()
    elif name.startswith("notebooks/"):
        source[0] = lesson(COURSE.parent / f"{name}.ipynb", source[0])


def setup(app):
    app.connect("source-read", extend)
