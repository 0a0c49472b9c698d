"""From a user's files to a record like the bundled ones."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from metocean_edu._containers import is_table, is_xarray
from metocean_edu._errors import DataError, warn
from metocean_edu._inputs import as_count, as_numbers, as_positive, one_of
from metocean_edu.records.reading import (
    flags,
    frames,
    merging,
    netcdf,
    places,
    source,
    time_columns,
    times,
    values,
    variables,
)
from metocean_edu.records.reading.headings import MAIN, VARIABLES, main_of
from metocean_edu.records.reading.table import FATES, Column, Log, NoRecord, Options, Table
from metocean_edu.records.reading.text import read_text
from metocean_edu.records.reading.workbook import read_workbook

_Codes = float | str | Sequence[float | str]
_NO_DATA = re.compile(r"(?i)readme|licen[cs]e|\.(?:pdf|json|xml|html?|png|md)$")  # in an archive
_UNLIKE = (
    " If the files need different arguments, read each alone and pass the list of tables. If each "
    "holds one variable, join them first, with pandas or xarray."
)
_TIME_UNIT = pd.to_datetime(["2000-01-01T00"], format="ISO8601").unit  # that of the bundled records


def read_record(
    path: source.Paths | Any,
    *,
    columns: Mapping[str, str | int | Sequence[str | int] | None] | None = None,
    units: Mapping[str, str] | None = None,
    missing: _Codes | Mapping[str, _Codes] = (),
    time_format: str | None = None,
    dayfirst: bool | None = None,
    timezone: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header_line: int | None = None,
    sheet: str | None = None,
    conflicts: str = "raise",
    max_megabytes: float = 250,
    at: tuple[float, float] | None = None,
    station: str | int | Sequence[str | int] | None = None,
    keep_flagged: bool = False,
    bad_flags: Mapping[str, _Codes] | None = None,
) -> pd.DataFrame:
    """Read a record of waves, wind or water level from text, ``.xlsx``, NetCDF or Parquet.

    An ordinary file needs only its path. An ambiguous one raises `DataError`, which names the
    argument that settles it. Values that are blanked and rows that are dropped give a warning.

    Parameters
    ----------
    path
        A file, a pattern such as ``"44007h*.txt.gz"``, or a list. Files may overlap, and may be
        compressed with gzip or zip. Or a table that is open already, of pandas, xarray or polars.
    columns
        The file's heading, or its place from 0, for any of ``hs``, ``tp``, ``tm``, ``tz``,
        ``direction``, ``wind_speed``, ``wind_direction``, ``water_level`` and ``time``. The time
        may be a list: date and clock, or year, month, day, hour and so on. None means that there
        is none.
    units
        The file's unit for a variable, such as ``{"hs": "ft", "wind_speed": "knots"}``. Directions
        take ``"degrees from"``, ``"degrees to"`` and the same for radians.
    missing
        Further values that mean missing: for every column, or by column as in ``{"hs": [0]}``.
    time_format
        Codes such as ``"%d/%m/%Y %H:%M"``, or ``"excel"``, ``"matlab"``, ``"unix"``, or the like of
        ``"hours since 1900-01-01"``.
    dayfirst
        Whether 01/02/2020 is in February.
    timezone
        The zone of times that state none, such as ``"Europe/Oslo"`` or ``"+01:00"``. UTC otherwise.
    separator, decimal, encoding
        For text. The separator ``" "`` stands for any run of blanks.
    header_line
        The line of the headings, counted from 1 as an editor does.
    sheet
        The name of a workbook's sheet.
    conflicts
        What to do with different values for one time: ``"raise"``, keep the ``"first"`` or the
        ``"last"`` row, or ``"drop"`` them all. With the first, a few conflicts that spare the wave
        height are only blanked.
    max_megabytes
        The limit on what is read from all the files together, after decompression.
    at
        The site, as (latitude, longitude) in degrees north and east. Of a grid, the nearest point
        that has values is read.
    station
        The name of one of several stations. A list of names joins them, as after a renaming.
    keep_flagged
        Whether to keep values that quality flags call bad. By default they are blanked.
    bad_flags
        For flags of a scheme that is not known, the bad codes, as in ``{"QC": [3, 4]}``.

    Returns
    -------
    pandas.DataFrame
        In order on a UTC index, or on row numbers if there is no time. The variables above come
        first, in metres, seconds, metres per second and degrees coming from. The file's other
        columns follow. ``attrs["reading"]`` holds the ``files``, the heading of each of our
        ``columns``, the count of ``rows`` by what became of them, and ``notes`` on assumptions.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "buoy.csv")
    ...     _ = path.write_text("Date;Hm0 (cm)\\n30.01.2020 21:00;152\\n31.01.2020 00:00;187,5\\n")
    ...     record = me.read_record(path)
    >>> record.hs.tolist(), str(record.index[0])
    ([1.52, 1.875], '2020-01-30 21:00:00+00:00')
    """
    codes = missing if isinstance(missing, Mapping) else {None: missing}
    options = Options(
        columns=_by_variable(columns, "columns", "time"),
        units=_by_variable(units, "units"),
        missing={name: _as_list(each) for name, each in codes.items()},
        time_format=time_format,
        dayfirst=dayfirst,
        timezone=None if timezone is None else str(timezone),
        separator=" " if separator == r"\s+" else separator,
        decimal=None if decimal is None else one_of(decimal, (".", ","), "decimal mark"),
        encoding=encoding,
        header_line=None if header_line is None else as_count(header_line, "header_line"),
        sheet=sheet,
        at=None if at is None else _position(at),
        station=[] if station is None else [str(name) for name in _as_list(station)],
        keep_flagged=keep_flagged,
        bad_flags={str(name): _as_list(each) for name, each in _as_dict(bad_flags).items()},
    )
    _check(options)
    one_of(conflicts, ("raise", "first", "last", "drop"), "way with conflicts")
    log = Log(most_bytes=1e6 * as_positive(max_megabytes, "max_megabytes"))
    parts = _read_all(path, options, log)
    record = merging.merge([(part.name, part.rows) for part in parts], conflicts, log)
    if not record[main := main_of(record)].count():
        raise DataError(f"{parts[0].name}: {_why_empty(main, record, parts[0], log)}")
    if main != "hs" and "hs" not in options.columns:
        log.notes.append("No column is known as a wave height. If one is, name it in columns=.")
    if log.flagged:
        log.doubt(flags.tell(log.flagged))
    headings: dict[str, str] = {}
    for part in sorted(parts, key=lambda own: main_of(own.rows) == main):
        headings = part.headings | headings
    log.rows["kept"] = len(record)
    fates = [*FATES, *(fate for fate in ("joined", "elsewhere") if log.rows[fate])]
    record.attrs["reading"] = {
        "files": [part.name for part in parts],
        "columns": {name: headings[name] for name in ("time", *VARIABLES) if name in headings},
        "rows": {"read": log.rows.total(), **{fate: log.rows[fate] for fate in fates}},
        "notes": list(dict.fromkeys(log.notes)),
    }
    for doubt in merging.one_of_each_kind({p.name: p.doubts for p in parts}) + log.doubts:
        warn(doubt)
    return record


class _Part(NamedTuple):
    """One file's rows as they come, with the headings of the columns that were recognised."""

    name: str
    rows: pd.DataFrame
    headings: dict[str, str]
    doubts: list[str]
    if_empty: str


