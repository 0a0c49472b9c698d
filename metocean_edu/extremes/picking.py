"""Choosing the events: every observation, the maximum of each block, or the peak of each storm."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from metocean_edu._containers import as_pandas, as_series, name_of
from metocean_edu._errors import DataError
from metocean_edu._inputs import (
    Array,
    as_column,
    as_count,
    as_finite,
    as_positive,
    as_probability,
    check_rows_match,
    plural,
)
from metocean_edu.extremes.events import Events, Units, exceeds, make_events, too_few
from metocean_edu.records.ties import spacing
from metocean_edu.records.timing import CHOOSE, YEAR_HOURS, Timeline

Carry: TypeAlias = pd.DataFrame | pd.Series | None


def all_observations(
    data: ArrayLike,
    *,
    step_hours: float | None = None,
    where: ArrayLike | None = None,
    record_years: float | None = None,
) -> Events:
    """Take every row as an event: the initial distribution approach (Vanem, 2023, lecture 2).

    The rate is the number of rows in a year, so a return period counts sea states, not storms.
    Undated data need `step_hours`. `where` and `record_years` are as in `storm_peaks`.

    Examples
    --------
    >>> round(me.all_observations(me.datasets.nora10().hs).per_year)
    2922
    """
    line = Timeline.of(data, step_hours, where, record_years)
    step, (year, blocks) = line.only_step(), line.blocks()
    whole = line.stated or line.thinned.any()
    years = blocks.years if whole else np.bincount(year, line.weights) * step / YEAR_HOURS
    return make_events(
        _table(line, line.rows, data, None),
        Units.of("years", year[line.rows], years),
        notes=line.doubts(CHOOSE),
        dependence="The events are successive rows of a record",
    )


def block_maxima(
    data: ArrayLike,
    *,
    start_month: int = 1,
    block_months: int = 12,
    min_coverage: float = 0.8,
    carry: Carry = None,
    step_hours: float | None = None,
    where: ArrayLike | None = None,
    record_years: float | None = None,
) -> Events:
    """Take the largest value of each calendar year, or other block (Vanem, 2023, lecture 2).

    Parameters
    ----------
    data
        A series on its times; times with no zone are taken as UTC, which the calendar follows.
    start_month
        Where a year begins: 7 keeps each northern winter in one block.
    block_months
        The length of a block: a divisor or a multiple of 12.
    min_coverage
        A block with less than this share of its time observed is dropped and reported.
    carry
        Other columns of the same record, to read off at each maximum.
    step_hours
        For undated data, the time between rows. Their blocks count from the first row.
    where, record_years
        As in `storm_peaks`. A block with no chosen row has no maximum, which lowers the rate.
        With `record_years`, no block is dropped.

    Examples
    --------
    >>> me.block_maxima(me.datasets.nora10().hs).values[:4].tolist()
    [9.6, 9.0, 9.2, 9.8]
    """
    line = Timeline.of(data, step_hours, where, record_years)
    months = as_count(block_months, "block_months")
    if 12 % months and months % 12:
        raise DataError(f"block_months must divide 12, or be a multiple of it, not {months}.")
    if as_count(start_month, "start_month") > (12 if line.dated else 1):
        raise DataError("start_month must be from 1 to 12, and needs data with dates.")
    least = as_probability(min_coverage, "min_coverage", ends=True)
    numbers, blocks = line.blocks(months, start_month)
    covered = (blocks.coverage >= max(least - 1e-9, 1e-12)).to_numpy() | line.stated
    rows = line.rows[covered[numbers[line.rows]]]
    if not rows.size:
        raise DataError(
            f"No block has {least:.0%} of its time observed; the best has "
            f"{blocks.coverage.max():.0%}. Use a longer record, or storm_peaks. {CHOOSE}"
        )
    rows, notes = _largest_in_each(line, rows, numbers[rows]), []
    if len(dropped := blocks[~covered]):
        listed = [
            f"{name} ({int(100 * c + 1e-9)}%)" for name, c in dropped.coverage.iloc[:8].items()
        ]
        notes.append(
            f"Dropped {plural(len(dropped), 'block')} with under {least:.0%} coverage: "
            f"{', '.join(listed + ['…'] * (len(dropped) > 8))}."
        )
        if line.series.iloc[rows].max() < line.values.max():
            notes[0] += f" The record's maximum, {line.values.max():g}, went with them."
    notes += line.doubts(CHOOSE, covered[numbers])
    year = np.arange(len(blocks)) // max(12 // months, 1)
    years = blocks.years if line.stated else covered * blocks.whole
    units = Units.of("years", year[numbers[rows]], np.bincount(year, years))
    return make_events(_table(line, rows, data, carry), units, notes=notes)


def storm_peaks(
    data: ArrayLike,
    threshold: float,
    *,
    separation_hours: float = 48,
    carry: Carry = None,
    step_hours: float | None = None,
    where: ArrayLike | None = None,
    record_years: float | None = None,
) -> Events:
    """Take the largest value of each storm above a threshold (Vanem, 2023, lecture 2).

    The rate is the number of storms over the observed time, in which each row stands for one
    time step. Brief gaps count as observed only if they fill over 5% of the record.

    Parameters
    ----------
    data
        A series on its times, in any order and any time zone.
    threshold
        Only values strictly above it count.
    separation_hours
        A new storm begins when successive exceedances are more than this apart, whether the time
        between them was calm or unobserved. With 0, every exceedance is an event.
    carry
        Other columns of the same record, to read off at each peak: the first, if it is tied.
    step_hours
        For undated data, the time between rows.
    where
        True for each row that may be an event, such as those of a sector or a season. The whole
        record still counts as observed. A storm's peak is its highest chosen row, so one that
        veers through two sectors counts in both. Drop rows with no direction first, or they
        count as observed. If some months are never chosen, gaps in those do not matter.
    record_years
        The observed time, if the rows do not show it, as when some were left out beforehand.

    Examples
    --------
    >>> record = me.datasets.nora10()
    >>> peaks = me.storm_peaks(record.hs, threshold=7, carry=record[["tp", "direction"]])
    >>> len(peaks), round(peaks.per_year, 2), list(peaks.to_frame())
    (127, 5.77, ['hs', 'tp', 'direction'])
    >>> north_west = record.direction.between(292.5, 337.5)
    >>> round(me.storm_peaks(record.hs, threshold=4, where=north_west).per_year, 2)
    9.27
    """
    line = Timeline.of(data, step_hours, where, record_years)
    return peaks_of(line, threshold, separation_hours, data, carry, line.doubts(CHOOSE))


def peaks_of(
    line: Timeline,
    threshold: float,
    separation_hours: float,
    data: Any = None,
    carry: Carry = None,
    notes: Sequence[str] = (),
) -> Events:
    """Do the work of `storm_peaks`, on a record that has been read."""
    values, threshold = line.values, as_finite(threshold, "threshold")
    if as_finite(separation_hours, "separation_hours") < 0:
        raise DataError(f"separation_hours must be 0 or more, not {separation_hours:g}.")
    above = line.rows[exceeds(values, threshold)]
    if not above.size:
        raise too_few(values, threshold, 0, 5)
    if line.thinned.any() and threshold < (lowest := line.series.min()) - 1.5 * spacing(values):
        notes = [
            *notes,
            f"No row is below {lowest:g}, so storms between that and the threshold of "
            f"{threshold:g} seem to have been left out. Raise the threshold.",
        ]
    storm = np.cumsum(np.diff(line.hours[above], prepend=-np.inf) > separation_hours + 1e-6)
    rows = _largest_in_each(line, above, storm)
    successive = (np.diff(rows) == 1) & (np.diff(line.hours[rows]) < 1.5 * line.steps[rows[:-1]])
    clustered = successive.sum() > 0.2 * rows.size
    return make_events(
        _table(line, rows, data, carry),
        _years_of(line, rows),
        threshold=threshold,
        notes=notes,
        dependence="The exceedances are not declustered" if clustered else None,
    )


def peak_rows(hours: Array, values: Array, separation_hours: float) -> NDArray[np.intp]:
    """Return the rows that are the highest within `separation_hours` before and after them.

    This needs no threshold, so the same storms serve for any. Of tied rows, the first counts.
    """
    reach = as_positive(separation_hours, "separation_hours") + 1e-6
    series = pd.Series(values, np.round(3600 * hours).astype("timedelta64[s]"))
    highest = series.rolling(f"{round(7200 * reach)}s", center=True, closed="both").max()
    rows = np.flatnonzero(series == highest)
    return rows[np.diff(hours[rows], prepend=-np.inf) > reach]


def local_peaks(line: Timeline, separation_hours: float) -> Events:
    """Return the peak of every storm, however small, by the rule of `peak_rows`."""
    rows = line.rows[peak_rows(line.hours[line.chosen], line.values, separation_hours)]
    return make_events(_table(line, rows, None, None), _years_of(line, rows))


def _years_of(line: Timeline, rows: NDArray[np.intp]) -> Units:
    month, blocks = line.blocks(1)
    first = 12 * line.series.index[0].year + line.series.index[0].month - 1 if line.dated else 0
    seen = pd.Series(blocks.years.to_numpy(), first + np.arange(len(blocks)))
    year = (seen.index.to_numpy() // 12) - first // 12
    return Units.of(
        "years", year[month[rows]], np.bincount(year, seen), seen if line.dated else None
    )


def _largest_in_each(line: Timeline, rows: NDArray[np.intp], groups: ArrayLike) -> NDArray[np.intp]:
    return pd.Series(line.series.to_numpy()[rows], rows).groupby(groups).idxmax().to_numpy()


def _table(line: Timeline, rows: NDArray[np.intp], data: Any, carry: Carry) -> pd.DataFrame:
    table = line.series.iloc[rows].to_frame(name_of(line.series, "value"))
    if carry is None:
        return table
    if not isinstance(others := as_pandas(carry), pd.DataFrame | pd.Series):
        raise DataError("carry must be columns of the same record, such as record[['tp']].")
    check_rows_match(data, carry, "data and carry")
    others = pd.DataFrame(others).drop(columns=table.columns, errors="ignore")
    if not line.dated:
        return table.join(others.reset_index(drop=True))
    column = as_series(data)
    others = others.set_axis(pd.to_datetime(column.index, utc=True))[~np.isnan(as_column(column))]
    others = others[others.index.isin(table.index)]
    others = others[~others.assign(_time=others.index).duplicated()]
    if not others.index.is_unique:
        clash = others.index[others.index.duplicated()].min()
        raise DataError(f"carry has different values for {clash}. Keep one row for each time.")
    return table.join(others)
