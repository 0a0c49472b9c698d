"""Rounding: finding its step, and undoing it as far as chance can."""

import zlib

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from metocean_edu._inputs import Array, Seed, as_column, as_positive, clean


def spacing(values: Array) -> float:
    """Return the usual distance from a value to the next different one, or NaN if there is none."""
    levels, counts = np.unique(values, return_counts=True)
    return float(np.median(np.repeat(np.diff(levels), counts[:-1]))) if levels.size > 1 else np.nan


def rounding_of(values: Array, share: float = 0.05) -> float:
    """Return the step that the highest `share` of the values are rounded to: 0 if few are tied.

    They need not lie on a grid. Heights in feet lose theirs when they are rounded again in metres.
    """
    levels = np.unique(values)
    top = values[values >= min(np.quantile(values, 1 - share), levels[-3:][0])]
    return spacing(top) if 1 < np.unique(top).size < 0.8 * top.size else 0.0


def spread_ties(
    data: ArrayLike, *, resolution: float | None = None, rng: Seed = None
) -> Array | pd.Series:
    """Move each value to a random place in the bin that it stands for.

    Methods that use ranks or quantiles need this when a column has few different values, as a
    wave model's peak period has. It adds no information, so try a second seed.

    Parameters
    ----------
    data
        One column. A series keeps its index and its name, and missing values stay missing.
    resolution
        The width of every bin, for values that were rounded to a step. By default a bin reaches
        halfway to the next value on each side. Then pass the whole record and not a selection,
        so that no bin is absent.
    rng
        The seed. One seed spreads different columns independently.

    Examples
    --------
    >>> tp = me.datasets.nora10().tp
    >>> tp.nunique(), me.spread_ties(tp, rng=0).nunique()
    (22, 64280)
    """
    values = as_column(data)
    levels = np.unique(clean(values[~np.isnan(values)]))
    if resolution is None:
        gaps = np.diff(levels)
        below, above = np.r_[gaps[0], gaps] / 2, np.r_[gaps, gaps[-1]] / 2
    else:
        below = above = np.full(levels.size, as_positive(resolution, "resolution") / 2)
    if levels[0] >= 0:  # a calm must not become negative
        below = np.minimum(below, levels)
    place = np.searchsorted(levels, values).clip(max=levels.size - 1)
    # The column joins the seed, so that two columns with one seed do not move in step.
    seed = [
        int(np.random.default_rng(rng).integers(2**63)),
        zlib.crc32(place.astype("<i4").tobytes()),
    ]
    spread = values + np.random.default_rng(seed).uniform(-below[place], above[place])
    return pd.Series(spread, data.index, name=data.name) if isinstance(data, pd.Series) else spread
