"""From the columns of the time to instants on UTC."""

import re
from collections.abc import Sequence

import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu.records.reading import stamps, zones
from metocean_edu.records.reading.cells import as_text, mostly, to_numbers
from metocean_edu.records.reading.table import Column, Log, Options, Table, first, quote
from metocean_edu.records.reading.time_columns import MIDNIGHT, NO_DAY, PARTS, REMEDY, Roles

_COUNTS = {
    "excel": "days since 1899-12-30",
    "matlab": "days since 1970-01-01",  # after taking off that day's number
    "unix": "seconds since 1970-01-01",
}
_MATLAB_1970 = 719529
_SINCE = re.compile(r"(?i)\b(day|hour|minute|second|millisecond)s? since (\d[^)\]]*)")
_MONTH_AND_DAY = r"(?:0[1-9]|1[012])(?:0[1-9]|[12]\d|3[01])"


def read_times(roles: Roles, table: Table, options: Options, log: Log) -> pd.Series:
    """Return the rows' times in UTC, without those of the rows that have none."""
    own: pd.Series | str = ""  # the zones that the rows state
    if "stamp" in roles:
        times, own = _from_stamp(roles, table, options, log)
    else:
        times = _from_date_parts(roles, table, log)
        if "clock" in roles:
            day = Column("", times.dt.strftime("%Y-%m-%d").fillna(""))
            times, own = _from_stamp({**roles, "stamp": day}, table, options, log)
    if "hour" in roles:
        times = times + _time_of_day(roles, table)
    if "half" in roles:
        shift = as_text(roles["half"].values).str.upper().map({"AM": 0, "PM": 12}).astype(float)
        times = times + pd.to_timedelta(shift - 12 * (times.dt.hour >= 12), unit="h")
    if "zone" in roles:
        own = as_text(roles["zone"].values)
    valid = times.between(pd.Timestamp("1700"), pd.Timestamp("2250"))
    if not valid.all():
        cause = f"with no time, {first(_joined([c.values[~valid][:1] for c in roles.values()]))}"
        remedy = f"Give time_format=, such as '%d/%m/%Y %H:%M'. {REMEDY}"
        log.lose("no_time", int((~valid).sum()), len(times), cause, remedy)
        times, own = times[valid], own if isinstance(own, str) else own[valid]
    stated, hint = zones.stated_zone(roles.values(), table.preamble)
    if hint:
        hint = f"It says {quote(hint)}, but its times were taken as UTC. Give timezone=."
    for provider in (own for own in table.providers if own.zone):
        hint = (
            f"Its times were taken as UTC, but files of {provider.name} are usually in local "
            f"time. If so, give timezone={provider.zone!r}."
        )
    return zones.to_utc(times, own, options.timezone or stated, hint, log)


def _joined(columns: Sequence[pd.Series]) -> pd.Series:
    text = as_text(columns[0])
    for column in columns[1:]:
        text = text + " " + as_text(column)
    return text


def _from_stamp(
    roles: Roles, table: Table, options: Options, log: Log
) -> tuple[pd.Series, pd.Series | str]:
    """Read a stamp, or a date and its clock. Return the times, and their zones as written."""
    column, clock, form = roles["stamp"], roles.get("clock"), options.time_format
    if column.values.dtype.kind == "M" and not clock:
        return column.values.dt.tz_localize(None), "UTC" if column.values.dt.tz else ""
    if not form and not clock and (iso := stamps.read_iso(column.values)):
        return iso[0], "UTC" * iso[1]
    if form and form not in _COUNTS and not _SINCE.search(form):
        return _by_format(_joined([c.values for c in (column, clock) if c]), form)
    own: pd.Series | str = ""
    if count := _way_of_counting(column, form, table, log):
        times = _from_count(column, count, table)
    else:
        text = as_text(column.values)
        if clock and not mostly(clock.values, r"\d+|0[.,]\d{3,}|\d+[.,]\d"):
            shown = as_text(clock.values).str.replace(NO_DAY, "", regex=True).replace("", "?")
            text, clock = text.str.replace(MIDNIGHT, "", regex=True) + " " + shown, None
        times, own = stamps.read_stamps(text, options, log)
    return times + _time_of_day({"hour": clock}, table) if clock else times, own