def _read_all(path: Any, options: Options, log: Log) -> list[_Part]:
    """Read each file. One in an archive that is no record, or of another station, is left out."""
    parts, logs, refusals = [], [], []
    for name, file, in_archive in _sources(path):
        own = replace(log, notes=[], doubts=[])
        try:
            table = _open(file, options, own)
            parts.append(_Part(name, *_as_record(table, options, own), own.doubts, table.if_empty))
            logs.append(own)
        except DataError as error:
            unlike = parts and isinstance(error, NoRecord)
            refusals.append(DataError(f"{name}: {error}{_UNLIKE if unlike else ''}"))
            if not isinstance(error, places.OtherStation) and not (
                in_archive and isinstance(error, NoRecord)
            ):
                raise refusals[-1] from error.__cause__
            plain = isinstance(error, places.OtherStation) or _NO_DATA.search(name)
            (log.notes.append if plain else log.doubt)(f"Left out {name}: {error}")
        log.bytes_used = own.bytes_used
    if not parts:
        raise refusals[0] if refusals else DataError("The archive is empty.")
    places.compare(
        [(p.name, main_of(p.rows), own) for p, own in zip(parts, logs, strict=True)], log
    )
    for part, own in zip(parts, logs, strict=True):
        log.notes += [
            f"{part.name}: {n}" if parts[1:] and n in own.doubts else n for n in own.notes
        ]
    return parts


