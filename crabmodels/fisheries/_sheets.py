"""Turn a delimited text file or an xlsx workbook into grids of cells."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

MAX_BYTES = 5_000_000
MAX_CELLS = 200_000

# A workbook's numbers stay numbers: only text can hide a decimal comma.
Cell = str | float


class Sheet(NamedTuple):
    rows: list[list[Cell]]
    name: str = ""
    delimiter: str = ""


def read_sheets(file: Path) -> list[Sheet]:
    """Read a file by its content, whatever its extension claims."""
    try:
        with file.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot be opened ({error.strerror})") from None
    _check_size(len(data), "is")
    if data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise ValueError("is an old, locked or packed document; save it as CSV or plain xlsx")
    return _workbook(data) if data.startswith(b"PK\x03\x04") else [_delimited(_decode(data))]


def filled(row: list[Cell]) -> int:
    return sum(cell != "" for cell in row)


def quoted(cell: Cell) -> str:
    text = f"{cell:.15g}" if isinstance(cell, float) else cell
    return repr(text if len(text) <= 70 else text[:67] + "...")


def listed(items: Iterable[object]) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:12]) + (f" and {len(texts) - 12} more" if texts[12:] else "")


def _check_size(size: int, verb: str) -> None:
    if size > MAX_BYTES:
        raise ValueError(f"{verb} larger than the size limit of {MAX_BYTES // 10**6} MB")


def _within_limit(rows: Iterable[Any]) -> Iterator[Any]:
    cells = 0
    for row in rows:
        cells += max(len(row), 1)
        if cells > MAX_CELLS:
            raise ValueError(f"has more cells than the size limit of {MAX_CELLS:,}")
        yield row


def _tidy(text: str) -> str:
    # Normalising alone would turn the footnote in 117¹ into a fourth digit.
    text = unicodedata.normalize("NFKC", re.sub("[⁰¹²³⁴-⁹ªºᵃ-ᶻ]+", r"^\g<0>", text))
    text = re.sub("[\ufeff\u200b-\u200f\u2060\xad\x1a]", "", re.sub("[‐-―−]", "-", text))
    return " ".join(text.split())


def _decode(data: bytes) -> str:
    if b"\0" in data:
        options = ["utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"]
        texts = [data.decode(option, "replace") for option in options]
        text = max(texts, key=lambda text: len(re.findall("[0-9]", text)))
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            # Code pages agree on digits and English words; of the rest, only these marks matter.
            texts = [data.decode(page, "replace") for page in ("cp1252", "mac_roman", "cp850")]
            text = max(texts, key=lambda text: len(re.findall(r"\d[–\xa0]\d|\W[–—]\W", text)))
    if re.search("[\0-\x08]", text):
        raise ValueError("is neither text nor an xlsx workbook")
    return text.lstrip("\ufeff")


def _delimited(text: str) -> Sheet:
    def split(text: str, delimiter: str) -> Iterator[list[str]]:
        lines = io.StringIO(text, newline=None)
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    def years_set_apart(delimiter: str) -> int:
        year = re.compile(r"(winter )?[12]\d{3}([-/ ]+\d+|[.,]0+)?\W*", re.IGNORECASE)
        rows = (row for row in split(text[:50_000], delimiter) if len(row) > 1)
        return sum(any(year.fullmatch(_tidy(cell)) for cell in row) for row in rows)

    # A comma may also be a decimal mark, so it must do better than the others to be chosen.
    delimiter = max("\t;|,", key=lambda mark: (years_set_apart(mark), text.count(mark) > 2))
    if not years_set_apart(delimiter) and delimiter not in text:
        delimiter = " "
    try:
        rows = list(_within_limit(split(text, delimiter)))
    except csv.Error as error:
        raise ValueError(f"is not a table ({error})") from None
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            if re.search(rf"\n.*\d *[{delimiter}] *\d.*[{delimiter}]", cell[:500]):
                place = f"row {number}, column {column}: {cell[:20]!r}"
                raise ValueError(f"{place} opens a quotation mark that swallows the next row")
    return Sheet([[_tidy(cell) for cell in row] for row in rows], delimiter=delimiter)


def _workbook(data: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size(sum(member.file_size for member in archive.infolist()), "unpacks to be")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values, formulas = _cells(data, computed=True), _cells(data, computed=False)
    except Exception as error:  # openpyxl raises every kind of error on a damaged file
        if "size limit" in str(error):
            raise
        raise ValueError("is not a readable xlsx workbook; save it as CSV or xlsx") from None
    sheets = {name: Sheet([], name) for name, _ in values}
    for (name, row), (_, written) in zip(values, formulas, strict=True):
        sheets[name].rows.append(list(map(_content, row, written)))
    return list(sheets.values())


def _cells(data: bytes, computed: bool) -> list[tuple[str, Any]]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=computed, rich_text=True)
    names = []

    def rows() -> Iterator[Any]:
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record them wrongly
            for row in sheet.iter_rows():
                names.append(sheet.title)
                yield row

    return list(zip(names, list(_within_limit(rows())), strict=True))


def _content(cell: Any, written: Any) -> Cell:
    value = cell.value
    if value is None:
        # A formula with no stored result is passed on, to be refused if it is needed.
        never_run = written.data_type == "f" and cell.data_type == "n"
        return str(written.value) if never_run else ""
    if isinstance(value, list):
        raised = "superscript"
        runs = ((getattr(getattr(run, "font", None), "vertAlign", None), run) for run in value)
        return _tidy("".join("^" * (align == raised) + str(run) for align, run in runs))
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _tidy(str(value))
    if "%" in cell.number_format:
        literal = "%" not in re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        return f"{value * (1 if literal else 100):.13f}%"
    return float(value)
