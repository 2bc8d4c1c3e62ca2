"""`epilib lab` in a real browser: opening, saving, and presenting with live sliders."""

import secrets
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest
from browsing import PATIENCE, server
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from epilib.course.notebooks import START, WIDGET_VIEW, read
from epilib.course.refresh import clean

TOKEN = secrets.token_hex()
READY = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
EXPLORER = """import epilib as epi
epi.explore(epi.Model("S -> I : beta*S*I"), {"beta": 1}, {"S": 0.9, "I": 0.1}, t=9)"""


@pytest.fixture(scope="module")
def lab():
    with server(
        "-m", "epilib", "lab", "mi lección", "--allow-root", f"--IdentityProvider.token={TOKEN}",
        "--expose-app-in-browser", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ) as (address, home):  # fmt: skip
        yield address, home / "mi lección"


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        context.set_default_timeout(1000 * PATIENCE)
        yield context.new_page()


def command(page, name):
    page.evaluate("async (name) => { await jupyterapp.commands.execute(name) }", name)


def test_the_server_wants_a_token(lab):
    with pytest.raises(HTTPError, match="403"):
        build_opener(ProxyHandler({})).open(f"{lab[0]}/api/contents")


def test_the_course_opens_at_its_start_with_no_kernel_prompt(page, lab):
    page.goto(f"{lab[0]}/?token={TOKEN}")
    page.wait_for_function(READY)
    assert page.evaluate("jupyterapp.shell.currentWidget.context.path") == START
    assert page.locator(".jp-Dialog").count() == 0


def test_a_live_lecture_has_large_type_and_working_sliders_and_saves_clean(page, lab):
    from playwright.sync_api import expect

    address, folder = lab
    cells = [
        (new_markdown_cell("# Title"), "slide"),
        (new_markdown_cell("An aside"), "notes"),
        (new_markdown_cell("### Explore\n\nPredict first."), "slide"),
        (new_code_cell(EXPLORER), "-"),
        (new_markdown_cell("The end"), "slide"),
    ]
    for cell, kind in cells:
        cell.metadata.slideshow = {"slide_type": kind}
    notebook = new_notebook(cells=[cell for cell, _ in cells])
    clean(notebook)
    nbformat.write(notebook, folder / "lecture.ipynb")
    page.goto(f"{address}/lab/workspaces/alone/tree/lecture.ipynb?token={TOKEN}")
    page.wait_for_function(READY)
    command(page, "notebook:run-all-cells")
    page.get_by_role("heading", name="Title").click()
    words = page.locator("p", has_text="Predict first.")
    expect(words).to_have_css("font-size", "14px")

    command(page, "deck:start")
    expect(words).to_be_hidden()
    page.get_by_role("heading", name="Title").click()
    page.keyboard.press("ArrowRight")
    expect(words).to_be_visible()
    expect(words).to_have_css("font-size", "26.88px")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".jp-CodeCell")).to_have_css("opacity", "1")
    expect(page.locator(".jp-CodeCell .jp-Editor")).to_be_hidden()

    picture = page.locator(".epi-picture img")
    expect(picture).to_be_in_viewport(ratio=0.99)
    before = page.locator(".epi-readout").text_content()
    page.get_by_role("slider").first.press("End")
    expect(page.locator(".epi-readout")).not_to_have_text(before)
    page.locator("p", has_text="Predict first.").click()
    for _ in range(2):
        page.keyboard.press("PageDown")
    expect(page.locator("p", has_text="The end")).to_be_visible()

    page.keyboard.press("Shift+Escape")
    expect(words).to_have_css("font-size", "14px")

    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    (output,) = read(folder / "lecture.ipynb").cells[3].outputs
    assert "image/png" in output.data and WIDGET_VIEW not in output.data
