"""The book's configuration, tried on a book of one page."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = """---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {display_name: Python 3, language: python, name: python3}
---

# One page

```{code-cell} ipython3
from package import answer
print("The answer is", answer)
```
"""


def test_a_change_outside_the_chapters_shows_in_the_next_build_and_an_error_stops_it(tmp_path):
    pages = shutil.ignore_patterns("*.md")
    shutil.copytree(ROOT / "book", tmp_path / "book", ignore=pages)
    shutil.copy(ROOT / "_config.yml", tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")
    (tmp_path / "book/index.md").write_text(PAGE)

    def build(source):
        (tmp_path / "package.py").write_text(source)
        tool = Path(sys.executable).with_name("jupyter-book")
        command = [tool, "build", "--warningiserror", "--keep-going", tmp_path]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(command, env=environment, capture_output=True).returncode

    for answer in (1, 22):
        assert build(f"answer = {answer}") == 0
        html = (tmp_path / "_build/html/book/index.html").read_text(encoding="utf-8")
        assert f"The answer is {answer}" in html
    assert build("answer = 1 / 0") != 0
