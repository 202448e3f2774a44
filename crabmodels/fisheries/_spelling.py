"""What the headings and cells of a survey table mean, as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from crabmodels.fisheries._sheets import Cell, filled, listed, quoted

NAMES = {
    "years": "year",
    "juveniles": "juveniles",
    "adult_females": "adult females",
    "adult_males": "adult males",
    "total": "total",
    "female_exploitation": "female exploitation",
    "both_sexes_exploitation": "exploitation of both sexes",
}
_NEEDED = ("years", "juveniles", "adult_females")
_IDEAS = {
    "juvenile": r"juv\w*|recruit\w*|immature|age (0|zero)(?! plus| and (older|up|over))|yoy|young"
    r"|n 0(?! plus)|0 group|(under|less than) (60 mm|2 4 in\w*)",
    "adult": r"adults?|ad(?= f)|mature|spawn\w*|age 1|1 plus",
    "female": r"females?|fems?|sooks?"
    r"|(ad|adults?|mature|juv\w*|plus|exploit\w*) f|f (adult|juv)\w*",
    "male": r"males?|jimmies",
    "both": r"both|sexes|combined|overall|m (and |plus )?f|f (and|plus) m",
    "total": r"totals?|tot|all|age 0 (plus|and (older|up|over))",
    "exploitation": r"expl|exploit\w*|u|er|(harvest|removal) (rate|fraction)"
    r"|(percent\w*|pct|fraction|proportion|share) .*(harvested|removed|caught|taken)"
    r"|(percent|pct) (female )?harvest(?! fem)"
    r"|(harvest|harvested|remov\w+|caught) (percent\w*|pct)(?! (of )?(fem|male|total))",
    "year": r"years?|yr",
    "winter": r"winter|season|survey",
    "derived": r"se|sd|cv|ci|[lu]c[li]|std\w*|err\w*|var|variance|lower|upper|low|high|min|max"
    r"|target|threshold|limit|change|anomaly|log|ln|ratio|predicted|fitted|lag\w*"
    r"|notes?|comments?|sources?|flag|status|instantaneous"
    r"|next|previous|prior|following|t (plus )?1|(non|sub|pre) (adult|spawn|mature)\w*",
    "not a count": r"harvest\w*|catch|landings?|m?lbs?|pounds|kg|tonnes|tons|biomass|weight|per"
    r"|density|m 2|cpue|index|percent\w*|pct|fraction|proportion|share|rate|mortality|fishing"
    r"|size|width|k?t|mt|bushels?|tow|caught|landed|removed|dead|small|age 2",
    "other year": r"class|cohort|start\w*|beg[aiu]n\w*",
}
_UNITS = {
    r"billions?|bn": 9,
    r"millions?|mill?|mio|mln|mn": 6,
    r"thousands?|thous|k": 3,
    r"hundreds": 2,
}
# What a heading says in passing, such as "(target 25.5%)", does not change what its column holds.
_IN_PASSING = re.compile(
    r"(?<=[(\[,;]) ?(?:(?:\w+ )?(?:target|threshold|limit)(?: is| of)?[ :=]+\d|see |source:)[^)\]]*"
    r"|\b(?:size|width)(?= ?[<>≤≥])|\bper year\b",
    re.I,
)
_MARKS = re.compile(r"(?:[*†‡§]|\^\w{1,2}|\[\w{1,2}\]|\([a-z][\w .]*\)|(?<=[\d ])[a-ep])+$", re.I)
_UNKNOWN = re.compile(
    r"|[-.?]+|tb[adc]|#?n[./]? ?[ad]\.?|nan|null|none|missing|unknown|pending"
    r"|no (data|survey|estimate)|not (yet )?(available|surveyed|sampled|reported|estimated)",
    re.I,
)
_ASIDE = re.compile(
    r"[#*†‡§^]|n$|(?!\d).*\b(sources?|notes?)\b"
    r"|.*\b(mean|average|avg|median|total|sum|min|max|m..imum|sd|st\w* ?dev\w*"
    r"|target|threshold|change)\b",
    re.I,
)


class Column(NamedTuple):
    position: int
    heading: str
    outright: bool = True

    def __str__(self) -> str:
        return f"column {self.position + 1} ({quoted(self.heading)})"

    def cell(self, row: list[Cell]) -> Cell:
        return row[self.position] if self.position < len(row) else ""


class Header(NamedTuple):
    rows: range
    columns: dict[str, Column]
    unused: list[Column]


def find_header(rows: list[list[Cell]]) -> Header:
    """Take the last row that names a year column before the years start, and its neighbours."""
    top, year_columns = 0, list[Column]()
    for index, row in enumerate(rows):
        dated = (column.position for column in year_columns if year(column.cell(row)))
        if any(any(map(readings, row[:i] + row[i + 1 :])) for i in dated):
            break
        cells = (Column(i, cell) for i, cell in enumerate(row) if isinstance(cell, str) and cell)
        named = [c for c in cells if (meaning(c.heading) or [""])[0] == "years"]
        if named and (not year_columns or filled(row) >= min(3, filled(rows[top]))):
            top, year_columns = index, named
    else:
        raise ValueError(
            "found no column headed 'year' with years such as 1990 or 1989-90 below it; "
            "the table needs one row a year, with juveniles and adult females"
        )
    end = top + 1
    while end < index and _continues_header(rows[end], year_columns[0]):
        end += 1
    header = None
    if top and any(rows[top - 1][1:]):  # a title, or headings that span several columns
        with suppress(ValueError):
            header = _match_columns(rows, range(top - 1, end))
    try:
        plain = _match_columns(rows, range(top, end))
    except ValueError:
        if header is None:
            raise
        return header
    return header if header and len(header.columns) > len(plain.columns) else plain


def is_header(row: list[Cell]) -> bool:
    """Tell whether a row could head a table of years."""
    return filled(row) > 2 and any(meaning(str(cell)) == ("years", True) for cell in row)


def _continues_header(row: list[Cell], years: Column) -> bool:
    words_only = not any(map(readings, row)) and not all(map(is_unknown, row))
    return words_only and (filled(row) > 1 or not years.cell(row))


def _match_columns(rows: list[list[Cell]], span: range) -> Header:
    everything, above = [], ""
    for position in range(max(len(rows[index]) for index in span)):
        first, *rest = (str(Column(position, "").cell(rows[index])) for index in span)
        above = first or (above if any(rest) else "")  # a merged cell spreads to the right
        everything.append(Column(position, " ".join(filter(None, [above, *rest]))))
    meanings = [(column, meaning(column.heading)) for column in everything]
    columns, where = {}, f"row {span[-1] + 1}"
    for name, label in NAMES.items():
        rivals = [c._replace(outright=m[1]) for c, m in meanings if m and m[0] == name]
        rivals = [column for column in rivals if column.outright] or rivals
        if len(rivals) > 1:
            both = f"{rivals[0]} and {rivals[1]}"
            raise ValueError(f"{where}: {both} could both be the {label}; rename or remove one")
        if rivals:
            columns[name] = rivals[0]
        elif name in _NEEDED:
            seen = listed(quoted(column.heading) for column in everything if column.heading)
            raise ValueError(f"{where}: no column holds the {label}; the headings are {seen}")
    used = {column.position for column in columns.values()}
    return Header(span, columns, [c for c in everything if c.position not in used])


def _words(heading: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _IN_PASSING.sub("", heading[:300])).lower()
    text = text.replace("<", " under ").replace("per cent", "pct")
    text = text.replace("+", " plus ").replace("%", " pct ").replace("♀", " female ")
    text = re.sub(
        r"(adult|juvenile|female|pct|survey)(?=female|male|adult|juv|expl|harv|year)", r"\1 ", text
    )
    return " ".join(re.findall(r"[a-z]+|\d+", text.replace("♂", " male ")))


def meaning(heading: str) -> tuple[str, bool] | None:
    """Name the series that a heading could stand for, and say whether it does so outright."""
    words = _words(heading)
    has = {idea for idea, pattern in _IDEAS.items() if re.search(rf"\b({pattern})\b", words)}
    sexes, ages = has & {"female", "male"}, has & {"juvenile", "adult"}
    sex = "both" if "both" in has or len(sexes) == 2 else "".join(sexes)
    if "derived" in has:
        return None
    if "exploitation" in has:
        if sex == "both" or (not sex and "total" in has):
            return "both_sexes_exploitation", True
        return None if sex == "male" else ("female_exploitation", bool(sex))
    if "not a count" in has:
        return None
    if ages == {"juvenile"}:
        return None if sex == "male" else ("juveniles", sex != "female")
    if sex in ("female", "male") and (ages == {"adult"} or not (ages or "total" in has)):
        return f"adult_{sex}s", bool(ages)
    if ages == {"adult"}:
        return None if sex or "total" in has else ("adult_females", False)
    if "total" in has:
        return None if sex in ("female", "male") else ("total", True)
    if has & {"year", "winter"} and not (ages or "other year" in has):
        return "years", "year" in has
    return None


def power_of_ten(heading: str) -> int | None:
    """Find the unit that a heading states: 6 for millions."""
    if power := re.search(r"(?:10 ?(?:\^|\*\*)|(?<!\d)1e\+?0?)(\d)(?!\d)", heading, re.I):
        return int(power[1])
    words = _words(heading)
    times = r"(?:(?:(tens?|10)|(hundreds?|100))(?: s| of)* )?"
    for unit, n in _UNITS.items():
        if found := re.search(rf"\b{times}({unit})\b", words):
            return n + bool(found[1]) + 2 * bool(found[2])
    if zeros := re.search(r"\b(10{0,2}( 000)+|10{3,}|000)\b(?! (sites|stations|samples))", words):
        return zeros[0].count("0")
    if re.search(r"\bm\b(?! (and |plus )?f)", words):
        return 6
    return 0 if "individuals" in words else None


def stated_powers(remarks: Iterable[str]) -> set[int | None]:
    """Find the units that titles and footnotes give to the counts, as opposed to mere prose."""
    unit = r"((tens|hundreds) of )?(thousand|[mb]illion)s?"
    form = (
        rf"(\bin |\(){unit}(?! of (?!crabs|indiv))\b"
        rf"|(^|[,:=] ?|(abundance|numbers|counts|units?|are) ){unit}( of crabs)?$"
        r"|([x×(] ?|\bin )(10\^\d|1[0, ]{3,}s?|'?000s?)(?=\)|$| crabs)"
    )
    clauses = (part for text in remarks for part in re.split(r"[.;]| and ", text[:1000].lower()))
    stated = (found for clause in clauses for found in re.finditer(form, clause.strip()))
    other = r"harvest|catch|landing|effort|pound|lbs"
    return {power_of_ten(s[0]) for s in stated if not re.search(other, s.string[: s.end() + 8])}


def unmarked(cell: Cell) -> Cell:
    """Drop a trailing footnote mark, but not a unit in brackets."""
    if isinstance(cell, float) or _UNKNOWN.fullmatch(cell) or len(cell) > 60:
        return cell
    mark = _MARKS.search(cell)
    return cell[: mark.start()].strip() if mark and power_of_ten(mark[0]) is None else cell


def is_unknown(cell: Cell) -> bool:
    return isinstance(cell := unmarked(cell), str) and bool(_UNKNOWN.fullmatch(cell))


def is_aside(cell: Cell) -> bool:
    """Tell whether a row that opens with this cell is a footnote or a summary."""
    return isinstance(cell, str) and not year(cell) and bool(_ASIDE.match(cell[:300]))


def year(cell: Cell) -> int | None:
    """Read a year, or a winter such as 1999/00 as the year in which it ends."""
    form = r"(?:winter )?((?:1[89]|2[01])\d\d)(?:[.,]0+| ?[-/_] ?(\d\d|\d{4}))?"
    if not (found := re.fullmatch(form, str(unmarked(cell)).lstrip("'*†‡"), re.I)):
        return None
    first, last = int(found[1]), found[2]
    if last is None:
        return first
    return first + 1 if str(first + 1).endswith(last) else None


def readings(cell: Cell) -> dict[str, float]:
    """Read a number under each decimal mark that makes sense of it."""
    if isinstance(cell := unmarked(cell), float):
        return {".": cell, ",": cell}
    text, found = cell.lstrip("'").removesuffix("%").strip().replace("’", "'"), {}
    for mark, other in (".,", ",."):
        grouped = rf"[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+"
        form = rf"[-+]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
        if re.fullmatch(form, text):
            found[mark] = float(re.sub(f"[{other} ']", "", text).replace(mark, "."))
    return found
