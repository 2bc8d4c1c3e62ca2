"""Working an explorer as the browser does, without one."""

import io
from base64 import b64decode

import numpy as np
from matplotlib.lines import Line2D
from PIL import Image

from epilib.explorer.panels import marks


class Hand:
    """Sends the requests that view.js would, and keeps the frame that comes back."""

    def __init__(self, lab):
        self.lab, self.view = lab, lab._open_view()
        self.controls = self.view.controls

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.view.forget(self.view)
        self.view.close()

    def ask(self, *requests, **screen):
        self.view._handle_custom_msg({"requests": requests, **screen}, [])
        return self.view.frame

    def strays(self):
        """How many drawn points lie outside their axes."""
        count = 0
        for panel in self.lab._picture.panels:
            (left, right), (bottom, top) = panel.ax.get_xlim(), panel.ax.get_ylim()
            for line in [*marks(panel.kind, panel.look, self.lab._outcome()), *panel.still]:
                if isinstance(line, Line2D):
                    x, y = line.get_xydata().T
                    count += np.sum((x < left) | (x > right) | (y < bottom) | (y > top))
        return count


def pixels(base64_png):
    return np.asarray(Image.open(io.BytesIO(b64decode(base64_png))).convert("RGB"))


def work_every_control(lab):
    """Each slider to both ends, each preset and each extra, failing on an error or a stray."""
    with Hand(lab) as hand:
        controls = hand.controls
        moves = [("preset", name) for name in controls["presets"]]
        for slider in controls["sliders"]:
            moves += [("slide", slider["name"], end) for end in (0, slider["last"])]
        if "phase" in controls["extras"]:
            moves += [("phase", [controls["axes"][0], controls["axes"][-1]])]
        if "curves" in controls["extras"]:
            moves += [("curves", []), ("curves", controls["curves"])]
        if "log" in controls["extras"]:
            moves += [("log", True)]
        for move in [*moves, ("pin",), ("unpin",), ("reset",)]:
            lab._settings = lab._scenario.opening  # One at a time, but the axes keep their past.
            frame = hand.ask(move)
            where = f"{move} in the explorer of {controls['alt']!r}"
            assert not frame["error"] and not frame["refusal"], (where, frame["error"])
            assert b64decode(frame["png"]).startswith(b"\x89PNG"), where
            assert hand.strays() == 0, where
