"""The winter dredge survey: the shipped table, or a table of the reader's own."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from crabmodels.display import Table, Tabulated
from crabmodels.fisheries._series import JUVENILES, NAMES, NEEDED, OTHER_COMMAND, choose, option
from crabmodels.fisheries.tables.cells import is_figure, listed, quoted, year
from crabmodels.fisheries.tables.evidence import Answer
from crabmodels.fisheries.tables.figures import Figures, cell_units
from crabmodels.fisheries.tables.layout import lay_out
from crabmodels.fisheries.tables.sheets import NoTable, Sheet, read_table
from crabmodels.fisheries.tables.table import Column
from crabmodels.fisheries.tables.wording import MILLIONS, RELATIVE, Unit, ideas, says, unit_in
from crabmodels.names import require_known

AREA = 9812.0  # km² that the survey samples
_SHIPPED = Path(__file__).with_name("winter_dredge_survey.csv")
# Some twenty times the largest total on record: beyond it, the unit is wrong.
_MOST_MILLIONS = 20_000
# Exploitation in per cent, wide enough for every published figure and far from 1 %.
_LEAST_USUAL, _MOST_USUAL = 5, 80
_UNIT_OPTION = "unit= or --unit, such as 'thousands', 'individuals' or 'per 1000 m2'"


@dataclass(frozen=True, repr=False, eq=False)
class Survey(Tabulated):
    """A survey year by year: abundance in millions, exploitation as a fraction, NaN if unknown.

    A year is the one in which the winter ended. Juveniles are of both sexes. ``notes`` says how
    the file named in ``source`` was read, and what was assumed, skipped or missing.
    """

    years: np.ndarray
    juveniles: np.ndarray
    adult_females: np.ndarray
    adult_males: np.ndarray
    total: np.ndarray
    female_exploitation: np.ndarray
    both_sexes_exploitation: np.ndarray
    notes: tuple[str, ...] = ()
    source: str = ""

    def table(self) -> Table:
        """List the series that have any figures."""
        shown = [name for name in NAMES if np.isfinite(getattr(self, name)).any()]
        rows = zip(*(getattr(self, name) for name in shown), strict=True)
        return Table([NAMES[name].capitalize() for name in shown], rows, digits=6)


def read_survey(
    path: str | PathLike[str] | Any = None,
    *,
    columns: Mapping[str, str | int] | None = None,
    unit: str | None = None,
    sheet: str | None = None,
    area: float = AREA,
) -> Survey:
    """Read a survey from a text file, a workbook or a DataFrame; by default, the shipped one.

    The table needs the year, the juveniles and the adult females, in any layout and common
    spelling. A column's meaning comes from its heading and from the text that covers it. Whatever
    is in doubt or impossible raises a ValueError, and whatever was assumed is in the ``notes``.

    ``columns`` maps attributes of ``Survey`` to headings, or to column numbers from 1; the keys
    "female_juveniles" and "both_sexes_juveniles" also settle the juveniles' sex. ``unit`` is that
    of the counts, such as "thousands" or "per 1000 m2". ``sheet`` is a sheet's name. Densities
    become totals over ``area`` km², so give ``xu.estimate`` the same area.

    >>> survey = read_survey()
    >>> int(survey.years[0]), float(survey.adult_females[0])
    (1990, 117.0)
    """
    told, given = _told_columns(columns), _told_unit(unit)
    if not (isinstance(area, Real) and 0 < area < math.inf):
        raise ValueError(f"area must be a positive number; got {area!r}")
    survey, source = read_table(
        _SHIPPED if path is None else path,
        sheet,
        lambda each: _Reader(each, told, given, area).survey(),
    )
    return replace(survey, source=source)


def _told_columns(columns: Mapping[str, str | int] | None) -> dict[str, str | int]:
    if not isinstance(columns, Mapping | None):
        raise ValueError(f"columns must be like {{'adult_females': 'F1+'}}; got {columns!r}")
    told = {re.sub("[ -]", "_", str(name)): heading for name, heading in (columns or {}).items()}
    if "year" in told:
        told["years"] = told.pop("year")
    require_known(told, [*NAMES, *JUVENILES], "series")
    if len(told.keys() & {"juveniles", *JUVENILES}) > 1:
        raise ValueError("columns names the juveniles twice")
    return told


def _told_unit(text: str | None) -> Unit | None:
    if text is None:
        return None
    text = str(text)
    unit = Unit(0) if says("^(crabs|numbers?|counts?|individual|1)$", text) else unit_in(text)
    if unit in (None, RELATIVE) or ideas(text) & {"weight", "not a count"}:
        raise ValueError(f"cannot count crabs in {text!r}; give {_UNIT_OPTION}")
    return unit


class _Reader:
    """Read the series of a sheet, and keep notes of every choice made."""

    def __init__(
        self, sheet: Sheet, told: dict[str, str | int], unit: Unit | None, area: float
    ) -> None:
        self.told, self.unit, self.area = told, unit, area
        self.layout = layout = lay_out(sheet, told.get("years"))
        if not layout.dates or not any(map(year, layout.dates.cells.values())):
            raise NoTable(
                "found no column headed 'year' with years such as 1990 or 1989-90 below it; "
                f"name it with {option('years')}. {OTHER_COMMAND}"
            )
        self.dates, self.notes = layout.dates, layout.notes
        self.chosen = choose(layout, {name: told[name] for name in told if name != "years"})
        self.used = [choice.evidence.column for choice in self.chosen.values()]
        self.figures = Figures(layout, self.used)
        self.years = np.unique([layout.years[i] for column in self.used for i in column.cells])

    def survey(self) -> Survey:
        self.layout.check(self.used)
        self.notes.append(f"Read {self.dates} as the year in which each winter ended.")
        self.check_pairing()
        series = {name: self.series(name) for name in NAMES if name != "years"}
        self.note_omissions(self.years, series)
        return Survey(self.years, **series, notes=tuple(self.notes), source="")

    def check_pairing(self) -> None:
        """Refuse recruits that already stand beside their parents, and would be lagged twice."""
        young, adults = (self.chosen[name].evidence for name in NEEDED)
        source = young.pairing.source or adults.pairing.source
        texts = [self.dates.heading, *(remark.text for remark in self.layout.remarks)]
        # A stock-recruit table says "spawners, recruits" and no more, where a survey goes by age.
        spawners = says("spawn\\w*", adults.column.heading) and not adults.sex.value
        if not source and spawners and says("recruit\\w*", young.column.heading):
            both = f"{adults.column} beside {young.column}"
            is_survey = self.told or any(says("survey|winter", text) for text in texts)
            if not is_survey and adults.column.position < young.column.position:
                source = both
            else:
                self.notes.append(f"Took {both} as counts of one winter. {OTHER_COMMAND}.")
        if source and "years" not in self.told:
            raise ValueError(
                f"{source} suggests that each row pairs spawners with their own recruits, which a "
                f"survey's lag would shift again. {OTHER_COMMAND}. If each row is one winter's "
                f"survey, say so with {option('years')}"
            )
        if source:
            self.notes.append(f"Took each row as one winter's survey, despite {source}.")

    def series(self, name: str) -> np.ndarray:
        if name not in self.chosen:
            return np.full(len(self.years), np.nan)
        evidence, outright, told = self.chosen[name]
        column, sex = evidence.column, evidence.sex
        values, how = self.fractions(column) if "exploit" in name else self.millions(name)
        if name == "juveniles" and sex.value == "female" and sex.sure:
            values = {index: 2 * value for index, value in values.items()}
            how += f"; it counts females only, by {sex.source}, and was doubled for both sexes"
        elif name == "juveniles" and sex.value != "both":
            how += "; it is assumed to count both sexes"
        elif sex.value and sex.sure and sex.source != "its heading" and not told:
            how += f"; its sex is given by {sex.source}"
        elif not outright:
            how += "; this is assumed, as its heading leaves the age or the sex unsaid"
        if told and ("catch" in evidence.ideas or evidence.measure.value) and "exploit" not in name:
            how += "; it was named as a count, though it looks like a catch or a weight"
        self.notes.append(f"Read {column} as {NAMES[name]}, {how}.")
        by_year = {self.layout.years[index]: value for index, value in values.items()}
        return np.array([by_year.get(each, np.nan) for each in self.years])

    def stated_unit(self, name: str) -> Answer:
        """Give the unit that the user or the evidence states for a series."""
        column, stated = self.chosen[name].evidence.column, self.chosen[name].evidence.unit
        if self.unit:
            # Where the headings differ, the option is for those that give no unit.
            units = {c.evidence.unit for n, c in self.chosen.items() if "exploit" not in n}
            is_own = stated.source == "its heading" and stated.value != RELATIVE
            if is_own and len(units) > 1:
                return stated
            return Answer(self.unit, "the option unit")
        if stated.value == RELATIVE:
            raise ValueError(
                f"by {stated.source}, {column} is a density or an index, in no stated unit; "
                f"give {_UNIT_OPTION}"
            )
        beside = (self.chosen[other].evidence.unit.value for other in NEEDED)
        if not stated.value and any(unit and unit.area for unit in beside):
            raise ValueError(
                f"{column} has no unit, and stands beside a density; give {_UNIT_OPTION}"
            )
        if not stated.sure:
            raise ValueError(
                f"{stated.source} leaves the unit of {column} in doubt; give {_UNIT_OPTION}"
            )
        return stated

    def millions(self, name: str) -> tuple[dict[int, float], str]:
        column, heading = self.chosen[name].evidence.column, self.chosen[name].evidence.unit
        units = cell_units(column)
        unit, source, _ = (
            Answer(units[min(units)], "each cell") if units else self.stated_unit(name)
        )
        if units and (expected := self.unit or heading.value) not in (
            None,
            RELATIVE,
            *units.values(),
        ):
            column.refuse(min(units), f"is not in {expected}, as was stated")
        values = self.figures.numbers(column, _MOST_MILLIONS / self.in_millions(1, unit or Unit(0)))
        reason = f"as {source} says" if unit else "judging by its size"
        unit = unit or self.guess_unit(column, values)
        millions = {}
        for index, value in values.items():
            if "%" in str(column.cells[index]):
                column.refuse(index, "is a percentage, where a count belongs")
            millions[index] = self.in_millions(value, units.get(index, unit))
            if millions[index] > _MOST_MILLIONS or (unit == Unit(0) and 0 < value < 1000):
                column.refuse(index, f"is impossible in {unit} ({reason}); give {_UNIT_OPTION}")
        how = f"in {' or '.join(map(str, dict.fromkeys([unit, *units.values()])))} {reason}"
        if heading.value not in (None, RELATIVE, unit) and not units:
            how += f", though {heading.source} says {heading.value}"
        return millions, how + (f", over {self.area:,g} km²" if unit.area else "")

    def in_millions(self, value: float, unit: Unit) -> float:
        if unit.area:
            return value * 10**unit.power * self.area / unit.area  # a km² is a million m²
        return value if unit == MILLIONS else value * 10**unit.power / 1e6

    def guess_unit(self, column: Column, values: dict[int, float]) -> Unit:
        typical = sorted(values, key=values.__getitem__)[len(values) // 2 :]
        if typical and 5000 < values[typical[0]] < 2e6:
            column.refuse(typical[0], f"is in an unknown unit; give {_UNIT_OPTION}")
        return Unit(0) if typical and values[typical[0]] > 5000 else MILLIONS

    def fractions(self, column: Column) -> tuple[dict[int, float], str]:
        values, cells = self.figures.numbers(column, 100), column.cells
        for index in cell_units(column):
            column.refuse(index, "is a count, where a rate belongs")
        bare = {i: value for i, value in values.items() if value and "%" not in str(cells[i])}
        small = [index for index, value in bare.items() if value < 1]
        large = [index for index, value in bare.items() if value >= 1]
        for index, value in values.items():
            if value >= 100:
                column.refuse(index, "is impossible: exploitation lies below 100%")
        says_percent = re.search("%|pct|per ?cent", column.heading, re.I)
        percents = {index: bare[index] * (100 if index in small else 1) for index in bare}
        if small and large:
            # Beside 23, 0.23 can only be 23 %; beside 2, or against its heading, it may be 0.23 %.
            doubtful = [i for i in small if not _LEAST_USUAL <= percents[i] <= _MOST_USUAL]
            doubtful += [i for i in large if percents[i] < _LEAST_USUAL]
            if doubtful or (says_percent and len(small) == 1):
                odd, usual = sorted([small, large], key=len)
                index = next((i for i in doubtful if i in odd), odd[0])
                beside = f"beside {quoted(cells[usual[0]])} in {column.line(usual[0])}"
                reason = f"could be a fraction or a percentage {beside}; add % signs"
                column.refuse(index, reason)
        if large and max(bare.values()) == 1 and not says_percent:
            column.refuse(large[0], "could be 1% or 100%; add % signs")
        unit = "with numbers below 1 as fractions (0.23 is 23%)" if small else "in per cent"
        if small and large:
            lines = "rows" if column.axis == "column" else "columns"
            unit += f" in {lines} {listed(sorted(i + 1 for i in small))}, and the rest in per cent"
        elif 1 in bare.values():
            unit += " (a bare 1 is 1%)"
        return {i: value if i in small else value / 100 for i, value in values.items()}, unit

    def note_omissions(self, years: np.ndarray, series: dict[str, np.ndarray]) -> None:
        juveniles, females = series["juveniles"], series["adult_females"]
        counts = np.ma.masked_invalid([juveniles, females])
        huge = (counts > 10 * np.ma.median(counts, axis=1, keepdims=True)).filled(False).any(0)
        unused = (c for c in self.layout.columns if c not in self.used)
        unused = (c for c in unused if not c.group or any(map(is_figure, c.cells.values())))
        cited = " ".join(self.notes)
        lists: dict[str, Iterable[object]] = {
            "Did not use": unused,
            "Skipped": (r for r in self.layout.remarks if r.text and str(r) not in cited),
            "There is no row for": np.setdiff1d(np.arange(years[0], years[-1]), years),
            "Juveniles are unknown for": years[np.isnan(juveniles)],
            "Adult females are unknown for": years[np.isnan(females)],
            "Check the figures: a count is over ten times its median in": years[huge],
            "Check the figures: a part exceeds the total in": years[
                np.fmax(juveniles, females) > series["total"]
            ],
        }
        self.notes += [f"{say} {text}." for say, items in lists.items() if (text := listed(items))]
        known = np.isfinite(series["female_exploitation"]).sum()
        self.notes.append(f"Female exploitation is known for {known} of {len(years)} years.")
