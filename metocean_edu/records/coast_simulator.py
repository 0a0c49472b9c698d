"""A simulated coast with two kinds of storm, whose truth is known."""

import numpy as np
import pandas as pd
import scipy  # which loads its slow `signal` on first use
from scipy import stats

from metocean_edu._errors import DataError
from metocean_edu._inputs import Seed, as_count, as_finite, as_generator

WINTER = stats.genpareto(-0.15, 3, 1.1)
HURRICANE = stats.genpareto(-0.1, 4, 3.2)
WINTER_PER_YEAR = 15
_ROWS = 40  # five days, which hold one storm at most


def simulated_coast(
    years: int = 40, *, hurricanes_per_year: float = 0.5, rng: Seed = None
) -> pd.DataFrame:
    """Simulate three-hourly wave heights from 1981, with winter storms and a few hurricanes.

    It is no real place. The peaks of each kind follow a GPD:

    - Ordinary storms: 15 a year above 3 m, mostly in winter, with scale 1.1 m and shape −0.15.
    - Hurricanes: above 4 m, from August to October, with scale 3.2 m and shape −0.1.

    With the default rate of hurricanes, the true 100-year height is 14.36 m.

    Returns
    -------
    pandas.DataFrame
        On a UTC index: ``hs``, and ``hurricane``, which is True for the five days around one.

    Examples
    --------
    >>> list(me.datasets.simulated_coast(rng=0))
    ['hs', 'hurricane']
    """
    if not 0 <= as_finite(hurricanes_per_year, "hurricanes_per_year") <= 10:
        raise DataError("hurricanes_per_year must be from 0 to 10.")
    generator, end = as_generator(rng), f"{1981 + as_count(years, 'years')}"
    times = pd.date_range("1981", end, freq="3h", inclusive="left", tz="UTC", name="time")
    middles = times[_ROWS // 2 :: _ROWS]
    season = 1 + 0.9 * np.cos(2 * np.pi * (middles.day_of_year.to_numpy() - 20) / 365.25)
    summer = middles.month.isin([8, 9, 10])
    luck = generator.random(middles.size)
    ordinary = luck < WINTER_PER_YEAR * years * season / season.sum()
    hurricane = 1 - luck < hurricanes_per_year * years * summer / summer.sum()
    peaks = ordinary * WINTER.rvs(luck.size, generator)
    peaks += hurricane * HURRICANE.rvs(luck.size, generator)

    slot, row = np.divmod(np.arange(times.size), _ROWS)
    slot = np.minimum(slot, luck.size - 1)
    noise = scipy.signal.lfilter([0.3], [1, -0.95], generator.standard_normal(times.size))
    calm = 0.3 + season[slot] ** 0.5 * 1.7 * stats.norm.cdf(noise)  # always under 3 m
    storm = np.exp(-(((row - _ROWS // 2) / 5) ** 2)) * (peaks[slot] > 0)
    hs = calm + storm * (peaks[slot] - calm)
    return pd.DataFrame({"hs": hs, "hurricane": hurricane[slot]}, times)
