"""Delimited text as a `Table`. pandas parses it, and every line is accounted for."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu._inputs import plural
from metocean_edu.records.reading import layout as layouts
from metocean_edu.records.reading.cells import MISSING, as_text
from metocean_edu.records.reading.headings import meaning, meanings
from metocean_edu.records.reading.layout import CONTINUED, HEAD_LINES, Layout, is_comment, split
from metocean_edu.records.reading.stamps import ISO
from metocean_edu.records.reading.table import Column, Log, Options, Table, quote
from metocean_edu.records.reading.unit_words import is_unit, unit_key

_HEAD_BYTES = 2**19
_MOST_COLUMNS = 2000
_LONGEST_CELL = 20  # lines, for a quoted remark


def read_text(content: bytes, options: Options, log: Log) -> Table:
    """Read UTF-8 text whose lines all end in a line feed."""
    head = content[:_HEAD_BYTES].split(b"\n", HEAD_LINES)[:-1]
    lines = [line.decode() for line in head]
    layout = layouts.find_layout(lines, options)
    if len(layout.headings) > _MOST_COLUMNS:
        raise DataError(f"It has over {_MOST_COLUMNS:,} columns. A record has a row for each time.")
    offset = sum(len(line) + 1 for line in head[: layout.start])
    frame = _read_clean(content, offset, layout, options)
    if frame is None:
        frame = _read_by_line(content[offset:], layout, log)
    preamble = [line for n, line in enumerate(lines[: layout.start]) if n != layout.line]
    _count_rows_above(lines, layout, log)
    columns: list[Column] = []
    for place, heading in enumerate(layout.headings):
        if heading == CONTINUED:
            joined = as_text(columns[-1].values) + " " + as_text(frame[place])
            columns[-1] = Column(columns[-1].heading, joined, columns[-1].unit)
        else:
            unit = layout.units[place] if place < len(layout.units) else ""
            name, listed_unit = _described(heading, preamble)
            columns.append(Column(heading, frame[place], unit or listed_unit, name))
    return Table(columns, "\n".join(preamble), layout.decimal)


def _count_rows_above(lines: list[str], layout: Layout, log: Log) -> None:
    """Count the lines above the header that look like the rows below it."""

    def form(line: str) -> str:
        return re.sub(r"[\d.]+", "0", line)

    above = [line for line in lines[: layout.line or 0] if form(line) == form(lines[layout.start])]
    if above:
        log.rows["malformed"] += len(above)
        log.doubt(f"Dropped {plural(len(above), 'row')} above the header, first {quote(above[0])}.")


def _described(heading: str, preamble: list[str]) -> tuple[str, str]:
    """Return a column's standard name and unit, from a line "#name;standard name;...;unit"."""
    for line in preamble:
        if line.startswith(f"#{heading};") and len(cells := line.split(";")) == 4:
            return cells[1], cells[3] if is_unit(cells[3]) else ""
    return "", ""


def _parse(
    content: bytes, offset: int, layout: Layout, dates: Sequence[int] = (), **options: Any
) -> pd.DataFrame:
    """Parse from `offset` on. Times stay text, with their leading zeros, unless among `dates`."""
    found = zip(layout.headings, meanings(layout.headings), strict=True)
    times = [i for i, (h, m) in enumerate(found) if m.name == "stamp" or h == CONTINUED]
    stream = io.BytesIO(content)
    stream.seek(offset)
    return pd.read_csv(
        stream,
        header=None,
        names=range(len(layout.headings)),
        dtype={place: object for place in times if place not in dates},
        parse_dates=list(dates),
        date_format="ISO8601",
        decimal=layout.decimal,
        na_values=MISSING,
        keep_default_na=False,
        skip_blank_lines=False,
        low_memory=False,
        **options,
    )


def _read_clean(
    content: bytes, offset: int, layout: Layout, options: Options
) -> pd.DataFrame | None:
    """Read a table in one go, if each of its lines is provably one full row."""
    separator, width = layout.separator, len(layout.headings)
    first = split(content[offset : content.find(b"\n", offset)].decode(), separator)
    if separator in (" ", layout.decimal) or not separator.isascii() or len(first) != width:
        return None
    body = np.frombuffer(content, np.uint8, offset=offset)
    count, marks = (np.count_nonzero(body == ord(mark)) for mark in ("\n", separator))
    has = {mark: content.find(mark, offset) >= 0 for mark in (b"#", b"%", b"!", b"/")}
    if marks != (width - 1) * count or has[b"#"] or has[b"%"] or has[b"!"]:
        return None
    if has[b"/"] and content.find(b"//", offset) >= 0:
        return None
    timed = [i for i, cell in enumerate(first) if ISO.fullmatch(cell) and ":" in cell]
    dates = timed if len(timed) == 1 and not options.time_format else []
    # Skipping the blanks that begin a cell slows pandas by half, so ask only if there are any.
    before_blanks = body[np.flatnonzero(body == ord(" ")) - 1]
    padded = any((before_blanks == ord(mark)).any() for mark in ("\n", separator))
    try:
        frame = _parse(content, offset, layout, dates, sep=separator, skipinitialspace=padded)
        # pandas takes a time that is cut short for the start of its month, which breaks the order.
        if dates and not (
            frame[dates[0]].dtype.kind == "M" and frame[dates[0]].is_monotonic_increasing
        ):
            frame = _parse(content, offset, layout, sep=separator, skipinitialspace=padded)
    except pd.errors.ParserError:
        return None
    heights = frame[layout.main]
    if len(frame) != count or heights.dtype.kind not in "if":
        return None
    if heights.hasnans and frame[heights.isna()].isna().all(axis=1).any():
        return None
    frame.index = pd.RangeIndex(layout.start + 1, layout.start + 1 + count)
    return frame


