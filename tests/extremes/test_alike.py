"""The warnings of a trend, and of a second kind of storm."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import metocean_edu as me
from metocean_edu.extremes.alike import doubts_of_likeness, own_season, trend_test

YEARS = np.arange(1940, 2020)


def winters(rng, spread):
    """Simulate 30 winters, whose storms are more and higher in some than in others."""
    severity = np.exp(spread * rng.normal(size=30))
    winter = np.repeat(np.arange(30), rng.poisson(8 * severity))
    days = 365.25 * (winter + 0.5 + rng.vonmises(0, 1.5, winter.size) / (2 * np.pi))
    times = pd.Timestamp("1980-07-01") + pd.to_timedelta(days, "D")
    peaks = pd.Series(3 + rng.exponential(severity[winter] ** 0.3), times).sort_index()
    return me.Events(peaks, per_year=len(peaks) / 30, threshold=3)


def test_with_no_memory_the_test_is_spearmans():
    values = 0.02 * YEARS + (-1) ** YEARS * np.random.default_rng(0).random(80) * 3
    for memory in (False, True):
        assert trend_test(YEARS, values, memory=memory) == approx(stats.spearmanr(YEARS, values))


def test_years_that_come_in_runs_count_for_less():
    runs = np.sin(YEARS / 3) + 0.01 * YEARS
    assert trend_test(YEARS, runs, memory=False)[1] < trend_test(YEARS, runs, memory=True)[1] / 5


def test_a_rise_of_six_millimetres_a_year_is_noticed_and_the_remedy_finds_it():
    levels = stats.genextreme.rvs(0.05, 2 + 0.006 * (YEARS - 1940), 0.15, random_state=0)
    maxima = me.Events(pd.Series(levels, YEARS))
    with pytest.warns(me.MetoceanWarning, match="maxima grow.*fit_trend"):
        constant = me.fit_extremes(maxima, me.GEV)
    _, lower, upper = me.fit_trend(maxima, me.GEV).interval(10, at=2019).iloc[0]
    truth = stats.genextreme.isf(0.1, 0.05, 2 + 0.006 * 79, 0.15)
    assert constant.return_value(10) < lower < truth < upper


@pytest.mark.parametrize("pick", [me.block_maxima, lambda hs: me.storm_peaks(hs, 6)])
def test_a_change_of_instrument_is_noticed_in_maxima_and_peaks(nora10, pick):
    events = pick(nora10.hs * np.where(nora10.index.year < 1969, 1.4, 1))
    assert "weaken through the record" in doubts_of_likeness(events)[0]


@pytest.mark.parametrize("spread", [0, 0.5])
def test_false_alarms_are_rare_also_when_storms_cluster_by_winter(spread, size):
    rng, n = np.random.default_rng(0), size(quick=75, full=300)
    said = [" ".join(doubts_of_likeness(winters(rng, spread))) for _ in range(n)]
    assert sum("fit_trend" in own for own in said) <= stats.binom.isf(0.01, n, 0.01)


@pytest.mark.parametrize("load", [me.datasets.nora10, me.datasets.ndbc_buoy])
def test_the_real_records_are_left_in_peace(load):
    hs = load().hs
    for threshold in hs.quantile([0.8, 0.9, 0.95, 0.98, 0.99, 0.995]):
        assert doubts_of_likeness(me.storm_peaks(hs, threshold)) == []


def test_hurricanes_are_mostly_found_and_only_in_their_months():
    def search(rate, seed):
        record = me.datasets.simulated_coast(hurricanes_per_year=rate, rng=seed)
        return own_season(me.storm_peaks(record.hs, 4))

    found = [season for seed in range(12) if (season := search(0.5, seed))]
    assert len(found) >= 8 and all({8, 9, 10} & set(season.months) for season in found)
    assert not any(search(0, seed) for seed in range(12))
