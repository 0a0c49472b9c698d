"""From a record to alike, independent peaks, by the steps of Reeve et al. (2012, section 2)."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from metocean_edu._containers import as_pandas, as_series, on_its_times
from metocean_edu._errors import DataError, warn
from metocean_edu._inputs import (
    Array,
    angle_between,
    as_angles,
    as_column,
    as_finite,
    as_positive,
    as_probability,
    check_degrees,
    one_of,
    plural,
)
from metocean_edu.extremes.events import Events, exceeds
from metocean_edu.records.timing import YEAR_HOURS, Timeline
from metocean_edu.univariate.describe import complete_pairs
from metocean_edu.univariate.sample import Sample

WINTER = (10, 11, 12, 1, 2, 3)


def keep_months(record: pd.DataFrame, months: Collection[int] = WINTER) -> pd.DataFrame:
    """Return the rows in some months of the UTC calendar, by default October to March.

    Examples
    --------
    >>> len(me.scales.keep_months(me.datasets.nora10(), [1]))  # 22 × 31 × 8
    5456
    """
    record = on_its_times(as_pandas(record))
    if not isinstance(getattr(record, "index", None), pd.DatetimeIndex):
        raise DataError("Choosing months needs a record on its dates.")
    if (
        not isinstance(months, Collection)
        or len(months) == 0
        or not set(months) <= set(range(1, 13))
    ):
        raise DataError("months must be a list of numbers from 1 to 12.")
    return record[pd.to_datetime(record.index, utc=True).month.isin(list(months))]


def _directions(values: ArrayLike) -> Array:
    return check_degrees(as_angles(values, "A direction"), "A direction")


def moving_median(
    values: ArrayLike, directions: ArrayLike, *, half_width_degrees: float = 15
) -> pd.Series:
    """Return the median of the values within ±`half_width_degrees` of each whole degree.

    The window wraps round north. It gives NaN where it holds under 1% of the rows, or under 20.

    Examples
    --------
    >>> record = me.datasets.nora10()
    >>> len(me.scales.moving_median(record.hs, record.direction))
    360
    """
    x, angles = complete_pairs(values, directions)
    angles, reach = _directions(angles), as_positive(half_width_degrees, "half_width_degrees")
    distinct, which = np.unique(angles, return_inverse=True)
    windows = (x[(angle_between(distinct, centre) <= reach)[which]] for centre in range(360))
    medians = [np.median(own) if own.size >= max(20, x.size / 100) else np.nan for own in windows]
    return pd.Series(medians, pd.RangeIndex(360, name="direction"), name="median")


def peak_direction(
    values: ArrayLike, directions: ArrayLike, *, half_width_degrees: float = 15
) -> float:
    """Return the direction of the highest `moving_median`: if several tie, the most central.

    Examples
    --------
    >>> angles = np.arange(3600) / 10
    >>> me.scales.peak_direction(2 + np.cos(np.radians(angles - 358)), angles)
    358.0
    """
    medians = moving_median(values, directions, half_width_degrees=half_width_degrees)
    if medians.isna().all():
        raise DataError("No direction has 20 rows near it. Use more rows, or a wider window.")
    tied = medians.index[medians == medians.max()].to_numpy(float)
    return float(tied[angle_between(tied[:, None], tied).sum(axis=1).argmin()])


def keep_sector(
    record: pd.DataFrame, centre: float, *, half_width_degrees: float = 30
) -> pd.DataFrame:
    """Return the rows whose ``direction`` is within ±`half_width_degrees` of `centre`.

    Examples
    --------
    >>> north = me.scales.keep_sector(me.datasets.nora10(), 0, half_width_degrees=1)
    >>> sorted(set(north.direction))
    [0.0, 1.0, 359.0]
    """
    if "direction" not in getattr(record := as_pandas(record), "columns", ()):
        raise DataError("Choosing a sector needs a table with a column named direction.")
    known = record.dropna(subset="direction")
    if missing := len(record) - len(known):
        warn(f"Dropped {plural(missing, 'row')} with no direction.")
    apart = angle_between(_directions(known.direction), as_finite(centre, "centre"))
    return known[apart <= as_positive(half_width_degrees, "half_width_degrees")]


def _once_each(x: Array, times: pd.Index, blocks: Array, reach: pd.Timedelta) -> NDArray[np.intp]:
    """Return the rows that are highest in their block and within `reach`, one for each storm."""
    rows = np.flatnonzero(x == pd.Series(x).groupby(blocks).transform("max"))
    starts = times.searchsorted(times[rows] - reach, "left")
    ends = times.searchsorted(times[rows] + reach, "right")
    tops = rows[[x[row] == x[a:b].max() for row, a, b in zip(rows, starts, ends, strict=True)]]
    # Tops within reach of one another are equal, so a run of them is one storm, however long.
    storms = (times[tops].to_series().diff() > reach).cumsum().to_numpy()
    found = pd.DataFrame({"block": blocks[tops], "storm": storms}, tops)
    return found.drop_duplicates("block").drop_duplicates("storm").index.to_numpy()


def interval_maxima(
    values: pd.Series, *, record_years: float, block_hours: float = 48, rule: str = "once"
) -> Events:
    """Return the largest values of successive blocks of `block_hours`, counting a storm once.

    A storm across a block's edge gives the maximum of both blocks. So a maximum is kept only if
    nothing is higher within half a block before or after it, ends included. Equal maxima that
    follow one another within half a block are one storm, which is dated by the first.

    Distances are in time, not in rows, and only the rows that are given count. So a storm can
    still count twice if a lull or a gap parts its peaks by over half a block. A block gives at
    most one event, so the lower of two storms in it is lost. `storm_peaks` needs no blocks.

    Parameters
    ----------
    values
        One column on its dates.
    record_years
        The observed length of the *whole* record, before rows were left out. Return periods are
        then in calendar years, for seas of the kind that was kept.
    block_hours
        The length of a block. They are counted from the start of 1970, UTC.
    rule
        ``"once"``, or ``"paper"`` to keep every block's maximum, as Reeve et al. (2012) do. A storm
        across an edge then counts twice, and the ``notes`` say so.

    Examples
    --------
    >>> times = pd.date_range("1970-01-02 18:00", periods=4, freq="3h")  # an edge at midnight
    >>> storm = pd.Series([6.0, 8.0, 9.0, 5.0], times)
    >>> me.scales.interval_maxima(storm, record_years=1).values.tolist()
    [9.0]
    >>> me.scales.interval_maxima(storm, record_years=1, rule="paper").values.tolist()
    [8.0, 9.0]
    """
    values = as_series(values)
    if not isinstance(values, pd.Series) or not isinstance(values.index, pd.DatetimeIndex):
        raise DataError("interval_maxima needs one column on its dates, such as record.hs.")
    paper = one_of(rule, ("once", "paper"), "rule") == "paper"
    block = pd.Timedelta(hours=as_positive(block_hours, "block_hours"))
    present = values[values.index.notna()].dropna().sort_index()
    if present.empty:
        raise DataError("No rows are left. Widen the months or the sector.")
    times = pd.to_datetime(present.index, utc=True).as_unit("ns") - pd.Timestamp(0, tz="UTC")
    x, blocks = as_column(present, "values"), np.asarray(times // block)
    if paper:
        rows = pd.Series(x).groupby(blocks).idxmax().to_numpy()
    else:
        rows = _once_each(x, times, blocks, block / 2)
    rate = len(rows) / as_positive(record_years, "record_years")
    doubt = f"A storm across two {block_hours:g} h blocks counts twice: intervals are too narrow."
    return Events(present.iloc[rows], per_year=rate)._noting([doubt] if paper else [])


def above_quantile(events: Events, quantile: float = 0.5) -> Events:
    """Return the events above one of their quantiles, by default the median, with their rate.

    For rounded values, the threshold is half a step below the lowest value that is kept.

    Examples
    --------
    >>> me.scales.above_quantile(me.Events([1.0, 2.5, 3.1, 4.7])).values.tolist()
    [3.1, 4.7]
    """
    if not isinstance(events, Events):
        raise DataError("above_quantile needs Events, as interval_maxima returns them.")
    p = as_probability(quantile, "quantile", ends=True)
    threshold = float(np.quantile(events.values, p))
    if not (kept := exceeds(events.values, threshold)).any():
        raise DataError(f"No event lies above the {quantile:g} quantile.")
    if step := Sample.of(events.values).rounding_step():
        threshold += step * (0.5 - ((threshold - events.values.min()) / step + 1e-6) % 1 + 1e-6)
    return events._above(kept, float(threshold))


def prepare(
    record: pd.DataFrame,
    *,
    months: Collection[int] = WINTER,
    half_width_degrees: float = 30,
    block_hours: float = 48,
    quantile: float = 0.5,
    rule: str = "once",
) -> Events:
    """Run all the steps on a dated record with ``hs`` and ``direction``.

    They are `keep_months`, `peak_direction`, `keep_sector`, `interval_maxima` and
    `above_quantile`. Return values of the result are for that season and sector alone, and can be
    well below those of the site. A storm across a block's edge counts once, or twice with
    ``rule="paper"``: see `interval_maxima`.

    Examples
    --------
    >>> print(f"{me.scales.prepare(me.datasets.nora10()).observed_years:.0f}")
    22
    """
    record = on_its_times(as_pandas(record))
    if not {"hs", "direction"} <= set(getattr(record, "columns", ())):
        raise DataError("prepare needs a table with the columns hs and direction.")
    season = keep_months(record, months)
    rows = keep_sector(
        season, peak_direction(season.hs, season.direction), half_width_degrees=half_width_degrees
    )
    line = Timeline.of(record.hs.where(record.direction.notna()).dropna(), None)
    # Only the chosen months' observed time counts, as a share of what they have in a year.
    chosen = line.series.index.month.isin(list(months))
    days = np.diff(np.arange("2001-01", "2002-02", dtype="datetime64[M]").astype("datetime64[D]"))
    share = (days.astype(float) + 0.25 * (np.arange(12) == 1))[np.array(list({*months})) - 1].sum()
    years = line.spans[chosen].sum() / (YEAR_HOURS * share / 365.25)
    maxima = interval_maxima(rows.hs, record_years=years, block_hours=block_hours, rule=rule)
    return above_quantile(maxima, quantile)
