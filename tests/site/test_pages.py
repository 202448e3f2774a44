"""Every built page, read from file:// with the network off."""

import io
import re
from collections import Counter
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from matplotlib.image import imread

from crabmodels import thesis, xu
from crabmodels.ledger.report import anchor

ROOT = Path(__file__).parents[2]
PAGES = ["book/index", *re.findall(r"file: (\S+)", (ROOT / "_toc.yml").read_text())]
WCAG_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
UNFOLD = """async () => {
  await window.MathJax?.startup.promise;
  await document.fonts.ready;
  document.querySelectorAll("article details").forEach((each) => (each.open = true));
  for (let i = 0; i < 4; i++) await new Promise(requestAnimationFrame);
}"""
CUT_OFF = """[...document.querySelectorAll(":is(.claim-result, .claim-line, .evidence) mjx-math")]
  .filter((formula) => {
    const box = formula.closest(".claim-result, .claim-line, .evidence");
    return formula.getBoundingClientRect().right > box.getBoundingClientRect().right + 1;
  })
  .map((formula) => formula.parentElement.textContent)"""


@pytest.mark.parametrize("name", PAGES)
def test_page_is_offline_typeset_and_fits_a_phone(site, page, name):
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("requestfailed", lambda request: errors.append(request.url))
    page.on("pageerror", lambda error: errors.append(error.message))
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((site / f"{name}.html").as_uri())
    page.evaluate(UNFOLD)

    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []
    assert errors == []
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate(CUT_OFF) == []
    assert page.locator("article img:not([src$='.svg'])").count() == 0
    alts = page.locator("article img").evaluate_all("images => images.map(image => image.alt)")
    assert all(len(alt.split()) > 5 for alt in alts)
    for link in page.locator("article a[download]").evaluate_all(
        "a => a.map(x => x.getAttribute('href'))"
    ):
        assert (site / name).parent.joinpath(link).stat().st_size > 0


@pytest.mark.parametrize("name", [*PAGES, "search", "genindex"])
def test_page_meets_wcag_aa_in_both_themes(site, page, name):
    page.on("pageerror", lambda error: pytest.fail(error.message))
    page.goto((site / f"{name}.html").as_uri())
    page.add_style_tag(content="* { transition: none !important }")
    page.evaluate(UNFOLD)
    assert not violations(page, WCAG_AA)
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert not violations(page, ["cat.color"])


SCROLLING = """[...document.querySelectorAll("article mjx-container[display]")]
  .filter((formula) => formula.scrollWidth > formula.clientWidth + 1).length"""


def test_a_sum_is_broken_into_lines_only_where_it_does_not_fit(site, page):
    def lines(number):
        shown = page.locator(f"#equation-thesis-eq-{number} mjx-container:visible")
        return shown.locator("mjx-mtable mjx-mtable mjx-mtr").count()

    page.goto((site / "book/thesis/holling.html").as_uri())
    page.evaluate(UNFOLD)
    assert (lines("3-35"), lines("3-37"), page.evaluate(SCROLLING)) == (4, 4, 0)
    # The column narrows though the window does not, as when a sidebar opens.
    page.add_style_tag(content="article { width: 400px }")
    page.evaluate(UNFOLD)
    assert (lines("3-35"), lines("3-37"), page.evaluate(SCROLLING)) == (7, 4, 0)


def test_a_value_stays_with_its_symbol_and_its_unit(site, page):
    page.goto((site / "book/thesis/holling.html").as_uri())
    page.evaluate(UNFOLD)
    assert "0.85\N{NO-BREAK SPACE}%" in page.text_content("article")
    page.add_style_tag(content="figcaption { width: 1px }")
    phrase = page.locator("#thesis-fig-3-3 .together", has_text="3.917")
    assert phrase.bounding_box()["height"] < 30


def test_in_the_dark_a_figure_joins_the_page_and_its_shading_still_shows(site, page):
    page.emulate_media(color_scheme="dark")
    page.goto((site / "book/thesis/holling.html").as_uri())
    page.evaluate(UNFOLD)
    figure = page.locator("#thesis-fig-3-4")
    caption, picture = (
        255 * imread(io.BytesIO(figure.locator(part).screenshot()))[..., 0]
        for part in ("figcaption", "img")
    )
    row = picture[len(picture) // 6]
    band, blank = row[round(0.58 * len(row))], row[round(0.8 * len(row))]
    assert blank == pytest.approx(caption[0, 0], abs=1)
    assert band > blank + 10


def test_the_thesis_is_cited_as_what_it_is(site):
    assert "Honors Theses" in (site / "book/reference/bibliography.html").read_text("utf-8")


def violations(page, tags):
    options = {"runOnly": {"type": "tag", "values": tags}, "resultTypes": ["violations"]}
    # Each glyph of a formula is an element with no text, and checking them all is slow.
    found = Axe().run(page, {"exclude": ["mjx-container > *"]}, options).response["violations"]
    return "\n".join(
        f"{each['id']} at {node['target']}: {node['failureSummary']}"
        for each in found
        if set(each["tags"]) & set(WCAG_AA)
        for node in each["nodes"]
    )


def test_no_number_is_used_twice(site):
    seen = Counter()
    for name in PAGES:
        html = (site / f"{name}.html").read_text(encoding="utf-8")
        for number in re.findall(r'<span class="(?:caption-number|eqno)">([^<]+)', html):
            seen[number.strip()] += 1
    assert len(seen) > 100
    assert [number for number, count in seen.items() if count > 1] == []


def test_every_claim_has_one_place(site):
    book = "".join((site / f"{name}.html").read_text(encoding="utf-8") for name in PAGES)
    expected = [anchor(entry) for paper in (thesis, xu) for entry in paper.claims.entries()]
    assert sorted(re.findall(r'<span id="(claim-[\w-]+)">', book)) == sorted(expected)


def test_items_carry_the_papers_own_numbers(site, page):
    page.goto((site / "book/thesis/simulations.html").as_uri())
    assert page.inner_text("#thesis-fig-3-5 .caption-number").strip() == "Figure 3.5"
    page.goto((site / "book/thesis/model.html").as_uri())
    assert page.inner_text("#thesis-table-2-3 .caption-number").strip() == "Table 2.3"
    assert page.text_content("#equation-thesis-eq-2-4 .eqno").startswith("(2.4)")
