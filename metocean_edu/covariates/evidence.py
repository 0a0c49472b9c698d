"""What a sector's own storms say against its return value."""

from collections.abc import Mapping

import numpy as np
from scipy import stats

from metocean_edu._errors import warn
from metocean_edu._inputs import Array
from metocean_edu.covariates.angles import Sector
from metocean_edu.univariate.distribution import Distribution

_RARE = 0.05  # for the whole circle; each sector gets its share


def chance_of_record(peaks: Array, each: Distribution, value: float) -> float:
    """Return the model's chance of so high a storm, or of so many above `value` if that is less.

    `each` holds the distribution of each of the `peaks`. With none above `value`, the chance is 1.
    """
    count = np.sum(peaks > value)
    so_high = 1 - np.prod(each.cdf(peaks.max())) if count else 1.0
    so_many = stats.poisson.sf(count - 1, each.sf(value).sum())
    return float(min(so_high, so_many))


def too_rare(sector: Sector | None) -> float:
    """Return the chance under which a record contradicts a value: 5% times the sector's width.

    The width is a share of the circle, so twelve sectors give no more false alarms than four.
    """
    width = 360 if sector is None else (sector[1] - sector[0]) % 360 or 360
    return _RARE * width / 360


def warn_of_contradictions(cases: Mapping[str, tuple[float, Array]]) -> None:
    """Give one warning for all the sectors, each named with its value and its storms' peaks."""
    facts = [
        f"{name} has {np.sum(peaks > value)} above {value:.3g}, up to {peaks.max():.3g}"
        for name, (value, peaks) in cases.items()
    ]
    if facts:
        warn(
            f"Observed storms contradict a return value: {'; '.join(facts)}. The model makes that "
            "very unlikely, and its smooth curves may have passed under those storms. Check them. "
            "If they are real, design there for the value of all angles together, or for the "
            "highest of them if that is more."
        )
