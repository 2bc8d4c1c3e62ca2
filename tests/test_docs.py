import doctest
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

DOCS = Path(__file__).parent.parent / "docs"
PAGES = [page for page in sorted(DOCS.glob("*.md")) if "```pycon" in page.read_text("utf-8")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_give_the_results_shown(page):
    plt.switch_backend("agg")
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    plt.close("all")
    assert attempted > 0
    assert failed == 0
