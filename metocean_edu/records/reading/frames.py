"""A table in memory, or a Parquet file, as a `Table`."""

import io
from typing import Any

import pandas as pd

from metocean_edu._containers import as_pandas, as_times
from metocean_edu._errors import DataError
from metocean_edu.records.reading.cells import widened
from metocean_edu.records.reading.source import optional
from metocean_edu.records.reading.table import Column, Log, Table, quote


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
    named = [
        (own.name or "time", own.to_series())
        for own in levels
        if own.name or own.dtype.kind not in "iuf"
    ]
    lines, columns = pd.RangeIndex(1, len(frame) + 1), []
    for heading, values in [*named, *frame.items()]:
        if isinstance(values.dtype, pd.DatetimeTZDtype):
            values = values.dt.tz_convert("UTC")
        elif values.dtype.kind in "iuf":
            plain = getattr(values.dtype, "numpy_dtype", values.dtype)
            values = pd.Series(
                widened(
                    values.to_numpy(plain if plain.kind == "f" else float, na_value=float("nan"))
                )
            )
        elif values.dtype.kind != "M":
            values = values.astype(object)
        columns.append(Column(str(heading), values.set_axis(lines)))
    return Table(columns)
