"""The record behind a design basis: read, checked, and cleared of its suspect values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from metocean_edu._containers import as_pandas, is_table, is_xarray, on_its_times
from metocean_edu._errors import DataError, collect_warnings
from metocean_edu.basis.rules import HIGHEST_METRES
from metocean_edu.contours.evidence import PERIODS
from metocean_edu.records.quality import QualityReport, quality_report
from metocean_edu.records.reading.record import read_record
from metocean_edu.records.reading.source import Paths
from metocean_edu.records.timing import Timeline

Source: TypeAlias = pd.DataFrame | pd.Series | Paths


@dataclass(frozen=True, eq=False)
class Record:
    """The sound `rows`, with the time axis of their heights and the report on the raw ones.

    `step_hours` is None for dated rows. Undated ones keep their places, with NaN in the gaps.
    """

    rows: pd.DataFrame
    line: Timeline
    step_hours: float | None
    report: QualityReport
    blanked: pd.DataFrame
    reading: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        source: Source,
        step_hours: float | None,
        blank: Sequence[str],
        options: Mapping[str, Any],
    ) -> "Record":
        """Read files or an xarray Dataset with the reader's `options`, or take a table."""
        if is_table(source) and not (
            is_xarray(source) and (options or hasattr(source, "data_vars"))
        ):
            raw = _named(on_its_times(as_pandas(source)), options)
        else:
            raw = read_record(source, **options)
        if "hs" not in raw:
            raise DataError("No column is known as a wave height. Name one in columns={'hs': ...}.")
        report = quality_report(raw, step_hours=step_hours)
        rows = pd.DataFrame(report.cleaned(blank))
        if isinstance(rows.index, pd.DatetimeIndex):
            rows, step_hours = rows.dropna(subset="hs"), None
        with collect_warnings():  # the report has told of the gaps
            line = Timeline.of(rows.hs, step_hours)
        if rows.hs.max() > HIGHEST_METRES:
            raise DataError(
                f"hs reaches {rows.hs.max():g}, which is no wave height in metres. Check its unit, "
                "and that fill values are blanked."
            )
        blanked = report.suspects[report.suspects.fault.isin(pd.Series(blank, dtype=object))]
        return cls(rows, line, step_hours, report, blanked, raw.attrs.get("reading", {}))

    @property
    def highest(self) -> float:
        return float(self.rows.hs.max())

    @property
    def period(self) -> str | None:
        """The wave period to use: a mean one if it can, since the peak period jumps about."""
        usable = (
            name
            for name in PERIODS
            if name in self.rows
            and (self.rows[name] > 0)[self.rows.hs.notna()].mean() > 0.5
            and self.rows[name].nunique() > 5
        )
        return next(usable, None)

    def seas(self) -> pd.DataFrame:
        """Return the heights with their periods, or NaN for none. A period of 0 is none."""
        if (name := self.period) is None:
            raise DataError(
                "The record has no wave period for most of its heights. If a file has one under "
                "another heading, name it, as in columns={'tz': 'T'}."
            )
        return pd.concat([self.rows.hs, self.rows[name].where(self.rows[name] > 0)], axis=1)


def _named(table: pd.DataFrame | pd.Series, options: Mapping[str, Any]) -> pd.DataFrame:
    """Return a table with a column ``hs``. Our names may be in any case."""
    if options:
        raise DataError(
            f"{next(iter(options))}= is not an option for a table, only for files. Pass the table "
            "through read_record first."
        )
    if isinstance(table, pd.Series):
        table = table.to_frame("hs" if table.name is None else table.name)
    if not isinstance(table.index, pd.DatetimeIndex):
        times = list(table.select_dtypes(["datetime", "datetimetz"]))
        named = [c for c in table if str(c).lower() in ("time", "date", "datetime", "timestamp")]
        if times or named:
            name = [*times, *named][0]
            raise DataError(
                f"The table's times must be its index, as from table.set_index("
                f"pandas.to_datetime(table[{name!r}])). If {name!r} holds none, drop it."
            )
    ours = ("hs", *PERIODS, "direction")
    table = table.rename(columns=lambda c: str(c).lower() if str(c).lower() in ours else c)
    if "hs" not in table:
        raise DataError(
            f"The table has no column hs, only {list(table)[:10]}. Rename the wave height to hs, "
            "and its period to tz, tm or tp."
        )
    return table
