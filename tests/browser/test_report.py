"""The HTML report in the system's Chromium. `make browser` runs this, and `make test` does not."""

import shutil

import pytest
from playwright.sync_api import expect

import lpkit
from lpkit.study.statistics import ranking
from tests.study.sandbox import EXAMPLES

AWKWARD = "</script><img src=x onerror=alert(1)> $body &amp; <!--"
MODELS = {
    "diet": EXAMPLES / "diet.mps",
    AWKWARD: "builtin/transport-small",
    "infeasible": EXAMPLES / "iis.mps",
    "production": "builtin/production-medium",
}


@pytest.fixture(scope="module")
def study():
    grid = {"algorithm": "dual", "pricing": "devex", "maxiter": [9999, 200]}
    return lpkit.compare(MODELS, baseline="maxiter=9999", workers=0, **grid)


@pytest.fixture(scope="module")
def address(study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    study.save(folder, figures=[])
    alone = shutil.copy(folder / "report.html", tmp_path_factory.mktemp("alone") / "report.html")
    return alone.as_uri()


@pytest.fixture
def page(browser, address):
    """Whatever a test does, the page asks for no other file, raises nothing and opens no alert."""
    page, mishaps = browser.new_page(offline=True), []
    for event in ("pageerror", "console", "dialog", "request"):
        page.on(event, mishaps.append)
    page.goto(address)
    yield page
    page.close()
    assert [getattr(each, "url", each) for each in mishaps] == [address]


def shown_models(page):
    return page.locator(".grid td:first-child:visible").all_inner_texts()


def test_it_opens_with_the_findings_and_its_figures_load(page, study):
    assert page.locator("#summary").inner_text().split()[:20] == str(study).split()[:20]
    widths = page.locator("img").evaluate_all("images => images.map(each => each.naturalWidth)")
    assert len(widths) == 6 and all(widths)


def test_the_table_filters(page, study):
    assert shown_models(page) == list(MODELS)
    page.get_by_label("Name", exact=True).fill("DIE")
    assert shown_models(page) == ["diet"]
    expect(page.locator("#count")).to_have_text("1 of 4 models")
    page.get_by_label("Name", exact=True).fill("")
    page.locator("#subset").select_option("unsolved")
    assert shown_models(page) == ["production"]
    page.locator("#subset").select_option("harder")
    assert shown_models(page) == list(ranking.harder_runs(study.runs)["model"].unique())


def test_the_table_sorts_by_number_and_by_ratio(page, study):
    page.locator("#measure").select_option("iterations")
    by_columns = list(study.runs.sort_values("columns")["model"].unique())
    for order in (by_columns, by_columns[::-1]):
        page.locator(".grid:visible").get_by_role("button", name="columns").click()
        assert shown_models(page) == order
    page.locator(".grid:visible").get_by_role("button", name="maxiter=200").click()
    assert shown_models(page)[-1] == "production"
    first = page.locator(".grid:visible tr", has_text="diet").locator("td").nth(1)
    expect(first).to_have_text(f"{study.runs['iterations'][0]} \N{MULTIPLICATION SIGN}1.00")


def test_a_click_on_a_model_opens_its_curves_and_kernels(page):
    dialog = page.get_by_role("dialog")
    for name in MODELS:
        page.get_by_role("button", name=name, exact=True).click()
        expect(dialog.locator("h2")).to_have_text(name)
        expect(dialog.locator(".bar")).to_have_count(2)
        assert "NaN" not in dialog.inner_html() and not dialog.locator("img").count()
        if name != "infeasible":
            expect(dialog.locator("polyline")).to_have_count(2)
            expect(dialog.locator("#kernels")).to_contain_text("ratio test")
        page.keyboard.press("Escape")
        expect(dialog).to_be_hidden()


@pytest.mark.parametrize("width", [360, 1280])
def test_nothing_sticks_out_of_the_window(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.get_by_role("button", name=AWKWARD).click()
    assert page.get_by_role("dialog").evaluate("box => box.scrollWidth <= box.clientWidth")
