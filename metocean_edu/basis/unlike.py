"""What a design basis does about storms that are not all alike: hurricane months, and a trend."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError, about, collect_warnings
from metocean_edu._inputs import as_list
from metocean_edu.basis import rules
from metocean_edu.basis.work import LIMITS, Work
from metocean_edu.contours.evidence import SEPARATION_HOURS
from metocean_edu.extremes.alike import CLEAR_TREND, own_season, trend_of
from metocean_edu.extremes.combining import CombinedStorms
from metocean_edu.extremes.events import Events
from metocean_edu.extremes.picking import local_peaks
from metocean_edu.extremes.storm_posterior import HURRICANE_PRIOR, WAVE_PRIOR
from metocean_edu.extremes.storms import StormModel, fit_peaks, storms_of
from metocean_edu.extremes.trends import fit_trend
from metocean_edu.records.ties import rounding_of
from metocean_edu.records.timing import Timeline
from metocean_edu.univariate.distribution import Distribution
from metocean_edu.univariate.families.extreme import GPD

STORMS_A_SEASON, FEWEST_IN_SEASON = 1.5, 15


def as_months(months: Sequence[int] | None) -> tuple[int, ...]:
    """Return the hurricane months, which may be none."""
    if months is None or not np.size(months):
        return ()
    numbers = as_list(months, "hurricane_months")
    if not np.isin(numbers, range(1, 13)).all() or np.unique(numbers).size > 9:
        raise DataError(
            "hurricane_months must list up to nine months, from 1 to 12, as in "
            "hurricane_months=[8, 9, 10]."
        )
    return tuple(dict.fromkeys(numbers.astype(int).tolist()))


def _in_words(months: Sequence[int]) -> str:
    return ", ".join(calendar.month_abbr[month] for month in months)


@dataclass(frozen=True)
class TwoKinds:
    """A record whose storms are split by their months."""

    line: Timeline
    months: Sequence[int]
    prior: Distribution

    def fit(self, per_year: float = STORMS_A_SEASON, *, highest: bool = True) -> CombinedStorms:
        """Fit the season's `per_year` greatest storms, and add the other months' to them."""
        inside = np.isin(self.line.series.index.month, self.months)
        if inside.all() or not inside.any():
            raise DataError("The record needs rows both in the hurricane months and in others.")
        season = local_peaks(replace(self.line, chosen=inside), SEPARATION_HOURS)
        if not highest:
            season = season._above(season.values < season.values.max(), 0)
        count = max(per_year * season.observed_years, FEWEST_IN_SEASON * per_year / STORMS_A_SEASON)
        prior = HURRICANE_PRIOR if self.prior is WAVE_PRIOR else self.prior
        step = rounding_of(self.line.values)
        with about("Outside the hurricane months"):
            others = storms_of(replace(self.line, chosen=~inside), self.prior, SEPARATION_HOURS)
        with about("In the hurricane months"), collect_warnings():  # a heavy tail is expected
            hurricanes = fit_peaks(season, prior, step, leaving=count)
        return CombinedStorms({"Hurricane months": hurricanes, "Other months": others}, ())

    def changes(self, years: float) -> pd.Series:
        """Return the estimate with our choices changed, one at a time."""
        models = {f"Storms a season: {n:g}": self.fit(n) for n in (1, 2.5)}
        wider = {(month + move - 1) % 12 + 1 for month in self.months for move in (-1, 0, 1)}
        if len(wider) <= 9:
            models["A month more at each end"] = replace(self, months=sorted(wider)).fit()
        return pd.Series({name: own.return_value(years) for name, own in models.items()})


def _rise(peaks: Events) -> tuple[float, float, float]:
    """Return the storms' rise in a year, its standard error, and the years from mean to end."""
    with collect_warnings():  # the shape may be poorly known, and only the slope is wanted
        model = fit_trend(peaks, GPD)
    spells, during = model._problem.covariates.spells, model._problem.covariates.during
    assert spells is not None and during is not None
    onwards = during.max() - np.average(during[:, 0], weights=spells)
    return model.params["location_per_year"], model.stderr["location_per_year"], float(onwards)


def kinds_of_storm(work: Work) -> None:
    """Show what the named hurricane months add. If none were named, look for some."""
    storms, line = work.storms, work.record.line
    if isinstance(storms, CombinedStorms):
        season = storms.models["Hurricane months"]
        table = work.tables["kinds"] = storms.to_frame(work.years).rename_axis("kind")
        assert isinstance(season, StormModel)
        work.say(
            "assumption",
            f"The hurricane months are {_in_words(work.months)}. Their {len(season.events)} "
            f"storms above {season.thresholds[0]:.2f} m have a GPD of their own, and the two rates "
            f"of exceedance are added. {season._prior_in_words()}",
        )
        work.say(
            "finding",
            f"Two kinds of storm: the hurricane months bring {table.share.iloc[0]:.0%} of the seas "
            f"above the estimate. The other months alone give {table.alone.iloc[1]:.1f} m.",
        )
        work.add_method("Two kinds of storm", storms.interval(work.years))
        with collect_warnings():
            alike = storms_of(line, work.prior, SEPARATION_HOURS)
        return work.add_method("One kind of storm", alike.interval(work.years))
    if not line.dated:
        raise DataError("The record has no dates.")
    if found := own_season(storms.events):
        with collect_warnings():
            row = TwoKinds(line, found.months, work.prior).fit().interval(work.years)
        work.add_method(f"Two kinds: {_in_words(found.months)} apart", row)
        work.say("doubt", *rules.doubts_of_kinds(found, row.estimate.iloc[0], work.estimate))


def trend(work: Work) -> None:
    """Test the everyday storms for a trend, and say what it would do by the record's end."""
    peaks = work.everyday.events
    if not work.record.line.dated:
        raise DataError("The record has no dates.")
    if (test := trend_of(peaks)) is None:
        raise DataError("A test for a trend needs ten well observed winters.")
    slope, stderr, onwards = _rise(peaks)
    change = f"{10 * slope:+.2f} m a decade (± {19.6 * stderr:.2f} m)"
    if test[1] >= CLEAR_TREND:
        return work.say("assumption", f"The storms show no clear trend: a line gives {change}.")
    limits = work.tables["return_values"].loc[work.years, LIMITS].to_numpy() - work.estimate
    limits = np.sign(limits) * np.hypot(limits, 1.96 * stderr * onwards)
    last, value = work.record.line.series.index[-1].year, work.estimate + slope * onwards
    work.add_method(f"With a trend, in {last}", value + limits)
    work.say("doubt", *rules.doubts_of_trend(change, last, value, work.estimate))
