"""What the time between two rows is: a step, part of a daily schedule, an outage or a filter."""

import numpy as np
import pandas as pd

from metocean_edu._inputs import Array, Mask

YEAR_HOURS = 365.25 * 24
LONGEST_STEP_HOURS = 6  # rows further apart have gaps between them, unless they are regular
_NEARBY_DAYS = 24.0 * np.r_[-14:0, 1:15]
_BRIEF_HOURS = 12  # a gap no longer than this hides few storms
_LONGEST_CALM_HOURS = 70 * 24  # any longer, and it may be a season that was not observed
_MOST_OUTAGES = 18  # of over 12 hours, in an observed year. The bundled buoy has under 2


def local_steps(gaps: Array, step_hours: float | None) -> Array:
    """Return the step at each row: the upper quartile of the hundred nearest time differences.

    Where those are regular, that holds however long it is, and whatever `step_hours` says.
    """
    after = pd.Series(np.append(gaps, gaps[-1]))
    nearest = after.rolling(101, center=True, min_periods=1)
    local = nearest.quantile(0.75, interpolation="lower") if np.ptp(gaps) else after
    alike = (after / local).between(0.9, 1.1).rolling(101, center=True, min_periods=50).mean()
    longest = max(float(np.median(gaps)), LONGEST_STEP_HOURS)
    usual = step_hours or np.minimum(local, longest)
    return np.where((alike > 0.6) & (local > 1.3 * usual), local, usual)


def recur_daily(hours: Array, among: Mask) -> Mask:
    """Say which of some gaps come at that time on most days nearby, as a night with no logging."""
    gaps = np.diff(hours)
    rows = np.flatnonzero(among & (gaps < 25))
    places = np.searchsorted(hours, hours[rows] + gaps[rows] / 2 + _NEARBY_DAYS[:, None])
    others = np.r_[np.inf, gaps, np.inf][places]
    alike, seen = (np.abs(others / gaps[rows] - 1) < 0.2).sum(axis=0), (others < 48).sum(axis=0)
    daily = np.zeros(gaps.size, bool)
    daily[rows] = (alike > seen / 2) & (seen >= 10)
    return daily


def evened(hours: Array) -> Array:
    """Return the time differences, with those of an uneven daily schedule replaced by their mean.

    Rows at :40 and :50 of each hour are then half an hour apart.
    """
    gaps = np.diff(hours)
    usual = np.abs(gaps / np.quantile(gaps, 0.5, method="lower") - 1) < 0.3
    daily, month = recur_daily(hours, ~usual), (hours[:-1] // 720).astype(int)
    planned = (usual | daily) & (np.bincount(month, daily) >= 15)[month]
    # Each time of day counts once, however often its row is missing.
    minute = np.round(60 * hours[:-1]) % 1440
    each = pd.Series(gaps[planned]).groupby([month[planned], minute[planned]]).mean()
    return np.where(planned, each.groupby(level=0).mean().reindex(month), gaps)


def gaps_crowd(values: Array, is_gap: Mask) -> bool:
    """Say if the lowest values are ten times as often beside a gap as the upper half are."""
    if is_gap.sum() < 20:
        return False
    beside = np.r_[is_gap, False] | np.r_[False, is_gap]
    lowest, median = np.quantile(values, [min(0.01, is_gap.mean()), 0.5], method="lower")
    upper = beside[values > median]
    return upper.size > 0 and beside[values <= lowest].mean() > max(0.2, 10 * upper.mean())


def dropped_calms(values: Array, missing: Array) -> Mask:
    """Say which gaps, with these `missing` hours, are calms whose rows were left out.

    A gap that is far longer than the others, or has high values at both ends, is still an outage.
    """
    if not gaps_crowd(values, missing > 0):
        return np.zeros(missing.size, bool)
    low = (missing > 0) & (np.minimum(values[:-1], values[1:]) <= np.median(values))
    return low & (missing <= np.minimum(3 * np.quantile(missing[low], 0.99), _LONGEST_CALM_HOURS))


def scattered(missing: Array, span_hours: float) -> Mask:
    """Say which gaps are brief, if those are so many that leaving them out would raise a rate."""
    brief = (missing > 0) & (missing <= _BRIEF_HOURS)
    return brief & (brief.sum() >= 100 and missing[brief].sum() > 0.05 * span_hours)


def not_outages(missing: Array, outage_hours: float) -> Mask:
    """Say which gaps were observed, if the longest are the outages and last so long in all."""
    order = np.argsort(-missing, kind="stable")
    observed = np.empty(missing.size, bool)
    observed[order] = missing[order].cumsum() - missing[order] / 2 > outage_hours
    return observed & (missing > 0)


def look_filtered(missing: Array, observed_hours: float) -> bool:
    """Say if gaps come and go with the weather, far more often than an instrument fails."""
    long = missing[missing > _BRIEF_HOURS]
    often = long.size >= max(20, _MOST_OUTAGES * observed_hours / YEAR_HOURS)
    return often and long.sum() > 0.05 * observed_hours


def lone_peaks(values: Array, missing: Array) -> int:
    """Count the rows among the highest 1% that have two days or more of gap on either side."""
    alone = np.r_[True, missing > 48] & np.r_[missing > 48, True]
    return int((alone & (values > np.quantile(values, 0.99, method="lower"))).sum())
