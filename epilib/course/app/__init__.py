"""The classroom web app: the four lessons' explorers, served by Voilà with no code in sight."""

import argparse
import os
from pathlib import Path

HERE = Path(__file__).parent


def serve(arguments: list[str]) -> int:
    """Run the app until it is interrupted, and return the exit status."""
    parser = argparse.ArgumentParser(
        prog="epilib app",
        description="Serve the classroom app. Other options, such as --no-browser, go to Voilà.",
        allow_abbrev=False,
    )
    parser.add_argument("--port", type=int, default=8866, help="the first port to try (8866)")
    parser.add_argument(
        "--ip",
        default="127.0.0.1",
        help="the address to listen on. By default only this computer can connect; with 0.0.0.0 "
        "anyone on its network can, and there is no password",
    )
    options, for_voila = parser.parse_known_args(arguments)

    from voila.app import Voila

    from epilib.course.connection import CONNECTION_CLASS

    # Voilà looks for templates on Jupyter's path. Ours is its own, less the fonts from the web.
    paths = [str(HERE / "share"), os.environ.get("JUPYTER_PATH")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))
    Voila.launch_instance([
        str(HERE / "classroom.ipynb"),
        "--template=classroom",
        f"--Voila.ip={options.ip}",
        f"--port={options.port}",
        f"--Voila.kernel_websocket_connection_class={CONNECTION_CLASS}",
        # Each visitor has a kernel. Free it if they vanish without closing the page.
        "--MappingKernelManager.cull_idle_timeout=600",
        *for_voila,
    ])  # fmt: skip
    return 0
