"""One notebook cell as HTML. Nothing in a cell or its output can become a script."""

import base64
import html
import io
import re

import nh3
from markdown_it import MarkdownIt
from nbformat import NotebookNode
from PIL import Image
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from epilib.course.notebooks import shows_code

_MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
_CODE_OR_MATHS = re.compile(
    r"""
      (?P<ticks>`+).*?(?P=ticks) | \\\$              # code and \$ are not maths
    | \$\$(?P<block>.+?)\$\$
    | (?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})
    | \$(?P<inline>(?:\\.|(?!\n\s*\n)[^$\\])+)\$     # never past the end of a paragraph
    """,
    re.VERBOSE | re.DOTALL,
)
# An exercise's "Not answered yet" speaks to someone at a keyboard, not to a hall.
_UNANSWERED = re.compile(r"\A\*\*✎.*\n")


def cell_html(cell: NotebookNode) -> str:
    if cell.cell_type == "markdown":
        return markdown_html(cell.source)
    source = ""
    if shows_code(cell):
        source = highlight(cell.source, PythonLexer(), HtmlFormatter(cssclass="source"))
    return source + "".join(map(_output_html, cell.get("outputs", [])))


def markdown_html(text: str) -> str:
    """As in Jupyter, maths is lifted out first, so that its * and _ are not taken for emphasis."""
    formulas: list[str] = []

    def lift(match: re.Match[str]) -> str:
        tex = match["block"] or match["environment"] or match["inline"]
        if tex is None:
            return match[0]
        kind = "maths" if match["inline"] else "maths block"
        formulas.append(f'<span class="{kind}">{html.escape(tex)}</span>')
        return f"\ue000{len(formulas) - 1}\ue000"

    page = _MARKDOWN.render(_CODE_OR_MATHS.sub(lift, text.replace("\ue000", "")))
    for index, formula in enumerate(formulas):
        page = page.replace(f"\ue000{index}\ue000", formula, 1)
    return _harmless(page)


def _harmless(page: str) -> str:
    def keep(tag: str, attribute: str, value: str) -> str | None:
        # A deck travels alone, so a link to a neighbouring notebook would lead nowhere.
        return None if attribute == "href" and "://" not in value else value

    return nh3.clean(page, allowed_classes={"span": {"maths", "block"}}, attribute_filter=keep)


def _output_html(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        return _picture_html(data["image/png"], output.metadata.get("image/png", {}))
    if "text/html" in data:
        content = _harmless(data["text/html"])
    elif "text/markdown" in data:
        content = markdown_html(_UNANSWERED.sub("", data["text/markdown"]))
    elif "text/latex" in data:
        content = markdown_html(data["text/latex"])
    else:
        text = data.get("text/plain") or output.get("text") or output.get("evalue", "")
        content = f"<pre>{html.escape(text.rstrip())}</pre>"
    return f'<div class="output">{content}</div>'


def _picture_html(encoded: str, shown: NotebookNode) -> str:
    pixels_across, pixels_down = Image.open(io.BytesIO(base64.b64decode(encoded))).size
    width = int(shown.get("width", pixels_across))
    return (
        f'<figure style="--width: {width}; --height: {width * pixels_down // pixels_across}">'
        f'<img alt="{html.escape(shown.get("alt", ""))}" '
        f'src="data:image/png;base64,{html.escape(encoded)}"></figure>'
    )
