"""What a sector's own storms say against its return value.

Each limit on a chance is multiplied by the sector's share of the circle. So a table of twelve
sectors gives hardly more false alarms than one of four.
"""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import stats

from metocean_edu._errors import warn
from metocean_edu._inputs import Array
from metocean_edu.covariates.angles import Sector
from metocean_edu.univariate.distribution import Distribution

_UNLIKELY, _ALL_BUT_IMPOSSIBLE = 0.05, 0.001


def chance_of_reaching(height: float, each: Distribution) -> float:
    """Return 1 − Π F(height): the chance that any of the storms, with `each` its own F, does."""
    return float(1 - np.prod(each.cdf(height)))


def contradicts(
    peaks: Array,
    value: float,
    sector: Sector | None,
    each: Distribution,
    without_highest: Callable[[], Distribution],
) -> bool:
    """Say whether too many of a sector's `peaks` are above its `value`, or one is far too high.

    A fit bends towards its highest storm, and so hides it. If that storm is still unlikely, it is
    judged by the distributions from a fit `without_highest`. One storm says little of a value that
    the record should have passed anyway, so there only the count is judged.
    """
    count, expected, highest = np.sum(peaks > value), each.sf(value).sum(), peaks.max()
    share = 1 if sector is None else (sector[1] - sector[0]) % 360 / 360 or 1
    if stats.poisson.sf(count - 1, expected) < _UNLIKELY * share:
        return True
    return bool(
        expected < 1 <= count
        and chance_of_reaching(highest, each) < _UNLIKELY
        and chance_of_reaching(highest, without_highest()) < _ALL_BUT_IMPOSSIBLE * share
    )


def warn_of_contradictions(cases: Mapping[str, tuple[float, Array]]) -> None:
    """Give one warning for all the sectors, each named with its value and its storms' peaks."""
    facts = [
        f"{name} has {np.sum(peaks > value)} above its {value:.4g}, reaching {peaks.max():.4g}"
        for name, (value, peaks) in cases.items()
    ]
    if facts:
        warn(
            f"Observed storms contradict a return value: {'; '.join(facts)}. The model cannot "
            "explain that by chance, so its smooth curves may pass under a real peak. Check those "
            "storms. If they are real, design there for no less than the highest of them, and no "
            "less than the value for all angles together."
        )
