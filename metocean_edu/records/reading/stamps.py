"""Dates and times in text, in the usual spellings."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu.records.reading.table import Log, Options, quote, too_many

ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d(?::\d\d(?::\d\d(?:\.\d+)?)?)?)?(Z|\+00:00)?")
_NAMES = "jan feb mar,mär,mrt apr may,mai,maj,mei jun jul aug sep oct,okt nov dec,des,dez"
_MONTHS = {name: n for n, names in enumerate(_NAMES.split(), 1) for name in names.split(",")}
_PART = r"(?:\d{1,4}|[^\W\d_]{3,9})"
_STAMP = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
    rf"(?:(?P<packed>\d{{8}})|(?P<a>{_PART})(?:st|nd|rd|th)?(?P<mark>[-/. ]) ?"
    rf"(?P<b>{_PART})(?:st|nd|rd|th)?[-/., ]+(?P<c>\d{{4}}|\d\d?)(?!\d))"
    r"(?:(?:[-T_:., ]*| at )(?P<hour>\d\d|\d(?!\d))"
    r"(?:[:.h -]?(?P<minute>\d\d)(?:[:.-]?(?P<second>\d\d(?:[.,]\d+)?))?|h)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?)?"
    r" ?(?P<zone>(?:[a-z]{1,5})?(?: ?[+-]\d\d?(?::?\d\d)?)?)$",
    re.IGNORECASE,
)
_DATE_THEN_CLOCK = re.compile(r"\w+[-/.]\w+[-/.]\d+ +\d\d?:\d\d.*")
_MANY = 1000  # rows, from which it pays to read each date once
_ORDERS = {"day first": "cba", "month first": "cab", "year first": "abc"}


def full_year(year: pd.Series, log: Log) -> pd.Series:
    if (year < 100).any():
        log.notes.append("Years of two digits were taken to lie from 1940 to 2039.")
    return year.mask(year < 100, 1940 + (year - 40) % 100)


def from_parts(year: pd.Series, month: pd.Series, day: pd.Series) -> pd.Series:
    """Return dates, with NaT where there is no such day."""
    valid = year.between(1700, 2250) & month.between(1, 12) & day.between(1, 31)
    valid &= (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    parts = pd.DataFrame({"year": year, "month": month, "day": day}).where(valid, 0)
    return pd.to_datetime(parts, errors="coerce")


def clock(hour: pd.Series, minute: pd.Series | float, second: pd.Series | float) -> pd.Series:
    """Return times of day. 24:00 is the end of the day."""
    seconds = 3600 * hour + 60 * minute + second
    valid = (
        seconds.between(0, 86400) & (minute >= 0) & (minute < 60) & (second >= 0) & (second < 61)
    )
    return pd.to_timedelta((1000 * seconds.where(valid)).round(), unit="ms")


def read_iso(values: pd.Series) -> tuple[pd.Series, bool] | None:
    """Read times that are all ISO 8601 of one length, and say if they state UTC. This is fast."""
    found = ISO.fullmatch(str(values.iloc[0]))
    if not found or not ISO.fullmatch(str(values.iloc[-1])):
        return None
    cells = values.to_numpy(object)
    try:
        text = np.frombuffer("".join(cells).encode(), np.uint8).reshape(len(cells), len(found[0]))
        marks = [i for i, letter in enumerate(found[0]) if not letter.isdigit()]
        marks += range(len(found[0]) - len(found[1] or ""), len(found[0]))
        if not (text[:, marks] == text[0, marks]).all():
            return None
        length = len(found[0]) - len(found[1] or "")
        stamps = np.ascontiguousarray(text[:, :length]).view(f"S{length}").ravel()
        # By way of a list, since numpy's cast of a long array crashes Python on an impossible date.
        times = np.array(stamps.tolist(), "M8[us]")
    except (TypeError, ValueError):
        return None
    return pd.Series(times, values.index), bool(found[1])


def read_stamps(text: pd.Series, options: Options, log: Log) -> tuple[pd.Series, pd.Series | str]:
    """Return the times as the clock showed them, and each one's zone as written."""
    if len(text) > _MANY and _DATE_THEN_CLOCK.fullmatch(text.iloc[0]):
        own = Log()
        with suppress(DataError):
            if found := _by_distinct_parts(text, options, own):
                log.notes += own.notes
                return found
    return _one_by_one(text, options, log)


def _by_distinct_parts(
    text: pd.Series, options: Options, log: Log
) -> tuple[pd.Series, pd.Series | str] | None:
    """Read each date and each clock once. Return None unless all of them can be read so."""
    cells = np.array(text.tolist(), object)
    cuts = [cell.find(" ") for cell in cells]
    if min(cuts) < 0:
        return None
    days, _ = pd.factorize(np.array([c[:i] for c, i in zip(cells, cuts, strict=True)], object))
    hours, clocks = pd.factorize(
        np.array([c[i:] for c, i in zip(cells, cuts, strict=True)], object)
    )
    if not all(_DATE_THEN_CLOCK.fullmatch(f"1.1.2000{own}") for own in clocks):
        return None
    on_one_day, zones = _one_by_one("2000-01-01" + pd.Series(clocks, dtype=object), options, log)
    since_midnight = (on_one_day - pd.Timestamp(2000, 1, 1)).to_numpy()[hours]
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(days), prepend=-1))
    dates = _one_by_one(text.iloc[firsts], options, log)[0].to_numpy() - since_midnight[firsts]
    if np.isnat(times := dates[days] + since_midnight).any():
        return None
    own = zones.iloc[0] if zones.nunique() == 1 else zones.iloc[hours].set_axis(text.index)
    return pd.Series(times, text.index), own


