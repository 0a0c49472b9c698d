"""One place out of several: a station by its name, or the nearest cell of a grid."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu._inputs import Array, plural
from metocean_edu.records.reading.cells import as_text, to_numbers
from metocean_edu.records.reading.headings import bare
from metocean_edu.records.reading.table import Column, Log, Options, Table, listed, quote

STATION = re.compile(
    "(?:station|stn|site|buoy|platform|metastation)(?:id|name|code|number)?|meetpuntidentificatie"
)
LATITUDE, LONGITUDE = re.compile("(?:nav)?lat(?:itude)?"), re.compile("(?:nav)?lon(?:g|gitude)?")
CHOSEN = ("The point is", "The station is")  # how the notes of a choice begin
_EARTH_KILOMETRES = 6371
_NEAR_KILOMETRES = 25  # whatever the grid's spacing


class OtherStation(DataError):
    """A file lacks the station that was asked for, which another file may have."""


def kilometres(latitude: Array, longitude: Array, at: Sequence[float]) -> Array:
    """Return great-circle distances, by the haversine formula. Any range of longitude will do."""
    north, east = np.radians(latitude - at[0]), np.radians(longitude - at[1])
    parallels = np.cos(np.radians(latitude)) * np.cos(np.radians(at[0]))
    haversine = np.sin(north / 2) ** 2 + parallels * np.sin(east / 2) ** 2
    return 2 * _EARTH_KILOMETRES * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def nearest(
    points: Array,
    first_with_sea: Callable[[np.ndarray], int | None],
    options: Options,
    log: Log,
) -> int:
    """Return the nearest point that has values, and say which it is. Without `at`, refuse."""
    latitude, longitude = points.T
    extent = (
        f"latitude {np.nanmin(latitude):g} to {np.nanmax(latitude):g} and longitude "
        f"{np.nanmin(longitude):g} to {np.nanmax(longitude):g}"
    )
    if options.at is None:
        raise DataError(
            f"It has several points ({latitude.size:,}), over {extent}. Give your site, as "
            "at=(latitude, longitude)."
        )
    distance = kilometres(latitude, longitude, options.at)
    order = np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()]
    if (chosen := first_with_sea(order)) is None:
        raise DataError(f"No point near at={options.at} has any values. Is it far inland?")
    place = float(latitude[chosen]), float(longitude[chosen])
    apart = kilometres(latitude, longitude, place)
    spacing = np.sort(apart[apart > 0])[:3].max(initial=0)
    reach, far = max(spacing, _NEAR_KILOMETRES), distance[chosen]
    if distance[order[0]] > max(3 * spacing, 8 * _NEAR_KILOMETRES):
        raise DataError(
            f"at={options.at} is {distance[order[0]]:,.0f} km from its nearest point: it covers "
            f"{extent}. The latitude comes first, and south and west are negative."
        )
    said = (
        f"The point is latitude {place[0]:g}, longitude {place[1]:g}, {far:.1f} km from the site."
    )
    if far > distance[order[0]] + 1e-6:
        log.doubt(f"{said} Nearer ones have no values, as on land. To accept it, give it as at=.")
    elif far > reach:
        log.doubt(f"{said} That is outside what it covers. To accept it, give it as at=.")
    else:
        log.notes.append(said)
    return int(chosen)


def named(labels: Sequence[pd.Series], heading: str, options: Options, log: Log) -> pd.Series:
    """Say which rows are of the station asked for, by any of its `labels`. Without one, refuse."""
    names = list(dict.fromkeys(labels[0][labels[0] != ""]))
    if not options.station:
        raise DataError(
            f"{quote(heading)} has {plural(len(names), 'station')}: {listed(names)}. Choose one, "
            f"as in station={names[0]!r}."
        )
    wanted = [name.casefold() for name in options.station]
    rows = pd.concat([own.str.casefold().isin(wanted) for own in labels], axis=1).any(axis=1)
    if not rows.any():
        raise OtherStation(f"It has no station {listed(options.station)}, only {listed(names)}.")
    log.notes.append(f"The station is {listed(options.station)}.")
    return rows


def rows_of_one_place(
    table: Table, main: Column, times: Sequence[Column], options: Options, log: Log
) -> pd.Index | None:
    """Return the lines of one station or point, or None if those are all the lines."""
    if table.one_place:
        return None
    present = main.values.notna() & (times[0].values.notna() if times else True)

    def count(labels: Column) -> int:
        return as_text(labels.values[present].dropna().drop_duplicates()).nunique()

    stations = [own for own in table.columns if STATION.fullmatch(bare(own.heading))]
    stations.sort(key=lambda own: count(own) < 2)
    several = bool(stations) and count(stations[0]) > 1
    if options.station and not stations:
        raise DataError("It has no column of stations, so leave out station=.")
    if options.station or (several and options.at is None):
        rows = named([as_text(own.values) for own in stations], stations[0].heading, options, log)
        return rows.index[rows]
    if stations and not several:
        log.stations.update(as_text(stations[0].values[present].dropna()[:1]))
    north, east = (
        next((own for own in table.columns if axis.fullmatch(bare(own.heading))), None)
        for axis in (LATITUDE, LONGITUDE)
    )
    if north is None or east is None:
        if options.at is not None:
            raise DataError("It has no latitude and longitude, so leave out at=.")
        return None
    points = pd.concat([to_numbers(own.values, table.decimal)[0] for own in (north, east)], axis=1)
    number, distinct = pd.MultiIndex.from_frame(points).factorize()
    clock = pd.DataFrame({place: own.values for place, own in enumerate(times)})
    # A buoy swings round its mooring, but only a grid has several positions for one time.
    repeated = len(distinct) > 1 and clock.assign(at=number).duplicated().sum()
    grid = several or (len(distinct) > 1 and clock.duplicated().sum() - repeated > len(clock) / 4)
    if not grid and options.at is None:
        return None
    with_sea = np.bincount(number, present) > 0
    chosen = nearest(
        np.array(distinct.tolist()),
        lambda order: next(iter(order[with_sea[order]]), None),
        options,
        log,
    )
    if several:
        return points.index[stations[0].values == stations[0].values[number == chosen].iloc[0]]
    return points.index[number == chosen] if grid else None
