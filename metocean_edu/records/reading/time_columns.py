"""Which columns hold the time, and what each gives: the date, the clock, the year and so on."""

import re
from collections.abc import Sequence

from metocean_edu._errors import DataError
from metocean_edu.records.reading.cells import DATE, as_text, mostly
from metocean_edu.records.reading.headings import meanings
from metocean_edu.records.reading.table import Column, Table, listed
from metocean_edu.records.reading.unit_words import key

Roles = dict[str, Column]  # "stamp", "clock", "half" (AM or PM), "zone", "day_of_year" or a part
PARTS = ("year", "month", "day", "hour", "minute", "second")
REMEDY = "Name the columns in columns={'time': [...]}, or pass {'time': None} if there is no time."
NO_DAY = r"^(?:1899-12-3[01]|1900-01-01|1904-01-01|1970-01-01)[T ]"  # how a clock is exported
MIDNIGHT = r"[T ]0?0:00(?::00)?$"  # how a date is
_CLOCK = (
    rf"(?i)(?:{NO_DAY})?\d\d?(?:[:.h]\d\d){{1,2}}(?:(?<=:\d\d)\.\d+)?(?: ?[a-z.]{{1,5}})?"
    r"(?:[+-][\d:]+)?|\d{1,6}|0[.,]\d+|\d\d? ?[ap]m"
)
_DATE_HEADING = re.compile("date|datum|dato|fecha|yymmdd")
_A_DATE = rf".*(?:{DATE.pattern}).*|\d{{6,}}"


def named_roles(columns: Sequence[Column]) -> Roles:
    """Interpret the user's list: a date and its clock, or the parts, by name or else in order."""
    names = [m.name for m in meanings([column.heading for column in columns])]
    if set(names) <= {*PARTS, "day_of_year"} and len(set(names)) == len(columns) > 1:
        return _complete(dict(zip(names, columns, strict=True)))
    if len(columns) > 2 and not mostly(columns[0].values, _A_DATE):
        return dict(zip(PARTS, columns, strict=False))
    order: Sequence[str] = ("stamp", "clock")
    if len(columns) > 2:
        last = columns[2].values
        words = ("clock", "half" if mostly(last, "(?i)[ap]m") else "zone", "zone")
        order = ("stamp", *(PARTS[3:] if mostly(last, r"[\d.,]+") else words))
    if len(columns) > len(order):
        raise DataError(f"A date cannot be followed by {len(columns) - 1} more columns. {REMEDY}")
    return dict(zip(order, columns, strict=False))


def find_roles(table: Table, taken: Sequence[Column]) -> Roles:
    """Find the time by the headings, or else by the cells. An undated table has no roles."""
    columns = table.columns
    found = zip(columns, meanings([column.heading for column in columns]), strict=True)
    names = ["" if column in taken else meant.name for column, meant in found]
    parts = _parts(columns, names)
    extra: Roles = {name: parts.pop(name) for name in ("half", "zone") if name in parts}
    headed = [c for name, c in zip(names, columns, strict=True) if name == "stamp"]
    headed = [c for c in headed if c.values.iloc[:1000].notna().any()] or headed
    others = [c for c in columns if c not in (*taken, *headed, *parts.values())]
    unheaded = [c for c in others if mostly(c.values, f".*(?:{DATE.pattern}).*")]
    clocks = [c for c in headed if _is_clock(c)] or [c for c in unheaded if _is_clock(c)]
    dates = [c for c in headed if c not in clocks] or [c for c in unheaded if not _is_clock(c)]
    clock = {"clock": clocks[0]} if clocks else {}
    if _has_date(parts) and ("hour" in parts or not set(dates) & set(headed)):
        return {**parts, **extra} if "hour" in parts else {**parts, **clock, **extra}
    if len(dates) > 1:
        timed = [c for c in dates if _has_clock(c)] or dates
        dates = [c for c in timed if re.search("UTC|GMT", c.heading.upper())] or timed
    if len(dates) > 1:
        raise DataError(f"Each of {listed([c.heading for c in dates])} may be the time. {REMEDY}")
    if not dates:
        if len(headed) == 1:
            return {"stamp": headed[0]}
        clear = {name: column for name, column in parts.items() if len(column.heading) > 1}
        return _complete(parts | clock) if clocks or len(clear) > 1 else {}
    if _has_clock(dates[0]):
        clock = {}
    elif not clock and "hour" in parts and len(parts["hour"].heading) > 1:
        clock = {name: parts[name] for name in PARTS[3:] if name in parts}
    return {"stamp": dates[0], **clock, **extra}


def _parts(columns: Sequence[Column], names: Sequence[str]) -> Roles:
    """Let a word beat a letter, since Y may be a position. "Min" counts only after the hour."""
    parts: Roles = {}
    for place, (name, column) in enumerate(zip(names, columns, strict=True)):
        if name not in (*PARTS, "day_of_year", "half", "zone"):
            continue
        stray = name in PARTS[4:] and names[place - 1] != PARTS[PARTS.index(name) - 1]
        if stray and len(key(column.heading)) < 4:
            continue
        if name not in parts or len(parts[name].heading) < min(len(column.heading), 2):
            parts[name] = column
    return parts


def _has_date(roles: Roles) -> bool:
    return "year" in roles and ("day_of_year" in roles or {"month", "day"} <= set(roles))


def _complete(roles: Roles) -> Roles:
    if not _has_date(roles):
        found = listed([column.heading for column in roles.values()])
        raise DataError(f"The columns {found} do not make up a date. {REMEDY}")
    return roles


def _is_clock(column: Column) -> bool:
    name = key(column.heading)
    return not (_DATE_HEADING.search(name) and "time" not in name) and mostly(column.values, _CLOCK)


def _has_clock(column: Column) -> bool:
    """Say if dates come with a time of day, other than the midnight that a spreadsheet adds."""
    cells = as_text(column.values.iloc[:200]).str.replace(MIDNIGHT, "", regex=True)
    return bool(cells.str.contains(r"\d:\d\d|\d{10}|\d{4}-\d\d-\d\d[-T ]\d|\d{4} \d\d\.\d").any())
