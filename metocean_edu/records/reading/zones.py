"""Time zones: the one that a file states, and the conversion to UTC."""

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu.records.reading.headings import meaning
from metocean_edu.records.reading.table import Column, Log, first, quote

# Hours east of Greenwich. BST, CST and IST each name several zones, and are left out.
_ZONES = {"": 0, "Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2}
_ZONES |= {"EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_ZONES |= {"HST": -10, "JST": 9, "AWST": 8, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13}
TAKEN_AS_UTC = "Times with no zone were taken as UTC."
_OFFSET = re.compile(r"([A-Z]*)(?:([+-]?)(\d\d?)(?::?(\d\d)|(\.\d+))?H?)?")
_PLACE = r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/-]+"
_NOT_A_ZONE = r"(?i)\b(?:[ymdhst]+|mi|min|mmm|date|time|iso ?(?:8601)?|\w+ since .*|unix|epoch)\b"
_IN_A_TITLE = re.compile(
    rf"{_PLACE}|(?:UTC|GMT) ?[+−-] ?0?[1-9]|(?i:local (?:standard )?time|times? .{{0,9}}local)"
    r"|(?i:time ?zone\W+|times? (?:are|is|in)\b.{0,9}?)\b(?!UTC|GMT)[A-Z]{3,4}\b"
)


def offset_hours(zone: str) -> float:
    """Return the offset of a zone such as "CET", "+01:00" or "UTC-5", or NaN if it is unknown."""
    found = _OFFSET.fullmatch(zone.upper().replace(" ", "").replace("−", "-"))
    if not found or not found[3]:
        return _ZONES.get(found[1], np.nan) if found else np.nan
    hours = int(found[3]) + int(found[4] or 0) / 60 + float(found[5] or 0)
    return np.nan if hours > 14 else -hours if found[2] == "-" else hours


def stated_zone(columns: Iterable[Column], preamble: str) -> tuple[str, str]:
    """Return the zone in the time's headings or units, or else any words that hint at one."""
    for text in (text for c in columns for text in (meaning(c.heading).unit, c.unit)):
        if meaning(text).name not in ("", "stamp"):  # NDBC's units: yr, mo, dy
            continue
        if place := re.search(_PLACE, text):
            return place[0], ""
        rest = re.sub(_NOT_A_ZONE, " ", text).strip(" ()[]:/.,-_")
        if re.search(r"[^\W\d]|\+\d", rest):
            return ("", text) if np.isnan(offset_hours(rest)) else (rest, "")
        if re.fullmatch(r"[−-]\d\d:\d\d", text):
            return text, ""
    cells = [line.split(",") for line in preamble.split("\n") if line]
    for headings, row in pairwise(cells):  # as Open-Meteo states it
        offset = dict(zip(headings, row, strict=False)).get("utc_offset_seconds", "")
        if re.fullmatch(r"-?\d+", offset):
            return f"{int(offset) / 3600:+g}", ""
    return "", next(filter(_IN_A_TITLE.search, preamble.split("\n")), "")


def to_utc(
    times: pd.Series, zones: pd.Series | str, default: str, hint: str, log: Log
) -> pd.Series:
    """Convert each time from its own zone, or else from the default one."""
    if isinstance(zones, str):
        groups = [(zones, times)]
    else:
        groups = list(times.groupby(zones.to_numpy(object), sort=False))
    if not default and not all(zone for zone, _ in groups):
        if hint:
            log.doubt(hint)
        log.notes.append(TAKEN_AS_UTC)
    parts = [_from_zone(part, zone or default, default) for zone, part in groups]
    return pd.concat(parts).reindex(times.index) if parts[1:] else parts[0]


def _from_zone(times: pd.Series, zone: str, default: str) -> pd.Series:
    if np.isnan(offset_hours(zone)) and "/" not in zone:
        zone = default or zone
    if not np.isnan(hours := offset_hours(zone)):
        return (times - pd.Timedelta(hours=hours) if hours else times).dt.tz_localize("UTC")

    def as_utc(summer: bool) -> pd.Series:
        flags = np.full(len(times), summer)
        return times.dt.tz_localize(zone, ambiguous=flags, nonexistent="NaT").dt.tz_convert("UTC")

    try:
        summer, winter = as_utc(True), as_utc(False)
    except (KeyError, ValueError, OSError) as error:
        raise DataError(
            f"The time zone {quote(zone)} is unknown or ambiguous. Give timezone=, as in "
            "'Europe/Oslo' or '+01:00'."
        ) from error
    if summer.hasnans:
        raise DataError(
            f"The clocks of {zone} skipped a time in the file, {first(times[summer.isna()])}. "
            "If the logger kept no summer time, give its offset, as in timezone='+01:00'."
        )
    if len(times) < 2:
        return summer
    # An hour stands twice when the clocks go back. If it has one row, the step tells which.
    again = times.duplicated(keep="first" if times.iloc[0] <= times.iloc[-1] else "last")
    step = summer.diff().abs().median()
    off_step = (summer.diff().abs() != step) & ((winter - summer.shift()).abs() == step)
    return summer.mask(again | (off_step & ~times.duplicated(keep=False)), winter)
