"""One place out of several: a station by its name, or the nearest cell of a grid."""

import re
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu._inputs import Array, plural
from metocean_edu.records.reading.cells import as_text, to_numbers
from metocean_edu.records.reading.headings import bare
from metocean_edu.records.reading.table import Column, Log, Options, Table, listed, quote

STATION = re.compile(
    "(?:stations?|stn|site|location|buoy|(?:wmo)?platform|metastation)(?:id|name|code|number|no)?"
    "|(?:spotter|wmo)(?:id|name|code)|meetpuntidentificatie"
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
    is_grid: bool,
    options: Options,
    log: Log,
) -> int:
    """Return the nearest point that has values, and say which it is. Without `at`, refuse."""
    latitude, longitude = points.T
    east = longitude % 360  # across the date line, this is the narrower range
    east = east if np.ptp(east) < np.ptp(longitude) - 180 else longitude
    extent = (
        f"latitude {np.nanmin(latitude):g} to {np.nanmax(latitude):g} and longitude "
        f"{np.nanmin(east):g} to {np.nanmax(east):g}"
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
    reach, far = max(spacing * is_grid, _NEAR_KILOMETRES), distance[chosen]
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
    names = list(labels[0][labels[0] != ""].unique()) or [""]
    if not options.station:
        raise DataError(
            f"{quote(heading)} has {plural(len(names), 'station')}: {listed(names)}. Choose one, "
            f"as in station={names[0]!r}."
        )
    rows = pd.Series(False, labels[0].index)
    for name in options.station:  # a code that was read as a number has lost its zeros
        found = (
            own.str.casefold().str.lstrip("0") == name.casefold().lstrip("0") for own in labels
        )
        rows |= next((own for own in found if own.any()), False)
    if not rows.any():
        raise OtherStation(f"It has no station {listed(options.station)}, only {listed(names)}.")
    log.notes.append(f"The station is {listed(options.station)}.")
    return rows


def rows_of_one_place(
    table: Table, main: Column, times: Sequence[Column], options: Options, log: Log
) -> pd.Index | None:
    """Return the lines of one station or point, or None if those are all the lines.

    The log keeps the station and the position, to compare with those of other files.
    """
    present = main.values.notna() & (times[0].values.notna() if times else True)
    stations, north, east = (
        [own for own in table.where or table.columns if part.fullmatch(bare(own.heading))]
        for part in (STATION, LATITUDE, LONGITUDE)
    )
    names = {
        own: set(as_text(own.values[present].dropna().drop_duplicates())) - {""} for own in stations
    }
    stations.sort(key=lambda own: len(names[own]) < 2)
    several = bool(stations) and len(names[stations[0]]) > 1
    if not table.one_place:
        if options.station and not stations:
            raise DataError("It has no names of stations, so leave out station=.")
        if options.station or (several and options.at is None):
            labels = [as_text(own.values) for own in stations]
            rows = named(labels, stations[0].heading, options, log)
            return rows.index[rows]
        if stations and not several:
            log.stations.update(names[stations[0]])
    at = None if table.one_place else options.at
    points = pd.DataFrame(
        {
            k: to_numbers(own[0].values, table.decimal)[0]
            for k, own in enumerate((north, east))
            if own
        }
    )
    if not (north and east and (points := points.where(points.abs() <= 360)).count().all()):
        if at is not None:
            raise DataError("It has no latitude and longitude, so leave out at=.")
        return None
    number = points.groupby([0, 1], sort=False, dropna=False).ngroup().to_numpy()
    spots = points.to_numpy()[np.unique(number, return_index=True)[1]]
    clock = pd.DataFrame({place: own.values for place, own in enumerate(times)})
    # A buoy swings round its mooring, but only a grid has several positions for one time.
    repeated = len(spots) > 1 and clock.assign(at=number).duplicated().sum()
    grid = len(spots) > 1 and clock.duplicated().sum() - repeated > len(clock) / 4
    counts = np.bincount(number, present)
    if grid or at is not None:
        chosen = nearest(
            spots,
            lambda order: next(iter(order[counts[order] > 0]), None),
            grid and not several,
            options,
            log,
        )
    else:
        chosen = int(np.where(np.isnan(spots).any(axis=1), -1, counts).argmax())
    log.position = tuple(spots[chosen])
    if several:
        return points.index[stations[0].values == stations[0].values[number == chosen].iloc[0]]
    if grid:
        return points.index[number == chosen]
    apart = kilometres(spots[:, 0], spots[:, 1], spots[chosen])[number]
    if (far := apart > _NEAR_KILOMETRES).sum() <= max(3, len(far) / 100):  # a few bad fixes
        return None
    if at is None:
        log.doubt(
            f"Its rows are from places up to {apart[far].max():,.0f} km apart, and were all read. "
            "To keep those of one site, give at=(latitude, longitude)."
        )
        return None
    log.notes.append(f"Left out {plural(far.sum(), 'row')} over {_NEAR_KILOMETRES} km from there.")
    return points.index[~far]


def compare(files: Sequence[tuple[str, str | None, Log]], log: Log) -> None:
    """Refuse files of several stations, and doubt distant ones. Each has its main variable."""
    if len(names := sorted(log.stations)) > 1:
        raise DataError(
            f"The files are of several stations: {listed(names)}. Choose one, as in "
            f"station={names[0]!r}. To join them, name them all."
        )
    placed = [(name, main, own.position) for name, main, own in files if own.position]
    firsts = {main: (name, position) for name, main, position in reversed(placed)}
    for (name, main, here), (kind, (other, there)) in product(placed, firsts.items()):
        apart = kilometres(np.array(here[0]), np.array(here[1]), there)
        if apart > _NEAR_KILOMETRES * (1 if main == kind else 4):  # wind has a grid of its own
            log.doubt(f"{name} and {other} were joined, but are from places {apart:,.0f} km apart.")
            return
