"""The winter dredge survey: the shipped table, or a file of the reader's own."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import NoReturn

import numpy as np

from crabmodels.display import Table, Tabulated
from crabmodels.fisheries import _spelling as spelling
from crabmodels.fisheries._sheets import Cell, Sheet, filled, listed, quoted, read_sheets
from crabmodels.fisheries._spelling import NAMES, Column, Header, find_header

_SHIPPED = Path(__file__).with_name("winter_dredge_survey.csv")
_UNITS = {0: "single crabs", 3: "thousands", 6: "millions", 9: "billions"}
# Some twenty times the largest total on record: beyond it, the unit is wrong.
_MOST_MILLIONS = 20_000
# Exploitation in per cent, wide enough for every published figure and far from 1 %.
_LEAST_USUAL, _MOST_USUAL = 5, 80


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


def read_survey(path: str | PathLike[str] | None = None) -> Survey:
    """Read a survey table from a CSV, TSV or xlsx file of up to 5 MB; by default, the shipped one.

    The table needs columns for the year, the juveniles and the adult females, in any order and
    common spelling. Whatever is ambiguous or impossible raises a ValueError that gives the row,
    column and value. Whatever was assumed is in the result's ``notes``.

    >>> survey = read_survey()
    >>> int(survey.years[0]), float(survey.adult_females[0])
    (1990, 117.0)
    """
    file = _SHIPPED if path is None else Path(path)
    try:
        return _survey(read_sheets(file), file.name)
    except ValueError as error:
        raise ValueError(f"{file.name or file}: {error}") from None


def _survey(sheets: list[Sheet], source: str) -> Survey:
    found, errors = [], []
    for sheet in sheets:
        try:
            found.append((sheet, find_header(sheet.rows)))
        except ValueError as error:
            errors.append(f"sheet {sheet.name!r}: {error}" if sheet.name else str(error))
    if not found:
        raise ValueError(listed(errors) or "is empty")
    if len(found) > 1:
        names = listed(repr(sheet.name) for sheet, _ in found)
        raise ValueError(f"sheets {names} each hold a survey; save the one you want by itself")
    reader = _Reader(*found[0])
    if len(sheets) > 1:
        reader.notes.insert(0, f"Only the sheet {reader.sheet.name!r} holds a survey.")
    return reader.survey(source)


class _Reader:
    """Read the rows under a header, and keep notes of every choice made."""

    def __init__(self, sheet: Sheet, header: Header) -> None:
        self.sheet, self.header = sheet, header
        self.notes: list[str] = []
        self.remarks: dict[int, str] = {}
        self.rows: dict[int, int] = {}  # year -> index of its row

    def refuse(self, index: int, column: Column, reason: str) -> NoReturn:
        sheet = f"sheet {self.sheet.name!r}, " if self.sheet.name else ""
        value = quoted(column.cell(self.sheet.rows[index]))
        raise ValueError(f"{sheet}row {index + 1}, {column}: {value} {reason}")

    def cells(self, column: Column) -> dict[int, Cell]:
        return {index: column.cell(self.sheet.rows[index]) for index in self.rows.values()}

    def survey(self, source: str) -> Survey:
        self.find_years()
        self.check_lengths()
        series = {name: self.series(name) for name in NAMES if name != "years"}
        years = np.array(list(self.rows))
        self.note_omissions(years, series)
        return Survey(years, **series, notes=tuple(self.notes), source=source)

    def find_years(self) -> None:
        column, span, second = self.header.columns["years"], self.header.rows, 0
        for index, row in enumerate(self.sheet.rows):
            if index in span or not filled(row):
                continue
            year = spelling.year(column.cell(row))
            if index < span[0] or self.is_aside(row, year):
                self.remarks[index] = " ".join(str(cell) for cell in row if cell != "")
                if self.rows and spelling.is_header(row):
                    second = 0 if row in self.sheet.rows[span.start : span.stop] else index
            elif second:
                self.refuse(second, column, "heads a second table; save one table by itself")
            elif year is None:
                self.refuse(index, column, "is not a year such as 1990 or 1989-90")
            elif self.rows.setdefault(year, index) != index:
                self.refuse(index, column, f"repeats the year {year} of row {self.rows[year] + 1}")
        if not self.rows:
            raise ValueError(f"no row under {column} holds a year's figures")
        self.rows = dict(sorted(self.rows.items()))
        self.notes.append(f"Read {column} as the year in which each winter ended.")

    def is_aside(self, row: list[Cell], year: int | None) -> bool:
        """Tell a footnote or a summary from a year's row, even one whose year is mistyped."""
        label, *cells = (column.cell(row) for column in self.header.columns.values())
        figures = sum(bool(spelling.readings(cell)) for cell in cells)
        # A comment in the first column of a year's row does not make that row a footnote.
        if year and spelling.readings(self.header.columns["adult_females"].cell(row)):
            return False
        if spelling.is_aside(label) or spelling.is_aside(next(c for c in row if c != "")):
            return True
        if year:
            return year in self.rows and not figures and not all(map(spelling.is_unknown, cells))
        return figures < (2 if re.search("[A-Za-z]{3}", str(label)) else 1)

    def check_lengths(self) -> None:
        """Refuse a row whose cells may have slid into the wrong columns."""
        if not self.sheet.delimiter:
            return
        width = len(self.header.columns) + len(self.header.unused)
        rows = {index: self.sheet.rows[index] for index in sorted(self.rows.values())}
        odd = [i for i, row in rows.items() if len(row) != width and filled(row) > 1]
        # Some programs drop or add empty cells at the end of every row: that is a habit.
        padded = self.sheet.delimiter == " " or any(row[-1] == "" for row in rows.values())
        habit = not padded or (len(odd) > 2 and self.sheet.delimiter != " ")
        for index in odd:
            if any(rows[index][width:]) or not habit:
                text = quoted(self.sheet.delimiter.join(map(str, rows[index])))
                count = f"has {len(rows[index])} cells under {width} headings"
                raise ValueError(f"row {index + 1}: {text} {count}, so its columns are uncertain")
        if short := [index + 1 for index in odd if len(rows[index]) < width]:
            self.notes.append(f"Took the last cells as empty in short rows: {listed(short)}.")

    def series(self, name: str) -> np.ndarray:
        column = self.header.columns.get(name)
        if column is None:
            return np.full(len(self.rows), np.nan)
        values, unit = self.fractions(column) if "exploit" in name else self.millions(column)
        if not column.outright and name == "juveniles":
            values = {index: 2 * value for index, value in values.items()}
            unit += "; it counts females only, and was doubled to stand for both sexes"
        elif not column.outright:
            unit += "; this is assumed, as its heading leaves the age or the sex unsaid"
        self.notes.append(f"Read {column} as {NAMES[name]}, {unit}.")
        if marked := [c for c in self.cells(column).values() if spelling.unmarked(c) != c]:
            self.notes.append(f"Ignored the footnote marks in {listed(map(quoted, marked))}.")
        return np.array([values.get(index, np.nan) for index in self.rows.values()])

    def numbers(self, column: Column, ceiling: float) -> dict[int, float]:
        values = {}
        for index, cell in self.cells(column).items():
            if spelling.is_unknown(cell):
                continue
            found = spelling.readings(cell)
            if not found:
                hint = "is a formula with no saved result" if str(cell)[0] == "=" else ""
                self.refuse(index, column, hint or "is not a number; leave an unknown one empty")
            if min(found.values()) < 0:
                self.refuse(index, column, "is negative")
            found = {mark: value for mark, value in found.items() if value < ceiling} or found
            if len(set(found.values())) > 1 and self.decimal_mark not in found:
                options = " or ".join(f"{value:g}" for value in found.values())
                self.refuse(index, column, f"could be {options}; leave out thousands separators")
            values[index] = found.get(self.decimal_mark, min(found.values()))
        return values

    @cached_property
    def decimal_mark(self) -> str:
        """Find the one mark that the unambiguous cells use, if there is one."""
        cells = (cell for c in self.header.columns.values() for cell in self.cells(c).values())
        marks = {
            mark for found in map(spelling.readings, cells) if len(found) == 1 for mark in found
        }
        if not marks and self.sheet.delimiter == ",":
            return "."
        return marks.pop() if len(marks) == 1 else ""

    def millions(self, column: Column) -> tuple[dict[int, float], str]:
        power, reason = spelling.power_of_ten(column.heading), "as its heading says"
        if power is None:
            power, reason = self.stated_power(column), "as the title or a footnote says"
        values = self.numbers(column, _MOST_MILLIONS * 10.0 ** (6 - (power or 0)))
        if power is None:
            power, reason = self.guess_power(column, values), "judging by its size"
        unit = _UNITS.get(power, f"units of 10^{power}")
        for index, value in values.items():
            if "%" in str(column.cell(self.sheet.rows[index])):
                self.refuse(index, column, "is a percentage, where a count belongs")
            if value * 10.0**power > _MOST_MILLIONS * 1e6 or (power == 0 and 0 < value < 1000):
                self.refuse(index, column, f"is impossible in {unit} ({reason}); check the unit")
        millions = {index: value * 10**power / 1e6 for index, value in values.items()}
        return values if power == 6 else millions, f"in {unit} {reason}"

    def stated_power(self, column: Column) -> int | None:
        stated, fix = spelling.stated_powers(self.remarks.values()), "give its unit in its heading"
        if len(stated) > 1:
            raise ValueError(f"the titles and footnotes name several units for {column}; {fix}")
        for index, text in self.remarks.items():
            density = re.search(r"(?i)\bdensit(y|ies)\b|(per |/)(1,?000 ?)?(m\^?2|sq|tow)", text)
            if density and not stated and index < self.header.rows[0]:
                raise ValueError(
                    f"row {index + 1}: {quoted(text)} suggests that {column} is a density; "
                    f"if it is a count, {fix}"
                )
        return stated.pop() if stated else None

    def guess_power(self, column: Column, values: dict[int, float]) -> int:
        typical = sorted(values, key=values.__getitem__)[len(values) // 2 :]
        if typical and 5000 < values[typical[0]] < 2e6:
            fix = "write 'thousands' or 'individuals' in the heading"
            self.refuse(typical[0], column, f"is in an unknown unit; {fix}")
        return 0 if typical and values[typical[0]] > 5000 else 6

    def fractions(self, column: Column) -> tuple[dict[int, float], str]:
        values, cells = self.numbers(column, 100), self.cells(column)
        bare = {i: value for i, value in values.items() if value and "%" not in str(cells[i])}
        small = [index for index, value in bare.items() if value < 1]
        large = [index for index, value in bare.items() if value >= 1]
        for index, value in values.items():
            if value >= 100:
                self.refuse(index, column, "is impossible: exploitation lies below 100%")
        says_percent = re.search("%|pct|per ?cent", column.heading, re.I)
        percents = {index: bare[index] * (100 if index in small else 1) for index in bare}
        if small and large:
            # Beside 23, 0.23 can only be 23 %; beside 2, or against its heading, it may be 0.23 %.
            doubtful = [i for i in small if not _LEAST_USUAL <= percents[i] <= _MOST_USUAL]
            doubtful += [i for i in large if percents[i] < _LEAST_USUAL]
            if doubtful or (says_percent and len(small) == 1):
                odd, usual = sorted([small, large], key=len)
                index = next((i for i in doubtful if i in odd), odd[0])
                beside = f"beside {quoted(cells[usual[0]])} in row {usual[0] + 1}"
                reason = f"could be a fraction or a percentage {beside}; add % signs"
                self.refuse(index, column, reason)
        if large and max(bare.values()) == 1 and not says_percent:
            self.refuse(large[0], column, "could be 1% or 100%; add % signs")
        unit = "with numbers below 1 as fractions (0.23 is 23%)" if small else "in per cent"
        if small and large:
            unit += f" in rows {listed(sorted(i + 1 for i in small))}, and the rest in per cent"
        elif 1 in bare.values():
            unit += " (a bare 1 is 1%)"
        return {i: value if i in small else value / 100 for i, value in values.items()}, unit

    def note_omissions(self, years: np.ndarray, series: dict[str, np.ndarray]) -> None:
        juveniles, females = series["juveniles"], series["adult_females"]
        counts = np.ma.masked_invalid([juveniles, females])
        huge = (counts > 10 * np.ma.median(counts, axis=1, keepdims=True)).filled(False).any(0)
        unused = (c for c in self.header.unused if c.heading or any(self.cells(c).values()))
        lists: dict[str, Iterable[object]] = {
            "Did not use": unused,
            "Skipped": (f"row {i + 1} ({quoted(text)})" for i, text in self.remarks.items()),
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
