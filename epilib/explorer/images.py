"""From an explorer's pixels to a PNG file."""

import io
import re
import textwrap
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from epilib.plots.style import COLOURS, GREY, INK, RC, plain

_ROW = 20


def png(image: Image.Image, compression: int = 1) -> bytes:
    """With a palette, which is several times quicker to compress than full colour."""
    file = io.BytesIO()
    reduced = image.convert("RGB").quantize(palette=_palette(), dither=Image.Dither.NONE)
    reduced.save(file, "png", compress_level=compression)
    return file.getvalue()


@cache
def _palette() -> Image.Image:
    """The course's colours in every tint. Choosing colours for each frame would take longer."""
    strengths = np.linspace(0.06, 1, 255 // len(COLOURS))
    tints = [255 - 255 * s * (1 - np.array(to_rgb(c))) for c in COLOURS for s in strengths]
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.rint([(255, 255, 255), *tints]).astype(np.uint8).tobytes())
    return palette


def with_caption(
    image: Image.Image, scale: float, figures: list[str], sentences: list[str], settings: list[str]
) -> Image.Image:
    """The picture with its readout and settings under it, to stand alone where nothing is live."""
    width = image.width / scale
    paragraphs = [(_joined(figures, "  ·  "), 14, INK), *((words, 14, INK) for words in sentences)]
    rows = [
        (row, size, colour)
        for words, size, colour in [*paragraphs, (_joined(settings, ", "), 12, GREY)]
        for row in textwrap.wrap(words, int(width / (0.57 * size)), break_on_hyphens=False)
    ]
    height = _ROW * len(rows) + 10
    with matplotlib.rc_context(RC):
        figure = Figure((width / 72, height / 72), dpi=72 * scale)
        for index, (row, size, colour) in enumerate(rows):
            y = 1 - _ROW * (index + 1) / height
            figure.text(0.5, y, _subscripted(row), size=size, color=colour, ha="center",
                        math_fontfamily="dejavusans")  # fmt: skip
        canvas: Any = FigureCanvasAgg(figure)
        canvas.draw()
    caption = Image.fromarray(np.asarray(canvas.buffer_rgba()))
    whole = Image.new("RGB", (image.width, image.height + caption.height), "white")
    whole.paste(image)
    whole.paste(caption, (0, image.height))
    return whole


def _joined(phrases: list[str], separator: str) -> str:
    return separator.join(phrase.replace(" ", "\N{NO-BREAK SPACE}") for phrase in phrases)


def _subscripted(words: str) -> str:
    """Typeset R_v, and nothing else that a label may hold."""
    if "\\" in words or "$" in words:
        return plain(words)
    return re.sub(r"(?<=[^\W_])_([A-Za-z0-9]+)", r"$_\\mathrm{\1}$", words)
