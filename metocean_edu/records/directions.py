"""Telling a column of directions from a plain variable, by its name and by its values."""

import re
from typing import Any

import numpy as np

from metocean_edu._errors import DataError, warn
from metocean_edu._inputs import Array, as_numbers
from metocean_edu.records.reading.headings import meaning

OUR_ANGLES = ("direction", "wind_direction")
_WORDS = re.compile(r"dir(?:ection|n|[mp])?(?![a-z])|^dir(?!ect)|mwd|^mdts|^mdww|^th1[mp]")
_HINTS = re.compile(r"heading|bearing|azimuth|theta|^d[dmp]$|^wd$")  # other things have these too
_NOT_ANGLES = re.compile(r"spr|std|dev|(?<![a-z])(?:sin|cos)|flag|qc")


def is_direction(name: Any, column: Any) -> bool:
    """Say if a column has one of our names for a direction, or another's and goes half round."""
    if name in OUR_ANGLES:
        return True
    named = _named(str(name))
    if not (named or _HINTS.search(str(name).lower())) or not (values := _present(column)).size:
        return False
    if not named:
        return _fill_a_circle(values) or _fill_a_circle(np.degrees(values))
    degrees = values.min() >= -180 and values.max() <= 360 and np.ptp(values) > 180
    return bool(degrees or (np.abs(values).max() < 6.29 and np.ptp(values) > 5.5))


def refuse_direction(name: str, column: Any) -> None:
    """Keep a direction out of a joint model, and warn of a column that may be one."""
    if is_direction(name, column):
        raise DataError(
            f"These models do not know that 360° is 0°, so leave out {name}. me.covariates takes "
            "a direction. If this is none, rename it."
        )
    warn_of_direction(name, column)


def warn_of_direction(name: Any, column: Any) -> None:
    """Warn of a direction that is taken as a plain number, whatever its name."""
    values = _present(column)
    named = _named(str(name)) and values.size and 60 < values.max() <= 360
    if (
        named
        or is_direction(name, values)
        or _fill_a_circle(values)
        or _fill_a_circle(values + 180)
    ):
        warn(
            f"{name} looks like a direction, and this method does not know that 360° is 0°. "
            "Leave it out, or use me.covariates."
        )


def _named(name: str) -> bool:
    known = meaning(name).name in OUR_ANGLES and len(name) > 2
    return known or bool(_WORDS.search(name.lower()) and not _NOT_ANGLES.search(name.lower()))


def _present(column: Any) -> Array:
    values = as_numbers(column).ravel()
    return values[~np.isnan(values)]


def _fill_a_circle(values: Array) -> bool:
    """Values crowd up to 360 and stop there, as no tail does, and begin again at 0."""
    if not values.size or not (0 <= values.min() < 10 and 349 < values.max() <= 360):
        return False
    return (values > 330).sum() >= max(10, 0.005 * values.size)
