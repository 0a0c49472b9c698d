"""What a record holds, what it lacks, and which of its values to doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from metocean_edu._containers import as_pandas, on_its_times
from metocean_edu._errors import DataError
from metocean_edu._inputs import Array, as_numbers, as_positive, plural
from metocean_edu._results import Result
from metocean_edu.records import faults
from metocean_edu.records.directions import OUR_ANGLES, is_direction
from metocean_edu.records.reading.headings import main_of
from metocean_edu.records.reading.zones import TAKEN_AS_UTC
from metocean_edu.records.ties import spacing
from metocean_edu.records.timing import HOUR, WHOLE, Timeline

_LEVEL = "water_level"  # it may be negative, and a tide would pass for spikes
_KNOWN = ("hs", "tp", "tm", "tz", *OUR_ANGLES, "wind_speed")
FAULTS = ("impossible", "stuck", "spike")


@dataclass(frozen=True, eq=False, repr=False)
class QualityReport(Result):
    """The state of a record. `to_frame()` has a row for each column that was examined.

    Attributes
    ----------
    column
        The column whose values set the times below: ``hs``, or else the first.
    start, end
        The times of its first and last values, or their row numbers. None if it has no values.
    step_hours, observed_years, coverage
        The commonest step, the time that the values stand for, and its share of the span.
    steps
        The share of the observed time at each step, in hours.
    by_year, by_month
        The share of each year that was observed, and of each month, as years by months.
        Undated years and months count from the first row.
    gaps
        For each gap, the values' times ``before`` and ``after`` it, and the ``hours`` missing.
    repeats
        For each time that occurs more than once, its ``rows``, and whether they are
        ``conflicting``.
    suspects
        For each doubtful value, its ``time``, ``column``, ``value`` and ``fault``.
    notes
        The findings, as sentences.
    """

    column: Any
    start: pd.Timestamp | int | None
    end: pd.Timestamp | int | None
    step_hours: float
    observed_years: float
    coverage: float
    steps: pd.Series
    by_year: pd.Series
    by_month: pd.DataFrame
    gaps: pd.DataFrame
    repeats: pd.DataFrame
    suspects: pd.DataFrame
    notes: tuple[str, ...]
    _table: pd.DataFrame = field(repr=False)
    _record: pd.DataFrame | pd.Series = field(repr=False)
    _suspects: pd.DataFrame = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        """Return each column's counts, range and rounding, and its number of each fault."""
        return self._table.copy()

    def cleaned(self, faults: str | Sequence[str] = FAULTS) -> pd.DataFrame | pd.Series:
        """Return the record in order, with one row for each time, and NaN for suspect values.

        `faults` chooses among "impossible", "stuck" and "spike". Where repeated rows disagree,
        the value is NaN too. Look at `suspects` first: a test can be wrong.
        """
        chosen = [faults] if isinstance(faults, str) else list(faults)
        if unknown := [name for name in chosen if name not in FAULTS]:
            raise DataError(f"There is no fault {unknown[0]!r}. Choose from {', '.join(FAULTS)}.")
        record, blank = self._record.copy(), self._suspects[self._suspects.fault.isin(chosen)]
        if isinstance(record, pd.Series):
            return record.mask(record.index.isin(blank.time))
        for name, rows in blank.groupby("column", sort=False):
            record[name] = record[name].mask(record.index.isin(rows.time))
        return record

    def _title(self) -> str:
        if self.start is None:
            return "A record with no values"
        ends = [_when(self.start), _when(self.end)]
        if np.isnan(self.step_hours):
            return f"A record with one value, at {ends[0]}"
        return (
            f"From {ends[0]} to {ends[1]}, every {self.step_hours:.3g} h: "
            f"{self.observed_years:.1f} years observed, {_percent(self.coverage)} of the span"
        )

    def _shown(self) -> pd.DataFrame:
        return self._table.T  # side by side, the faults would lie beyond the edge of a page


