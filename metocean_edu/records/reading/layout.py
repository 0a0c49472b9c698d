"""Where a table begins in a text file, and how its lines are divided."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from metocean_edu._errors import DataError
from metocean_edu.records.reading.cells import DATE, MISSING, NUMBER, decimal_mark
from metocean_edu.records.reading.headings import MAIN, VARIABLES, bare, meaning, meanings
from metocean_edu.records.reading.table import NoRecord, Options, listed, quote
from metocean_edu.records.reading.unit_words import is_unit, key

HEAD_LINES = 1000  # the header must stand within these
_SEPARATORS = ("\t", ";", ",", "|", " ")  # " " is any run of blanks
_COMMENT = re.compile(r"\s*\"?(?:#(?!N/?A\b|[A-Z/0]+[!?])|%|!|//)\s*")
_CLOCK_PART = re.compile(r"\d\d?:\d\d\S*|[AaPp][Mm]|UTC|GMT|Z|[+-]\d\d:?\d\d|[A-Z]{1,2}[ESD]T")


@dataclass(frozen=True)
class Layout:
    """A table's form. `start` counts the lines above its first row, and `main` is a column.

    That is the wave height's, or failing that the wind speed's or the water level's.
    """

    separator: str
    headings: list[str]
    start: int
    main: int | None
    line: int | None = None  # of the header, from 0
    header: list[str] = field(default_factory=list)  # its cells as they stand
    units: list[str] = field(default_factory=list)
    decimal: str = "."


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def split(line: str, separator: str, *, strict: bool = False) -> list[str]:
    """Return a line's cells. With `strict`, a quotation that is left open raises csv.Error."""
    if '"' not in line:
        return line.split() if separator == " " else [c.strip() for c in line.split(separator)]
    if separator == " ":
        line = line.strip().replace("\t", " ")
    line = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
    try:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=strict))
    except csv.Error:
        if strict:
            raise
        return [line]
    return [cell.strip() for cell in row]


def header_cells(line: str, separator: str) -> list[str]:
    """Split a line that may be a header, or a row of units, behind a comment's mark."""
    if (mark := _COMMENT.match(line)) and '"' not in mark[0]:
        rest = line[len(mark[0].rstrip()) :]
        line = line if rest.startswith(separator) and separator != " " else rest.lstrip("#%! ")
    return split(line, separator)


def _rejoined(cells: list[str], row: list[str]) -> list[str]:
    """Mend a heading with a comma in its brackets, as "Dir (deg, true)", if the row agrees."""
    joined: list[str] = []
    for cell in cells:
        if joined and re.search("[(（][^)）]*$", joined[-1]) and re.match("[^(（]*[)）]", cell):
            joined[-1] += f", {cell}"
        else:
            joined.append(cell)
    return joined if len(row) < len(cells) else cells


def is_data(cells: Sequence[str]) -> bool:
    """Tell a row of data from one of headings, units or remarks."""
    words = [cell for cell in cells if not NUMBER.fullmatch(cell)]
    numbers = len(cells) - len(words)
    if any(DATE.search(word) and "since" not in word for word in words):
        return True
    if not any(cells) or sum(is_unit(word) for word in words if word[:1].islower()) > numbers:
        return False
    return bool(numbers) or MISSING.issuperset(cells)


def position(headings: Sequence[str], wanted: str | int) -> int | None:
    """Find the column that the user names, by its heading or by its place from 0."""
    if isinstance(wanted, int):
        return wanted if 0 <= wanted < len(headings) else None
    for form in (str.strip, key, bare):
        places = [i for i, heading in enumerate(headings) if form(heading) == form(wanted) != ""]
        if len(places) > 1:
            raise DataError(
                f"{len(places)} columns are headed {quote(wanted)}. In columns=, give the place "
                f"of the one you mean, counted from 0: {' or '.join(map(str, places))}."
            )
        if places:
            return places[0]
    return None


def main_column(headings: Sequence[str], options: Options) -> int | None:
    names = [meaning(heading).name for heading in headings]
    for name in MAIN:
        if (wanted := options.columns.get(name)) is not None:
            return position(headings, wanted)
        if name in names and name not in options.columns:
            return names.index(name)
    return None


def find_layout(lines: list[str], options: Options) -> Layout:
    """Choose the header: the first line that names a wave height and has rows to match it."""
    separators = [options.separator] if options.separator else _SEPARATORS
    for depth in (60, HEAD_LINES):
        tried = [found for sep in separators for found in _candidates(lines[:depth], sep, options)]
        fitting = [layout for layout in tried if _fits(layout, lines)]
        if any(_merit(layout)[:3] == (2, True, 2) for layout in fitting):
            break
    if not any(layout.main is not None for layout in fitting):
        raise NoRecord(_why_not(tried, fitting, lines, options))
    best = max(fitting, key=_merit)
    cells = (cell for row in _rows(best, lines, 100) for cell in row)
    fallback = "," if best.separator == ";" else "."
    decimal = options.decimal or decimal_mark(cells)
    if not decimal and best.main is not None:  # heights such as 1,234 are not thousands of metres
        heights = "".join(row[best.main] for row in _rows(best, lines) if len(row) > best.main)
        decimal = next((mark for mark in ".," if mark in heights), fallback)
    return replace(best, decimal=decimal or fallback)


