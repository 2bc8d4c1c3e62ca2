"""Set up the course in .venv and run it. All that this needs is Python 3.11 or later.

python run.py [OPTION...]            open the course in JupyterLab, which gets the options
python run.py setup [EXTRA...]       only install; the extras are slides, site, test, dev, bench
python run.py test [OPTION...]       run the tests and notebooks; pytest gets the options
python run.py refresh [NOTEBOOK...]  run notebooks and save them clean
python run.py slides [NOTEBOOK...]   write the lectures to build/slides
python run.py site                   write the course site to build/site
python run.py app [OPTION...]        serve the classroom web app
python run.py bench [NAME...]        measure speed against other libraries
"""

import sys

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("This needs Python 3.11 or later, and you have " + sys.version.split()[0] + ".")

import hashlib
import os
import signal
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRAS = ["slides", "site", "test", "dev", "bench"]
MODULES = {"test": "pytest", "bench": "benchmarks"}
VERBS = ["setup", "test", "refresh", "slides", "site", "app", "bench"]


def install(extra: str = "") -> None:
    """Install the course, or one of its extras, unless that is done and nothing has changed."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(recipe).hexdigest()
    done, unfinished = VENV / f"installed-{extra or 'course'}", VENV / "unfinished"
    if PYTHON.exists() and done.exists() and done.read_text() == digest:
        return
    print(f"Installing {extra or 'the course'} in {VENV}. This takes a few minutes.", flush=True)
    if not has_pip() and subprocess.call([sys.executable, "-m", "venv", "--clear", VENV]):
        sys.exit("Python could not make .venv. See docs/troubleshooting.md.")
    # An install that was cut short may have left half a package, which pip would take as whole.
    afresh = ["--ignore-installed"] if unfinished.exists() else []
    unfinished.touch()
    wanted = ["-c", "constraints.txt", "-e", f".[{extra}]" if extra else "."]
    if subprocess.call([PYTHON, "-m", "pip", "install", *afresh, *wanted], cwd=ROOT):
        sys.exit("The install failed. Check your network, then run this again.")
    link_checkout()
    done.write_text(digest)
    unfinished.unlink()


def has_pip() -> bool:
    command = [str(PYTHON), "-m", "pip", "--version"]
    return PYTHON.exists() and not subprocess.run(command, capture_output=True).returncode


def link_checkout() -> None:
    """A relative link survives a move, and Windows would misread accents in an absolute one."""
    for folder in ("Lib", "lib/python*"):
        for link in VENV.glob(f"{folder}/site-packages/*epilib.pth"):
            link.write_text(os.path.relpath(ROOT, link.parent) + "\n")


def launch(*arguments: str) -> int:
    """Hand over to a module in .venv, Ctrl-C and all."""
    os.chdir(ROOT)
    os.environ["PATH"] = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", "")])
    command = [str(PYTHON), "-m", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    words = [os.path.abspath(word) if word.endswith(".ipynb") else word for word in arguments]
    verb = words.pop(0) if words and not words[0].startswith("-") else None
    if verb in (None, "setup") and {"-h", "--help"} & set(words):
        print(__doc__)
        return 0
    if verb not in (None, *VERBS) or (verb == "setup" and not set(words) <= set(EXTRAS)):
        sys.exit(f"There is no command {' '.join(arguments)!r}.\n\n{__doc__}")
    if verb == "setup":
        for extra in ["", *words]:
            install(extra)
        print("Ready.")
        return 0
    install(verb if verb in EXTRAS else "")
    if verb is None:
        return launch("epilib", "lab", "notebooks", *words)
    return launch(MODULES[verb], *words) if verb in MODULES else launch("epilib", verb, *words)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nStopped. Run this again to carry on.")
