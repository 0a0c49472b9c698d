"""The ACER method: the empirical average conditional exceedance rates.

The formulas are those of Næss and Gaidai, whose method Vanem (2023, lecture 2) presents.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from metocean_edu._errors import DataError, warn
from metocean_edu._inputs import (
    Array,
    as_count,
    as_list,
    tail_of,
)
from metocean_edu.records.timing import (
    CHOOSE,
    FEWEST_YEARS,
    YEAR_HOURS,
    Timeline,
    rate_by_years,
    to_grid,
)
from metocean_edu.univariate.intervals import interval_table
from metocean_edu.univariate.sample import Sample


@dataclass(frozen=True, eq=False)
class Grid:
    """A record's `values` on its grid of times, with the `year` of each one that is present."""

    values: pd.Series
    year: NDArray[np.intp]
    rows_per_year: float
    median: float
    notes: tuple[str, ...]

    @classmethod
    def of(cls, line: Timeline, step_hours: float | None) -> "Grid":
        """Give a low value to times whose rows are not chosen, or were left out."""
        line.only_step()
        lowest = line.series.min()
        values, step = to_grid(line.series.where(line.chosen, lowest), step_hours)
        thinned = pd.Series(line.thinned, line.series.index).reindex(values.index, method="ffill")
        values = values.mask(values.isna() & thinned.eq(True), min(lowest, 0))
        year = Timeline.of_present(values.dropna(), step).blocks()[0]
        per_year = YEAR_HOURS / step
        if line.stated or not line.weights.all():
            per_year = values.count() / line.observed_years
        for doubt in (doubts := line.doubts(CHOOSE)):
            warn(doubt)
        return cls(values, year, per_year, float(np.median(line.values)), tuple(doubts))


@dataclass(frozen=True, eq=False)
class Counts:
    """The conditional exceedances of each year (rows) and level (columns), and their chances."""

    levels: Array
    exceedances: Array
    windows: Array

    @classmethod
    def of(cls, record: Grid, k: int, levels: Array) -> "Counts":
        """Count the values above a level whose k − 1 predecessors are at or below it."""
        grid = record.values
        present = grid.notna().to_numpy()
        before = grid.shift().rolling(k - 1).max() if k > 1 else grid - np.inf
        before, now = before.to_numpy()[present], grid.to_numpy()[present]
        year, whole = record.year, ~np.isnan(before)
        if not whole.any():
            raise DataError(f"The record has no {k} rows in a row without a gap. Lower k.")
        if whole.mean() < 0.75 and whole.size > 200:
            warn(f"With k = {k}, gaps leave out {1 - whole.mean():.0%} of the rows.")
        windows, rising = np.bincount(year, whole).astype(float), now > before
        # A rising value counts at every level from the largest before it up to its own.
        edges, changes = levels + 1e-7 * np.abs(levels), np.zeros((windows.size, levels.size + 1))
        np.add.at(changes, (year[rising], np.searchsorted(edges, before[rising])), 1)
        np.add.at(changes, (year[rising], np.searchsorted(edges, now[rising])), -1)
        return cls(levels, changes.cumsum(axis=1)[windows > 0, :-1], windows[windows > 0])

    def table(self, tail: float) -> pd.DataFrame:
        """Return the rates, with a band from the scatter between years, or else Poisson's."""
        count, years = self.exceedances.sum(axis=0), self.windows.size
        rate, stderr = rate_by_years(self.exceedances, self.windows)
        if years < FEWEST_YEARS:
            half_width = stats.norm.isf(tail) * np.sqrt(count) / self.windows.sum()
        else:
            half_width = stats.t.isf(tail, years - 1) * stderr
        table = interval_table(
            pd.Index(self.levels, name="level"),
            rate,
            np.maximum(rate - half_width, 0),
            rate + half_width,
        )
        return table.assign(count=count.astype(int))


def acer(
    data: ArrayLike,
    k: int | ArrayLike = (1, 2, 4, 8, 16),
    *,
    levels: ArrayLike | None = None,
    level: float = 0.95,
    step_hours: float | None = None,
    where: ArrayLike | None = None,
    record_years: float | None = None,
) -> pd.DataFrame:
    """Return the empirical ACER functions ε_k(η) of a record.

    ε_k(η) is the share of rows that exceed η while the k − 1 rows before them do not. Rows whose
    predecessors lie in a gap are left out, above and below the line.

    Parameters
    ----------
    data, step_hours
        A series on a regular grid of times, or undated values and their step.
    k
        One or more. With 1 every exceedance counts, and with 2 every upcrossing.
    levels
        The η. By default up to 100, from the median up, midway between rounded values.
    level
        That of the band. It comes from the scatter between years, or from a Poisson count if
        there are fewer than five.
    where, record_years
        As for `storm_peaks`. A row that is not chosen, or was left out, exceeds no level.

    Returns
    -------
    pandas.DataFrame
        On an index of ``k`` and ``level``: ``estimate``, ``lower``, ``upper`` and ``count``.

    Examples
    --------
    >>> me.acer(me.datasets.nora10().hs, k=[1, 2, 16], levels=[7])["count"].tolist()
    [598, 151, 129]
    """
    grid = Grid.of(Timeline.of(data, step_hours, where, record_years), step_hours)
    eta = default_levels(grid.values, grid.median) if levels is None else as_list(levels, "levels")
    orders = [as_count(order, "k") for order in np.ravel(k).tolist() or [0]]
    tables = {o: Counts.of(grid, o, np.unique(eta)).table(tail_of(level)) for o in orders}
    return pd.concat(tables, names=["k"])


def default_levels(grid: pd.Series, lowest: float) -> Array:
    """A rounded value stands for a range, so the only sharp levels lie midway between two."""
    sample = Sample.of(grid.dropna().to_numpy())
    span, step = sample.values[-1] - lowest, sample.rounding_step()
    if step is None:
        return lowest + span * np.arange(100) / 100
    midway = sample.values[-1] - step * (np.arange(int(span / step + 0.5 + 1e-6)) + 0.5)
    return np.maximum(midway[::-1][:: -(-midway.size // 100) or 1], lowest)
