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
PHONE = {"viewport": {"width": 390, "height": 700}, "has_touch": True, "is_mobile": True}
on_a_phone = pytest.mark.parametrize("device", [PHONE], ids=["phone"])


def page_of(problem):
    stepper = lpkit.Stepper(problem, algorithm="primal", pricing="dantzig")
    return lpkit.StepsPage(stepper, fractions=True)


@pytest.fixture
def device():
    return {}


@pytest.fixture
def visit(browser, tmp_path, device):
    """Whatever a test does, the page asks for no other file, raises nothing and opens no alert."""
    tab, mishaps, file = browser.new_page(offline=True, **device), [], tmp_path / "steps.html"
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
    level = drawn(tab, f"objective = {problem.c @ path[-1]:g}")
    assert level @ problem.c == pytest.approx(problem.c @ path[-1], abs=1e-8)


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
    vertices = ["(0, 0)", "(0, 6)", "(2, 6)", "(4, 0)", "(4, 3)"]
    labels = [*(name[:30] for name in HOSTILE), *vertices]
    assert tab.locator(".textpoint").all_text_contents() == labels
    assert tab.locator("img, a[href], svg a").count() == 0
    tab.set_viewport_size({"width": 360, "height": 800})
    tab.wait_for_function("() => document.documentElement.scrollWidth <= 360")


def eye_of(tab):
    """Once it is at rest: the camera follows the hand some frames later."""
    eye, before = "() => picture._fullLayout.scene._scene.getCamera().eye", {}
    while (now := tab.evaluate(eye)) != pytest.approx(before, abs=1e-3):
        before = now
        tab.wait_for_timeout(100)
    return now


def swipe(tab, right, down):
    """With a finger, from the middle of the picture. Returns the page's scrollY at the start."""
    scrolled = tab.evaluate("() => { picture.scrollIntoView({block: 'end'}); return scrollY }")
    box, finger = tab.locator("#picture").bounding_box(), tab.context.new_cdp_session(tab)
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for k, kind in enumerate(["touchStart", *["touchMove"] * 3]):
        point = {"x": x + right * k / 3, "y": y + down * k / 3}
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    return scrolled


def test_the_solid_stays_turned_after_a_drag_that_ends_outside_it(visit):
    tab = visit(page_of(CUBE).html())
    at_first, box = eye_of(tab), tab.locator("#picture").bounding_box()
    edge = box["x"] + box["width"]
    for _ in range(10):  # a drag can be lost while the scene is first drawn
        tab.mouse.move(edge - 150, box["y"] + 250)
        tab.mouse.down()
        tab.mouse.move(edge + 50, box["y"] + 270, steps=3)
        tab.mouse.up()
        if (turned := eye_of(tab)) != pytest.approx(at_first, abs=0.1):
            break
    assert turned != pytest.approx(at_first, abs=0.1)
    tab.get_by_label("Iteration").fill("5")
    assert_at(tab, CUBE, CUBE_PATH[:6])
    assert eye_of(tab) == pytest.approx(turned, abs=0.05)
    assert tab.locator("img, a[href], svg a").count() == 0


@on_a_phone
def test_a_finger_turns_the_solid_sideways_and_scrolls_the_page_upwards(visit):
    tab = visit(page_of(CUBE).html())
    at_first = eye_of(tab)
    swipe(tab, 90, 0)
    turned = eye_of(tab)
    assert turned != pytest.approx(at_first, abs=0.1)
    tab.get_by_role("button", name="Next").tap()
    assert_at(tab, CUBE, CUBE_PATH[:2])
    before = swipe(tab, 0, -150)
    tab.wait_for_function("before => scrollY > before + 50", arg=before)
    assert eye_of(tab) == pytest.approx(turned, abs=0.05)


@on_a_phone
def test_a_swipe_over_the_plane_scrolls_and_the_controls_fit_a_finger(visit):
    tab = visit(page_of(PLANE).html())
    assert all(
        each.bounding_box()["height"] >= 44 for each in tab.locator("nav :is(button, input)").all()
    )
    ranges = "() => [picture.layout.xaxis.range, picture.layout.yaxis.range]"
    at_first = tab.evaluate(ranges)
    before = swipe(tab, 30, -150)
    tab.wait_for_function("before => scrollY > before + 50", arg=before)
    assert tab.evaluate(ranges) == at_first


@on_a_phone
def test_the_values_and_the_ratios_are_on_the_screen(visit):
    tab = visit(page_of(lpkit.example("diet")).html())
    tab.get_by_role("button", name="Next").tap()
    tableau, ratios = tab.locator("section:visible table").all()
    for table, name in ((tableau, "value"), (ratios, "ratio")):
        box = table.get_by_text(name, exact=True).bounding_box()
        assert 0 < box["x"] < box["x"] + box["width"] <= 390
    sign = "table => getComputedStyle(table.parentElement, '::before').content"
    assert "more columns" in tableau.evaluate(sign)
    assert tab.evaluate("() => document.documentElement.scrollWidth") <= 390
    tab.set_viewport_size({"width": 2000, "height": 800})
    expect(tab.locator("section:visible .wide")).to_have_count(0)


def test_an_unbounded_relaxation_is_stated_and_ends_with_its_ray(visit):
    problem = lpkit.Problem([2, 1], [[1, -1]], -np.inf, 1, sense="max", integer=[True, False])
    stepper = lpkit.Stepper(problem, algorithm="primal", pricing="bland", relaxint=True)
    tab = visit(lpkit.StepsPage(stepper, fractions=True).html())
    for words in ("maximise 2 x1 + x2", "x2 ≤ 1", "relaxation: x1 need not", "Bland's rule"):
        expect(tab.locator("header")).to_contain_text(words, use_inner_text=True)
    assert None in drawn(tab, "ray")
    tab.get_by_role("button", name="Next").click()
    shown = tab.locator("section:visible")
    for words in ("The model is unbounded", "x1 = 1 + t", "x2 = t", "2 + 3 t"):
        expect(shown).to_contain_text(words)
    expect(shown).not_to_contain_text("The objective is")
    start, end = drawn(tab, "ray")
    assert start == pytest.approx([1, 0]) and end[1] > 0 and end[0] - end[1] == pytest.approx(1)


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