def quality_report(
    record: pd.DataFrame | pd.Series, *, step_hours: float | None = None
) -> QualityReport:
    """Report a record's span, step, coverage, gaps, repeats, rounding and suspect values.

    A bad record is described, not refused, and nothing is changed until you call `cleaned()`.
    The columns with the package's names are examined, or every numeric one if there are none.

    ==========  ===========================================================================
    impossible  Infinite, or over three times the range above the rest, as a fill value is.
                In a column with one of our names, also negative, or over 360°
    stuck       One value for 6 rows and 12 hours or more, and over 4 times as long as the
                long runs at that level and at that time, so that a rounded calm passes
    spike       Up to 5 values far above or below both neighbours: by a factor of 1.4 in
                an hour or 1.8 in three, or more in a restless record. Directions are
                not tested
    ==========  ===========================================================================

    Periods, winds and directions get twice the room. These tests find gross faults only: a drift
    or a wrong calibration passes, and so does one doubled value in a three-hourly record.

    Parameters
    ----------
    record
        A table or one column, in any order and any time zone.
    step_hours
        The time between the rows of an undated record. A dated one goes by its dates.

    Examples
    --------
    >>> report = me.quality_report(me.datasets.ndbc_buoy())
    >>> round(report.observed_years, 1), round(float(report.by_year["2005"]), 2)
    (9.4, 0.69)
    >>> hs = me.datasets.nora10().hs.copy()
    >>> hs.iloc[1000] = 25
    >>> report = me.quality_report(hs)
    >>> report.suspects.fault.tolist(), float(report.cleaned().max())
    (['spike'], 13.4)
    """
    record = on_its_times(as_pandas(record))
    table, names, notes = _as_table(record)
    dated = isinstance(table.index, pd.DatetimeIndex)
    if not dated and step_hours is None:
        raise DataError(
            "The record has no dates, so give the time between rows, such as step_hours=3."
        )
    step = None if step_hours is None else as_positive(step_hours, "step_hours")
    table, repeats = _one_row_a_time(table, notes)
    hours = np.asarray(
        (table.index - table.index.min()) / HOUR if dated else table.index * step, float
    )
    found = {name: _faults_of(name, hours, table[name].to_numpy()) for name in names}
    suspects = pd.concat(
        pd.DataFrame({"time": table.index, "column": name, "value": table[name].to_numpy()})
        .assign(fault=fault)
        .loc[fault != ""]
        for name, fault in found.items()
    ).reset_index(drop=True)
    summary = pd.DataFrame([_describe(table[name], found[name]) for name in names], names)
    main = main_of(names) or names[0]
    times = _times(table[main].dropna(), None if dated else step, notes)
    notes += _column_notes(summary, suspects, main)
    kept = table.iloc[:, 0].rename(record.name) if isinstance(record, pd.Series) else table
    return QualityReport(
        column=main,
        repeats=repeats,
        suspects=suspects,
        notes=tuple(notes),
        _table=summary,
        _record=kept,
        _suspects=suspects.copy(),
        **times,
    )


