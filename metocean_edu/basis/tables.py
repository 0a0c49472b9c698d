"""The tables of a metocean report."""

import calendar
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import constants

from metocean_edu._errors import DataError
from metocean_edu._inputs import Array
from metocean_edu.contours.band import sides
from metocean_edu.covariates.angles import FEWEST_STORMS, Sector, named_sectors, within
from metocean_edu.covariates.margin import CovariateMargin, fit_margin
from metocean_edu.extremes.storms import StormModel
from metocean_edu.records.timing import YEAR_HOURS
from metocean_edu.univariate.families.crests import ForristallCrest
from metocean_edu.univariate.families.weibull import Rayleigh
from metocean_edu.univariate.maximum import Maximum

# Each period over the peak period, in a JONSWAP spectrum with γ = 3.3.
OVER_PEAK_PERIOD = {"tz": 0.777, "tm": 0.834, "tp": 1.0}
SEA_STATE_HOURS = 3
_MONTHS = list(calendar.month_abbr)
_FEWEST_FOR_CURVES = 150  # storms, for a model that varies with direction or season


def scatter(pairs: pd.DataFrame, hours: pd.Series) -> pd.DataFrame:
    """Return the percentage of the time in each class of height (rows) and period (columns).

    `hours` is the time that each row stands for. A class includes its lower edge only. Heights
    with no period have a column of their own.
    """
    classes = []
    for _, column in pairs.items():
        width = _round_step(column.max(), 22)
        number = np.floor(column / width + 1e-9)
        every = range(int(number.min()), int(number.max()) + 1)
        names = [f"{k * width:g}–{(k + 1) * width:g}" for k in every]
        names += ["none"] * column.hasnans
        codes = (number - every.start).fillna(len(every)).astype(int)
        classes.append(pd.Categorical.from_codes(codes, names))
    time = hours[pairs.index]
    table = time.groupby(classes, observed=False).sum().unstack() * 100 / time.sum()
    table.index, table.columns = table.index.astype(str), table.columns.astype(str)
    table["All"] = table.sum(axis=1)
    table.loc["All"] = table.sum()
    return table.rename_axis(index="hs")


