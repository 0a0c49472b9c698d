"""A record's time axis: the order of its rows, its step, its gaps and its years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from metocean_edu._errors import DataError, warn
from metocean_edu._inputs import Array, as_column, as_positive, clean, plural

HOUR = pd.Timedelta(hours=1)
YEAR_HOURS = 365.25 * 24
FEWEST_YEARS = 5  # for the scatter between years to mean anything
_LONGEST_STEP_HOURS = 6  # rows further apart than this, and than most, have gaps between them


@dataclass(frozen=True, eq=False)
class Timeline:
    """The values that are present, in order, with the time that each one stands for.

    `series` is on UTC, or on row numbers. `hours` count from its start. `steps` are the local
    time steps, and `spans` the time to the next row, or one step where a gap follows.
    """

    series: pd.Series
    hours: Array
    steps: Array
    spans: Array

    @classmethod
    def of(cls, data: ArrayLike, step_hours: float | None) -> "Timeline":
        """Read a record. Its step may change along the way, as a buoy's does."""
        return cls.of_present(_present(data, step_hours), step_hours)

    @classmethod
    def of_present(cls, series: pd.Series, step_hours: float | None) -> "Timeline":
        """Take values that are known to be present and in order."""
        if isinstance(series.index, pd.DatetimeIndex):
            series = series.set_axis(pd.to_datetime(series.index, utc=True))
            hours = ((series.index - series.index[0]) / HOUR).to_numpy()
        else:
            hours = series.index.to_numpy() * float(step_hours or 0)
        gaps = np.diff(hours)
        steps = np.full(hours.size, float(step_hours)) if step_hours else _local_steps(gaps)
        spans = np.append(np.where(gaps < 1.5 * steps[:-1], gaps, steps[:-1]), steps[-1])
        return cls(series, hours, steps, spans)

    def only_step(self) -> float:
        """Return the step, for the methods in which every row must count equally."""
        gaps = pd.Series(np.diff(self.hours))
        if not self.dated or len(gaps) < 200:
            return float(np.median(self.steps))
        usual = gaps.quantile(0.5, interpolation="lower")
        nearby = gaps.rolling(101, center=True).quantile(0.1) / usual
        if ((nearby > 1.25) | (gaps < 0.7 * usual)).mean() > 0.02:
            raise DataError(
                f"The time step changes: it is mostly {usual:g} h, but not throughout, so rows "
                "would count unequally. Keep only the rows on the longest step, or use storm_peaks."
            )
        return float(gaps[(gaps / usual).between(0.7, 1.3)].mean())

    @property
    def dated(self) -> bool:
        return isinstance(self.series.index, pd.DatetimeIndex)

    @property
    def observed_years(self) -> float:
        return float(self.spans.sum() / YEAR_HOURS)

    def blocks(self, months: int = 12, start: int = 1) -> tuple[NDArray[np.intp], pd.DataFrame]:
        """Return the number of each row's block, and the blocks' ``years`` and ``coverage``.

        ``years`` is the observed time. Blocks begin in the month `start`, or at the first row of
        undated data. Those with no rows are listed too.
        """
        if self.dated:
            month = (12 * self.series.index.year + self.series.index.month - start).to_numpy()
            first = month[0] - month[0] % min(months, 12)
            numbers = (month - first) // months
            edges = first + months * np.arange(numbers[-1] + 2) + start - 1 - 12 * 1970
            begins = edges.astype("datetime64[M]").astype("datetime64[h]")
            lengths, names = np.diff(begins).astype(float), begins[:-1].astype("datetime64[M]")
        else:
            length = months * YEAR_HOURS / 12
            numbers = (self.hours / length + 1e-12).astype(np.intp)
            lengths, names = np.full(numbers[-1] + 1, length), 1 + np.arange(numbers[-1] + 1)
        observed = np.bincount(numbers, self.spans)
        columns = {"years": observed / YEAR_HOURS, "coverage": observed / lengths}
        return numbers, pd.DataFrame(columns, index=names.astype(str))

    def doubts(self, used: ArrayLike = True) -> list[str]:
        """Say if a rate per year of observed time would misrepresent the calendar year.

        Only the rows that are `used` count.
        """
        month = self.series.index.month - 1 if self.dated else self.hours // (YEAR_HOURS / 12) % 12
        spans = self.spans * np.asarray(used)
        shares = 12 * np.bincount(np.asarray(month, int), spans, 12) / spans.sum()
        if np.abs(shares - 1).max() < 0.3:
            return []
        return [
            f"The seasons are unevenly observed: the months have from {shares.min():.0%} to "
            f"{shares.max():.0%} of an even share. Rates and return periods are for years made "
            "of the observed time, so missing winters make them unsafe."
        ]


