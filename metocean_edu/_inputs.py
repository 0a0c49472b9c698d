"""Checks that turn what users pass into clean numbers, or into a `DataError`."""

from collections.abc import Collection
from decimal import Decimal
from itertools import product
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from metocean_edu._containers import as_pandas, as_series
from metocean_edu._errors import DataError, warn

Array: TypeAlias = NDArray[np.floating]
Mask: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

FLOAT32 = 1e-7  # two values this close, in proportion, may be one that was stored in two ways


def plural(count: float, noun: str) -> str:
    """Return, for example, "1 value" or "1,200 values"."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def as_numbers(data: ArrayLike, name: str = "data") -> Array:
    """Copy `data` to floats of the same shape. Whatever is missing or masked becomes NaN."""
    if isinstance(data, float) or (type(data) is np.ndarray and data.dtype == np.float64):
        return np.array(data)  # what every step of a search passes
    table = as_pandas(data)
    try:
        raw = np.asarray(table)
    except ValueError as error:
        raise DataError(f"{name} must be numbers in rows of equal length.") from error
    if raw.dtype.kind in "iuf":
        numbers = raw.astype(float)
    else:
        missing = np.asarray(pd.isna(raw))
        for item in raw[~missing]:
            if raw.dtype.kind != "O" or type(item) is bool or not isinstance(item, Real | Decimal):
                raise DataError(
                    f"{name} must be numeric, but holds {str(item)[:40]!r}. Pass a column of "
                    "numbers; pandas.to_numeric(column, errors='coerce') converts one of text."
                )
        numbers = np.full(raw.shape, np.nan)
        numbers[~missing] = raw[~missing]
    if np.ma.isMaskedArray(data):
        numbers[np.ma.getmaskarray(data)] = np.nan
    return numbers


def as_column(data: ArrayLike, name: str = "data") -> Array:
    """Copy `data` to one row of floats, which may be missing but not infinite."""
    values = as_numbers(as_series(data), name)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise DataError(
            f"{name} must be one column of values, such as record.hs, but has shape {values.shape}."
        )
    if infinite := int(np.isinf(values).sum()):
        raise DataError(
            f"{name} holds {plural(infinite, 'infinite value')}. Find the cause, or replace "
            "infinite values by NaN to have them dropped as missing."
        )
    return values


def as_mask(mask: ArrayLike, data: Any, name: str) -> Array:
    """Return 1 or 0 for each row of `data`, or NaN where the mask does not know."""
    raw = np.ma.filled(np.asanyarray(as_series(mask), object), np.nan)
    known = ~pd.isna(raw)
    if np.ndim(raw) != 1 or not np.isin(raw[known], (0, 1)).all():
        raise DataError(
            f"{name} must be True or False for each row, as record.direction.between(270, 360) is."
        )
    check_rows_match(data, mask, f"data and {name}")
    return np.where(known, raw, np.nan).astype(float)


def clean(data: ArrayLike, *, at_least: int = 2, name: str = "data") -> Array:
    """Return the values that are present, in order, and warn of those that are not."""
    column = as_column(data, name)
    values = column[~np.isnan(column)]
    dropped = column.size - values.size
    if values.size == 0:
        raise DataError(f"{name} is empty{': every value is missing' if dropped else ''}.")
    if values.size < at_least:
        raise DataError(
            f"{name} is too short: it has {plural(values.size, 'value')}, "
            f"and at least {at_least} are needed."
        )
    if np.ptp(values) <= 1e-12 * np.abs(values).max():
        raise DataError(
            f"{name} is constant: every value is {values[0]:g}. "
            "Check for a stuck sensor or a fill value."
        )
    if dropped:
        warn(f"Dropped {plural(dropped, 'missing value')} of {column.size:,} from {name}.")
    for doubt in strays(values):
        warn(doubt)
    return values


def strays(values: Array) -> list[str]:
    """Say if up to three values at either end lie over three times the range from the rest."""
    distinct = np.unique(values)
    if distinct.size >= 16 and np.ptp(distinct) <= 3 * (distinct[-4] - distinct[3]):
        return []  # the whole range is within three times the narrowest rest
    for low, high in product((3, 2, 1, 0), repeat=2):
        rest = distinct[low : distinct.size - high]
        if not low + high or rest.size < 10:
            continue
        apart = distinct[[*range(low), *range(-high, 0)]]
        if (np.maximum(rest[0] - apart, apart - rest[-1]) > 3 * (rest[-1] - rest[0])).all():
            return [
                f"The data hold {', '.join(f'{x:g}' for x in apart)}, far from all the rest, which "
                f"lie between {rest[0]:g} and {rest[-1]:g}. Replace any fill value by NaN."
            ]
    return []


def check_rows_match(first: Any, second: Any, names: str) -> None:
    """Refuse two columns whose rows cannot be paired by position."""
    pair = [as_pandas(own) for own in (first, second)]
    # A table from a library with no index has none to compare, unless it has times.
    labelled = [
        isinstance(given, pd.Series | pd.DataFrame)
        or isinstance(getattr(own, "index", None), pd.DatetimeIndex)
        for given, own in zip((first, second), pair, strict=True)
    ]
    first, second = pair
    if len(first) != len(second):
        raise DataError(f"{names} must be equally long, not {len(first):,} and {len(second):,}.")
    if all(labelled) and not _in_utc(first.index).equals(_in_utc(second.index)):
        raise DataError(f"{names} have different indexes. Put them in one table first.")


def _in_utc(index: pd.Index) -> pd.Index:
    return pd.to_datetime(index, utc=True) if isinstance(index, pd.DatetimeIndex) else index


def split_groups(data: ArrayLike, groups: ArrayLike) -> tuple[Array, NDArray[Any]]:
    """Return the values that are present, with the group label of each."""
    column, labels = as_column(data), np.asarray(as_series(groups))
    if labels.ndim != 1 or pd.isna(labels).any():
        raise DataError("groups must give one label for each value, with none missing.")
    check_rows_match(data, groups, "data and groups")
    return clean(column), labels[~np.isnan(column)]


def as_probabilities(p: ArrayLike, name: str = "p", *, ends: bool = True) -> Array:
    """Return probabilities as floats. With `ends`, 0 and 1 are allowed."""
    values = as_numbers(p, name)
    inside = (values >= 0) & (values <= 1) if ends else (values > 0) & (values < 1)
    if not inside.all():
        raise DataError(
            f"{name} must lie {'' if ends else 'strictly '}between 0 and 1, "
            f"not {values[~inside].flat[0]:g}. Write 95% as 0.95."
        )
    return values


def as_probability(value: float, name: str, *, ends: bool = False) -> float:
    """Return one probability. With `ends`, 0 and 1 are allowed."""
    return float(as_probabilities(as_finite(value, name), name, ends=ends))


def as_list(values: ArrayLike, name: str) -> Array:
    """Return one or more finite numbers as a row."""
    column = as_column(np.atleast_1d(values), name)
    if not column.size or np.isnan(column).any():
        raise DataError(f"{name} must be a list of numbers, with none missing.")
    return column


def tail_of(level: float) -> float:
    """Return the probability that an interval of this `level` leaves on each side."""
    if np.ndim(level):
        raise DataError("level must be one number, such as 0.95.")
    return (1 - float(as_probabilities(level, "level", ends=False))) / 2


def as_finite(value: float, name: str) -> float:
    """Return one finite number."""
    if not isinstance(value, Real) or not np.isfinite(float(value)):
        raise DataError(f"{name} must be one finite number, not {value!r}.")
    return float(value)


def as_positive(value: float, name: str) -> float:
    """Return a finite number above zero."""
    if not isinstance(value, Real) or not 0 < value < np.inf:
        raise DataError(f"{name} must be a number above zero, not {value!r}.")
    return float(value)


def one_of(value: str, choices: Collection[str], name: str) -> str:
    """Return `value`, which must be among the `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"There is no {name} {value!r}. Choose from {', '.join(choices)}.")
    return value


def as_count(value: int, name: str, at_least: int = 1) -> int:
    """Return a whole number of at least `at_least`."""
    if not isinstance(value, Integral) or value < at_least:
        raise DataError(f"{name} must be a whole number, {at_least} or more, not {value!r}.")
    return int(value)


def as_generator(rng: Seed) -> np.random.Generator:
    """Return the generator that a seed stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise DataError(
            f"rng must be a whole number, 0 or more, or a NumPy Generator, not {rng!r}."
        ) from None


def as_angles(angles: ArrayLike, name: str = "An angle") -> Array:
    """Return angles from 0 up to 360, where 360 becomes 0."""
    values = as_numbers(angles, name)
    if (wrong := ~((values >= 0) & (values <= 360))).any():
        raise DataError(
            f"{name} must be in degrees from 0 to 360, not {values[wrong].flat[0]:g}. Replace any "
            "fill value by NaN, and convert a range of −180 to 180 with angles % 360."
        )
    return values % 360


def check_degrees(angles: Array, name: str) -> Array:
    """Return a record's angles, unless they are all so small that they must be in another unit."""
    if angles.size and angles.max() <= 12:
        raise DataError(f"{name} must be in degrees, not radians or months.")
    return angles


def angle_between(a: Array, b: Array | float) -> Array:
    """Return the smaller angle between two, in degrees."""
    return np.abs((a - b + 180) % 360 - 180)
