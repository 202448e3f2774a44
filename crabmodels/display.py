"""How results show themselves: rounded numbers, tables and progress bars."""

import math
import os
import re
import sys
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import TypeVar

import numpy as np

T = TypeVar("T")

# The book's build sets this variable to the folder that receives the files offered for download.
BOOK_VARIABLE = "CRABMODELS_BOOK"


def number(value: float, digits: int = 4) -> str:
    """Round to significant digits, alike on every platform.

    >>> number(2.98536e-5), number(56729.0), number(0.1 + 0.2)
    ('2.985e-5', '56729', '0.3')
    """
    if not math.isfinite(value):
        return "–" if math.isnan(value) else str(value).replace("inf", "∞")
    # Rounding twice keeps noise in the last bits from deciding a tie such as 0.12345.
    value = float(f"{value:.{digits + 5}g}") + 0.0
    if 10**digits <= abs(value) < 1e7:
        return f"{value:.0f}"
    return f"{value:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def text(value: object, digits: int = 4) -> str:
    """Write a value as Markdown: numbers rounded, sympy expressions typeset."""
    if isinstance(value, str):
        return value
    if value is None:
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if hasattr(value, "free_symbols"):
        from crabmodels.typeset import latex

        return f"${latex(value)}$"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return number(float(value), digits)
    if isinstance(value, complex):
        parts = value.real, value.imag
        real, imag = (part if abs(part) > 1e-9 * abs(value) else 0 for part in parts)
        suffix = f" {'+' if imag > 0 else '-'} {number(abs(imag), digits)}i" if imag else ""
        return number(real, digits) + suffix
    if isinstance(value, tuple | list | np.ndarray):
        return "(" + ", ".join(text(item, digits) for item in value) + ")"
    return str(value)


def readable(words: str) -> str:
    """Write the exponents and minus signs in a text for reading rather than for parsing.

    >>> readable("A = -2.985e-5 in 1990-2017")
    'A = −2.985×10⁻⁵ in 1990-2017'
    """
    raised = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    pattern = r"(?<![\w#-])(-?[\d.]+)e(-?\d+)\b"
    words = re.sub(pattern, lambda found: f"{found[1]}×10{found[2].translate(raised)}", words)
    return re.sub(r"(?<![^\s(])-(?=\d| [\d.]+i\b)", "−", words)


class Table:
    """Rows under a header: Markdown in a notebook, aligned text in a terminal."""

    def __init__(
        self, header: Sequence[object], rows: Iterable[Sequence[object]], digits: int = 4
    ) -> None:
        self._rows, self._digits = [list(row) for row in (header, *rows)], digits
        if any(len(row) != len(header) for row in self._rows):
            raise ValueError(f"every row needs {len(header)} cells, one for each heading")

    def __repr__(self) -> str:
        cells = [
            [str(c) if hasattr(c, "free_symbols") else text(c, self._digits) for c in row]
            for row in self._rows
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)

    def _repr_markdown_(self) -> str:
        header, *rows = (
            [text(c, self._digits).replace("|", r"\|") for c in row] for row in self._rows
        )
        lines = [header, [":--"] * len(header), *rows]
        return readable("\n".join("| " + " | ".join(line) + " |" for line in lines))


class Tabulated:
    """A result that shows itself as its table."""

    def table(self) -> Table:
        """Summarise the result in rounded numbers."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_markdown_(self) -> str:
        return self.table()._repr_markdown_()


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Show a bar, on a terminal or in Jupyter, once a loop has run for two seconds."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not watched or os.environ.get(BOOK_VARIABLE) or os.environ.get("TQDM_DISABLE"):
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, delay=2, leave=False)