def _sources(path: Any) -> Iterator[tuple[str, Any, bool]]:
    """Yield each file or table with its name, and whether it is in an archive."""
    items = path if isinstance(path, list | tuple) and path else [path]
    for number, item in enumerate(items, 1):
        if is_table(item):
            yield f"table {number}" if items[1:] else "the table", item, False
            continue
        for file in source.find_files([item] if items is path else item):
            for name, member in source.members(file):
                yield name, member, member is not file


def _why_empty(main: str | None, record: pd.DataFrame, first: _Part, log: Log) -> str:
    what = {"hs": "wave height"}.get(main or "", str(main).replace("_", " "))
    if marks := [flag for name, flag, _, _ in log.flagged if name == main]:
        return f"The flag {marks[0]} marks every {what} bad. To read them, give keep_flagged=True."
    if any(record[name].count() for name in MAIN if name in record):
        return f"Every {what} is missing. To read the rest, give columns={{{main!r}: None}}."
    return f"Every {what} is missing. {first.if_empty}".strip()


def _as_list(values: Any) -> list[Any]:
    return list(np.ravel(np.array(values, object)))


def _as_dict(bad_flags: Mapping[str, _Codes] | None) -> Mapping[str, _Codes]:
    if not isinstance(bad_flags, Mapping | None):
        raise DataError("bad_flags must map a heading to its bad codes, as in {'QC': [3, 4]}.")
    return bad_flags or {}


def _position(at: Any) -> tuple[float, float]:
    degrees = as_numbers(at, "at")
    if degrees.shape != (2,) or not (np.abs(degrees) <= (90, 360)).all():
        raise DataError(f"at must be a latitude and then a longitude, in degrees, not {at!r}.")
    return float(degrees[0]), float(degrees[1])


def _by_variable(given: Mapping[str, Any] | None, argument: str, *more: str) -> dict[str, Any]:
    names = (*VARIABLES, *more)
    if given is not None and not (isinstance(given, Mapping) and set(given) <= set(names)):
        raise DataError(f"{argument} must be a dict whose keys are among {', '.join(names)}.")
    return dict(given or {})


def _check(options: Options) -> None:
    for name, wanted in options.columns.items():
        items = wanted if name == "time" and isinstance(wanted, list | tuple) else [wanted]
        if wanted is not None and not (
            0 < len(items) < 7 and all(type(i) in (str, int) for i in items)
        ):
            raise DataError(f"columns[{name!r}] must be a heading or a place, not {wanted!r}.")
    texts = [*options.units.values(), options.time_format, options.encoding, options.sheet]
    if not all(isinstance(text, str | None) for text in texts):
        raise DataError("Each unit, time_format, encoding and sheet must be text.")
    if not all(isinstance(c, Real | str) for codes in options.missing.values() for c in codes):
        raise DataError("missing must hold numbers or text, as in missing=[-1, 'ERR'].")
    if not isinstance(options.keep_flagged, bool):
        raise DataError(f"keep_flagged must be True or False, not {options.keep_flagged!r}.")
    if options.dayfirst not in (None, True, False):
        raise DataError(f"dayfirst must be True or False, not {options.dayfirst!r}.")
    separator = options.separator
    if separator is not None and not (
        isinstance(separator, str) and len(separator) == 1 and separator not in '"\r\n'
    ):
        raise DataError(f"separator must be one character, not {separator!r}.")


