import os
import shutil

import pytest

from trim_fast._report import render

pytestmark = pytest.mark.slow


def unavailable(reason):
    (pytest.fail if os.environ.get("TRIM_FAST_REQUIRE_BROWSER") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("the browser test needs the package playwright")
    names = ("chromium", "chromium-browser", "google-chrome")
    if (path := next(filter(None, map(shutil.which, names)), None)) is None:
        unavailable("the browser test needs Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a file. Afterwards, there must have been no message and no other request."""
    page, events, opened = browser.new_page(), [], []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("request", lambda request: events.append(request.url))

    def visit(path):
        opened.append(path.as_uri())
        page.goto(path.as_uri())
        return page

    yield visit
    page.close()
    assert [event for event in events if not event.startswith("data:")] == opened


def column(page, number):
    return page.locator(f"#hits tbody td:nth-child({number})").all_text_contents()


def test_names_stay_text_and_pictures_load(visit, result, folder):
    page = visit(folder / "report.html")
    for number, name in enumerate("xyz", 2):
        assert column(page, number) == list(result.hits[name])
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 300)")
    for text, z in [("<SCRIPT>", "基因"), ("a$b$ 基因", "基因"), ("=1+1", "=1+1")]:
        page.fill("#search", text)
        assert column(page, 4) == [z]


def test_on_a_phone_no_sentence_is_cut_off_and_a_tap_enlarges_a_figure(visit, result, folder):
    page = visit(folder / "report.html")
    page.set_viewport_size({"width": 390, "height": 800})
    ends = page.locator("p, a, caption, figcaption, img").evaluate_all(
        "all => all.map(element => element.getBoundingClientRect().right)"
    )
    assert max(ends) <= 390
    image = page.locator("#triples img").first
    image.click()
    assert image.bounding_box()["width"] > 900
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_sorting_and_searching_reach_rows_that_do_not_show(visit, inflated, tmp_path):
    prefix = "</script><img src=x>"
    result, path = inflated(500, 500, prefix), tmp_path / "report.html"
    path.write_text(render(result), encoding="utf-8")
    page, thetas = visit(path), [f"{theta:.2f}" for theta in result.hits["theta_sigma"]]
    assert column(page, 6) == thetas[:25]
    page.click("#hits th >> text=theta_sigma")
    assert column(page, 6) == thetas[::-1][:25]
    page.click("#hits th >> text=theta_sigma")
    page.click("#more")
    assert column(page, 6) == thetas[:100]
    page.get_by_role("button", name="x", exact=True).click()
    assert column(page, 2)[:11] == [f"{prefix}{number}" for number in range(11)]

    page.fill("#search", ">499")
    assert column(page, 2) == [f"{prefix}499"]
    page.fill("#search", "no such gene")
    assert page.text_content("#shown") == "0 of 0 matching rows"
    assert page.locator("img[src=x]").count() == 0


def test_choosing_a_regulator_filters_the_table(visit, inflated, tmp_path):
    prefix = "</button><img src=x>"
    result, path = inflated(3000, 3000, prefix), tmp_path / "report.html"
    path.write_text(render(result), encoding="utf-8")
    page, z = visit(path), result.regulators["z"].iloc[30]
    page.locator("#regulators button").nth(30).click()
    assert column(page, 4) == [z] * 3
    assert column(page, 2) == list(result.hits.query("z == @z")["x"])
    page.click("#chosen")
    assert page.text_content("#shown") == "25 of 3,000 rows"
    assert page.locator("img[src=x]").count() == 0
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
