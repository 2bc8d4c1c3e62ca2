"""The classroom app: its scenarios, and the page itself in a browser."""

import csv
import json
from pathlib import Path

import pytest
from browsing import PATIENCE, server
from exploring import Hand, work_every_control

from epilib.course.app.lessons import TABS

REFERENCE = json.loads(Path(__file__).with_name("reference_runs.json").read_text("utf-8"))
SCENARIOS = {
    1: ["scenario 1, s0 = 0.9", "scenario 2, s0 = 0.9", "scenario 3, s0 = 0.9"],
    2: ["no vaccine", "example 1", "example 2"],
    3: ["R0 = 4, gamma = 0 a week", "R0 = 4, gamma = 2 a week",
        "R0 = 10, gamma = 2 a week", "R0 = 10, gamma = 0.5 a week"],
    4: [run["name"] for run in REFERENCE["lesson_4"]],
}  # fmt: skip


@pytest.mark.parametrize("number", SCENARIOS)
def test_the_presets_are_the_lessons_scenarios(number):
    runs = {run["name"]: run for run in REFERENCE[f"lesson_{number}"]}
    with Hand(TABS[number - 1].explorer()) as hand:
        for preset, name in zip(hand.controls["presets"], SCENARIOS[number], strict=True):
            said, expected = " ".join(hand.ask(("preset", preset))["figures"]), runs[name]
            assert hand.lab.run.params == pytest.approx(expected["params"])
            assert hand.lab.run.final("S") == pytest.approx(expected["final"]["S"], abs=1e-6)
            assert f"peak of I = {expected['peak_I']['value']:.4g} " in said
            for key in {"R0", "R_v"} & set(expected):
                assert f"= {expected[key]:.4g} " in said
            if number == 2:
                spared = 20 - expected["final"]["newly_infected"]
                assert f"people spared = {round(spared, 3):g} " in said


@pytest.mark.parametrize("tab", TABS, ids=lambda tab: tab.title)
def test_every_control_works(tab):
    work_every_control(tab.explorer())


@pytest.fixture(scope="module")
def address(browser):
    with server("-m", "epilib", "app") as (address, _):
        yield address


def visit(context, address):
    page = context.new_page()
    page.set_default_timeout(1000 * PATIENCE)
    page.goto(address)
    page.locator(".epi-explorer img").wait_for()
    return page


def test_each_tab_slides_plays_and_downloads_offline(browser, address):
    from playwright.sync_api import expect

    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        asked = []
        context.on("request", lambda request: asked.append(request.url))
        page = visit(context, address)
        for tab in TABS:
            page.get_by_role("tab", name=tab.title).click()
            explorer = page.locator(".epi-explorer:visible")
            expect(page.get_by_text(tab.about)).to_be_visible()
            expect(page.get_by_role("img", name="flow diagram")).to_be_visible()
            expect(page.locator("mjx-container:visible")).to_have_count(1)
            expect(explorer).to_be_in_viewport(ratio=1)

            before = explorer.get_by_role("status").text_content()
            explorer.get_by_role("slider").first.press("End")
            expect(explorer.get_by_role("status")).not_to_have_text(before)

            explorer.get_by_role("button", name="Play").click()
            clock, picture = explorer.locator(".epi-clock"), explorer.get_by_role("img")
            expect(clock).to_be_visible()
            time, early = clock.text_content(), picture.get_attribute("src")
            expect(clock).not_to_have_text(time)
            expect(picture).not_to_have_attribute("src", early)

            with page.expect_download() as saved:
                explorer.get_by_role("button", name="Download CSV").click()
            last = list(csv.DictReader(saved.value.path().read_text().splitlines()))[-1]
            lab = tab.explorer()
            name, slider = next(iter(lab._scenario.sliders.items()))
            lab.set(**{name: slider.high})
            for state in tab.model.states:
                assert float(last[state.name]) == pytest.approx(lab.run.final(state))
        expect(explorer.get_by_role("button", name="Play")).to_be_visible()  # It ran to the end.
        assert page.locator(".jp-InputArea-editor, .jp-RenderedImage").count() == 0
        assert [url for url in asked if not url.startswith((address, "blob:", "data:"))] == []


def test_two_visitors_do_not_affect_each_other_and_a_phone_fits(browser, address):
    from playwright.sync_api import expect

    phone_screen = {"viewport": {"width": 375, "height": 700}, "is_mobile": True}
    with browser.new_context() as one, browser.new_context(**phone_screen) as other:
        laptop, phone = visit(one, address), visit(other, address)
        laptop.get_by_role("button", name="measles").click()
        expect(laptop.get_by_role("status")).to_contain_text("σ = 15")
        phone.get_by_role("button", name="Pin this run").click()
        expect(phone.get_by_role("status")).to_contain_text("Pinned")
        expect(phone.get_by_role("status")).to_contain_text("σ = 3")
        expect(laptop.get_by_role("status")).not_to_contain_text("Pinned")
        expect(phone.locator(".epi-narrow")).to_be_visible()
        assert phone.evaluate("document.documentElement.scrollWidth") <= 375