def monthly(hs: pd.Series, hours: pd.Series) -> pd.DataFrame:
    """Return each month's observed time, and the mean, percentiles and maximum of its heights."""
    groups = {_MONTHS[k]: own for k, own in hs.groupby(hs.index.month)} | {"All": hs}
    rows = {}
    for name, own in groups.items():
        own = own.sort_values()
        time = hours[own.index].to_numpy()
        places = np.searchsorted(time.cumsum(), time.sum() * np.array([0.5, 0.9, 0.99]))
        years = time.sum() / _hours_in(name)
        rows[name] = [years, np.average(own, weights=time), *own.iloc[places], own.iloc[-1]]
    columns = ["years", "mean", "median", "90%", "99%", "highest"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("month")


def _hours_in(month: str) -> float:
    """Return the mean length of a month, or for "All" of a year."""
    if month == "All":
        return YEAR_HOURS
    return 24 * (calendar.monthrange(2001, _MONTHS.index(month))[1] + (month == "Feb") / 4)


def by_angle(
    hs: pd.Series,
    angles: pd.Series,
    peaks: pd.Index,
    storms: StormModel,
    periods: Sequence[float],
    *,
    design_years: float,
    exposure: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Return the return values of each month or sector, in agreement with those of all storms.

    A covariate model shares the storms out: it says how often *any* storm exceeds a sector's
    return value. The table gives the value that `storms` has for that period. So the sectors'
    rates add up, and none exceeds the whole.

    `peaks` are the storms' rows. ``for design`` is the predictive value for `design_years`, or the
    sector's highest sea if that is more, so it needs no flag for storms that contradict it.
    `exposure` is a month's observed time over the mean.
    """
    seen = angles[peaks].dropna()
    if len(seen) < _FEWEST_FOR_CURVES:
        raise DataError(
            f"It needs {_FEWEST_FOR_CURVES} storms with a {angles.name}, and has {len(seen)}."
        )
    if (unknown := hs[peaks].nlargest(5).drop(seen.index, errors="ignore")).size:
        raise DataError(
            f"A great storm has no {angles.name} ({unknown.iloc[0]:.1f} m), so its sector would "
            "look too mild. Use the design value for every direction."
        )
    per_year = len(peaks) / storms.events.observed_years
    margin, rows = fit_margin(hs[seen.index], seen, per_year=per_year), {}
    for name, sector in named_sectors(None, str(angles.name)).items():
        count, highest = within(seen.to_numpy(), sector).sum(), hs[within(angles, sector)].max()
        values: list[Any] = [np.nan] * (len(periods) + 1)
        if sector is None:
            values = [*storms.return_value(periods), storms.predictive_return_value(periods[-1])]
        elif count >= FEWEST_STORMS:
            share = 1.0 if exposure is None else exposure[name]
            values = [_shared(margin, storms, sector, years, share) for years in periods]
            values.append(_shared(margin, storms, sector, design_years, share, predictive=True))
        rows[name] = [count, *values[:-1], highest, np.maximum(values[-1], highest)]
    columns = ["storms", *(f"{years:g}-year" for years in periods), "highest", "for design"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    if (table.storms.iloc[:-1] < FEWEST_STORMS).all():
        raise DataError(f"No part of the record has the {FEWEST_STORMS} storms that it needs.")
    return table.rename_axis("month" if angles.name == "season" else "sector")


def _shared(
    margin: CovariateMargin,
    storms: StormModel,
    sector: Sector,
    years: float,
    exposure: float,
    predictive: bool = False,
) -> float:
    """Return a sector's value on the scale of `storms`. Below their range, keep the last ratio."""
    try:
        own = float(margin._return_value(years / exposure, sector))
    except DataError:  # the sector has no more than one storm in that time
        return np.nan
    overall, shortest = 1 / margin.exceedance_rate(own), storms._shortest_plotted()
    value = storms.predictive_return_value if predictive else storms.return_value
    if overall > shortest:
        return float(value(min(overall, max(years, shortest))))
    return float(own * value(shortest) / margin._return_value(shortest, None))


def sea_states(points: Array, steepest: float) -> pd.DataFrame:
    """Return a contour's shortest and longest period at its top, and at round heights below.

    ``limited`` is the shortest again, raised where the sea would be steeper than the `steepest`.
    """
    top = points[:, 0].max()
    step = _round_step(top, 18)
    below = np.arange(step, top - step / 4, step)[::-1]
    heights = np.r_[top, below[below > points[:, 0].min()]]
    shortest, longest = sides(points, np.minimum(heights, top * (1 - 1e-9)))
    limited = np.clip(period_at(heights, steepest), shortest, longest)
    columns = {"shortest": shortest, "limited": limited, "longest": longest}
    return pd.DataFrame(columns, pd.Index(heights, name="hs"))


def period_at(hs: Array | float, steepness: float) -> Array:
    """Return the period at which a sea of this height has this steepness."""
    return np.sqrt(2 * np.pi * hs / (constants.g * steepness))


def single_waves(hs: float, tz: float, depth_metres: float) -> dict[str, float]:
    """Return the highest wave and crest of one sea state: the most probable, and the 90% point."""
    tm = tz * OVER_PEAK_PERIOD["tm"] / OVER_PEAK_PERIOD["tz"]
    parents = {
        "wave": Rayleigh.wave_heights(hs),
        "crest": ForristallCrest.from_sea_state(
            hs_metres=hs, tm_seconds=tm, depth_metres=depth_metres
        ),
    }
    row = {"hs": hs, "tz": tz}
    for name, parent in parents.items():
        highest = Maximum(parent, 3600 * SEA_STATE_HOURS / tz)
        row |= {f"{name}, likeliest": highest.mode(), f"{name}, 90%": float(highest.ppf(0.9))}
    return row


def _round_step(highest: float, most: int) -> float:
    """Return the smallest round step that reaches `highest` in no more than `most` steps."""
    return next((step for step in (0.1, 0.25, 0.5, 1, 2) if highest <= most * step), 5)
