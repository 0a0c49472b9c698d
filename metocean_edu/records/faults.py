"""Values that a sea would not produce: fill values, stuck runs and spikes.

The tests take the values that are present, in order, with their times in hours. `slack`
multiplies a test's limit.
"""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from metocean_edu._inputs import Array, Mask
from metocean_edu.records.ties import rounding_of

_FEWEST_STUCK_ROWS, _FEWEST_STUCK_HOURS = 6, 12
_STUCK_FACTOR = 4  # times the length of a long run that is natural
_HOURLY_FACTOR = 1.4  # what a sea may gain and lose again, with an hour on each side
_WIDEST_SPIKE = 5  # rows


def stuck(hours: Array, values: Array, slack: float) -> Mask:
    """Mark runs of one value that last far longer than the record's other runs do.

    Rounding makes long runs natural in a calm, and in a coarsely rounded part of a record. So the
    yardstick is the 99% point of the runs at about the same level, or the 95% point of those at
    about the same time, whichever is longer. A gap does not end a run, or add to its length.
    """
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    rows = np.diff(starts, append=values.size)
    if starts.size < 2:
        return np.zeros(values.size, bool)
    runs, level = pd.Series(rows), pd.Series(values[starts]).rank(method="min")
    band = level // max(200, starts.size // 50)
    alike = runs.groupby(band).transform("quantile", 0.99, interpolation="lower")
    nearby = runs.rolling(101, center=True, min_periods=1).quantile(0.95, interpolation="lower")
    long = rows > slack * _STUCK_FACTOR * np.maximum(alike, nearby).to_numpy()
    lasting = hours[starts + rows - 1] - hours[starts] >= _FEWEST_STUCK_HOURS
    return np.repeat(long & lasting & (rows >= _FEWEST_STUCK_ROWS), rows)


def far_out(values: Array) -> Mask:
    """Mark values over three times the range above the rest, wherever they stand: fill values."""
    levels = np.unique(values)
    apart = np.diff(levels) > 3 * (levels[:-1] - levels[:1])
    apart[: max(10, levels.size - 4)] = False  # a real sea leaves many different values
    return values > levels[apart.argmax()] if apart.any() else np.zeros(values.size, bool)


def spikes(hours: Array, values: Array, slack: float) -> Mask:
    """Mark up to five successive values that stand far above, or below, the rows on both sides.

    Far is a factor of 1.4 to the power √hours, which leaves room for a hurricane's peak, and at
    least 1.5 times the record's 99% point of change, on a log scale. Half the median, or three
    rounding steps, is added to the values first, so that a ripple in a calm is no spike. Several
    values must jump further than one, since a storm has longer to grow. Beside a gap, the one side
    that there is must show twice the jump.
    """
    found = np.zeros(values.size, bool)
    if values.size < 10 or values.min() < 0 or not values.any():
        return found
    ripple = np.fmax(np.median(values[values > 0]) / 2, 3 * rounding_of(values, share=1))
    level, apart = np.log(values + ripple), np.diff(hours)
    usual = 1.5 * np.quantile(np.abs(np.diff(level)), 0.99, method="lower")
    # In a short record, the jumps of the spikes themselves would set the 99% point.
    usual = np.minimum(usual, 6 * np.quantile(np.abs(np.diff(level)), 0.9, method="lower"))
    limit = np.maximum(np.log(_HOURLY_FACTOR) * np.sqrt(np.maximum(apart, 1)), usual)
    limit[apart > max(6, 2 * float(np.median(apart)))] = np.nan
    limit = slack * np.r_[np.nan, limit, np.nan]  # limit[i] is for the jump into row i
    # Sound values between two spikes differ from their neighbours too, but not from the median.
    around = pd.Series(level).rolling(25, center=True, min_periods=1).median().to_numpy()
    for sign in (1, -1):
        signed = sign * level
        unusual = sign * (level - around) > np.log(_HOURLY_FACTOR)
        padded = np.r_[np.nan, signed, np.nan]
        for width in range(1, _WIDEST_SPIKE + 1):
            least = sliding_window_view(signed, width).min(axis=1)
            rise = (least - padded[: -width - 1]) / limit[:-width]
            fall = (least - padded[width + 1 :]) / limit[width:]
            needed = np.sqrt((width + 1) / 2) * np.where(np.isnan(rise + fall), 2, 1)
            stands = np.fmin(rise, fall) > needed
            for inner in range(1, width):
                stands &= ~np.isnan(limit[inner : inner + stands.size])
            found |= unusual & (np.convolve(stands, np.ones(width)) > 0)
    return found