def _one_by_one(text: pd.Series, options: Options, log: Log) -> tuple[pd.Series, pd.Series]:
    tidy = text.str.slice(0, 80).str.replace("[\\s\u00a0\u202f]+", " ", regex=True)
    cells = tidy.str.replace("−", "-").str.removeprefix("'").astype(object).str.extract(_STAMP)
    for name, (start, end) in {"a": (0, 4), "b": (4, 6), "c": (6, 8)}.items():
        cells[name] = cells[name].where(
            cells.packed.isna(),
            cells.packed.map(lambda p, i=start, j=end: p[i:j], na_action="ignore"),
        )
    hour, minute, second = (
        part_numbers(cells[name]).fillna(0) for name in ("hour", "minute", "second")
    )
    afternoon = cells.half.isin(["p", "P"])
    hour = hour.where(cells.half.isna(), (hour % 12 + 12 * afternoon).where(hour <= 12))
    dates = _dates(cells, text, options.dayfirst, log)
    times = dates + clock(hour, minute, second)
    _check_one_kind(cells, times, text)
    return times, cells.zone.where(cells.zone.notna(), "")


def _check_one_kind(cells: pd.DataFrame, times: pd.Series, text: pd.Series) -> None:
    """Refuse dates that a spreadsheet converted only where it could take the day for the month."""
    year_first, days = part_numbers(cells.a) >= 100, times.dt.day
    converted, left = days[year_first].dropna(), days[~year_first].dropna()
    split = len(converted) and len(left) and converted.max() <= 12 < left.min()
    if split and not times.dropna().is_monotonic_increasing:
        examples = " and ".join(quote(text[rows.index[0]]) for rows in (converted, left))
        raise DataError(
            f"The dates are of two kinds, as in {examples}. A spreadsheet has probably swapped the "
            "day and the month in the first kind. Go back to the original file."
        )


def part_numbers(parts: pd.Series) -> pd.Series:
    """Convert digits and the names of months."""
    table = {
        part: float(part.replace(",", "."))
        if re.fullmatch(r"\d+(?:[.,]\d+)?", part)
        else _MONTHS.get(part[:3].lower())
        for part in parts.dropna().unique()
    }
    return parts.map(table).astype(float)


def _dates(cells: pd.DataFrame, text: pd.Series, dayfirst: bool | None, log: Log) -> pd.Series:
    """Read the rows that show their own order, and find one order for all the rest."""
    part = {name: part_numbers(cells[name]) for name in "abc"}
    named = {name: cells[name].map(str.isalpha, na_action="ignore").eq(True) for name in "ab"}

    def read(order: str, rows: pd.Series, log: Log) -> pd.Series:
        year, month, day = (part[name][rows] for name in order)
        return from_parts(full_year(year, log), month, day)

    year_first = part["a"] >= 100
    settled = {"abc": year_first, "cab": named["a"], "cba": named["b"] & ~year_first}
    rest = part["c"].notna() & ~(year_first | named["a"] | named["b"])
    if rest.any():
        readings = {name: read(order, rest, Log()) for name, order in _ORDERS.items()}
        dotted = bool((cells.mark[rest] == ".").all())
        choice = _order(readings, text[rest], dayfirst, dotted)
        log.notes.append(f"Dates such as {quote(text[rest].iloc[0])} were read with the {choice}.")
        settled[_ORDERS[choice]] |= rest
    dates = [read(order, rows, log) for order, rows in settled.items() if rows.any()]
    return (pd.concat(dates) if dates else pd.Series(dtype="M8[us]")).reindex(cells.index)


def _order(
    readings: dict[str, pd.Series], text: pd.Series, dayfirst: bool | None, dotted: bool
) -> str:
    """Choose the order in which every date exists. Where two differ, the user must choose."""
    day, month = readings["day first"], readings["month first"]
    if dayfirst is not None:
        return "day first" if dayfirst else "month first"
    exists = pd.DataFrame(readings).notna()
    possible = [name for name in readings if exists[name].equals(exists.any(axis=1))]
    span = {name: readings[name].max() - readings[name].min() for name in possible}
    if not possible:
        only_day, only_month = text[day.notna() & month.isna()], text[month.notna() & day.isna()]
        examples = " and ".join(quote(rows.iloc[0]) for rows in (only_day, only_month) if len(rows))
        remedy = "Put each order in a file of its own, read each, and join them with pandas.concat."
        if not too_many(min(day.isna().sum(), month.isna().sum()), len(text)):
            best = day.count() >= month.count()
            remedy = f"Mend the file, or give dayfirst={best} to drop those that disagree."
        raise DataError(
            f"The dates are in more than one order, as in {examples}. A spreadsheet may have "
            f"converted some. {remedy}"
        )
    if "year first" in possible and len(possible) > 1 and exists.any(axis=None):
        other = min(span[name] for name in possible[:-1])
        if span["year first"] < other / 2:  # a wrong order turns days into years
            return "year first"
        if span["year first"] < other * 2 or not other:
            raise DataError(
                f"In dates such as {quote(text.iloc[0])} the year may come first or last. Give "
                "dayfirst=True or False if it is last, or else time_format='%y/%m/%d %H:%M'."
            )
        possible.pop()
    if (
        len(possible) == 1
        or day.equals(month)
        or (dotted and span[possible[0]] <= span[possible[1]])
    ):
        return possible[0]
    example = text[day != month].iloc[0]
    raise DataError(
        f"The day and the month cannot be told apart in dates such as {quote(example)}. "
        "Give dayfirst=True or dayfirst=False."
    )
