"""How well trends and a second kind of storm are found and fitted, where the truth is known.

    python benchmarks/unlike_storms.py

It prints Markdown tables, and fails if a goal is missed. Every record is simulated.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, signal, stats

import metocean_edu as me
from metocean_edu.extremes.alike import doubts_of_likeness
from metocean_edu.extremes.combining import CombinedStorms
from metocean_edu.records.coast_simulator import HURRICANE, WINTER, WINTER_PER_YEAR

SCREENED, FITTED = 2000, 300  # records, for each case
FALSE_ALARM_GOAL, TOO_LOW_GOAL = 0.02, 0.05
LEVELS = stats.genextreme(0.05, 2, 0.15)  # annual maxima, in metres


def seeds(case: int, n: int) -> Iterator[np.random.Generator]:
    return (np.random.default_rng([2026, case, k]) for k in range(n))


def maxima(rng: np.random.Generator, years: int, rise: float = 0) -> me.Events:
    values = LEVELS.rvs(years, rng) + rise * np.arange(years)
    return me.Events(pd.Series(values, 1940 + np.arange(years)))


def dated(days: np.ndarray, values: np.ndarray, years: int) -> me.Events:
    """Return the peaks over 3 m, at these days from 1 July 1980."""
    times = pd.Timestamp("1980-07-01") + pd.to_timedelta(days, "D")
    peaks = pd.Series(values, times).sort_index()[lambda own: own > 3]
    return me.Events(peaks, per_year=len(peaks) / years, threshold=3)


def storms(
    rng: np.random.Generator,
    years: int,
    clustered: bool = False,
    memory: float = 0,
    shape: float = -0.1,
    rise: float = 0,
) -> me.Events:
    """Simulate eight winter storms a year above 3 m. Some winters may have more, and higher."""
    noise = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=years + 20))
    severity = np.exp(0.4 * clustered * noise[20:])
    below = stats.genpareto(shape, 2, 1 - shape)  # which has a scale of 1 m above 3 m
    winter = np.repeat(np.arange(years), rng.poisson(8 / below.sf(3) * severity))
    time = winter + 0.5 + rng.vonmises(0, 1.5, winter.size) / (2 * np.pi)
    values = 2 + (below.rvs(time.size, rng) - 2) * severity[winter] ** 0.3
    return dated(365.25 * time, values + rise * (time - years / 2), years)


def alarms(case: int, make: Callable[[np.random.Generator], me.Events]) -> tuple[float, float]:
    """Return the shares of records that are warned of a trend, and of two kinds of storm."""
    said = [" ".join(doubts_of_likeness(make(rng))) for rng in seeds(case, SCREENED)]
    trend, kinds = (np.mean([word in own for own in said]) for word in ("fit_trend", "two kinds"))
    return float(trend), float(kinds)


def report_alarms() -> bool:
    cases = {
        "22 annual maxima": partial(maxima, years=22),
        "80 annual maxima": partial(maxima, years=80),
        "12 years of peaks": partial(storms, years=12),
        "40 years of peaks": partial(storms, years=40),
        "The same, with a shape of 0.1": partial(storms, years=40, shape=0.1),
        "The same, clustered by winter": partial(storms, years=40, clustered=True),
        "Winters that also follow the last, with a correlation of 0.3": partial(
            storms, years=40, clustered=True, memory=0.3
        ),
    }
    print("| One unchanging kind | Warned of a trend | Of two kinds |", "|---|---|---|", sep="\n")
    worst = 0.0
    for case, (name, make) in enumerate(cases.items()):
        trend, kinds = alarms(case, make)
        print(f"| {name} | {trend:.1%} | {kinds:.1%} |")
        worst = max(worst, trend)
    return worst <= FALSE_ALARM_GOAL


def report_trends() -> bool:
    """Find a trend, and the 100-year value of the last year's climate."""
    cases: dict[str, tuple[partial[me.Events], type, float]] = {
        "80 maxima, 6 mm a year": (partial(maxima, years=80, rise=0.006), me.GEV, 2019),
        "40 maxima, 6 mm a year": (partial(maxima, years=40, rise=0.006), me.GEV, 1979),
        "40 years of peaks, 2 cm a year": (partial(storms, years=40, rise=0.02), me.GPD, 2020.5),
        "The same, clustered by winter": (
            partial(storms, years=40, rise=0.02, clustered=True),
            me.GPD,
            2020.5,
        ),
    }
    severity = np.exp(0.4 * stats.norm.ppf(np.arange(0.0005, 1, 0.001)))
    below = stats.genpareto(-0.1, 2, 1.1)

    def peak_level(factors: np.ndarray) -> float:
        def rate(x: float) -> float:
            return np.mean(8 / below.sf(3) * factors * below.sf(2 + (x - 2) / factors**0.3))

        return optimize.brentq(lambda x: rate(x) - 0.01, 3, 30) + 0.02 * 20

    truths = [LEVELS.isf(0.01) + 0.006 * 79, LEVELS.isf(0.01) + 0.006 * 39]
    truths += [peak_level(np.ones(1)), peak_level(severity)]
    print(
        "| Record | Warned of it | Slope's interval holds | Value's holds | Upper limit too low |"
    )
    print("|---" * 5 + "|")
    met = True
    for case, (name, (make, family, last)) in enumerate(cases.items(), 10):
        rows, truth = [], truths[case - 10]
        for rng in seeds(case, FITTED):
            model = me.fit_trend(make(rng), family)
            error = model.params["location_per_year"] - make.keywords["rise"]
            _, lower, upper = model.interval(100, at=last).iloc[0]
            near = abs(error) < 1.96 * model.stderr["location_per_year"]
            rows.append([near, lower < truth < upper, upper < truth])
        shares = alarms(case, make)[0], *np.mean(rows, axis=0)
        print(f"| {name} |", *(f"{share:.1%} |" for share in shares))
        met &= shares[2] >= 0.9
    return met