def _as_table(record: pd.DataFrame | pd.Series) -> tuple[pd.DataFrame, list[Any], list[str]]:
    """Return a copy on UTC or on row numbers, the columns to examine, and any notes."""
    if not isinstance(record, pd.DataFrame | pd.Series):
        raise DataError("record must be a pandas DataFrame or Series, as read_record returns.")
    unnamed = isinstance(record, pd.Series) and record.name is None
    table = (record.to_frame("value") if unnamed else pd.DataFrame(record)).copy()
    table.attrs = dict(record.attrs)
    if not table.columns.is_unique:
        raise DataError("Two columns have the same name. Rename or drop one.")
    names = [name for name in table if name in (*_KNOWN, _LEVEL)] or list(
        table.select_dtypes("number")
    )
    if not names:
        raise DataError("The record has no column of numbers. pandas.to_numeric converts text.")
    for name in names:
        table[name] = as_numbers(table[name], str(name))
    if isinstance(index := table.index, pd.DatetimeIndex):
        table.index = pd.to_datetime(index, utc=True)
    elif pd.api.types.is_numeric_dtype(index) or index.empty:
        table.index = pd.RangeIndex(len(table))
    else:
        raise DataError(
            f"The index holds labels such as {str(index[0])[:40]!r}. Convert times with "
            "pandas.to_datetime, or use reset_index() if the rows are in order with no gaps."
        )
    reading = record.attrs.get("reading", {})
    counts, zoneless = reading.get("rows", {}), isinstance(index, pd.DatetimeIndex) and not index.tz
    notes = [TAKEN_AS_UTC] * (zoneless or TAKEN_AS_UTC in reading.get("notes", ()))
    kinds = {
        "repeated": "repeated",
        "conflicting": "in conflict",
        "no_time": "with no time",
        "malformed": "malformed",
    }
    lost = [f"{counts[key]:,} {kind}" for key, kind in kinds.items() if counts.get(key)]
    return table, names, notes + [f"Rows set aside in reading: {', '.join(lost)}."] * bool(lost)


