"""Entries as Markdown that reads well both in the book and in Jupyter."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from crabmodels.display import Table, readable
from crabmodels.ledger.verdicts import DIFFERS, REPRODUCED, VERDICTS, Entry

_KINDS = {"eq": "equation ({})", "table": "Table {}", "fig": "Figure {}", "theorem": "Theorem {}"}
# A claim is our paraphrase, so it is not labelled as printed.
_SIDES = {
    "number": ("Printed", "Computed"),
    "formula": ("Printed", "Derived"),
    "says": ("Claimed", "Found"),
}
_PAPERS = {"thesis": "Becker", "xu": "Xu et al."}
_OPEN_UP_TO = 4  # a longer list of entries that do not differ is folded


def anchor(entry: Entry) -> str:
    """Return the id of the entry's place in the book."""
    return "claim-" + re.sub(r"[^a-z0-9]+", "-", entry.id.lower())


def title(entry: Entry) -> str:
    """Name the entry as a reader would, as in "Table 2.3: ratio of handling times"."""
    _, kind, label = entry.id.partition("/")[0].split(":")
    name = f"{_KINDS[kind].format(label)}: {entry.what}" if kind in _KINDS else entry.what
    return name[0].upper() + name[1:]


def link(entry: Entry) -> str:
    """Return the title, linked to the entry's place in the book."""
    return f"[{title(entry)}](#{anchor(entry)})"


def badge(verdict: str) -> str:
    """Return the verdict as a small label."""
    return f'<b class="verdict verdict-{verdict.replace(" ", "-")}">{verdict}</b>'


def tally(entries: Sequence[Entry]) -> str:
    """Count the verdicts, as in "3 reproduced, 1 stated"."""
    counts = Counter(entry.verdict for entry in entries)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])


def summary(entries: Sequence[Entry]) -> Table:
    """Tabulate printed against computed."""
    rows = [[link(e), e.published, e.computed or None, badge(e.verdict)] for e in entries]
    return Table(["Item", "In the paper", "Here", "Verdict"], rows)


class Scoreboard:
    """How many entries have each verdict."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._entries = entries

    def __repr__(self) -> str:
        return tally(self._entries)

    def _repr_markdown_(self) -> str:
        counts = Counter(entry.verdict for entry in self._entries)
        tiles = (f"<span>{counts[verdict]} {badge(verdict)} </span>" for verdict in VERDICTS)
        return f'<div class="scoreboard">{"".join(tiles)}</div>'


class Report:
    """Verdicts in place: a callout for each difference, then a line for each other entry.

    With `linked`, each title links to the entry's place instead of marking it, and none is folded.
    """

    def __init__(self, entries: Sequence[Entry], *, linked: bool = False) -> None:
        self.entries, self._linked = entries, linked

    def __repr__(self) -> str:
        return "\n".join(f"{entry.id}: {entry.verdict}" for entry in self.entries)

    def _repr_markdown_(self) -> str:
        differing = (entry for entry in self.entries if entry.verdict == DIFFERS)
        items = groupby(differing, key=lambda entry: entry.id.partition("/")[0])
        blocks = [self._callout(*group) for _, group in items]
        if others := [entry for entry in self.entries if entry.verdict != DIFFERS]:
            lines = "\n".join(f"- {self._line(entry)}" for entry in others)
            if self._linked or len(others) <= _OPEN_UP_TO:
                blocks.append(f'<div class="claims">\n\n{lines}\n\n</div>')
            else:
                head = f"<summary>In the ledger: {tally(others)}</summary>"
                blocks.append(f'<details class="claims">{head}\n\n{lines}\n\n</details>')
        return readable("\n\n".join(blocks))

    def _head(self, entry: Entry) -> str:
        if self._linked:
            return f"{badge(entry.verdict)} {_PAPERS[entry.id.partition(':')[0]]}, {link(entry)}"
        return f'<span id="{anchor(entry)}"></span>{badge(entry.verdict)} {title(entry)}'

    def _callout(self, entry: Entry, *parts: Entry) -> str:
        """Further differences in the same item share its box, with a line each."""
        matters = any(each.changes_conclusion or each.counted_elsewhere for each in (entry, *parts))
        theirs, ours = _SIDES[entry.form]
        paragraphs = [
            f'<div class="claim-differs{" claim-matters" * matters}">',
            self._head(entry),
            f"**{theirs}:** {_stacked(entry.published)}",
            f"**{ours}:** {_stacked(entry.computed)}",
            f"{entry.note} **{entry.consequence}**".strip(),
            "\n".join(f"- {self._line(part)} {part.consequence}" for part in parts),
            "</div>",
        ]
        return "\n\n".join(filter(None, paragraphs))

    def _line(self, entry: Entry) -> str:
        theirs, ours = _SIDES[entry.form]
        if entry.form == "formula" and entry.verdict == REPRODUCED:
            detail = ["The derived formula equals the printed one"]
        elif entry.computed:
            detail = [f"*{theirs}:* {entry.published}", f"*{ours}:* {entry.computed}"]
        else:
            detail = [entry.published]
        parts = [self._head(entry), *detail, entry.note]
        return " ".join(part.rstrip(".") + "." for part in parts if part)


def _stacked(words: str) -> str:
    """Give each differing entry of a matrix its own line, and fractions their full size."""
    words = re.sub(r"(^|; )((?:row|entry) [\d(), ]+: \$)", r"<br>\2", words)
    return re.sub(r"\$([^$]*\\frac[^$]*)\$", r"$\\displaystyle \1$", words)