def _read_by_line(body: bytes, layout: Layout, log: Log) -> pd.DataFrame:
    """Sort the lines into rows, empty ones, comments and malformed ones, and parse the rows."""
    width = len(layout.headings)
    rows, numbers, malformed, short = [], [], [], []
    for number, line, cells in _records(body.decode().split("\n")[:-1], layout):
        if cells is not None and not any(cells) and line != '""':
            log.rows["empty"] += 1
        elif _is_remark(number, line, cells, layout):
            log.rows["comment"] += 1
        elif cells is None or not layouts.fits_width(cells, layout):
            malformed.append((number, line))
        else:
            if any(layout.headings[len(cells) :]) and layout.separator != " ":
                short.append(number)
            rows.append("\x1f".join(cells[:width]) + "\x1f" * (width - len(cells)))
            numbers.append(number)
    if malformed:
        number, line = malformed[0]
        cause = f"not made of {width} cells, first {quote(line)} on line {number:,}"
        remedy = "Mend them, or give separator= or header_line=."
        log.lose("malformed", len(malformed), len(malformed) + len(rows), cause, remedy)
    if short:
        log.doubt(
            f"{plural(len(short), 'row')} ended early, first on line {short[0]:,}. The last "
            "columns were taken as missing there."
        )
    cleaned = "\n".join([*rows, ""]).encode()
    frame = _parse(cleaned, 0, layout, sep="\x1f", quoting=csv.QUOTE_NONE, skipinitialspace=True)
    return frame.set_axis(numbers)


def _records(lines: list[str], layout: Layout) -> Iterator[tuple[int, str, list[str] | None]]:
    """Yield each row's line number, text and cells, or None for a quotation that is not closed.

    A quoted cell may run over several lines, but may not swallow one that could be a row.
    """
    place = 0
    while place < len(lines):
        line, cells, used = lines[place].replace("\x1f", " "), None, 1
        for extra in range(min(_LONGEST_CELL, len(lines) - place)):
            if extra:
                more = lines[place + extra]
                plain = split(more.replace('"', ""), layout.separator)
                if is_comment(line) or (
                    len(plain) >= len(layout.headings) and layouts.is_data(plain[:1])
                ):
                    break
            try:
                text = " ".join(lines[place : place + extra + 1]) if extra else line
                cells, used = split(text, layout.separator, strict=True), extra + 1
                break
            except csv.Error:
                continue
        yield layout.start + place + 1, line, cells
        place += used


def _is_remark(number: int, line: str, cells: list[str] | None, layout: Layout) -> bool:
    """Recognise a comment, or a header or units that stand again. Different ones are refused."""
    assert layout.main is not None
    comment = is_comment(line)
    height = cells[layout.main] if cells and len(cells) > layout.main else "x"
    if not comment and (re.match(r"[-+.]?\d", height) or height in MISSING):
        return False
    cells = layouts.header_cells(line, layout.separator)
    if not comment and layouts.is_data(cells) and cells != layout.header:
        return False
    names = [m.name for m in meanings(cells)]
    main = meaning(layout.headings[layout.main]).name or "hs"
    unit = cells[layout.main] if len(cells) == len(layout.headings) else ""
    stated = layout.units[layout.main] if len(layout.units) > layout.main else "m"
    other_header = cells != layout.header and main in names and all(map(str.strip, cells[1:]))
    table_like = (
        sum(map(bool, names)) > max(1, len(cells) / 3) or len(layout.headings) == len(cells) == 1
    )
    if (other_header and table_like) or (is_unit(unit) and unit_key(unit) != unit_key(stated)):
        raise DataError(
            f"Line {number:,} begins another table, with other headings or units: {quote(line)}. "
            "Put each table in a file of its own and pass the list, or give header_line=."
        )
    return comment or cells == layout.header or is_unit(unit)
