"""A table in memory, or a Parquet file, as a `Table`."""

import io
from typing import Any

import pandas as pd

from metocean_edu._containers import as_pandas, as_times
from metocean_edu._errors import DataError
from metocean_edu.records.reading.cells import as_text, widened
from metocean_edu.records.reading.headings import WAVES, meaning
from metocean_edu.records.reading.layout import is_data
from metocean_edu.records.reading.source import optional
from metocean_edu.records.reading.table import Column, Log, Table, quote
from metocean_edu.records.reading.unit_words import is_unit


def read_parquet(content: bytes, log: Log) -> Table:
    """Read a Parquet file, unless it would unpack to more than the limit."""
    parquet = optional("pyarrow.parquet", "Parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        log.spend(max(0, 8 * file.metadata.num_rows * file.metadata.num_columns - len(content)))
        frame = file.read().to_pandas()
    except DataError:
        raise
    except (OSError, ValueError, NotImplementedError) as error:
        raise DataError(f"It is a damaged or unusual Parquet file: {quote(error)}.") from error
    return read_frame(frame)


def read_frame(data: Any) -> Table:
    """Take the columns, and those levels of the index that are times or have names."""
    frame = pd.DataFrame(as_pandas(data))
    if frame.empty:
        raise DataError("It is empty.")
    levels = [as_times(frame.index.get_level_values(k)) for k in range(frame.index.nlevels)]
    dated = any(own.dtype.kind == "M" for own in levels)
    named = [
        (own.name or ("station" if dated and own.dtype.kind != "M" else "time"), own.to_series())
        for own in levels
        if (own.name or own.dtype.kind not in "iuf") and own.name not in list(frame.columns)
    ]
    cells = [*named, *frame.items()]
    top = [as_text(values.iloc[:1].astype(object)).item() for _, values in cells]
    skip = int(len(frame) > 1 and any(map(is_unit, top)) and not is_data(top))  # a row of units
    lines, columns = pd.RangeIndex(1 + skip, len(frame) + 1), []
    for (heading, values), unit in zip(cells, top, strict=True):
        own = _plain(values.iloc[skip:]).set_axis(lines)
        columns.append(Column(str(heading), own, unit * skip))
    return Table(columns)


def _plain(values: pd.Series) -> pd.Series:
    """Return a column of any of pandas's types as times in UTC, floats or objects."""
    if values.dtype.kind == "M":
        times = pd.Series(pd.DatetimeIndex(values))
        return times.dt.tz_convert("UTC") if times.dt.tz else times
    if values.dtype.kind == "m" and meaning(str(values.name)).name in ("", *WAVES):
        return values.dt.total_seconds().astype(float)  # xarray may take a period for a duration
    if values.dtype.kind not in "iuf":
        return values.astype(object)
    plain = getattr(values.dtype, "numpy_dtype", values.dtype)
    numbers = values.to_numpy(plain if plain.kind == "f" else float, na_value=float("nan"))
    return pd.Series(widened(numbers))
