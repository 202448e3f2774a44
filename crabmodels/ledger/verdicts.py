"""Compare what a paper printed with what is computed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np
import sympy as sp

from crabmodels.display import number, text

REPRODUCED, DIFFERS, RE_ESTIMATED = "reproduced", "differs", "re-estimated"
STATED, NOT_CHECKABLE = "stated", "not checkable"
VERDICTS = (REPRODUCED, DIFFERS, RE_ESTIMATED, STATED, NOT_CHECKABLE)

_PRINTED = ("number", "formula", "says")
_FLAGS = {"stated": STATED, "not_checkable": NOT_CHECKABLE, "re_estimated": RE_ESTIMATED}
_KEYS = {"what", "note", "changes_conclusion", "counted_elsewhere", *_PRINTED, *_FLAGS}


@dataclass(frozen=True)
class Entry:
    """One claim of a paper, with its `verdict`.

    `id` is as in "thesis:eq:3.33". The texts `what`, `published`, `computed` and `note` are
    Markdown. `changes_conclusion` marks a difference that overturns a result.
    """

    id: str
    what: str
    published: str
    computed: str
    verdict: str
    note: str = ""
    changes_conclusion: bool = False
    form: str = "number"
    counted_elsewhere: bool = False

    @property
    def consequence(self) -> str:
        """For a difference, a sentence on whether it matters."""
        if self.verdict != DIFFERS:
            return ""
        if self.counted_elsewhere:
            return "The conclusion that this changes is counted once, under another entry."
        return "This changes a conclusion." if self.changes_conclusion else "No conclusion changes."


@dataclass(frozen=True)
class Finding:
    """The outcome of testing a statement: whether it holds, and the evidence in a sentence."""

    holds: bool
    evidence: str


@dataclass(frozen=True)
class Formula:
    """A derived formula, with the abbreviations to expand on both sides before comparing."""

    value: Any
    where: Mapping[Any, Any] = field(default_factory=dict)


def needs_check(record: Mapping[str, Any]) -> bool:
    """Whether the record is compared with something computed."""
    return not (record.get("stated") or record.get("not_checkable"))


def printed(record: Mapping[str, Any]) -> Any:
    """Return what the paper printed: floats, a sympy formula or a sentence."""
    if "number" in record:
        return np.array(record["number"], dtype=float).tolist()
    return _parse(record["formula"]) if "formula" in record else record["says"]


def judge(claim: str, record: Mapping[str, Any], computed: Any = None) -> Entry:
    """Make the entry for a printed record, comparing it with the computed value."""
    _validate(claim, record)
    if not needs_check(record):
        agrees, published, found = True, text(record.get("number") or printed(record)), ""
    elif "number" in record:
        agrees, published, found = _compare_numbers(record["number"], computed)
    elif "formula" in record:
        agrees, published, found = _compare_formulas(printed(record), computed)
    elif isinstance(computed, Finding):
        agrees, published, found = bool(computed.holds), record["says"], computed.evidence
    else:
        raise TypeError(f"the check of {claim} must return a Finding, not {computed!r}")
    flagged = [verdict for flag, verdict in _FLAGS.items() if record.get(flag)]
    verdict = flagged[0] if flagged else REPRODUCED if agrees else DIFFERS
    matters = verdict == DIFFERS and record.get("changes_conclusion", False)
    note = " ".join(record.get("note", "").split())
    form = next(key for key in _PRINTED if key in record)
    marks = matters, form, record.get("counted_elsewhere", False)
    return Entry(claim, record["what"], published, found, verdict, note, *marks)


def _validate(claim: str, record: Mapping[str, Any]) -> None:
    if unknown := record.keys() - _KEYS:
        raise ValueError(f"{claim} has unknown keys: {', '.join(sorted(unknown))}")
    if "what" not in record or sum(key in record for key in _PRINTED) != 1:
        raise ValueError(f"{claim} needs `what`, and one of {', '.join(_PRINTED)}")
    if record.get("not_checkable") and "note" not in record:
        raise ValueError(f"{claim} is not checkable, so its note must give the reason")


def _compare_numbers(shown: str | list[str], computed: Any) -> tuple[bool, str, str]:
    """Agree to the printed digits, allowing one unit in the last."""
    theirs = [Decimal(each) for each in ([shown] if isinstance(shown, str) else shown)]
    ours = np.atleast_1d(np.array(computed, dtype=float)).tolist()
    agrees = len(ours) == len(theirs) and all(map(_agrees, theirs, ours))
    digits = max(4, *(len(each.as_tuple().digits) + 2 for each in theirs))
    found = [number(value, digits) for value in ours]
    return agrees, text(shown), text(found[0] if len(found) == 1 else found)


def _agrees(theirs: Decimal, ours: float) -> bool:
    """One unit in the last digit, but never a tenth of the value: 0.1 is not 0.01, nor 2 1."""
    unit = 10.0 ** int(theirs.as_tuple().exponent)
    slack = max(unit / 2, min(unit, abs(float(theirs)) / 10))
    return abs(ours - float(theirs)) <= slack * (1 + 1e-9)


def _compare_formulas(theirs: Any, computed: Any) -> tuple[bool, str, str]:
    """Agree identically. Of two matrices that differ, only the differing entries are shown."""
    derived = computed if isinstance(computed, Formula) else Formula(computed)
    ours = sp.Matrix(derived.value) if isinstance(derived.value, list) else sp.S(derived.value)
    left, right = (each if each.is_Matrix else sp.Matrix([each]) for each in (theirs, ours))
    if left.shape != right.shape:
        return False, text(theirs), text(ours)
    where = [(_plain(sp.S(key)), _plain(sp.S(value))) for key, value in derived.where.items()]
    gaps = (left - _plain(right)).subs(where)
    wrong = [at for at in np.ndindex(gaps.shape) if not _is_zero(gaps[at])]
    if not wrong or len(gaps) == 1:
        return not wrong, text(theirs), text(ours)
    places = [f"row {i + 1}" if gaps.cols == 1 else f"entry ({i + 1}, {j + 1})" for i, j in wrong]
    published, found = (
        "; ".join(f"{place}: {text(side[at])}" for place, at in zip(places, wrong, strict=True))
        for side in (left, right)
    )
    return False, published, found


def _is_zero(gap: sp.Expr) -> bool:
    top = sp.expand(sp.together(gap.doit()).as_numer_denom()[0])
    return top == 0 or (not top.is_polynomial() and sp.simplify(top) == 0)


def _plain(expression: Any) -> Any:
    """Drop the symbols' assumptions, so that they match by name."""
    return expression.xreplace({s: sp.Symbol(s.name) for s in expression.free_symbols})


def _parse(formula: Any) -> Any:
    """Read a formula, a list of them (a column) or a list of lists (a matrix)."""
    if isinstance(formula, list):
        rows = [row if isinstance(row, list) else [row] for row in formula]
        return sp.Matrix([[_parse(each) for each in row] for row in rows])
    kept = {"sqrt": sp.sqrt, "exp": sp.exp, "Derivative": sp.Derivative, "Subs": sp.Subs}
    names = {
        name: kept.get(name, sp.Function(name)) if call else sp.Symbol(name)
        for name, call in re.findall(r"\b([A-Za-z]\w*)(\(?)", formula)
    }
    return sp.sympify(" ".join(formula.split()), locals=names, rational=True)
