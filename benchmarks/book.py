"""A cold build of the book against the same book with cells that only import."""

import ast
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from benchmarks.harness import Comparison, peer_module

ROOT = Path(__file__).parents[1]


def _keep_imports(page: Path) -> None:
    jupytext = peer_module("jupytext")
    notebook = jupytext.read(page)
    if "kernelspec" in notebook.metadata:
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            lines = ast.parse(cell.source).body
            imports = (line for line in lines if isinstance(line, ast.Import | ast.ImportFrom))
            cell.source = "\n".join(map(ast.unparse, imports))
        jupytext.write(notebook, page)


def _build(imports_only: bool) -> tuple[float, float]:
    """Return the seconds, and the peak memory of all the build's processes in GiB."""
    psutil = peer_module("psutil")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("book", "benchmarks"):
            shutil.copytree(ROOT / name, Path(folder, name))
        for name in ("_config.yml", "_toc.yml"):
            shutil.copy(ROOT / name, folder)
        for page in Path(folder).glob("book/**/*.md") if imports_only else ():
            _keep_imports(page)
        command = [Path(sys.executable).with_name("jupyter-book"), "build", folder]
        start, peak = time.perf_counter(), 0
        build = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while build.poll() is None:
            with suppress(psutil.NoSuchProcess):
                sizes = (p.memory_full_info() for p in [build, *build.children(recursive=True)])
                peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))
            time.sleep(0.5)
        if build.returncode:
            raise RuntimeError("the book did not build: run `make book` to see why")
        return time.perf_counter() - start, peak / 2**30


def cold_build() -> list[Comparison]:
    (ours, memory), (theirs, _) = _build(False), _build(True)
    note = f"Peak memory is {memory:.2f} GiB over all its processes."
    return [Comparison("Cold book build", "cells that only import", ours, theirs, 0.5, note)]