def _merit(layout: Layout) -> tuple[int, bool, int, int]:
    """Put waves before wind or water level, and then a header, and its known names, before none."""
    names = [m.name for m in meanings(layout.headings)]
    main = 0 if layout.main is None else 1 if names[layout.main] in MAIN[1:] else 2
    return main, layout.line is not None, min(sum(map(bool, names)), 2), -(layout.line or 0)


def _candidates(lines: list[str], separator: str, options: Options) -> Iterator[Layout]:
    """Yield a layout for each line that stands just above rows of data, and one with no header."""
    above: list[int] = []
    started = False
    for number, line in enumerate(lines):
        named = options.header_line == number + 1
        cells = header_cells(line, separator)
        if not any(cells) or (number + 1 < (options.header_line or 0)):
            continue
        if named or is_comment(line) or not is_data(cells) or _names_height(cells):
            above.append(number)
            continue
        if not started:
            yield _headed(Layout(separator, [""] * len(cells), number, None), options)
        if options.header_line is None:
            near = [n for n in above if not is_comment(lines[n])][-4:]
            chosen = sorted({*near, *[n for n in above if is_comment(lines[n])][-20:]})
        else:
            chosen = [n for n in above if n + 1 == options.header_line]
        if chosen and separator == " ":  # the first row may be a malformed one
            following = [cells, *(split(row, " ") for row in lines[number + 1 : number + 7])]
            widths = [len(row) for row in following if is_data(row)]
            cells = max(following, key=lambda row: widths.count(len(row)))
        for header in chosen:
            between = [lines[n] for n in above if n > header]
            layout = _from_header(lines[header], between, cells, separator, options)
            if layout:
                yield replace(layout, start=number, line=header)
        above, started = [], True


def _names_height(cells: Sequence[str]) -> bool:
    """Recognise a header that has numbers among its headings, such as frequencies."""
    names = [meaning(cell).name for cell in cells if cell[:1].isalpha()]
    dated = any(DATE.search(cell) for cell in cells if cell[:1].isdigit())
    return "hs" in names and sum(map(bool, names)) > 1 and not dated


def _headed(layout: Layout, options: Options) -> Layout:
    return replace(layout, main=main_column(layout.headings, options))


def _from_header(
    line: str, between: list[str], row: list[str], separator: str, options: Options
) -> Layout | None:
    """Match a header to the first row, and find the units among the lines between them."""
    header = header_cells(line, separator)
    headings = _match(header, line, row) if separator == " " else _rejoined(header, row)
    if len(row) == len(headings) - 1 > 0 and not headings[-1]:
        headings = headings[:-1]  # only the header ends in a separator
    elif len(row) == len(headings) + 1 and row[-1]:
        numbered = row[0] == "1" and any(m.name == "stamp" for m in meanings(headings[:1]))
        if numbered or _is_label(row[0], headings, separator):
            headings = ["", *headings]  # R gives its row names no heading
    layout = _headed(Layout(separator, headings, 0, None, header=header), options)
    others = [header_cells(other, separator) for other in between]
    if options.header_line is None and layout.main is not None:
        for other in others:  # a title may name the wave height too
            lower = Layout(separator, other, 0, None, line=0)
            if _merit(_headed(lower, options)) >= _merit(replace(layout, line=0)):
                return None
    rows = [cells for cells in others if any(map(is_unit, cells))]
    rows += [c for c, text in zip(others, between, strict=True) if _may_be_units(c, text)]
    return replace(layout, units=_align(rows[0], headings, separator)) if rows else layout


def _may_be_units(cells: list[str], line: str) -> bool:
    return not is_comment(line) and any(map(key, cells)) and max(map(len, cells)) < 20


def _is_label(cell: str, headings: Sequence[str], separator: str) -> bool:
    """Recognise a row's name, which cannot be told from a surplus cell unless all else is known."""
    names = [m.name for m in meanings(headings)]
    numbered = cell == "1" and (len(headings) > 2 or separator != ",")
    return names[0] in VARIABLES and (
        numbered or (bool(DATE.search(cell)) and "stamp" not in names)
    )


def _match(cells: list[str], line: str, row: list[str]) -> list[str]:
    """Find the headings of a table that is divided by blanks, which they may hold themselves."""
    joined: list[str] = []
    for cell in cells:
        opened = joined and len(re.findall(r"[(\[]", joined[-1])) > len(
            re.findall(r"[)\]]", joined[-1])
        )
        if joined and (opened or cell.startswith(("(", "["))):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    for headings in (joined, re.split(r"\s{2,}|\t", line.strip("#% \t"))):
        extra = len(row) - len(headings)
        stamps = [i + 1 for i, m in enumerate(meanings(headings)) if m.name == "stamp"]
        if extra == 0:
            return headings
        if extra > 0 and stamps:
            end = stamps[-1]  # a time such as "2020-01-01 03:00" has one heading
            if all(_CLOCK_PART.fullmatch(cell) for cell in row[end : end + extra]):
                return [*headings[:end], *[CONTINUED] * extra, *headings[end:]]
    return joined


