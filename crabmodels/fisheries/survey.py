"""The winter dredge survey: the shipped table, or a file of the reader's own."""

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
        raise ValueError(f"{file.name}: {error}") from None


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
        column, span = self.header.columns["years"], self.header.rows
        for index, row in enumerate(self.sheet.rows):
            if index in span or not filled(row):
                continue
            year = spelling.year(column.cell(row))
            figures = any(spelling.readings(c.cell(row)) for c in self.header.columns.values())
            if index < span[0] or not (year or figures) or self.is_aside(row, year):
                self.remarks[index] = " ".join(str(cell) for cell in row if cell != "")
            elif year is None:
                self.refuse(index, column, "is not a year such as 1990 or 1989-90")
            elif self.rows.setdefault(year, index) != index:
                self.refuse(index, column, f"repeats the year {year} of row {self.rows[year] + 1}")
        self.rows = dict(sorted(self.rows.items()))
        self.notes.append(f"Read {column} as the year in which each winter ended.")

    def is_aside(self, row: list[Cell], year: int | None) -> bool:
        # A comment in the first column of a year's row does not make that row a footnote.
        if year and spelling.readings(self.header.columns["adult_females"].cell(row)):
            return False
        labels = next(cell for cell in row if cell != ""), self.header.columns["years"].cell(row)
        return any(map(spelling.is_aside, labels))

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
        stated = spelling.stated_powers(self.remarks.values())
        if power is None and len(stated) == 1:
            power, reason = stated.pop(), "as the title or a footnote says"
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
        if small and large:
            odd, usual = sorted([small, large], key=len)
            beside = f"beside {quoted(cells[usual[0]])} in row {usual[0] + 1}"
            self.refuse(
                odd[0], column, f"could be a fraction or a percentage {beside}; add % signs"
            )
        unit = "with numbers below 1 as fractions (0.23 is 23%)" if small else "in per cent"
        return {i: value if i in small else value / 100 for i, value in values.items()}, unit

    def note_omissions(self, years: np.ndarray, series: dict[str, np.ndarray]) -> None:
        juveniles, females = series["juveniles"], series["adult_females"]
        unused = (c for c in self.header.unused if c.heading or any(self.cells(c).values()))
        lists: dict[str, Iterable[object]] = {
            "Did not use": unused,
            "Skipped": (f"row {i + 1} ({quoted(text)})" for i, text in self.remarks.items()),
            "There is no row for": np.setdiff1d(np.arange(years[0], years[-1]), years),
            "Juveniles are unknown for": years[np.isnan(juveniles)],
            "Adult females are unknown for": years[np.isnan(females)],
            "Check the figures: a part exceeds the total in": years[
                np.fmax(juveniles, females) > series["total"]
            ],
        }
        self.notes += [f"{say} {text}." for say, items in lists.items() if (text := listed(items))]
        known = np.isfinite(series["female_exploitation"]).sum()
        self.notes.append(f"Female exploitation is known for {known} of {len(years)} years.")
