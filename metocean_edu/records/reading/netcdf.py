"""A NetCDF file or an xarray Dataset as a `Table`. Only the chosen point's values are loaded."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu.records.reading import places
from metocean_edu.records.reading.cells import as_text, widened
from metocean_edu.records.reading.headings import MAIN, bare, meaning
from metocean_edu.records.reading.source import optional
from metocean_edu.records.reading.table import Column, Log, Options, Table, quote

_LAYERS = ("expver", "depth")  # dimensions along which one point's values are spread
_PROBED_POINTS, _PROBED_TIMES = 2500, 24  # in the search for sea, if the nearest point has none
_PLACE = {"station": places.STATION, "latitude": places.LATITUDE, "longitude": places.LONGITUDE}
_ROLES = {"timeseries_id": "station", "degrees_north": "latitude", "degrees_east": "longitude"}


def read_netcdf(source: Any, options: Options, log: Log) -> Table:
    """Read a file, its content, or a user's Dataset or DataArray."""
    xarray = optional("xarray", "NetCDF")
    try:
        if not isinstance(source, Path | bytes):
            is_set = hasattr(source, "data_vars")
            dataset = source if is_set else source.to_dataset(name=source.name or "value")
            return _read_dataset(_decoded(dataset, xarray), options, log)
        netcdf, on_disk = optional("netCDF4", "NetCDF"), isinstance(source, Path)
        opened = netcdf.Dataset(source) if on_disk else netcdf.Dataset("record", memory=source)
        with xarray.backends.NetCDF4DataStore(opened) as store:
            log.spend(sum(8 * v.size for n, v in opened.variables.items() if n in v.dimensions))
            dataset = xarray.open_dataset(store, decode_cf=False)
            return _read_dataset(_decoded(dataset, xarray), options, log)
    except DataError:
        raise
    except (OSError, RuntimeError, ValueError, OverflowError, IndexError) as error:
        raise DataError(f"It is a damaged or unusual NetCDF file: {quote(error)}.") from error


def _decoded(dataset: Any, xarray: Any) -> Any:
    """Undo CF's packing. WAVEWATCH III numbers a name's letters, which would keep them apart."""
    variables = dataset.variables.items()
    letters = {own.dims[-1] for _, own in variables if own.dtype == "S1" and own.dims}
    letters -= {d for name, own in variables if own.dtype != "S1" for d in own.dims if d != name}
    return xarray.decode_cf(dataset.drop_vars(letters, errors="ignore"), decode_timedelta=False)


def _read_dataset(dataset: Any, options: Options, log: Log) -> Table:
    """Read the variables that have one value for each time, at one point."""
    main = _main_variables(dataset, options)
    clock = _clock(dataset, main)
    time, lines = clock.dims[0], pd.RangeIndex(1, clock.size + 1)
    timed = {
        name: own
        for name, own in dataset.data_vars.items()
        if time in own.dims and own.dtype.kind in "iufm"
    }
    main = [own for own in main if own.name in timed]
    # A grid of unknown variables is cut down too, so that a refusal can list them.
    guides = main or list(timed.values()) * all(_wide(own, time) for own in timed.values())
    point = _point(dataset, guides[0], time, options, log) if guides else {}
    dataset = dataset.isel(point)
    columns = [Column("time", pd.Series(clock.values, lines).dt.round("s"), "UTC")]  # as CF has it
    cells = {}
    for name in timed:
        if not _wide(variable := dataset[name], time):
            log.spend(8 * variable.size)
            cells[name] = variable.transpose(time, ...).values.reshape(clock.size, -1)
    layers = _layers(dataset, cells, log)
    for name in timed:
        variable, is_main = dataset[name], any(name == own.name for own in main)
        if name not in layers:
            refusal = _no_single_point(variable, _wide(variable, time, ()))
            if is_main:
                raise refusal
            if _holds(name, variable) in MAIN:
                log.notes.append(f"A variable was left out. {refusal}")
            continue
        values, unit = cells[name][lines - 1, layers[name]], str(variable.attrs.get("units", ""))
        if values.dtype.kind == "m":  # xarray may take a period for a duration
            values, unit = values / np.timedelta64(1, "s"), "s"
        series = pd.Series(_decimal(values, variable.encoding), lines)
        columns.append(Column(str(name), series, unit, _about(variable), **_flags(variable)))
        if is_main:
            _check_range(series, variable, log)
    where = _place_columns(dataset, time, lines)
    return Table(columns, where=where, one_place=bool(point), if_empty="Is the point on land?")


