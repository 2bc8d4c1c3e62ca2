"""Open the course in JupyterLab."""

import os
from pathlib import Path
from typing import Any

from jupyterlab.labapp import LabApp

from epilib.course.connection import CONNECTION_CLASS
from epilib.course.notebooks import COURSE, START, copy_course, drop_widgets


def open_lab(folder: Path, options: list[str]) -> None:
    """Run until interrupted. Jupyter's defaults stand: loopback only, and a token."""
    if folder.resolve() != COURSE:
        copy_course(folder)
    os.chdir(folder)
    # Otherwise a "python3" kernel from another install could take the place of this one.
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    settings = {
        "--LabApp.default_url": f"/lab/tree/{START}",
        "--ContentsManager.pre_save_hook": "epilib.course.lab.before_saving",
        "--ServerApp.kernel_websocket_connection_class": CONNECTION_CLASS,
    }
    given = {option.partition("=")[0] for option in options}
    ours = [f"{name}={value}" for name, value in settings.items() if name not in given]
    LabApp.launch_instance([*ours, *options])


def before_saving(model: dict[str, Any], **_: Any) -> None:
    if model["type"] == "notebook":
        drop_widgets(model["content"])