CONTINUED = "\n"  # the heading of a cell that belongs to the one before it


def _align(units: list[str], headings: list[str], separator: str) -> list[str]:
    """Give each column its unit. Between blanks, the time's columns often have none."""
    if separator != " " or len(units) == len(headings):
        return units
    timely = [
        h == CONTINUED or m.name in ("stamp", "year", "month", "day", "hour", "minute")
        for h, m in zip(headings, meanings(headings), strict=True)
    ]
    lead = timely.index(False) if False in timely else 0
    if lead and len(units) >= len(headings) - lead:
        return [""] * lead + units[lead - len(headings) :]
    return [" ".join(units)] * len(headings)  # refused as a unit, unless there is only one


def _rows(layout: Layout, lines: list[str], count: int = 30) -> list[list[str]]:
    rest = (line for line in lines[layout.start : layout.start + 3 * count] if not is_comment(line))
    rows = (split(line, layout.separator) for line in rest)
    return [row for row in rows if any(row)][:count]


def fits_width(row: Sequence[str], layout: Layout) -> bool:
    """Say if a row's cells can be given to the columns. Between blanks, none may be left out."""
    width = len(layout.headings)
    if layout.separator != " ":
        return not any(row[width:])
    return len(row) == width or (len(row) == width - 1 and layout.headings[-1] == "TIDE")


def _fits(layout: Layout, lines: list[str]) -> bool:
    def good(row: list[str]) -> bool:
        if layout.main is None or layout.main >= len(row):
            return len(row) == len(layout.headings)
        return fits_width(row, layout) and is_data(row) and (len(row) > 1 or _is_one(row[0]))

    rows = _rows(layout, lines)
    wide = max(map(len, rows)) >= len(layout.headings) / 2
    return wide and 2 * sum(map(good, rows)) >= len(rows)


def _is_one(cell: str) -> bool:
    return cell in MISSING or bool(re.fullmatch(r"[+−-]?\d*[.,]?\d*(?:[eE][+-]?\d+)?", cell))


def _why_not(tried: list[Layout], fitting: list[Layout], lines: list[str], options: Options) -> str:
    if named := [layout for layout in tried if layout.main is not None and layout.line is not None]:
        layout = max(named, key=lambda found: (_merit(found), len(found.headings)))
        return (
            f"Line {(layout.line or 0) + 1} has {len(layout.headings)} headings, but the rows do "
            f"not match them, as in {quote(lines[layout.start])}. Give separator= or header_line=. "
            "Commas cannot be both the separator and the decimal mark, unless cells are quoted."
        )
    if fitting:
        layout = max(fitting, key=_likeliness)
        return (
            _no_header(layout, lines)
            if layout.line is None
            else no_height(layout.headings, options)
        )
    if any(_names_height(header_cells(line, sep)) for line in lines for sep in _SEPARATORS):
        return "It has a header, but no rows of data."
    return f"It is not a record: there is no table of numbers in its first {HEAD_LINES:,} lines."


def _likeliness(layout: Layout) -> tuple[bool, int, bool, int]:
    """Blanks divide any line into many cells, so another separator that does so is likelier."""
    marked = layout.separator != " " and len(layout.headings) > 1
    return marked, len(layout.headings), layout.line is not None, sum(map(bool, layout.headings))


def _no_header(layout: Layout, lines: list[str]) -> str:
    """Show the numbered columns, and suggest a place for the height only if there is no choice."""
    rows = _rows(layout, lines, 3)
    shown = [f"{place}: {listed(cells)}" for place, cells in enumerate(zip(*rows, strict=False))]
    dates = [place for place, cell in enumerate(rows[0]) if DATE.search(cell)]
    others = [place for place in range(len(rows[0])) if place not in dates]
    time = f"'time': {dates[0] if len(dates) == 1 else '...'}, " * (len(rows[0]) > 1)
    return (
        f"It has no header. Its columns begin {'; '.join(shown[:40])}. Find their meanings in the "
        "provider's description, and give their places in "
        f"columns={{{time}'hs': {others[0] if len(others) == 1 else '...'}}}."
    )


def no_height(headings: Sequence[str], options: Options) -> str:
    wanted = next((own for name in MAIN if (own := options.columns.get(name)) is not None), None)
    cause = "No column is known as a wave height" if wanted is None else f"No column is {wanted!r}"
    return (
        f"{cause}. The headings are {listed(headings)}. Name one in columns={{'hs': ...}}, or as "
        "'wind_speed' or 'water_level' if it is that."
    )
