"""The page of simplex steps in the system's Chromium."""

import sys

import numpy as np
import pytest
from playwright.sync_api import expect

import lpkit

HOSTILE = ["</script><img src=x onerror=alert(1)>", "$a$ &amp; <!-- é", '<a href="x">$steps</a>']
PLANE = lpkit.Problem(
    [3, 5], [[1, 0], [0, 2], [3, 2]], -np.inf, [4, 12, 18], sense="max", name=HOSTILE[0],
    var_names=HOSTILE[:2], row_names=HOSTILE,
)  # fmt: skip
CUBE = lpkit.Problem(
    [4, 2, 1], [[1, 0, 0], [4, 1, 0], [8, 4, 1]], -np.inf, [5, 25, 125], sense="max",
    var_names=HOSTILE, row_names=HOSTILE,
)  # fmt: skip
CUBE_PATH = [
    [0, 0, 0], [5, 0, 0], [5, 5, 0], [0, 25, 0], [0, 25, 25], [5, 5, 65], [5, 0, 85], [0, 0, 125],
]  # fmt: skip


def page_of(problem):
    stepper = lpkit.Stepper(problem, algorithm="primal", pricing="dantzig")
    return lpkit.StepsPage(stepper, fractions=True)


@pytest.fixture
def visit(browser, tmp_path):
    """Whatever a test does, the page asks for no other file, raises nothing and opens no alert."""
    tab, mishaps, file = browser.new_page(offline=True), [], tmp_path / "steps.html"
    for event in ("pageerror", "dialog", "request"):
        tab.on(event, mishaps.append)
    tab.on("console", lambda message: message.type == "error" and mishaps.append(message.text))

    def visit(html):
        file.write_text(html)
        tab.goto(file.as_uri())
        return tab

    yield visit
    tab.close()
    assert [getattr(each, "url", each) for each in mishaps] == [file.as_uri()]


def drawn(tab, name):
    trace = tab.evaluate("name => picture.data.find(trace => trace.name === name)", name)
    return np.transpose([trace[axis] for axis in "xyz" if axis in trace])


def assert_at(tab, problem, path):
    shown = tab.locator("section:visible")
    expect(shown).to_contain_text(f"Tableau after {len(path) - 1} iteration")
    objective = shown.locator("tr", has_text="objective").first.locator("td").last
    expect(objective).to_have_text(f"{problem.c @ path[-1]:g}")
    assert drawn(tab, "simplex") == pytest.approx(np.array(path))
    assert drawn(tab, "this basis") == pytest.approx(np.array(path[-1:]))
    assert drawn(tab, "same objective") @ problem.c == pytest.approx(problem.c @ path[-1], abs=1e-8)


def test_the_slider_moves_the_picture_and_the_tableau_in_the_plane(visit):
    tab, path, places = visit(page_of(PLANE).html()), [[0, 0], [0, 6], [2, 6]], []
    for k in range(3):
        assert_at(tab, PLANE, path[: k + 1])
        places.append(tab.locator(".scatterlayer .trace").last.locator(".point").bounding_box())
        tab.get_by_label("Iteration").press("ArrowRight")
    assert places[0]["y"] > places[1]["y"] and places[1]["x"] < places[2]["x"]
    expect(tab.get_by_role("button", name="Next")).to_be_disabled()
    tab.get_by_role("button", name="Back").click()
    assert_at(tab, PLANE, path[:2])

    assert tab.locator("h1").inner_text() == f"Simplex steps: {HOSTILE[0]}"
    assert tab.locator(".xtitle, .ytitle").all_text_contents() == HOSTILE[:2]
    assert tab.locator(".textpoint").all_text_contents() == [name[:30] for name in HOSTILE]
    assert tab.locator("main img, main a[href], svg a").count() == 0
    tab.set_viewport_size({"width": 360, "height": 800})
    tab.wait_for_function("() => document.documentElement.scrollWidth <= 360")


def test_in_space_the_camera_stays_where_the_reader_turned_it(visit):
    tab = visit(page_of(CUBE).html())
    eye = "() => picture._fullLayout.scene._scene.getCamera().eye"
    at_first = tab.evaluate(eye)
    for _ in range(10):  # a drag can be lost while the scene is first drawn
        tab.mouse.move(200, 300)
        tab.mouse.down()
        tab.mouse.move(300, 320, steps=2)
        tab.wait_for_timeout(500)  # the camera follows the mouse some frames later
        tab.mouse.up()
        turned = tab.evaluate("() => picture.layout.scene.camera.eye")
        if turned != pytest.approx(at_first, abs=0.1):
            break
    assert turned != pytest.approx(at_first, abs=0.1)
    tab.get_by_label("Iteration").fill("5")
    assert_at(tab, CUBE, CUBE_PATH[:6])
    assert tab.evaluate(eye) == pytest.approx(turned, abs=0.05)
    assert tab.locator("main img, main a[href], svg a").count() == 0


def test_two_pages_in_a_notebook_keep_apart(visit):
    tab = visit(page_of(PLANE)._repr_html_() + page_of(lpkit.example("diet"))._repr_html_())
    drawing, tables = tab.frames[1:]
    drawing.get_by_role("button", name="Next").click()
    assert_at(drawing, PLANE, [[0, 0], [0, 6]])
    expect(tables.locator("section:visible")).to_contain_text("after 0 iterations")
    expect(tables.locator("footer")).to_contain_text("There is no picture")
    tables.get_by_role("button", name="Next").click()
    expect(tables.locator("section:visible")).to_contain_text("after 1 iteration")


def test_without_plotly_the_picture_is_still_and_all_steps_print(visit, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly", None)
    tab = visit(page_of(CUBE).html())
    assert tab.locator("img").evaluate("image => image.naturalWidth") > 0
    expect(tab.locator("footer")).to_contain_text("pip install 'lpkit-solver[plotly]'")
    tab.get_by_label("Iteration").fill("7")
    expect(tab.locator("section:visible")).to_contain_text("OPTIMAL")
    tab.emulate_media(media="print")
    expect(tab.locator("section:visible")).to_have_count(8)
