"""The one converter from xarray, polars and Arrow to pandas. It imports none of them."""

from typing import Any

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError


def as_pandas(data: Any) -> Any:
    """Return a column as a Series and a table as a DataFrame, with their names and times.

    Periods and plain dates in an index become times. Anything else is returned as it is.
    """
    libraries = _libraries(data)
    if "xarray" in libraries and hasattr(data, "coords"):
        data = _from_xarray(data)
    elif "polars" in libraries:
        data = _from_polars(data.collect() if hasattr(data, "collect") else data)
    elif "pyarrow" in libraries and hasattr(data, "to_pandas"):
        data = on_its_times(data.to_pandas())
    if isinstance(data, pd.Series | pd.DataFrame):
        index = as_times(data.index)
        return data if index is data.index else data.set_axis(index)
    return data


def is_table(data: Any) -> bool:
    """Say if something is a table or a column of one of these libraries."""
    return isinstance(data, pd.DataFrame | pd.Series) or bool(
        _libraries(data) & {"xarray", "polars", "pyarrow"}
    )


def is_xarray(data: Any) -> bool:
    return "xarray" in _libraries(data)


def _libraries(data: Any) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(data).__mro__}


def as_series(data: Any) -> Any:
    """Do the same, but let a table of one variable, with or without its times, be a Series."""
    data = on_its_times(as_pandas(data))
    return data.iloc[:, 0] if isinstance(data, pd.DataFrame) and data.shape[1] == 1 else data


def name_of(data: Any, otherwise: Any = None) -> Any:
    """Return a column's name, if it has one."""
    name = getattr(as_series(data), "name", None)
    return otherwise if name is None else name


def on_its_times(table: Any) -> Any:
    """Move a table's only column of times to its index, unless that has times already."""
    if not isinstance(table, pd.DataFrame) or isinstance(table.index, pd.DatetimeIndex):
        return table
    times = [name for name, column in table.items() if _holds_times(column)]
    return as_pandas(table.set_index(times[0])) if len(times) == 1 < table.shape[1] else table


def _holds_times(column: pd.Series) -> bool:
    if column.dtype.kind != "O":
        return column.dtype.kind == "M"
    return pd.api.types.infer_dtype(column.iloc[:9]) in ("date", "datetime", "period")


def as_times(index: pd.Index) -> pd.Index:
    """Return an index of periods or dates as the times at which they begin."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.dtype == object and index.inferred_type in ("date", "datetime"):
        zoned = getattr(index[0], "tzinfo", None) is not None
        return pd.DatetimeIndex(pd.to_datetime(index, utc=zoned))
    return index


def _from_polars(data: Any) -> Any:
    """polars has no index, so its times are a column. Its own conversion would need Arrow."""
    if hasattr(data, "get_columns"):
        return on_its_times(pd.DataFrame({c.name: _from_polars(c) for c in data.get_columns()}))
    if hasattr(data, "to_numpy"):
        column = pd.Series(data.to_numpy(), name=data.name or None)
        return column.dt.tz_localize("UTC") if getattr(data.dtype, "time_zone", None) else column
    raise DataError("A polars expression holds no data. Evaluate it, with table.select(...).")


def _from_xarray(data: Any) -> Any:
    """Take one place's series or table, or an array of rows by columns."""
    is_table = hasattr(data, "data_vars")
    if is_table:  # leave out what only describes the file
        data = data[[name for name, own in data.items() if own.ndim and "bnds" not in str(name)]]
    times = [own for own in data.coords.values() if own.ndim == 1 and own.size > 1]
    times = [own for own in times if own.dtype.kind == "M" or hasattr(own.values[0], "calendar")]
    times.sort(key=lambda own: own.name not in data.dims)
    if any(size > 1 for size in data.sizes.values()):
        data = data.squeeze(drop=True)
    if not data.sizes:
        return data.values if not is_table else pd.DataFrame()
    rows = times[0].dims[0] if times else next(iter(data.sizes))
    if len(data.sizes) > (1 if is_table else 2):
        others = ", ".join(f"{name}=0" for name in data.sizes if name != rows)
        raise DataError(
            f"The data have the dimensions {dict(data.sizes)}. Choose one place, as in "
            f"data.isel({others}), or with data.sel(..., method='nearest')."
        )
    index = _in_utc(times[0].to_index()) if times else data.get_index(rows)
    if is_table:
        return pd.DataFrame(
            {name: _numbers(own.values) for name, own in data.items() if own.ndim}, index
        )
    data = data.transpose(rows, ...)
    if data.ndim == 2:
        return pd.DataFrame(_numbers(data.values), index, data.get_index(data.dims[1]))
    return pd.Series(_numbers(data.values), index, name=data.name)


def _numbers(values: np.ndarray) -> np.ndarray:
    """xarray may decode a wave period in seconds as a duration."""
    return values / np.timedelta64(1, "s") if values.dtype.kind == "m" else values


def _in_utc(index: pd.Index) -> pd.Index:
    """Return CF's times, which are in UTC. A climate model's must each exist in our calendar."""
    if isinstance(index, pd.DatetimeIndex):
        return pd.to_datetime(index, utc=True)
    try:
        return pd.DatetimeIndex([time.isoformat() for time in index], tz="UTC", name=index.name)
    except ValueError:
        raise DataError(
            f"The calendar {index[0].calendar!r} has dates that ours lacks. Convert it first, "
            "with data.convert_calendar('standard', align_on='year')."
        ) from None