def _open(file: Any, options: Options, log: Log) -> Table:
    """Choose the format by the content, since names are often wrong."""
    if is_xarray(file):
        return netcdf.read_netcdf(file, options, log)
    if is_table(file):
        return frames.read_frame(file)
    content = source.read_bytes(file, log)
    if isinstance(content, Path) or content.startswith(source.NETCDF):
        return netcdf.read_netcdf(content, options, log)
    if content.startswith(source.ZIP):
        return read_workbook(content, options, log)
    if content.startswith(source.PARQUET):
        return frames.read_parquet(content, log)
    return read_text(source.as_utf8(content, options.encoding, log), options, log)


def _as_record(table: Table, options: Options, log: Log) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return one file's rows as they come, and the headings of the columns that were recognised."""
    table = variables.apply_conventions(table, log)
    ours, provided, roles = _find_columns(table, options, log)
    main, clock = ours[main_of(ours) or ""], list(roles.values())
    if (kept := places.rows_of_one_place(table, main, clock, options, log)) is not None:
        log.rows["elsewhere"] += len(main.values) - len(kept)
        table = replace(table, columns=[replace(c, values=c.values[kept]) for c in table.columns])
        ours, provided, roles = _find_columns(table, options, Log())
    bad = flags.bad_values(ours, list(roles.values()), table, options, log)
    headings = {name: column.heading for name, column in ours.items()}
    taken = [own for name, own in ours.items() if name not in provided or own.heading == name]
    others = _other_columns(table, [*taken, *roles.values()], ours)
    lines = ours[main_of(ours) or ""].values.index
    if roles:
        headings["time"] = ", ".join(column.heading for column in roles.values())
        instants = times.read_times(roles, table, options, log)
        index = pd.DatetimeIndex(instants, name="time").as_unit(_TIME_UNIT)
        if len(instants) < len(lines):  # a footer's words are not values
            rows = instants.index
            cut = {c: replace(c, values=c.values[rows]) for c in (*ours.values(), *others.values())}
            ours, others = ({n: cut[c] for n, c in group.items()} for group in (ours, others))
            bad = {name: {h: own[rows] for h, own in marks.items()} for name, marks in bad.items()}
    else:
        index = pd.RangeIndex(len(lines))
        log.notes.append("It has no times, so the rows are taken as successive.")
        if kept is None and lines[-1] - lines[0] >= len(lines):
            log.doubt("Lines with no data were left out. If they stand for gaps, write NaN there.")
    flagged = len(log.flagged)
    data = values.read_columns(ours, others, bad, table, options, log)
    if "hs" in data and not data["hs"].count() and len(log.flagged) == flagged:
        log.doubt("Every wave height is missing.")
    headings = {name: own for name, own in headings.items() if name in (*data, "time")}
    return pd.DataFrame(data, copy=False).set_axis(index), headings


def _find_columns(
    table: Table, options: Options, log: Log
) -> tuple[dict[str, Column], set[str], time_columns.Roles]:
    wanted = options.columns.get("time")
    items = [] if wanted is None else [wanted] if isinstance(wanted, str | int) else wanted
    named = variables.named_columns(table, items)
    ours, provided = variables.choose_variables(table, named, options, log)
    if "time" in options.columns:
        return ours, provided, time_columns.named_roles(named)
    return ours, provided, time_columns.find_roles(table, list(ours.values()))


def _other_columns(
    table: Table, used: Sequence[Column], ours: Mapping[str, Column]
) -> dict[str, Column]:
    others: dict[str, Column] = {}
    for place, column in enumerate(table.columns):
        if column not in used and (column.heading or column.values.notna().any()):
            name = column.heading or f"column {place}"
            while name in others or name in ("time", *VARIABLES[:-1], *ours):
                name += "_other"
            others[name] = column
    return others
