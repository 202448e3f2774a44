"""Keep a line from breaking between a number and its unit, or a symbol and its value."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

_BEFORE_UNIT = re.compile(r" (?=%|m²|km²)")
# A browser will break on either side of a formula, even at a no-break space.
_SHORT_FORMULA = r'<span class="math [^"]*">\\\([^<]{1,40}\\\)</span>'
_VALUE = r' = (?:<span class="pasted-text">[^<]{1,12}</span>|[−\d.]+)'
_TOGETHER = re.compile(rf"\(?{_SHORT_FORMULA}(?:{_VALUE})?[,.;:?)]*")


def bind_units(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Put a no-break space before each unit, except in code and formulas."""
    for text in list(doctree.findall(nodes.Text)):
        verbatim = isinstance(text.parent, nodes.FixedTextElement | nodes.literal | nodes.math)
        if not verbatim and _BEFORE_UNIT.search(text):
            text.parent.replace(text, nodes.Text(_BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)))


def bind_formulas(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    """Join each short formula to its value and its punctuation."""
    if "body" in context:
        context["body"] = _TOGETHER.sub(r'<span class="together">\g<0></span>', context["body"])
