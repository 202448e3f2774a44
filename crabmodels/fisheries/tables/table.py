"""A table, whatever its shape in the file: columns of cells, their years, and the text around."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

from crabmodels.fisheries.tables.cells import (
    Cell,
    at,
    is_figure,
    listed,
    quoted,
)
from crabmodels.fisheries.tables.sheets import NoTable, Sheet
from crabmodels.fisheries.tables.wording import words
from crabmodels.names import require_known


class Remark(NamedTuple):
    """Text that covers columns: a "title", a "footnote", or a "label" that stands with them."""

    text: str
    kind: str
    place: str

    def __str__(self) -> str:
        return f"{self.place} ({quoted(self.text)})"


@dataclass(eq=False)
class Column:
    """A series. Its heading comes in parts, the outermost first, and its cells by their line."""

    position: int
    parts: list[str]
    cells: dict[int, Cell]
    axis: str = "column"
    group: tuple[str, ...] = ()  # the labels that its rows share in a long table
    remarks: list[Remark] = field(default_factory=list)  # that cover it alone

    @property
    def heading(self) -> str:
        return " ".join(self.parts)

    def __str__(self) -> str:
        return f"{self.axis} {self.position + 1} ({quoted(self.heading)})"

    def line(self, index: int) -> str:
        return f"{'row' if self.axis == 'column' else 'column'} {index + 1}"

    def refuse(self, index: int, reason: str) -> NoReturn:
        raise ValueError(f"{self.line(index)}, {self}: {quoted(self.cells[index])} {reason}")


@dataclass
class Layout:
    """A table. `years` gives the year of each line, and is empty if there is no `dates` column."""

    sheet: Sheet
    columns: list[Column]
    dates: Column | None
    years: dict[int, int]
    remarks: list[Remark]
    notes: list[str] = field(default_factory=list)
    # Faults wait for `check`, since they do not matter in a sheet that holds some other table.
    faults: list[str] = field(default_factory=list)
    strays: list[int] = field(default_factory=list)  # rows that have no year, and do not say why

    def __post_init__(self) -> None:
        if self.sheet.name:
            self.notes.append(f"Read the sheet {self.sheet.name!r}.")

    def check(self, used: Iterable[Column], advice: str = "") -> None:
        """Refuse what leaves the figures of these columns in doubt."""
        used = list(used)
        if self.dates:
            for index in self.strays:
                figures = {
                    c.position for c in used if is_figure(at(self.sheet.rows[index], c.position))
                }
                is_worded = re.search("[A-Za-z]{3}", str(self.dates.cells[index]))
                if len(figures) >= (2 if is_worded else 1):
                    self.dates.refuse(index, "is not a year such as 1990 or 1989-90")
        if self.faults:
            raise ValueError(self.faults[0])
        for column in used if self.dates else []:
            first: dict[int, int] = {}
            for index in column.cells:
                earlier = first.setdefault(self.years[index], index)
                if self.dates and earlier != index:
                    where = f"{self.years[index]} of {column.line(earlier)}"
                    self.dates.refuse(index, f"repeats the year {where}{advice}")


def named(columns: list[Column], name: str | int) -> Column:
    """Find the one column that a user names."""
    first, *rest = found = all_named(columns, name)
    if rest:
        raise ValueError(f"{name!r} could be {listed(found)}; give a whole heading or a number")
    return first


def all_named(columns: list[Column], name: str | int) -> list[Column]:
    """Find the columns that answer to a heading, to a part of one, or to a number."""
    text = str(name).strip()
    tests: list[Callable[[Column], bool]] = [
        lambda column: text == column.heading,
        lambda column: text in column.parts,
        lambda column: words(text) in map(words, filter(None, [column.heading, *column.parts])),
        lambda column: text == str(column.position + 1),
    ]
    for test in tests[-1:] if isinstance(name, int) else tests:
        if found := list(filter(test, columns)):
            return found
    try:
        require_known([text], [column.heading for column in columns if column.heading], "column")
    except ValueError as error:
        raise NoTable(str(error)) from None
    raise NoTable(f"there is no column {name}")
