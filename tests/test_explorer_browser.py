"""The explorer in real JupyterLab, on a high-density screen."""

import re

import pytest
from browsing import notebook_page

expect = pytest.importorskip("playwright.sync_api").expect

CELL = """
import epilib as epi
sir = epi.Model("S -> I : beta*S*I \\n I -> R : gamma*I", infected=["I"])
lab = epi.explore(
    sir, {"beta": 0.3, "gamma": 0.1}, {"S": 0.99, "I": 0.01},
    sliders={"beta": epi.Slider(0, 1, step=0.01, label="transmission", unit="per day"),
             "gamma": epi.Slider(0, 1, label="<b>recovery</b>")},
    presets={"<i>Slow</i>": {"beta": 0.15}}, readout={"<u>R</u>": "beta/gamma"}, alt="An outbreak.",
)
lab
"""
PIXELS = """async image => {
    await image.decode();
    const canvas = new OffscreenCanvas(440, 160).getContext("2d");
    canvas.drawImage(image, 0, 0, 440, 160);
    return canvas.getImageData(0, 0, 440, 160).data.join();
}"""


@pytest.fixture(scope="module")
def lab_page(browser):
    screen = {"viewport": {"width": 1280, "height": 1000}, "device_scale_factor": 2}
    with notebook_page(browser, [CELL, "pass"], **screen) as page:
        page.locator(".epi-explorer img").wait_for()
        yield page


@pytest.fixture
def page(lab_page):
    lab_page.get_by_role("button", name="Reset", exact=True).click()
    expect(readout(lab_page)).to_contain_text("= 3")
    return lab_page


def readout(page):
    return page.locator(".epi-explorer").get_by_role("status")


def sharp_picture(page):
    page.wait_for_function(
        "() => { const i = document.querySelector('.epi-explorer img');"
        " return i.naturalWidth >= 1.9 * i.clientWidth }"
    )
    return page.get_by_role("img", name="An outbreak.").evaluate(PIXELS)


def run_in_kernel(page, code):
    page.evaluate(
        "code => void jupyterapp.shell.currentWidget.sessionContext.session.kernel"
        ".requestExecute({code})",
        code,
    )


def test_a_slider_changes_the_picture_which_is_sharp_at_rest(page):
    before = sharp_picture(page)
    slider = page.get_by_role("slider", name="transmission")
    slider.focus()
    for key in ["ArrowRight"] * 30 + ["ArrowUp"] * 30:
        page.keyboard.press(key)
    expect(readout(page)).to_contain_text("= 9")
    expect(slider).to_have_attribute("aria-valuetext", "0.9 per day")
    assert sharp_picture(page) != before


def test_buttons_and_boxes_work_by_keyboard(page):
    page.get_by_role("button", name="Slow").press("Enter")
    expect(readout(page)).to_contain_text("= 1.5")
    page.get_by_role("button", name="Pin this run").press("Space")
    expect(readout(page)).to_contain_text("Pinned")
    box = page.get_by_role("textbox", name="transmission")
    box.fill("0,5")
    box.press("Enter")
    expect(page.locator(".epi-explorer").get_by_role("alert")).to_contain_text("0.5")
    box.fill("1/2")
    box.press("Enter")
    expect(readout(page)).to_contain_text("= 5")


def test_controls_have_accessible_names_and_labels_stay_text(page):
    nodes = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    sliders = [n["name"]["value"] for n in nodes if n.get("role", {}).get("value") == "slider"]
    assert sorted(sliders) == ["β transmission", "γ <b>recovery</b>"]
    assert page.locator(".epi-explorer :is(b, i, u)").count() == 0
    expect(page.locator(".epi-explorer")).to_contain_text(re.compile("<i>Slow.*<b>rec.*<u>R"))


def test_python_moves_the_controls_and_a_busy_kernel_is_owned_up_to(page, tmp_path):
    run_in_kernel(page, "lab.set(beta=0.7)")
    slider = page.get_by_role("slider", name="transmission")
    expect(slider).to_have_value("70")
    flag = tmp_path / "carry on"
    run_in_kernel(
        page, f"import os, time\nwhile not os.path.exists({str(flag)!r}): time.sleep(0.1)"
    )
    page.wait_for_function(
        "jupyterapp.shell.currentWidget.sessionContext.session.kernel.status === 'busy'"
    )
    slider.press("End")
    expect(page.locator(".epi-stale")).to_contain_text("out of date")
    flag.touch()
    expect(readout(page)).to_contain_text("= 10")
    expect(page.locator(".epi-stale")).to_have_count(0)


def test_a_narrow_window_stacks_the_panels(page):
    page.set_viewport_size({"width": 800, "height": 1000})
    page.wait_for_function(
        "() => { const i = document.querySelector('.epi-explorer img');"
        " return i.naturalHeight > i.naturalWidth }"
    )
    assert page.locator(".epi-explorer").evaluate("root => root.scrollWidth <= root.clientWidth")
    page.set_viewport_size({"width": 1280, "height": 1000})


def test_running_the_cell_again_closes_the_old_widget(page):
    run_in_kernel(page, "old = lab")
    slider = page.get_by_role("slider", name="transmission")
    slider.click()
    expect(readout(page)).not_to_contain_text("= 3")
    slider.press("Shift+Enter")  # The notebook's own keys still work from inside the explorer.
    expect(readout(page)).to_contain_text("= 3")
    run_in_kernel(page, "lab.set(beta=0.6 + len(old._views))")
    expect(readout(page)).to_contain_text("= 6")