def _layers(dataset: Any, cells: Mapping[str, np.ndarray], log: Log) -> dict[str, np.ndarray]:
    """Return the layer that holds each time's value. A flag is read where its variable is."""
    layers = {}
    for name, values in cells.items():
        present = ~np.isnan(values)
        if values.shape[1] == 1 or present.sum(axis=1).max(initial=0) <= 1:
            layers[name] = present.argmax(axis=1)
        elif "wind" in _holds(name, dataset[name]):
            used = np.flatnonzero(present.any(axis=0))
            layers[name] = np.full(len(values), used[0])
            log.notes.append(f"{quote(name)} has {used.size} sensors, and the first was taken.")
    for name in list(layers):
        for flag in (*_flags(dataset[name])["checked_by"], f"{name}_QC"):
            if flag in cells and cells[flag].shape == cells[name].shape:
                layers[flag] = layers[name]
    return layers


def _main_variables(dataset: Any, options: Options) -> list[Any]:
    """Return the wave heights, or else the winds, or else the water levels."""
    for wanted in MAIN:
        found = [
            variable
            for name, variable in dataset.data_vars.items()
            if name
            == options.columns.get(wanted, name if _holds(name, variable) == wanted else None)
        ]
        if found:
            return found
    return []


def _holds(name: object, variable: Any) -> str:
    return meaning(str(name)).name or meaning(_about(variable)).name


def _about(variable: Any) -> str:
    standard = str(variable.attrs.get("standard_name", "")).replace("unknown", "")
    return standard or str(variable.attrs.get("long_name", ""))


def _clock(dataset: Any, main: list[Any]) -> Any:
    """Return the time axis of the main variable."""
    clocks = {
        name: own
        for name, own in dataset.variables.items()
        if own.ndim == 1 and (own.dtype.kind == "M" or "since" in str(own.encoding.get("units")))
    }
    if not clocks:
        raise DataError("It has no time axis with units such as 'hours since 1900-01-01'.")
    axes = {dimension for variable in main for dimension in variable.dims}

    def merit(name: str) -> tuple[bool, int, bool, bool]:
        clock = clocks[name]
        return clock.dims[0] in axes, clock.size, name == "valid_time", name in dataset.dims

    clock = clocks[max(clocks, key=merit)]
    if clock.dtype.kind != "M":
        calendar = quote(clock.encoding.get("calendar"))
        raise DataError(f"Its calendar is {calendar}. Convert it with xarray's convert_calendar.")
    return clock


def _wide(variable: Any, time: str, layers: Sequence[str] = _LAYERS) -> dict[str, int]:
    """Return the dimensions along which a variable has several points."""
    sizes = variable.sizes.items()
    return {d: n for d, n in sizes if n > 1 and d != time and str(d).lower() not in layers}


def _about_place(dataset: Any, part: str) -> list[tuple[str, Any]]:
    """Return the variables that give the station, the latitude or the longitude. Names lead."""
    found = []
    for name, own in dataset.variables.items():
        about = [bare(str(text)) for text in (name, own.attrs.get("standard_name", ""))]
        about += [_ROLES.get(str(own.attrs.get(key)), "") for key in ("cf_role", "units")]
        if any(map(_PLACE[part].fullmatch, about)):
            found.append((str(name), own))
    return sorted(found, key=lambda own: own[1].dtype.kind in "iuf")


def _place_columns(dataset: Any, time: str, lines: pd.Index) -> list[Column]:
    """Return each time's station and position. CF's ragged arrays hold stations end to end."""
    rows = {time: np.arange(len(lines))}  # for each dimension, the index of every time along it
    for own in dataset.variables.values():
        if own.attrs.get("sample_dimension") == time and own.ndim == 1:
            rows[own.dims[0]] = np.repeat(np.arange(own.size), own.values.astype(int))
        elif own.dims == (time,) and "instance_dimension" in own.attrs:
            rows[own.attrs["instance_dimension"]] = own.values.astype(int)
    columns = []
    for part in _PLACE:
        for name, variable in _about_place(dataset, part):
            own = variable.squeeze()
            # Copernicus gives positions dimensions of their own, as long as the time's.
            axis = time if (name, own.size) == (part.upper(), len(lines)) else "".join(own.dims)
            if own.size == 1 or axis in rows:
                values = widened(own.values.ravel())[rows.get(axis, 0 * rows[time])]
                columns.append(Column(part, pd.Series(values, lines)))
    return columns


