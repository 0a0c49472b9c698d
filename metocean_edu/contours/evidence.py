"""What a record says against a contour: storms that should not be there, and seas too steep."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import constants, stats

from metocean_edu._inputs import Array
from metocean_edu.records.timing import HOUR

PERIODS = ("tz", "tm", "tp")
SEPARATION_HOURS = 48  # rows that are further apart belong to different storms
RARE = 0.01  # a record that is rarer than this, under a model, contradicts it
_FAR_STEEPER = 1.25


def steepness(hs: Array | float, period: Array | float) -> Any:
    """Return 2π hs / (g T²): the height over the length of a wave in deep water."""
    return 2 * np.pi * hs / (constants.g * period**2)


def chance_of(storms: int, expected: float) -> float:
    """Return the Poisson probability of so many storms or more.

    A storm has at least one row. So where rows are `expected`, the true chance is smaller still.
    """
    return float(stats.poisson.sf(storms - 1, expected))


def count_storms(index: pd.Index, step_hours: float) -> int:
    """Count the separate storms among rows with these times, or these row numbers."""
    gaps = index.sort_values().to_series().diff().dropna()
    hours = gaps / HOUR if isinstance(index, pd.DatetimeIndex) else gaps * step_hours
    return int((hours > SEPARATION_HOURS).sum()) + (len(index) > 0)


def along_faces(points: Array, faces: NDArray[np.intp], parts: int) -> Array:
    """Return points within a contour's edges or triangles, since a convex one has long ones."""
    d = points.shape[1]
    shares = np.array([row for row in product(range(parts + 1), repeat=d) if sum(row) == parts])
    return (shares / parts @ points[faces]).reshape(-1, d)


def too_steep(seas: Array, rows: pd.DataFrame) -> list[str]:
    """Say if some of a contour's `seas` are far steeper than the rows. Calms are left out."""
    names = [name.lower() for name in rows]
    period = next((name for name in PERIODS if name in names), None)
    if "hs" not in names or period is None:
        return []
    pair = [names.index("hs"), names.index(period)]
    drawn, seen = seas[:, pair], rows.to_numpy()[:, pair]
    middle = np.median(seen[:, 0])
    drawn, seen = (x[(x[:, 0] >= middle) & (x[:, 1] > 0)] for x in (drawn, seen))
    if middle <= 0 or not (drawn.size and seen.size):
        return []
    ratios = steepness(*drawn.T) / steepness(*seen.T).max()
    if ratios.max() <= _FAR_STEEPER:
        return []
    hs, seconds = drawn[ratios.argmax()]
    return [
        f"The contour has seas far steeper than any in the record: at hs = {hs:.3g} and {period} = "
        f"{seconds:.3g}, {ratios.max():.1f} times as steep as any recorded sea of more than median "
        "height. Such waves may break. A contour of height and steepness avoids them."
    ]
