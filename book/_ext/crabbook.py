"""The book's Sphinx extension: the papers' numbering, links to claims, and downloads."""

import os
import re
from itertools import count
from pathlib import Path
from typing import Any

import jupytext
from docutils import nodes
from jupyter_client import KernelManager
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from crabmodels.display import BOOK_VARIABLE
from crabmodels.notebook import paper_number

_SAFE_IN_PARALLEL = {
    "sphinx-mathjax-offline",
    "sphinx_multitoc_numbering",
    "sphinx_jupyterbook_latex",
}


def prepare(app: Sphinx) -> None:
    """Tell the chapters' kernels that they run for the book, and load our styles and scripts."""
    os.environ[BOOK_VARIABLE] = str(Path(app.outdir, "files"))
    if hasattr(KernelManager, "transport_encryption"):  # or else every kernel warns as it starts
        KernelManager.transport_encryption.default_value = "auto"
    # Jupyter Book has no option to run chapters side by side. The extensions named keep no state
    # while pages are read, though they do not say so. On Windows, Sphinx ignores all this.
    app.parallel = min(os.cpu_count() or 1, 4)
    for name in app.extensions.keys() & _SAFE_IN_PARALLEL:
        app.extensions[name].parallel_read_safe = True
    app.set_html_assets_policy("always")  # MathJax is needed where only a cell's output has maths
    for file in sorted(Path(app.srcdir, "book", "_static").iterdir()):
        if file.suffix == ".css":
            app.add_css_file(file.name)
        elif file.suffix == ".js":
            app.add_js_file(file.name)


def rerun_all(app: Sphinx, env: BuildEnvironment, *_: set[str]) -> list[str]:
    """Sphinx cannot see a change in the package, so no page is ever taken as up to date."""
    return sorted(env.found_docs)


def register_claims(app: Sphinx, doctree: nodes.document) -> None:
    """Make each claim's place a target, so that a link to a claim shown nowhere is an error."""
    labels = app.env.domaindata["std"]
    for raw in doctree.findall(nodes.raw):
        for anchor in re.findall(r'<span id="(claim-[\w-]+)">', raw.astext()):
            labels["labels"][anchor] = (app.env.docname, anchor, anchor)
            labels["anonlabels"][anchor] = (app.env.docname, anchor)


def link_numbers(app: Sphinx, doctree: nodes.document) -> None:
    """End each figure's caption with a link to the numbers behind it."""
    for figure in doctree.findall(nodes.figure):
        for name in figure["names"]:
            if Path(app.outdir, "files", f"{name}.csv").exists():
                target = "../" * app.env.docname.count("/") + f"files/{name}.csv"
                link = f' <a class="figure-numbers" href="{target}" download>CSV</a>'
                for caption in figure.findall(nodes.caption):
                    caption += nodes.raw("", link, format="html")


def renumber(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Give the papers' items the papers' numbers, and our own S1, S2, ... in reading order."""
    places: list[tuple[int, str, dict[str, Any], str]] = [
        (number[-1], kind, numbers, label)
        for kinds in env.toc_fignumbers.values()
        for kind, numbers in kinds.items()
        for label, number in numbers.items()
    ]
    ours = {kind: count(1) for _, kind, _, _ in places}
    for _, kind, numbers, label in sorted(places, key=lambda place: place[0]):
        theirs = paper_number(label.removeprefix("equation-"))
        numbers[label] = (theirs or f"S{next(ours[kind])}",)
    return []


def offer_notebook(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    """Offer each chapter as a notebook, with no outputs, for the reader to run."""
    if page in app.env.found_docs and "kernelspec" in app.env.metadata[page]:
        target = Path(app.outdir, "_sources", f"{page}.ipynb")
        target.parent.mkdir(parents=True, exist_ok=True)
        notebook = jupytext.read(app.env.doc2path(page))
        notebook.metadata.pop("jupytext", None)
        jupytext.write(notebook, target)
        context["ipynb_source"] = f"{page}.ipynb"


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", prepare)
    app.connect("env-get-outdated", rerun_all)
    app.connect("doctree-read", register_claims)
    app.connect("doctree-read", link_numbers)
    app.connect("env-get-updated", renumber, priority=900)
    app.connect("html-page-context", offer_notebook, priority=500)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
