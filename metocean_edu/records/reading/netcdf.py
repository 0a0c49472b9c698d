"""A NetCDF file or an xarray Dataset as a `Table`. Only the chosen point's values are loaded."""

from collections.abc import Mapping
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


def read_netcdf(file: Path | bytes, options: Options, log: Log) -> Table:
    """Open a file, or its content, without loading it."""
    netcdf, xarray = optional("netCDF4", "NetCDF"), optional("xarray", "NetCDF")
    try:
        on_disk = isinstance(file, Path)
        opened = netcdf.Dataset(file) if on_disk else netcdf.Dataset("record", memory=file)
        with xarray.backends.NetCDF4DataStore(opened) as store:
            log.spend(sum(8 * own.size for own in opened.variables.values() if own.ndim < 2))
            return read_dataset(xarray.open_dataset(store, decode_timedelta=False), options, log)
    except DataError:
        raise
    except (OSError, RuntimeError, ValueError, OverflowError, IndexError) as error:
        raise DataError(f"It is a damaged or unusual NetCDF file: {quote(error)}.") from error


def decoded(data: Any) -> Any:
    """Return a user's Dataset or DataArray as a Dataset, with CF's packing and times undone."""
    dataset = data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or "value")
    return optional("xarray", "a Dataset").decode_cf(dataset, decode_timedelta=False)


def read_dataset(dataset: Any, options: Options, log: Log) -> Table:
    """Read the variables that have one value for each time, at one point."""
    main = _main_variables(dataset, options)
    clock = _clock(dataset, main)
    time, lines = clock.dims[0], pd.RangeIndex(1, clock.size + 1)
    if main := [variable for variable in main if time in variable.dims]:
        dataset = dataset.isel(_point(dataset, main[0], time, options, log))
    columns = [Column("time", pd.Series(clock.values, lines).dt.round("s"), "UTC")]  # as CF has it
    for name, variable in dataset.data_vars.items():
        if time not in variable.dims or variable.dtype.kind not in "iufm":
            continue
        is_main, wide = any(name == own.name for own in main), _wide(variable, time)
        if wide and not is_main:
            continue
        log.spend(8 * variable.size * (variable.ndim > 1))
        values = variable.transpose(time, ...).values.reshape(clock.size, -1)
        unit = str(variable.attrs.get("units", ""))
        if values.dtype.kind == "m":  # xarray may take a period for a duration
            values, unit = values / np.timedelta64(1, "s"), "s"
        if not wide and "wind" in _holds(name, variable) and values.shape[1] > 1:
            used = np.flatnonzero(~np.isnan(values).all(axis=0))
            if (~np.isnan(values)).sum(axis=1).max(initial=0) > 1:
                values = values[:, used[:1]]
                log.notes.append(f"{quote(name)} has {used.size} sensors, and the first was taken.")
        if not wide and (~np.isnan(values)).sum(axis=1).max(initial=0) <= 1:
            series = pd.Series(_decimal(np.fmax.reduce(values, axis=1), variable.encoding), lines)
            columns.append(Column(str(name), series, unit, _about(variable), **_flags(variable)))
            if is_main:
                _check_range(series, variable, log)
        elif is_main:
            raise _no_single_point(variable, time)
    return Table(columns, one_place=True, if_empty="Is the point on land?")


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


def _wide(variable: Any, time: str) -> dict[str, int]:
    """Return the dimensions along which a variable has several points."""
    sizes = variable.sizes.items()
    return {d: n for d, n in sizes if n > 1 and d != time and str(d).lower() not in _LAYERS}


def _point(dataset: Any, main: Any, time: str, options: Options, log: Log) -> dict[str, int]:
    """Return the indexes of the station or the cell that was asked for."""
    wide = _wide(main, time)

    def over_points(pattern: Any) -> list[tuple[str, np.ndarray]]:
        """Return the variables with such names, each with a value for every point."""
        found = []
        for name, own in dataset.variables.items():
            about = [bare(str(name)), bare(str(own.attrs.get("standard_name", "")))]
            about += ["station"] * (own.attrs.get("cf_role") == "timeseries_id")
            if any(map(pattern.fullmatch, about)) and set(_wide(own, time)) <= set(wide):
                own = own.isel({d: 0 for d in own.dims if d not in wide})
                found.append((str(name), own.set_dims(wide).transpose(*wide).values.ravel()))
        return found

    def indexes(number: Any) -> dict[str, Any]:
        return (
            dict(zip(wide, np.unravel_index(number, [*wide.values()]), strict=True)) if wide else {}
        )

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

    stations, north, east = map(over_points, (places.STATION, places.LATITUDE, places.LONGITUDE))
    stations = [own for own in stations if len(set(own[1])) == own[1].size]
    stations.sort(key=lambda own: own[1].dtype.kind in "iuf")  # names before numbers
    if options.station and not stations:
        raise DataError("It has no names of stations, so leave out station=.")
    if options.station or (stations and wide and options.at is None):
        labels = [
            as_text(pd.Series(own.astype(str) if own.dtype.kind == "S" else own))
            for _, own in stations
        ]
        chosen = np.flatnonzero(places.named(labels, stations[0][0], options, log))
        if chosen.size > 1:
            raise DataError("Its stations share their times, so give station= only one.")
        return indexes(chosen[0])
    if not wide and options.at is None:
        return {}
    if north and east:
        degrees = np.array([widened(own[0][1]) for own in (north, east)], float).T
        if len(np.unique(degrees, axis=0)) <= len(degrees) / 2:  # as in an ensemble
            raise _no_single_point(main, time)
        return indexes(places.nearest(degrees, first_with_sea, options, log))
    if wide:
        raise _no_single_point(main, time)
    raise DataError("It has no latitude and longitude, so leave out at=.")


def _no_single_point(variable: Any, time: str) -> DataError:
    others = {d: n for d, n in variable.sizes.items() if n > 1 and d != time}
    return DataError(
        f"{quote(variable.name)} has several points, along {others}. Choose one with xarray, and "
        f"pass dataset.isel({', '.join(f'{d}=...' for d in others)}) in place of the path."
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