def _point(dataset: Any, main: Any, time: str, options: Options, log: Log) -> dict[str, int]:
    """Return the indexes of the station or the cell that was asked for, if there is a choice."""
    if not (wide := _wide(main, time)):
        return {}

    def over_points(part: str) -> list[tuple[str, Any]]:
        return [
            (name, own.isel({d: 0 for d in own.dims if d not in wide}))
            for name, own in _about_place(dataset, part)
            if set(_wide(own, time)) <= set(wide)
        ]

    def spread(variable: Any) -> np.ndarray:
        return variable.set_dims(wide).transpose(*wide).values.ravel()

    def indexes(number: Any) -> dict[str, Any]:
        return dict(zip(wide, np.unravel_index(number, [*wide.values()]), strict=True))

    def first_with_sea(order: np.ndarray) -> int | None:
        if (abs(main.isel(indexes(order[0]))) > 0).any():
            return int(order[0])
        near = indexes(order := order[:_PROBED_POINTS])
        moments = np.unique((np.arange(_PROBED_TIMES) * 0.618 % 1 * main.sizes[time]).astype(int))
        box = main.isel(
            {time: moments, **{d: slice(i.min(), i.max() + 1) for d, i in near.items()}}
        )
        sea = (abs(box) > 0).any([d for d in box.dims if d not in wide]).transpose(*wide).values
        return next(iter(order[np.ravel(sea[tuple(i - i.min() for i in near.values())])]), None)

    stations, north, east = map(over_points, _PLACE)
    axes = [own[0][1] for own in (north, east) if north and east]
    labels = {name: as_text(pd.Series(spread(own))) for name, own in stations}
    labels = {name: own for name, own in labels.items() if own.nunique() > 1}
    placed = [*axes, *(own for name, own in stations if name in labels)]
    if loose := {d: n for d, n in wide.items() if all(d not in own.dims for own in placed)}:
        raise _no_single_point(main, loose)  # as in an ensemble
    if options.station and not labels:
        raise DataError("It has no names of stations, so leave out station=.")
    if options.station or (labels and options.at is None):
        chosen = np.flatnonzero(places.named([*labels.values()], next(iter(labels)), options, log))
        if chosen.size > 1:
            raise DataError("Its stations share their times, so give station= one that is unique.")
        return indexes(chosen[0])
    if not axes:
        raise DataError("It has no latitude and longitude, so leave out at=.")
    degrees = np.array([widened(spread(own)) for own in axes], float).T
    return indexes(places.nearest(degrees, first_with_sea, not labels, options, log))


def _no_single_point(variable: Any, along: Mapping[str, int]) -> DataError:
    return DataError(
        f"{quote(variable.name)} has several points, along {along}. Choose one with xarray, and "
        f"pass dataset.isel({', '.join(f'{d}=...' for d in along)}) in place of the path."
    )


def _flags(variable: Any) -> dict[str, Any]:
    """Return what CF's attributes say of a variable's flags, or of its own codes if it is one."""
    about = {**variable.encoding, **variable.attrs}
    codes = about.get("flag_values", about.get("flag_masks", []))
    codes = codes.replace(",", " ").split() if isinstance(codes, str) else np.ravel(codes).tolist()
    words = about.get("flag_meanings", "")
    words = words.replace(",", " ").split() if isinstance(words, str) else list(words)
    return {
        "checked_by": str(about.get("ancillary_variables", about.get("ancillary_variable", "")))
        .replace(",", " ")
        .split(),
        "meanings": dict(zip(codes, words, strict=True)) if len(codes) == len(words) else {},
        "bits": "flag_masks" in about and "flag_values" not in about,
    }


def _check_range(heights: pd.Series, variable: Any, log: Log) -> None:
    """Point to values above the file's own limit. They stay, since such limits are often low."""
    limit = np.max(variable.attrs.get("valid_max", variable.attrs.get("valid_range", np.inf)))
    if isinstance(limit, np.integer):  # in the unit of the packed values
        packing = variable.encoding
        limit = limit * packing.get("scale_factor", 1) + packing.get("add_offset", 0)
    if isinstance(limit, np.number | float) and heights.max() > limit:
        log.doubt(
            f"{quote(variable.name)} reaches {heights.max():g}, and it calls values over "
            f"{limit:g} invalid."
        )


def _decimal(values: np.ndarray, encoding: Mapping[str, Any]) -> np.ndarray:
    """Undo what packing or single precision did to the digits, so that 8.2 still equals 8.2."""
    packed = np.dtype(encoding.get("dtype", float)).kind in "iu"
    if packed and (step := abs(float(np.ravel(encoding.get("scale_factor", 0))[0]))):
        needed = int(np.ceil(-np.log10(step) - 1e-6))
        given = (step, float(np.ravel(encoding.get("add_offset", 0))[0]))
        shown = max(len(np.format_float_positional(np.float32(x)).partition(".")[2]) for x in given)
        values = values.astype(float)
        if shown <= needed + 1:
            return values.round(shown)
        # The step is no round number, so take the fewest decimals that could have been packed.
        tries = (values.round(decimals) for decimals in range(needed + 1))
        close = (own for own in tries if not (abs(own - values) > 0.51 * step).any())
        return next(close, values.round(needed))
    return widened(values)