def rate_by_years(counts: NDArray[np.number], exposure: NDArray[np.number]) -> tuple[Array, Array]:
    """Return Σ counts / Σ exposure, and its standard error from the scatter between the years.

    The years run along the first axis of `counts`.
    """
    rate, n = counts.sum(axis=0) / exposure.sum(), np.count_nonzero(exposure)
    misfit = counts - np.multiply.outer(exposure, rate)
    spread = (misfit**2).sum(axis=0) * (n / (n - 1) if n > 1 else np.nan)
    return rate, np.sqrt(spread) / exposure.sum()


def on_grid(data: ArrayLike, step_hours: float | None) -> tuple[pd.Series, float]:
    """Return one value for each time step, with NaN in the gaps, and the step in hours.

    Dated values are put in order first. Their step is the commonest one, unless it is given.
    """
    series = _present(data, step_hours)
    if not isinstance(series.index, pd.DatetimeIndex):
        return series.reindex(range(np.size(data))), float(step_hours or 0)
    step = series.index.to_series().diff().mode()[0] if step_hours is None else step_hours * HOUR
    step = step.round("us")
    if off := int(((series.index - series.index[0]) % step != pd.Timedelta(0)).sum()):
        raise DataError(
            f"The times are not regular: a grid of {step / HOUR:g} h misses {plural(off, 'row')}. "
            "Put the record on one grid first, for example with series.resample('3h').first()."
        )
    grid = pd.date_range(series.index[0], series.index[-1], freq=step, name=series.index.name)
    return series.reindex(grid), step / HOUR


def whole_steps(hours: float, step_hours: float, name: str) -> int:
    """Convert a duration to a number of steps, which must be whole."""
    steps = as_positive(hours, name) / step_hours
    if not np.isclose(steps, round(steps), atol=0):
        raise DataError(f"{name} must be a multiple of the step, {step_hours:g} h, not {hours:g}.")
    return round(steps)


def _present(data: ArrayLike, step_hours: float | None) -> pd.Series:
    """Return the values that are present: in order of time, or on their row numbers."""
    values, index = as_column(data), getattr(data, "index", None)
    clean(values)
    name = getattr(data, "name", None)
    step = None if step_hours is None else as_positive(step_hours, "step_hours")
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        series = _in_order(pd.Series(values, index, name=name).dropna())
        ratios = (series.index.diff()[1:] / HOUR).to_numpy() / (step or np.nan)
        if np.mean(ratios < 0.7) > 0.5 or (ratios.size > 100 and np.mean(ratios > 1.3) > 0.98):
            raise DataError(f"The dates contradict step_hours={step:g}. Leave it out.")
        return series
    if isinstance(index, pd.Index) and not pd.api.types.is_numeric_dtype(index):
        raise DataError(
            f"The index holds labels such as {str(index[0])[:40]!r}. Convert times with "
            "pandas.to_datetime, or pass data.to_numpy() if the rows are in order with no gaps."
        )
    if not step:
        raise DataError(
            "The data have no dates, so give the time between rows, such as step_hours=3."
        )
    if isinstance(index, pd.Index) and np.ptp(np.diff(index)) > 1e-6 * abs(index[1] - index[0]):
        warn("The index is uneven, but the rows are taken as successive. Keep any gaps as NaN.")
    return pd.Series(values, name=name).dropna()


def _local_steps(gaps: Array) -> Array:
    """Return the step at each row: the upper quartile of the hundred nearest time differences."""
    usual = float(np.median(gaps))
    if usual > _LONGEST_STEP_HOURS and np.isclose(gaps, usual, rtol=0.1).mean() < 0.5:
        raise DataError(
            "The times have no regular step, so the observed time is unknown. "
            "If these are peaks or maxima already, use Events(values, per_year=...)."
        )
    nearby = pd.Series(np.append(gaps, gaps[-1])).rolling(101, center=True, min_periods=1)
    steps = nearby.quantile(0.75, interpolation="lower").to_numpy()
    return np.minimum(steps, max(usual, _LONGEST_STEP_HOURS))


def _in_order(series: pd.Series) -> pd.Series:
    if series.index.hasnans:
        raise DataError(f"{plural(series.index.isna().sum(), 'row')} lack a time. Drop them first.")
    if series.index.is_unique:
        return series.sort_index()
    by_time = series.groupby(level=0)
    conflicts = by_time.max() != by_time.min()
    if conflicts.any():
        raise DataError(
            f"There are different values for {plural(conflicts.sum(), 'time')}, first for "
            f"{conflicts.idxmax()}. Keep one value for each time."
        )
    if repeats := len(series) - len(conflicts):
        warn(f"Dropped {plural(repeats, 'row')} that repeated another exactly.")
    return by_time.first()
