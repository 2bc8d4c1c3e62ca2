"""Running a notebook moves no slider, so these tests do."""

import pytest
from exploring import work_every_control
from notebook_runs import NOTEBOOKS, variables

from epilib import Model
from epilib.course.app.lessons import TABS

PATHS = [path for path in NOTEBOOKS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts]
# As the lessons' own tests name them, so that each notebook is run once.
NAMES = sorted(path.stem[:2] if path.stem[0].isdigit() else path.stem for path in PATHS)


@pytest.mark.parametrize("name", NAMES)
def test_every_control_of_every_explorer_works(name):
    explorers = variables(name)["all_explorers"]
    assert explorers, "every notebook has something to explore"
    for lab in explorers:
        work_every_control(lab)


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_the_app_has_the_lessons_model(number):
    models = [value for value in variables(f"0{number}").values() if isinstance(value, Model)]
    assert TABS[number - 1].model in models