def _by_format(text: pd.Series, form: str) -> tuple[pd.Series, str]:
    try:
        times = pd.to_datetime(text, format=form, errors="coerce", utc=True).dt.tz_localize(None)
    except (ValueError, re.error) as error:
        raise DataError(f"time_format={form!r} cannot be used: {error}") from error
    if "%y" in form:
        times = times.mask(times.dt.year >= 2040, times - pd.DateOffset(years=100))
    return times, "UTC" if "%z" in form.lower() else ""


def _way_of_counting(column: Column, form: str | None, table: Table, log: Log) -> str | None:
    """Return "days since ..." or the like if the time is a count, and None if it spells a date."""
    about = f"{column.heading} {column.unit}"
    if form or _SINCE.search(about):
        return form or about
    spelt = rf"(?:1[89]|2[01])\d\d{_MONTH_AND_DAY}(?:\.?(?:\d\d){{1,3}})?"
    if mostly(column.values, spelt) or not mostly(
        column.values, r"-?\d+(?:[.,]\d*)?(?:[eE]\+?\d+)?"
    ):
        return None
    numbers = to_numbers(column.values, table.decimal)[0].dropna()
    unit, scale = ("seconds", 1) if numbers.abs().max() < 1e10 else ("milliseconds", 1e3)
    rival = as_text(column.values[:200]).str.fullmatch(rf"\d\d{_MONTH_AND_DAY}[012]\d[0-5]\d").all()
    likely = (numbers / scale).between(3e8, 4e9).all() and not rival
    if not likely and not re.search("(?i)unix|epoch", about):
        raise DataError(
            f"The time in {quote(column.heading)} is a number, {first(column.values)}. Give "
            "time_format='excel', 'matlab', 'unix', or the like of 'hours since 1900-01-01' or "
            "'%y%m%d%H%M'. Or pass columns={'time': None} to read the rows as undated."
        )
    log.notes.append(f"The time was read as {unit} since 1970.")
    return f"{unit} since 1970-01-01"


def _from_count(column: Column, count: str, table: Table) -> pd.Series:
    found = _SINCE.search(_COUNTS.get(count, count))
    assert found
    try:
        origin = pd.to_datetime(found[2], utc=True).tz_localize(None).as_unit("ns")
    except ValueError as error:
        raise DataError(f"The time's origin {quote(found[2])} is no date after 1700.") from error
    numbers = to_numbers(column.values, table.decimal)[0] - _MATLAB_1970 * (count == "matlab")
    seconds = (
        origin.timestamp() + numbers * pd.Timedelta(1, found[1].lower()).total_seconds()
    ).round()
    return pd.to_datetime(seconds.where(seconds.abs() < 9e9), unit="s")


def _from_date_parts(roles: Roles, table: Table, log: Log) -> pd.Series:
    def part(name: str) -> pd.Series:
        numbers, words = to_numbers(roles[name].values, table.decimal)
        return numbers.fillna(stamps.part_numbers(as_text(words))) if len(words) else numbers

    year = stamps.full_year(part("year"), log)
    if "month" in roles and "day" in roles:
        return stamps.from_parts(year, part("month"), part("day"))
    day, one = part("day_of_year"), pd.Series(1, year.index)
    days = pd.to_timedelta((day - 1).where(day.between(1, 367)), unit="D").dt.round("s")
    return stamps.from_parts(year, one, one) + days


def _time_of_day(roles: Roles, table: Table) -> pd.Series:
    """Read hours, with their minutes in other columns, or as in 03:30, 0330 or 3.5."""
    hour, words = to_numbers(roles["hour"].values, table.decimal)
    if len(words):
        shown = as_text(words).astype(object).str.extract(r"^(\d\d?):(\d\d)(?::(\d\d))?$")
        hours, minutes, seconds = (shown[place].astype(float) for place in range(3))
        hour = hour.fillna(stamps.clock(hours, minutes, seconds.fillna(0)) / pd.Timedelta(hours=1))
    minute, second = (
        to_numbers(roles[p].values, table.decimal)[0] if p in roles else 0 for p in PARTS[4:]
    )
    if "minute" not in roles and (hour > 24).mean() > 0.2:
        packed = hour * (1 if (hour > 2400).mean() > 0.2 else 100)
        hour, minute, second = packed // 10000, packed // 100 % 100, packed % 100
    elif 0 < hour.max() < 1:  # a spreadsheet's fraction of a day
        hour = (hour * 86400).round() / 3600
    return stamps.clock(hour, minute, second)