def two_kinds(rng: np.random.Generator, years: int) -> dict[str, me.Events]:
    """Return the peaks of `simulated_coast`, by its own label and all together."""
    record = me.datasets.simulated_coast(years, rng=rng)
    masks = {"winter": ~record.hurricane, "hurricane": record.hurricane, "all": None}
    return {name: me.storm_peaks(record.hs, 4, where=own) for name, own in masks.items()}


def report_kinds() -> bool:
    """Estimate the 100-year height with about 5, 10, 20 and 40 hurricanes."""
    truth = optimize.brentq(
        lambda x: WINTER_PER_YEAR * WINTER.sf(x) + 0.5 * HURRICANE.sf(x) - 0.01, 5, 30
    )

    def combined(peaks: dict[str, me.Events], family: type) -> CombinedStorms:
        winter = me.fit_extremes(peaks["winter"], me.GPD)
        return me.combine_storms({"w": winter, "h": me.fit_extremes(peaks["hurricane"], family)})

    fits: dict[str, Callable[[dict[str, me.Events]], Any]] = {
        "One GPD": lambda peaks: me.fit_extremes(peaks["all"], me.GPD),
        "Two GPDs": partial(combined, family=me.GPD),
        "Exponential hurricanes": partial(combined, family=me.Exponential),
        "Two `fit_storms`": lambda peaks: me.combine_storms(
            {name: me.fit_storms(peaks[name]) for name in ("winter", "hurricane")}
        ),
    }
    print(f"The true 100-year height is {truth:.2f} m.\n")
    print("| Hurricanes | Warned | Model | No answer | Median (m) | Holds | Upper limit too low |")
    print("|---" * 7 + "|")
    met = True
    for years in (10, 20, 40, 80):
        records = [two_kinds(rng, years) for rng in seeds(years + 20, FITTED)]
        found = np.mean(["two kinds" in " ".join(doubts_of_likeness(r["all"])) for r in records])
        for name, fit in fits.items():
            rows = []
            for peaks in records:
                try:
                    rows.append(fit(peaks).interval(100).iloc[0])
                except (me.DataError, me.FitError):
                    continue
            table = pd.DataFrame(rows, columns=["estimate", "lower", "upper"])
            too_low = (table.upper < truth).mean()
            holds = 1 - too_low - (table.lower > truth).mean()
            print(
                f"| {years // 2} | {found:.0%} | {name} | {1 - len(table) / FITTED:.0%} "
                f"| {table.estimate.median():.1f} | {holds:.0%} | {too_low:.0%} |",
                flush=True,
            )
            met &= name != "Two GPDs" or years < 80 or too_low <= TOO_LOW_GOAL
    return met


def report() -> bool:
    """Run the three studies."""
    met = []
    with warnings.catch_warnings(action="ignore", category=me.MetoceanWarning):
        for study in (report_alarms, report_trends, report_kinds):
            met.append(study())
            print(f"\nThe goal was {'met' if met[-1] else 'MISSED'}.\n", flush=True)
    return all(met)


if __name__ == "__main__":
    raise SystemExit(0 if report() else 1)
