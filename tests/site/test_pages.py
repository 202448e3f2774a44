"""Every built page, read from file:// with the network off."""

import json
import re
from pathlib import Path

import pytest

from crabmodels import thesis, xu
from crabmodels.ledger.report import anchor

ROOT = Path(__file__).parents[2]
PAGES = ["book/index", *re.findall(r"file: (\S+)", (ROOT / "_toc.yml").read_text())]


@pytest.mark.parametrize("name", PAGES)
def test_page_is_offline_typeset_and_fits_a_phone(site, page, name):
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("requestfailed", lambda request: errors.append(request.url))
    page.on("pageerror", lambda error: errors.append(error.message))
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((site / f"{name}.html").as_uri())
    page.evaluate("MathJax.startup.promise")
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")

    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []
    assert [error for error in errors if "THEBE_JS_URL" not in error] == []  # the theme's own
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    alts = page.locator("article img").evaluate_all("images => images.map(image => image.alt)")
    assert all(len(alt.split()) > 5 for alt in alts)
    for link in page.locator("article a[download]").evaluate_all(
        "a => a.map(x => x.getAttribute('href'))"
    ):
        assert (site / name).parent.joinpath(link).stat().st_size > 0


@pytest.mark.parametrize("name", PAGES)
def test_a_page_with_code_downloads_as_the_notebook_that_nbval_runs(site, name):
    snapshot = ROOT / "tests/snapshots" / (name.removeprefix("book/").replace("/", "-") + ".ipynb")
    offered = f"_sources/{name}.ipynb"
    assert (offered in (site / f"{name}.html").read_text(encoding="utf-8")) == snapshot.exists()
    if snapshot.exists():
        notebooks = (json.loads(file.read_bytes()) for file in (site / offered, snapshot))
        ours, tested = (
            [cell["source"] for cell in each["cells"] if cell["cell_type"] == "code"]
            for each in notebooks
        )
        assert ours == tested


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
