"""An Excel workbook as a `Table`."""

import csv
import datetime
import io
import re
import zipfile
from dataclasses import replace
from typing import Any

from metocean_edu._errors import DataError
from metocean_edu.records.reading.layout import HEAD_LINES, find_layout
from metocean_edu.records.reading.source import optional
from metocean_edu.records.reading.table import Log, Options, Table, listed, quote
from metocean_edu.records.reading.text import read_text

_NO_VALUE = re.compile(rb"<f[ >][^<]*(?:</f>|/>)(?:<v ?/>|<v></v>)?</c>")
_FORMULAS = "It has formulas with no stored value. Open it in a spreadsheet, and save it again."


def read_workbook(content: bytes, options: Options, log: Log) -> Table:
    """Read the one sheet that holds a record, by way of text, so that the same rules apply."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            log.spend(sum(member.file_size for member in archive.infolist()) - len(content))
            if "xl/workbook.xml" not in archive.namelist():
                raise DataError("It is a zip archive, and not .xlsx. Unpack it, or save it as CSV.")
            cells = (archive.read(n) for n in archive.namelist() if n.startswith("xl/worksheets/"))
            formulas = any(_NO_VALUE.search(own.replace(b't="str"><f', b"")) for own in cells)
        openpyxl = optional("openpyxl", ".xlsx")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if options.sheet is not None and options.sheet not in sheets:
            raise DataError(f"It has no sheet {options.sheet!r}, only {listed(list(sheets))}.")
        options = replace(options, separator="\t")
        names = [options.sheet] if options.sheet else list(sheets)
        names = [name for name in names if _holds_record(sheets[name], options, log)] or names[:1]
        if len(names) > 1:
            raise DataError(f"The sheets {listed(names)} each hold a record. Choose with sheet=.")
        text = _as_text(sheets[names[0]], None, log)
    except DataError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise DataError(f"It is a damaged workbook: {quote(error)}.") from error
    if not formulas:
        return read_text(text.encode(), options, log)
    log.doubt(f"{_FORMULAS} Those cells were taken as missing.")
    try:
        return replace(read_text(text.encode(), options, log), if_empty=_FORMULAS)
    except DataError as error:
        raise DataError(f"{_FORMULAS} As it stands: {error}") from None


def _holds_record(sheet: Any, options: Options, log: Log) -> bool:
    try:
        find_layout(_as_text(sheet, HEAD_LINES, replace(log)).split("\n"), options)
    except DataError:
        return False
    return True


def _as_text(sheet: Any, last_row: int | None, log: Log) -> str:
    sheet.reset_dimensions()  # some writers state them wrongly
    rows = []
    for row in sheet.iter_rows(max_row=last_row, values_only=True):
        log.spend(len(row))
        rows.append([_cell_text(cell) for cell in row])
    width = max(map(len, rows), default=0)
    log.spend(width * len(rows))
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) if any(row) else [] for row in rows)
    return text.getvalue()


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):  # Excel keeps fractions of days: 02:59:59.999
        return (cell + datetime.timedelta(seconds=0.5)).isoformat(timespec="seconds")
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else " ".join(str(cell).split())
