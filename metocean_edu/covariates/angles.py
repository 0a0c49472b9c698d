"""A periodic covariate: reading it, cutting it into sectors, and seeing where it has no storms."""

import calendar
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from metocean_edu._containers import as_series, as_times, name_of
from metocean_edu._errors import DataError, warn
from metocean_edu._inputs import (
    Array,
    as_angles,
    as_column,
    as_count,
    check_degrees,
    check_rows_match,
    clean,
    plural,
)

Sector: TypeAlias = tuple[float, float]
Sectors: TypeAlias = int | Mapping[str, Sector] | None

GRID = np.arange(0.0, 360, 5)
FEWEST_STORMS = 20  # in a sector, or within `_REACH` of an angle, for a result to rest on data
_REACH = 22.5
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def season(times: Any) -> pd.Series:
    """Return the time of year as an angle: 0° at New Year, and 30° for each month, in UTC.

    Examples
    --------
    >>> me.covariates.season(["2001-01-01", "2001-04-16"]).to_list()
    [0.0, 105.0]
    """
    times = as_series(times)
    try:
        if np.asarray(times).dtype.kind in "iuf":
            raise ValueError("numbers are not times")
        index = pd.DatetimeIndex(as_times(pd.Index(times)))
    except (TypeError, ValueError) as error:
        raise DataError("The season needs dates, such as the index of a record.") from error
    utc = pd.to_datetime(index, utc=True)
    days = (utc.day - 1 + (utc - utc.normalize()) / pd.Timedelta(days=1)) / utc.days_in_month
    own = times.index if isinstance(times, pd.Series) else index
    return pd.Series(np.asarray(30 * (utc.month - 1 + days), float), own, name="season")


def with_angles(columns: Sequence[Any], covariate: ArrayLike) -> tuple[pd.DataFrame, pd.Series]:
    """Return the complete rows of some columns, and their angles."""
    name = str(name_of(covariate) or "direction")
    names = [str(name_of(column) or f"x{k + 1}") for k, column in enumerate(columns)]
    angles = as_column(covariate, name)
    values = np.column_stack(
        [_paired(column, covariate, own) for column, own in zip(columns, names, strict=True)]
    )
    present = ~np.isnan(angles)
    angles[present] = as_angles(angles[present], name)
    kept = present & ~np.isnan(values).any(axis=1)
    for column, own in zip(values[kept].T, names, strict=True):
        clean(column, at_least=FEWEST_STORMS, name=own)
    if np.unique(check_degrees(angles[kept], name)).size < 4:
        raise DataError(f"{name} must be in degrees, and take four or more values.")
    if not kept.all():
        warn(
            f"Dropped {plural((~kept).sum(), 'row')} of {kept.size:,} with a missing value, "
            f"{(~present).sum():,} of them in {name}."
        )
    labelled = as_series(covariate)
    index = labelled.index[kept] if isinstance(labelled, pd.Series) else np.flatnonzero(kept)
    return pd.DataFrame(values[kept], index, names), pd.Series(angles[kept], index, name=name)


def _paired(column: Any, covariate: Any, name: str) -> Array:
    values = as_column(column, name)
    check_rows_match(column, covariate, f"{name} and the covariate")
    return values


def few_near(angles: Array, storms: Array) -> NDArray[np.bool_]:
    """Say at which angles too few storms are near for a curve to be more than interpolation."""
    around = np.sort(np.r_[storms - 360, storms, storms + 360])
    near = np.searchsorted(around, angles + _REACH, "right") - np.searchsorted(
        around, angles - _REACH
    )
    return near < FEWEST_STORMS


def sparse_ranges(storms: Array) -> str:
    """Describe the angles that have few storms near them, or return an empty text."""
    few = few_near(GRID, storms)
    if few.all():
        return "any angle"
    starts, ends = GRID[few & ~np.roll(few, 1)], GRID[few & ~np.roll(few, -1)]
    ends = np.roll(ends, -1) if ends.size and ends[0] < starts[0] else ends
    return " and ".join(f"{a:g}° to {b:g}°" for a, b in zip(starts, ends, strict=True))


def within(angles: Array, sector: Sector | None) -> NDArray[np.bool_]:
    """Say which angles lie from a sector's first edge, clockwise, up to but not on its second."""
    if sector is None:
        return np.ones(angles.shape, bool)
    if np.shape(sector) != (2,) or sector[0] == sector[1]:
        raise DataError("A sector is two different angles, clockwise, such as (315, 45).")
    start, end = as_angles(sector, "A sector's edge")
    return (angles - start) % 360 < ((end - start) % 360 or 360)


def named_sectors(sectors: Sectors, covariate: str) -> dict[str, Sector | None]:
    """Return the sectors by name, and then "All". The default is compass points, or months."""
    if isinstance(sectors, Mapping):
        if "All" in sectors:
            raise DataError("The name 'All' is kept for the last row. Rename that sector.")
        return {**sectors, "All": None}
    if not isinstance(sectors, Integral | None):
        raise DataError("sectors must be a number, or a mapping such as {'North': (315, 45)}.")
    seasonal = covariate == "season"
    count = (12 if seasonal else 8) if sectors is None else as_count(sectors, "sectors", 2)
    edges = ((np.arange(count + 1) - (0 if seasonal else 0.5)) * 360 / count % 360).tolist()
    pairs = list(zip(edges[:-1], edges[1:], strict=True))  # noqa: RUF007
    names: Sequence[str] = [f"{a:g}°–{b:g}°" for a, b in pairs]
    if seasonal and count == 12:
        names = list(calendar.month_abbr)[1:]
    elif covariate.endswith("direction") and count in (4, 8):
        names = _COMPASS[:: 8 // count]
    return {**dict(zip(names, pairs, strict=True)), "All": None}


@dataclass(frozen=True, eq=False)
class EvenAngles:
    """The rank transform θ* = 360 (rank − 1) / n, joined up between the observed angles.

    The ranks start after the widest gap, so that turning all the angles changes nothing.
    """

    knots: Array
    ranks: Array

    @classmethod
    def of(cls, angles: Array) -> "EvenAngles":
        """Rank the angles. Tied ones share their mean rank."""
        values, counts = np.unique(angles, return_counts=True)
        gaps = np.diff(values, prepend=values[-1] - 360).round(6)
        first = np.lexsort((np.roll(counts, 1), counts, gaps))[-1]
        values, counts = np.r_[values[first:], values[:first] + 360], np.roll(counts, -first)
        ranks = 360 * (np.cumsum(counts) - (counts + 1) / 2) / angles.size
        return cls(np.r_[values, values[0] + 360], np.r_[ranks, ranks[0] + 360])

    def __call__(self, angles: Array) -> Array:
        return np.interp((angles - self.knots[0]) % 360 + self.knots[0], self.knots, self.ranks)
