"""Turn the folded evidence of a page's verdicts into small marks that open it.

A mark is a button and its evidence a popover, so both work without scripts.
"""

from collections import defaultdict
from typing import Any

from bs4 import BeautifulSoup, Tag
from sphinx.application import Sphinx

# An item whose parts have several verdicts takes the first sign that applies.
_SIGNS = {
    "differs": "≠",
    "re-estimated": "≈",
    "reproduced": "✓",
    "not checkable": "?",
    "stated": "i",
}


def place_marks(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    """Rewrite a page's body, if it shows any verdicts."""
    if 'class="claims"' not in context.get("body", ""):
        return
    body = BeautifulSoup(context["body"], "html.parser")
    by_id = {str(tag["id"]): tag for tag in body.find_all(id=True)}
    by_item = defaultdict(list)
    for tag in body.find_all("div", attrs={"data-item": True}):
        by_item[str(tag["data-item"])].append(tag)
    folds = body.find_all(class_="claims")
    panels = [panel for fold in folds for panel in fold.find_all(class_="evidence")]
    for index, panel in enumerate(panels):
        told = by_item[item := str(panel["data-item"])]
        lines = [tag.select("p")[0] for tag in told if "claim-line" in tag["class"]]
        if spots := [*_numbers(by_id, item), *lines]:
            # A table is not marked as reproduced while one of its cells stands in a box.
            _make_popover(body, panel, f"evidence-{index}", spots, _verdict(*told))
    for fold in folds:
        _tidy(fold)
    context["body"] = str(body)


def _numbers(by_id: dict[str, Tag], item: str) -> list[Tag]:
    """Find the item's number. A figure may be shown a panel at a time, as 8(a) and 8(b)."""
    shown = by_id.get(f"equation-{item}") or by_id.get(item) or by_id.get(f"{item}a")
    return list(shown.find_all(class_=["eqno", "caption-number"], limit=1)) if shown else []


def _verdict(*evidence: Tag) -> str:
    found = {badge.get_text() for each in evidence for badge in each.select(".verdict")}
    return next(verdict for verdict in _SIGNS if verdict in found)


def _make_popover(
    body: BeautifulSoup, panel: Tag, name: str, spots: list[Tag], verdict: str
) -> None:
    for spot in spots:
        attributes = {
            "type": "button",
            "class": f"claim-mark verdict-{verdict.replace(' ', '-')}",
            "popovertarget": name,
            "title": f"{verdict.capitalize()}: show the evidence",
            "aria-label": f"{verdict.capitalize()}: show the evidence",
            "data-sign": _SIGNS[verdict],  # drawn by the style sheet, so it is not in the number
        }
        spot.append(body.new_tag("button", attrs=attributes))
    first = spots[0].select(".claim-mark")[-1]
    for place in panel.select("[id^=claim-]"):
        first.insert_before(place)
    close = {"type": "button", "class": "close", "popovertarget": name, "aria-label": "Close"}
    panel.insert(0, body.new_tag("button", attrs=close))
    panel.attrs |= {"id": name, "popover": "", "tabindex": "0"}
    panel.find_parent(class_="claims").insert_before(panel)  # type: ignore[union-attr]


def _tidy(fold: Tag) -> None:
    """Drop a fold that the marks have emptied, and say what is left in any other."""
    panels = fold.select(".evidence")
    if not panels:
        fold.decompose()
        return
    verdicts = [_verdict(panel) for panel in panels]
    counts = [f"{verdicts.count(each)} {each}" for each in _SIGNS if each in verdicts]
    fold.select("summary")[0].string = f"Checks of the text: {', '.join(counts)}"
    for place in fold.select("[id^=claim-]"):
        fold.insert_before(place)
