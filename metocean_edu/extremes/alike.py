"""Two signs that dated events are not all alike: a trend, and a season with storms of its own."""

import calendar
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from metocean_edu._inputs import Array
from metocean_edu.extremes.dates import dates_of, exposure, months_of, winters
from metocean_edu.extremes.events import Events

CLEAR_TREND = 0.01  # the chance of a false alarm
_FEWEST_YEARS = 10
_CLEAR_SEASON = 5e-4  # for each of the 60 seasons that are tried
_STORMS_A_YEAR = 6  # that are searched for one


def trend_test(years: Array, values: Array, *, memory: bool) -> tuple[float, float]:
    """Return the correlation r of the values' ranks with their years, and its p-value.

    The statistic is Spearman's, t = r √((n − 2) / (1 − r²)). With `memory`, years whose residuals
    have a positive correlation ρ with their neighbours' count as only n (1 − ρ) / (1 + ρ).
    """
    line = stats.linregress(years, ranks := stats.rankdata(values))
    residuals = ranks - line.intercept - line.slope * years
    rho = max(residuals[1:] @ residuals[:-1] / max(residuals @ residuals, 1e-9), 0) if memory else 0
    freedom = max(years.size * (1 - rho) / (1 + rho) - 2, 1)
    t = line.rvalue * np.sqrt(freedom / max(1 - line.rvalue**2, 1e-12))
    return float(line.rvalue), float(2 * stats.t.sf(abs(t), freedom))


def yearly(events: Events) -> pd.Series | None:
    """Return one number for each year: its maximum, or for peaks the sum of their excesses.

    The storms of one winter may come together, so it is the years that are independent. One that
    was mostly unobserved is left out.
    """
    if (dates := dates_of(events._table.index)) is None:
        return None
    if events.threshold is None and events.per_year < 1.5:
        return pd.Series(events.values, dates).sort_index()
    if events.threshold is None:
        years = pd.Series(events.values).groupby(np.floor(dates))
        return years.max()[years.size() >= 0.8 * years.size().median()]
    excesses = pd.Series(events.values - events.threshold).groupby(winters(dates, dates))
    if (spells := exposure(events)) is None:
        return excesses.mean()
    seen = spells.groupby(winters(dates, (spells.index.to_numpy() + 0.5) / 12)).sum()
    return (excesses.sum().reindex(seen.index, fill_value=0) / seen)[seen > 0.5]


def trend_of(events: Events) -> tuple[float, float] | None:
    """Return `trend_test` of the events' years, if they have dates and enough years.

    Stormy winters may come in runs, which shows in their many peaks. Maxima are taken as
    independent, as their fit takes them.
    """
    years = yearly(events)
    if years is None or len(years) < _FEWEST_YEARS or years.nunique() < 3:
        return None
    return trend_test(
        years.index.to_numpy(float), years.to_numpy(), memory=events.threshold is not None
    )


class Season(NamedTuple):
    """Some months, their storms above a `level`, and their mean excess over that of the rest."""

    months: list[int]
    level: float
    storms: int
    ratio: float

    def __str__(self) -> str:
        first, last = (calendar.month_name[self.months[end]] for end in (0, -1))
        return (
            f"{first} to {last} have only {self.storms} of the storms above {self.level:.3g}, but "
            f"these rise {self.ratio:.1f} times as far above it as the rest"
        )


def own_season(peaks: Events) -> Season | None:
    """Look for two to six months whose storms are a minority, and yet far higher than the rest.

    One kind of storm is highest where it is commonest. If the excesses are exponential with one
    mean, the ratio of the means of m of them and of n others follows F(2m, 2n). That needs
    independent peaks: the many rows of one great storm would pass for a season.
    """
    months = months_of(peaks._table.index)
    if months is None or peaks.threshold is None or peaks._dependence:
        return None
    most = max(round(_STORMS_A_YEAR * peaks.observed_years), 30)
    u = np.sort(np.r_[np.full(most + 1, peaks.threshold), peaks.values])[-most - 1]
    above = peaks.values > u
    counts, sums = (np.bincount(months[above] % 12, w, 12) for w in (None, peaks.values[above] - u))
    seasons = [(first + np.arange(length)) % 12 for length in range(2, 7) for first in range(12)]
    m, inside = (np.array([by[own].sum() for own in seasons]) for by in (counts, sums))
    n = counts.sum() - m
    with np.errstate(all="ignore"):
        ratio = inside / m / ((sums.sum() - inside) / n)
        rare = (m >= 3) & (m < n) & (m / (m + n) < [own.size / 12 for own in seasons])
        chance = np.where(rare, stats.f.sf(ratio, 2 * m, 2 * n), 1)
    if not chance[best := chance.argmin()] < _CLEAR_SEASON:
        return None
    return Season((seasons[best] + 1).tolist(), float(u), int(m[best]), float(ratio[best]))


def doubts_of_likeness(events: Events) -> list[str]:
    """Say why one unchanging distribution may not suit these events."""
    doubts = []
    if (trend := trend_of(events)) and trend[1] < CLEAR_TREND:
        what = "yearly maxima" if events.threshold is None else "storms"
        how = " on block_maxima" * bool(events._dependence)
        doubts.append(
            f"The {what} {'grow' if trend[0] > 0 else 'weaken'} through the record "
            f"(p = {max(trend[1], 1e-9):.1g}), so these values are for its middle, and not for "
            f"today. Look for a change of instrument. If there was none, use fit_trend{how}."
        )
    if season := own_season(events):
        doubts.append(
            f"There may be two kinds of storm: {season}. One tail through both can be far too low. "
            "Fit each kind with where=, and use combine_storms."
        )
    return doubts
