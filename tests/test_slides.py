"""The exported decks, walked with the arrow key in a real browser."""

import re
from contextlib import contextmanager
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import epilib as epi
from epilib.course.notebooks import lectures, read
from epilib.course.slides import export, split
from epilib.course.slides.cells import cell_html, markdown_html

FAULTS = Path(__file__).with_name("slide_faults.js").read_text(encoding="utf-8")
HEADING = "Reveal.getCurrentSlide().querySelector('h1, h2, h3')?.innerText ?? 'no heading'"
AT_END = "Reveal.isLastSlide() && !Reveal.availableFragments().next"
each_lecture = pytest.mark.parametrize("path", lectures(), ids=lambda path: path.stem)


@contextmanager
def showing(browser, deck):
    """A deck on an offline screen, and a list that gathers its errors and outside requests."""
    with browser.new_context(viewport={"width": 1280, "height": 720}, offline=True) as context:
        page, faults, address = context.new_page(), [], deck.resolve().as_uri()

        def watch(request):
            if not request.url.startswith((address, "data:")):
                faults.append(f"outside request: {request.url}")

        context.on("request", watch)
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.goto(address)
        page.wait_for_selector("body.ready")
        page.evaluate("document.fonts.ready")
        yield page, faults


def walk(browser, deck):
    """Every fault of a deck, with each fragment shown and each fold opened in turn."""
    with showing(browser, deck) as (page, faults):
        for _ in range(1000):
            place = f"slide {page.evaluate('Reveal.getIndices().h') + 1} ({page.evaluate(HEADING)})"
            faults += [f"{place}: {fault}" for fault in page.evaluate(FAULTS)]
            if page.evaluate(AT_END):
                return list(dict.fromkeys(faults))
            page.keyboard.press("ArrowRight")
    pytest.fail("The arrow key never reached the end.")


def deck_of(folder, *cells):
    path = folder / "démo notebook.ipynb"
    nbformat.write(new_notebook(cells=list(cells)), path)
    return export(path, folder)


def prose(text, kind="slide"):
    return new_markdown_cell(text, metadata={"slideshow": {"slide_type": kind}})


def result(data, **metadata):
    return new_code_cell("secret()", outputs=[new_output("display_data", data)], metadata=metadata)


@each_lecture
def test_every_slide_is_fit_to_show(browser, path, tmp_path):
    if faults := walk(browser, export(path, tmp_path)):
        pytest.fail("\n".join(faults), pytrace=False)


@each_lecture
def test_a_deck_is_the_length_of_a_lecture(path):
    slides = split(read(path))
    assert (8 if path.parent.name == "workshops" else 25) <= len(slides) <= 40
    assert slides[0][0].source.startswith("# ")


def test_the_walk_finds_each_kind_of_fault(browser, tmp_path):
    deck = deck_of(
        tmp_path,
        prose("## Good\n\n$a_1 * b_2 < c$ and `$x$`"),
        prose("## Tall\n\n" + "- line\n" * 20),
        prose("## Wide\n\n$$" + "x + " * 40 + "x$$"),
        prose("## Raw\n\n\\beta"),
        prose("## Bad\n\n$\\nonsense$"),
        prose("## Bare"),
        prose("## Fold\n\n<details><summary>Why</summary>\n\n" + "- line\n" * 20 + "\n</details>"),
        prose("## Far\n\n![a picture](http://127.0.0.1:9/picture.png)"),
    )
    faults = [re.sub(r" by \d+px", "", fault) for fault in walk(browser, deck)]
    assert set(faults) == {
        "slide 2 (Tall): too tall",
        "slide 3 (Wide): too wide",
        "slide 4 (Raw): raw TeX or Markdown: \\beta",
        "slide 5 (Bad): bad TeX: Undefined control sequence \\nonsense",
        "slide 6 (Bare): empty",
        "slide 7 (Fold): runs off the top",
        "slide 8 (Far): a picture does not load",
        "outside request: http://127.0.0.1:9/picture.png",
    }


def test_speaker_notes_open_offline_with_their_maths(browser, tmp_path):
    deck = deck_of(tmp_path, prose("# Title"), prose("Mention $\\beta$ here.", "notes"))
    with showing(browser, deck) as (page, faults):
        assert "Mention" not in page.inner_text("section")
        with page.expect_popup() as popup:
            page.keyboard.press("s")
        notes = popup.value.locator(".speaker-controls-notes .value")
        notes.locator("svg").wait_for()
        assert notes.inner_text().split() == ["Mention", "here."]
        assert faults == []


def test_printing_gives_a_page_to_each_slide_and_each_fold(browser, tmp_path):
    fold = prose("<details><summary>Why?</summary>\n\nBecause.\n\n</details>", "fragment")
    deck = deck_of(tmp_path, prose("# Title"), prose("## One\n\nText"), fold, prose("The end"))
    with showing(browser, deck) as (page, _):
        pdf = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 4


def test_a_name_that_a_user_chose_stays_text(browser, tmp_path):
    name = "<b>bold</b> <script>x</script> *a* \\beta 5$"
    table = result({"text/markdown": epi.table({"name": name})._repr_markdown_()})
    deck = deck_of(tmp_path, prose("# a </title> $b"), table, result({"text/plain": name}))
    with showing(browser, deck) as (page, faults):
        assert page.title() == "a </title> $b"
        assert page.inner_text("td") == page.inner_text("pre") == name
        assert faults == []


def test_html_in_a_cell_cannot_run():
    page = markdown_html('<script>x()</script><p onclick="x()">[a](javascript:x())</p>')
    assert "<script" not in page and "onclick" not in page and "href" not in page


def test_code_shows_only_when_tagged():
    assert "secret" not in cell_html(result({"text/plain": "1"}))
    assert "secret" in cell_html(result({"text/plain": "1"}, tags=["show-code"]))


def test_an_unanswered_exercise_shows_only_its_folds():
    verdict = epi.Exercise(2, hint="Add.", solution="Two.").check()
    page = cell_html(result({"text/markdown": verdict._repr_markdown_()}))
    assert re.sub("<.*?>", " ", page).split() == ["Hint", "Add.", "Solution", "Two."]
