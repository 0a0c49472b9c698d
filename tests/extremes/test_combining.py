"""combine_storms against closed forms, its own parts, and simulated truth."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

import metocean_edu as me

WINTER, HURRICANE = stats.genpareto(-0.15, 3, 1.1), stats.genpareto(-0.1, 4, 3.2)


def peaks(dist, n, years, seed=0):
    return me.Events(dist.rvs(n, seed), per_year=n / years, threshold=dist.support()[0])


@pytest.fixture(scope="module")
def both():
    winter = me.fit_extremes(peaks(WINTER, 600, 40), me.GPD)
    hurricane = me.fit_extremes(peaks(HURRICANE, 20, 40), me.Exponential)
    return me.combine_storms({"winter": winter, "hurricane": hurricane})


@pytest.fixture(scope="module")
def coast():
    return me.datasets.simulated_coast(400, rng=0)


def test_the_simulated_coast_is_what_it_says(coast):
    for mask, dist, rate in ((~coast.hurricane, WINTER, 15), (coast.hurricane, HURRICANE, 0.5)):
        own = me.storm_peaks(coast.hs, dist.support()[0], where=mask)
        assert stats.kstest(own.values, dist.cdf).pvalue > 0.01
        assert abs(len(own) - 400 * rate) < 3 * np.sqrt(400 * rate)
    assert 15 * WINTER.sf(14.36) + 0.5 * HURRICANE.sf(14.36) == approx(0.01, rel=2e-3)


@given(st.lists(st.floats(0.1, 20), min_size=1, max_size=4), st.floats(20, 1e5), st.floats(0.1, 99))
@settings(max_examples=15)
def test_exponential_kinds_with_one_scale_add_their_rates(rates, years, unit):
    values = unit * stats.expon(3).rvs(40, 0)
    kinds = {
        f"kind {k}": me.fit_extremes(
            me.Events(values, per_year=rate, threshold=3 * unit), me.Exponential
        )
        for k, rate in enumerate(rates)
    }
    model = me.combine_storms(kinds)
    level = 3 * unit + (values.mean() - 3 * unit) * np.log(sum(rates) * years)
    assert model.return_value(years) == approx(level, rel=1e-5)
    assert model.return_period(level) == approx(years, rel=1e-3)
    assert model.shares(level).iloc[0].tolist() == approx(np.divide(rates, sum(rates)).tolist())


@pytest.mark.parametrize(
    "fit", [lambda own: me.fit_extremes(own, me.GPD), me.fit_storms], ids=["profile", "posterior"]
)
def test_one_kind_alone_keeps_its_interval(nora10, fit):
    model = fit(me.storm_peaks(nora10.hs, 5))
    alone = me.combine_storms({"all": model}).interval([10, 100])
    assert alone.to_numpy() == approx(model.interval([10, 100]).to_numpy(), rel=5e-3)


def test_annual_maxima_and_peaks_mix(nora10, both):
    maxima = me.fit_extremes(me.block_maxima(nora10.hs), me.Gumbel)
    model = me.combine_storms({"a": maxima, "b": both.models["hurricane"]})
    level = model.return_value(100)
    assert sum(1 / own.return_period(level) for own in model.models.values()) == approx(0.01)


def test_the_profile_of_two_kinds_is_that_of_a_search_by_scipy():
    samples = peaks(stats.expon(3, 1), 200, 20), peaks(stats.expon(3, 2), 12, 20)
    kinds = {str(len(own)): me.fit_extremes(own, me.Exponential) for own in samples}
    n, total = np.transpose([(len(own), (own.values - 3).sum()) for own in samples])

    def loglik(rates, scales):
        return np.sum(n * np.log(rates / scales) - 20 * rates - total / scales)

    def held(p, level):  # the second rate is whatever makes up one in 100 years
        rate, scales = np.exp(p[0]), np.exp(p[1:])
        second = (0.01 - rate * np.exp((3 - level) / scales[0])) * np.exp((level - 3) / scales[1])
        return -loglik(np.array([rate, second]), scales) if second > 0 else np.inf

    for level in me.combine_storms(kinds).interval(100).iloc[0, 1:]:
        best = optimize.minimize(held, np.log([10, 0.9, 2]), (level,), "Nelder-Mead")
        assert loglik(n / 20, total / n) + best.fun == approx(1.9207, abs=5e-3)


def test_the_three_intervals_agree_when_storms_are_many():
    kinds = {
        "winter": me.fit_extremes(peaks(stats.expon(3, 1), 2000, 100), me.Exponential),
        "hurricane": me.fit_extremes(peaks(stats.expon(3, 1.4), 400, 100, 1), me.Exponential),
    }
    model = me.combine_storms(kinds)
    profile = model.interval(100).to_numpy()
    for method in ("posterior", "bootstrap"):
        other = model.interval(100, method=method, rng=0).to_numpy()
        assert other == approx(profile, abs=0.1 * np.ptp(profile))


def test_a_long_record_gives_the_truth_where_one_tail_does_not(coast):
    masks = {"winter": ~coast.hurricane, "hurricane": coast.hurricane}
    picked = {name: me.storm_peaks(coast.hs, 4, where=own) for name, own in masks.items()}
    model = me.combine_storms({name: me.fit_extremes(own, me.GPD) for name, own in picked.items()})
    _, lower, upper = model.interval(100).iloc[0]
    assert 12 < lower < 14.36 < upper < 17.5
    with pytest.warns(me.MetoceanWarning, match="two kinds of storm.*combine_storms"):
        assert me.fit_extremes(me.storm_peaks(coast.hs, 4), me.GPD).interval(100).upper[100] < 14.36


@pytest.mark.filterwarnings("ignore:The storms fight the prior")
def test_a_quiet_season_is_not_fitted_down_to_its_calms():
    hs = me.datasets.simulated_coast(rng=0).hs
    season = me.fit_storms(hs, where=hs.index.month.isin([8, 9, 10]))
    assert season.events.per_year == approx(9 / 4, rel=0.05) and season.thresholds[0] > 3
    winter = me.fit_storms(hs, where=hs.index.month.isin([12, 1, 2]))
    assert winter.thresholds[0] == approx(WINTER.isf((9 - 0.5) / 15), abs=0.1)  # the whole year's


def test_the_measured_buoys_seasons_add_up_to_its_year():
    hs = me.datasets.ndbc_buoy().hs
    early = hs.index.month <= 6
    halves = {
        name: me.fit_extremes(me.storm_peaks(hs, 3, where=own), me.Exponential)
        for name, own in {"early": early, "late": ~early}.items()
    }
    whole, model = me.fit_extremes(me.storm_peaks(hs, 3), me.Exponential), me.combine_storms(halves)
    counts = [own.n for own in halves.values()]
    seen = np.array([early.sum() / 181.25, (~early).sum() / 184]) / 24  # each half has its own gaps
    assert sum(counts) == whole.n
    assert 1 / model.return_period(3) == approx(np.sum(counts / seen))
    assert model.return_value(10) == approx(whole.return_value(10), rel=0.02)


def test_the_table_shows_who_brings_the_great_storms(both):
    table = pickle.loads(pickle.dumps(both)).to_frame(100)
    assert table.storms.tolist() == [600, 20, 620] and table.share["hurricane"] > 0.99
    assert table.alone["All"] == approx(table.alone["hurricane"])
    assert both.shares(4.5).winter.item() > 0.8


def test_storms_in_two_kinds_are_warned_of(nora10):
    kinds = {
        "all": me.storm_peaks(nora10.hs, 7),
        "January": me.storm_peaks(nora10.hs, 7, where=nora10.index.month == 1),
    }
    models = {name: me.fit_extremes(own, me.Exponential) for name, own in kinds.items()}
    with pytest.warns(me.MetoceanWarning, match=f"share {len(kinds['January'])} of their storms"):
        me.combine_storms(models)


def test_a_shape_from_few_storms_is_warned_of_and_a_prior_mends_it(both):
    few = peaks(stats.genpareto(0.1, 4, 3), 25, 40)
    with pytest.warns(me.MetoceanWarning, match="rests on 25 events.*method='bayes'"):
        me.combine_storms({**both.models, "hurricane": me.fit_extremes(few, me.GPD)})
    prior = {"shape": me.Normal(location=0, scale=0.2)}
    held = me.fit_extremes(few, me.GPD, "bayes", prior=prior, rng=0)
    table = me.combine_storms({**both.models, "hurricane": held}).interval(100, rng=0)
    assert table.to_numpy() == approx(held.interval(100).to_numpy(), rel=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: me.combine_storms({}), "must map names"),
        (lambda both: me.combine_storms(list(both.models.values())), "must map names"),
        (lambda both: both.return_value(0.05), "highest of the kinds' thresholds"),
        (lambda both: both.shares(3.5), "nothing below its threshold, 4"),
        (lambda both: both.interval(100, method="delta"), "interval method"),
        (lambda both: both.predictive_return_value(100), "fit_storms"),
    ],
)
def test_what_cannot_be_answered_is_refused(both, call, message):
    with pytest.raises(me.DataError, match=message):
        call(both)