def _one_row_a_time(table: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Sort the rows and merge those of one time. Return them, and the table of repeats."""
    if timeless := int(table.index.isna().sum()):
        notes.append(f"Left out {plural(timeless, 'row')} with no time.")
        table = table[table.index.notna()]
    if not table.index.is_monotonic_increasing:
        notes.append("The rows are not in order of time.")
        table = table.sort_index(kind="stable")
    groups = table[table.index.duplicated(keep=False)].groupby(level=0)
    clash = groups.nunique() > 1
    repeats = pd.DataFrame({"rows": groups.size(), "conflicting": clash.any(axis=1)})
    if len(repeats):
        notes.append(
            f"There is more than one row for {plural(len(repeats), 'time')}, with different "
            f"values for {repeats.conflicting.sum():,} of them."
        )
        single, attrs = table[~table.index.duplicated(keep=False)], table.attrs
        table = pd.concat([single, groups.first().mask(clash)]).sort_index()
        table.attrs = attrs
    return table, repeats


def _faults_of(name: Any, hours: Array, values: Array) -> Any:
    """Return each value's fault, or "". A value that fails one test is hidden from the next."""
    fault, angle = np.full(values.size, "", object), is_direction(name, values)
    fault[np.isinf(values) | (name in _KNOWN) & (values < 0)] = "impossible"
    fault[angle & (values > 360)] = "impossible"
    rows = np.flatnonzero(np.isfinite(values) & (fault == "") & (not angle))
    fault[rows[faults.far_out(values[rows])]] = "impossible"
    tests = {"stuck": faults.stuck} | ({} if angle or name == _LEVEL else {"spike": faults.spikes})
    # A period leaps when swell and wind sea change places, and a wind drops as a front passes.
    slack = 2 if name in _KNOWN and name != "hs" else 1
    for kind, test in tests.items():
        rows = np.flatnonzero(~np.isnan(values) & (fault == ""))
        fault[rows[test(hours[rows], values[rows], slack)]] = kind
    return fault


def _describe(column: pd.Series, fault: Any) -> dict[str, float]:
    """Count a column's values. Its rounding is the usual distance to the next different value."""
    finite = column[np.isfinite(column)]
    return {
        "values": column.count(),
        "missing": column.isna().sum(),
        "lowest": column.min(),
        "highest": column.max(),
        "distinct": finite.nunique(),
        "rounding": float(f"{spacing(finite.to_numpy()):.4g}"),
        **{kind: np.sum(fault == kind) for kind in FAULTS},
    }


def _times(series: pd.Series, step: float | None, notes: list[str]) -> dict[str, Any]:
    """Return the report's fields about time, from the values that are present."""
    ends = series.index[[0, -1]].tolist() if len(series) else [None, None]
    times = {"start": ends[0], "end": ends[1]}
    if len(series) < 2:
        return times | {
            "step_hours": np.nan,
            "observed_years": 0.0,
            "coverage": np.nan,
            "steps": pd.Series(dtype=float),
            "by_year": pd.Series(dtype=float),
            "by_month": pd.DataFrame(columns=range(1, 13), dtype=float),
            "gaps": pd.DataFrame(columns=["before", "after", "hours"]),
        }
    try:
        line = Timeline.of_present(series, step)
    except DataError:
        notes.append("The times have no regular step, so the observed time is only a guess.")
        line = Timeline.of_present(series, float(np.median(series.index.diff()[1:] / HOUR)))
    missing = np.diff(line.hours) - line.spans[:-1]
    at = np.flatnonzero(missing > 0)
    gaps = pd.DataFrame(
        {"before": series.index[at], "after": series.index[at + 1], "hours": missing[at]}
    )
    minutes = np.where(line.steps < 0.1, 60 * line.steps, np.round(60 * line.steps))
    steps = pd.Series(line.spans / line.spans.sum()).groupby(minutes / 60).sum()
    if len(common := steps[steps > 0.02]) > 1:
        shares = [f"{hours:.3g} h for {share:.0%}" for hours, share in common.items()]
        notes.append(f"The step changes: it is {' and '.join(shares)} of the observed time.")
    if len(gaps):
        longest = gaps.loc[gaps.hours.idxmax()]
        days = f"{longest.hours / 24:,.0f} days" if longest.hours > 48 else f"{longest.hours:.3g} h"
        notes.append(
            f"The record has {plural(len(gaps), 'gap')}. The longest, of {days}, follows "
            f"{_when(series.index[at[gaps.hours.idxmax()]])}."
        )
    notes += line.doubts(WHOLE)
    by_year, months = line.blocks()[1].coverage, line.blocks(1)[1].coverage.to_numpy()
    grid, first = np.full(12 * len(by_year), np.nan), line.dated and series.index[0].month - 1
    grid[first : first + months.size] = months
    return times | {
        "step_hours": float(steps.idxmax()),
        "observed_years": line.observed_years,
        "coverage": float(line.spans.sum() / (line.spans.sum() + missing.sum())),
        "steps": steps.rename("share").rename_axis("hours"),
        "by_year": by_year.clip(upper=1).set_axis(by_year.index.str[:4]).rename_axis("year"),
        "by_month": pd.DataFrame(
            grid.reshape(-1, 12).clip(max=1),
            pd.Index(by_year.index.str[:4], name="year"),
            pd.RangeIndex(1, 13, name="month"),
        ),
        "gaps": gaps,
    }


def _column_notes(summary: pd.DataFrame, suspects: pd.DataFrame, main: Any) -> list[str]:
    notes, most = [], summary["values"][main]
    for name, row in summary.iterrows():
        if row["values"] < 2:
            notes.append(f"{name} has {plural(row['values'], 'value')}.")
        elif row.distinct == 1:
            notes.append(f"{name} is constant.")
        elif row["values"] < most / 2:
            notes.append(f"{name} has only {plural(row['values'], 'value')}, to {main}'s {most:,}.")
        elif row.distinct < 30 and row["values"] > 300:
            notes.append(f"{name} takes only {row.distinct:.0f} different values.")
        if len(own := suspects[suspects.column == name]):
            kinds = ", ".join(f"{kind} {row[kind]:,.0f}" for kind in FAULTS if row[kind])
            notes.append(f"{name} has {plural(len(own), 'suspect value')} ({kinds}).")
            if own.value.max() == row.highest:
                notes[-1] += f" Its highest, {row.highest:g}, is among them."
    return notes


def _when(time: Any) -> str:
    return f"{time:%Y-%m-%d}" if isinstance(time, pd.Timestamp) else f"row {time:,}"


def _percent(share: float) -> str:
    """Round down, so that only a complete record has 100%."""
    return f"{np.floor(1000 * share + 1e-6) / 10:g}%"
