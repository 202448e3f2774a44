"""Any stock's spawners and recruits, read from a table and paired."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crabmodels.fisheries.tables.cells import is_figure, listed, quoted
from crabmodels.fisheries.tables.evidence import Evidence, weigh
from crabmodels.fisheries.tables.figures import Figures, cell_units
from crabmodels.fisheries.tables.layout import lay_out
from crabmodels.fisheries.tables.sheets import NoTable, Sheet, read_table
from crabmodels.fisheries.tables.table import Column, Layout, all_named
from crabmodels.fisheries.tables.wording import IDEAS, says
from crabmodels.names import require_known

# The usual names of each series, and then those that serve if no column has a usual one.
_HEADINGS = {
    "stock": (
        r"ssb|ssn|sb|spawn\w*|spn|spwn|escape\w*|esc|stock|parent\w*|^s( t| y)?$",
        rf"{IDEAS['adult']}|females?|eggs?",
    ),
    "recruits": (
        r"recruit\w*|recs?|recr|rct|returns?|^r( t| y| \d| t plus \d)?$",
        rf"{IDEAS['juvenile']}|smolts?|parr|fry|offspring|progeny",
    ),
}
_NOT_AMOUNTS = (
    r"per(?! (\d|tow|haul|sq|k?m|ha|hectare))|id|code|dev\w*|resid\w*|rate|pct|^(log|ln)\w*"
)


@dataclass(frozen=True, eq=False)
class Stock:
    """Complete pairs, with the spawners' ``years`` if known, and ``notes`` on their making."""

    spawners: np.ndarray
    recruits: np.ndarray
    years: np.ndarray | None
    places: list[str]  # each pair's year or row, for messages
    headings: tuple[str, str]
    pairing: str
    notes: tuple[str, ...]
    source: str = ""

    def autocorrelation(self, residuals: np.ndarray) -> float:
        """Give the correlation of residuals one year apart, as R's ``acf`` with ``na.pass``."""
        if self.years is None:
            return math.nan
        centred = residuals - residuals.mean()
        products = (centred[:-1] * centred[1:])[np.diff(self.years) == 1]
        if len(products) < 3 or not centred.any():
            return math.nan
        return float(np.clip(products.sum() / (len(products) + 1) / centred.var(), -1, 1))


def read_stock(
    path: Any,
    *,
    stock: str | int | None = None,
    recruits: str | int | None = None,
    year: str | int | None = None,
    lag: int | None = None,
    group: str | None = None,
    sheet: str | None = None,
) -> Stock:
    """Read spawners and recruits, in the table's own units.

    Rows are taken as paired, unless each year's spawners are to go with the recruits of ``lag``
    years later. ``stock``, ``recruits`` and ``year`` name columns, and ``group`` picks one of
    several stocks by its label.
    """
    if lag is not None and lag < 0:
        raise ValueError(f"the lag is the years from spawning to recruitment, so it is not {lag}")

    def read(each: Sheet) -> Stock:
        layout = lay_out(each, year)
        evidence = weigh(layout)
        if group is not None:
            evidence = _in_group(evidence, group)
        adults, young = _find("stock", stock, evidence), _find("recruits", recruits, evidence)
        if adults is young:
            raise ValueError(f"{adults.column} cannot hold both the stock and the recruits")
        paired = young.pairing.source or adults.pairing.source
        if lag and paired and year is None:
            raise ValueError(
                f"{paired} suggests that the rows are already paired, so leave out --lag; "
                "if they are not, say so by naming the years with --year"
            )
        return _pair(layout, adults.column, young.column, lag)

    result, source = read_table(path, sheet, read)
    return replace(result, source=source)


def _in_group(evidence: list[Evidence], group: str) -> list[Evidence]:
    """Keep the columns of one stock, which is named by all its labels or by one of them."""
    names = {each.column: [" ".join(each.column.group), *each.column.group] for each in evidence}
    known = {name: None for labels in names.values() for name in labels if name}
    require_known([group], known, "group")
    return [each for each in evidence if group in names[each.column]]


def _find(name: str, told: str | int | None, evidence: list[Evidence]) -> Evidence:
    """Find the one column that holds the stock, or the recruits."""
    if told is None:
        other = _HEADINGS["recruits" if name == "stock" else "stock"][0]
        amounts = [each for each in evidence if _holds_amounts(each, other)]
        matches = (
            [each for each in amounts if _is_headed(p, each.column)] for p in _HEADINGS[name]
        )
        found = next(filter(None, matches), [])
    else:
        columns = all_named([each.column for each in evidence], told)
        found = [each for each in evidence if each.column in columns]
    if not found:
        seen = listed(quoted(each.column.heading) for each in evidence)
        raise NoTable(f"no column has figures for the {name}, among {seen}. Name it with --{name}")
    groups = dict.fromkeys(" ".join(each.column.group) for each in found)
    if len(groups) > 1:
        raise ValueError(f"holds several stocks ({listed(map(repr, groups))}); choose with --group")
    if len(found) > 1:
        both = f"{found[0].column} and {found[1].column}"
        raise ValueError(f"{both} could both be the {name}; choose with --{name}")
    return found[0]


def _is_headed(pattern: str, column: Column) -> bool:
    # In a long table a label such as "R" must stand alone; in a wide one, a unit may follow it.
    texts = [column.heading, *column.parts]
    return any(says(pattern, re.sub(r"\(.*\)$", "", text)) or says(pattern, text) for text in texts)


def _holds_amounts(evidence: Evidence, other: str) -> bool:
    """Rule out names, errors, logarithms, catches, years, and ratios of the two series."""
    column = evidence.column
    own = column.parts[-1] if column.parts else ""
    if evidence.ideas & {"derived", "catch", "exploitation"} or says(
        f"{_NOT_AMOUNTS}|{other}", own
    ):
        return False
    return not says(r"^\w+ (year|yr)$", own) and any(map(is_figure, column.cells.values()))


def _pair(layout: Layout, adults: Column, young: Column, lag: int | None) -> Stock:
    layout.check([adults, young], "; a table of several stocks needs a column that names them")
    if lag and not layout.dates:
        raise ValueError("--lag needs a column of years; name it with --year")
    if not layout.dates and adults.cells.keys() != young.cells.keys():
        raise ValueError(f"{adults} and {young} share no rows, and there are no years to pair by")
    figures, notes = Figures(layout, [adults, young]), layout.notes
    notes.append(f"Read {adults} as the stock and {young} as the recruits, in their own units.")
    notes += [f"Read {layout.dates} as the year."] if layout.dates else []
    # A pair is known by its spawners' year or, failing that, by its row.
    key = layout.years or {index: index + 1 for index in adults.cells}
    spawners = {key[i]: value for i, value in _amounts(figures, adults).items()}
    recruits = {key[i] - (lag or 0): value for i, value in _amounts(figures, young).items()}
    complete = sorted(spawners.keys() & recruits.keys())
    lines = {key[index] for column in (adults, young) for index in column.cells}
    label = "{}" if layout.dates else "row {}"
    unused = (c for c in layout.columns if c not in (adults, young) and c.group == adults.group)
    lists = {
        "Left out for want of spawners or of their recruits:": map(
            label.format, sorted(lines - set(complete))
        ),
        "Did not use": unused,
        "Skipped": (remark for remark in layout.remarks if remark.text),
    }
    notes += [f"{say} {text}." for say, items in lists.items() if (text := listed(items))]
    pairing = "Rows are taken as paired, with no lag."
    if lag:
        later = f"{lag} year{'s' * (lag > 1)} later"
        pairing = f"Each year's spawners are paired with the recruits of {later} (lag {lag})."
    return Stock(
        np.array([spawners[each] for each in complete]),
        np.array([recruits[each] for each in complete]),
        np.array(complete) if layout.dates else None,
        list(map(label.format, complete)),
        (adults.heading, young.heading),
        pairing,
        tuple(notes),
    )


def _amounts(figures: Figures, column: Column) -> dict[int, float]:
    units = cell_units(column)
    for index, unit in units.items():
        if unit != units[min(units)]:
            column.refuse(index, f"is not in the unit of {quoted(column.cells[min(units)])}")
    values = figures.numbers(column)
    for index, value in values.items():
        if math.isinf(value) or "%" in str(column.cells[index]):
            column.refuse(index, "is not an amount")
    return values
