"""fit_trend against R's evd, scipy, closed forms and simulated truth."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

import metocean_edu as me

LEVELS = me.datasets.venice().level_cm
VENICE = me.Events(LEVELS)


@pytest.fixture(scope="module")
def venice():
    return me.fit_trend(VENICE, me.GEV)


def daily(rate, scale=lambda t: 1, years=60, seed=0):
    """A simulated record in which a day has a storm above 3 m at the yearly `rate` of its time."""
    rng, times = np.random.default_rng(seed), pd.date_range("1960", f"{1960 + years}", freq="5D")
    t = np.arange(times.size) * 5 / 365.25
    stormy = rng.random(t.size) < rate(t) * 5 / 365.25
    peaks = pd.Series(np.where(stormy, 3 + rng.exponential(scale(t), t.size), 1), times)
    return peaks.resample("D").asfreq().fillna(1)


def test_venice_agrees_with_evd(venice):
    at_1950 = venice.params["location"] + venice.params["location_per_year"] * (
        1950 - venice.origin["year"]
    )
    assert at_1950 == approx(108.268, rel=2e-3)
    assert venice.params["location_per_year"] == approx(0.56441, rel=2e-3)
    assert venice.stderr["location_per_year"] == approx(0.13949, rel=2e-3)
    assert venice.loglik == approx(-216.0626, abs=1e-3)
    assert venice.aic == approx(2 * 216.0626 + 8, abs=2e-3)
    assert venice.return_value(100, at=2000) == approx(199.52, rel=2e-3)


def test_it_is_compared_with_the_constant_model(venice):
    with pytest.warns(me.MetoceanWarning, match="grow through the record.*use fit_trend"):
        constant = me.fit_extremes(VENICE, me.GEV)
    test = me.likelihood_ratio_test(constant, venice)
    assert test.p_value == approx(stats.chi2.sf(2 * (222.7145 - 216.0626), 1), rel=1e-2)
    assert me.compare([constant, venice]).aic.tolist() == approx([440.125, 451.429], abs=0.01)


def test_models_with_different_covariates_are_not_nested(venice):
    other = np.random.default_rng(0).normal(size=(51, 2))
    with pytest.raises(me.DataError, match=r"nest|special case"):
        me.likelihood_ratio_test(venice, me.fit_trend(VENICE, me.GEV, other))


def negative_loglik(location, log_scale, shape):
    terms = stats.genextreme.logpdf(LEVELS.to_numpy(), -shape, location, np.exp(log_scale))
    return -terms.sum()


def lowest(function, start):
    options = {"xatol": 1e-7, "fatol": 1e-9, "maxfev": 5000}
    return optimize.minimize(function, start, method="Nelder-Mead", options=options)


def test_a_moving_scale_agrees_with_scipy():
    t = (LEVELS.index.to_numpy() - 1956) / 50
    peer = lowest(
        lambda p: negative_loglik(p[0] + p[1] * t, p[2] + p[3] * t, p[4]), [110, 25, 2.7, 0.1, -0.1]
    )
    model = me.fit_trend(VENICE, me.GEV, vary=["location", "scale"])
    assert model.loglik == approx(-peer.fun, abs=1e-5)
    assert 50 * model.params["log_scale_per_year"] == approx(peer.x[3], abs=1e-3)


def test_the_profile_limits_lose_half_the_chi_squared_point(venice):
    t = (LEVELS.index.to_numpy() - 2000) / 50
    for limit in venice.interval(100, at=2000).iloc[0, 1:]:

        def held(p, limit=limit):
            location = limit - stats.genextreme.isf(0.01, -p[2], 0, np.exp(p[1]))
            return negative_loglik(location + p[0] * t, p[1], p[2])

        start = [25, 2.7, 0.1 if limit > 200 else -0.08]
        assert venice.loglik + lowest(held, start).fun == approx(1.9207, abs=2e-3)


def test_the_delta_and_bootstrap_intervals_have_the_gumbels_own_width():
    model = me.fit_trend(VENICE, me.Gumbel)
    slopes = pd.Series({"location": 1, "scale": -np.log(-np.log(0.9)), "location_per_year": 24})
    half = 1.96 * np.sqrt(slopes @ model.covariance @ slopes)
    delta = model.interval(10, at=model.origin["year"] + 24, method="delta").iloc[0]
    assert delta.upper - delta.estimate == approx(half, rel=1e-3)
    resampled = model.interval(10, at=1980, method="bootstrap", n_resamples=300, rng=0).iloc[0]
    assert resampled.upper - resampled.lower == approx(2 * half, rel=0.2)


def test_the_design_life_level_has_its_risk(venice):
    level = venice.design_life(1980, 2005, risk=0.1, method="delta").estimate[0.1]
    p = venice.params
    location = p["location"] + p["location_per_year"] * (np.r_[1980:2005] - venice.origin["year"])
    assert stats.genextreme.cdf(level, -p["shape"], location, p["scale"]).prod() == approx(0.9)


def test_in_a_fixed_climate_the_design_life_level_is_a_return_value(venice):
    table = venice.design_life(2030, 2080, risk=1 - 0.99**50, at=1970)
    assert table.to_numpy() == approx(venice.interval(100, at=1970).to_numpy(), rel=1e-4)


def test_far_extrapolation_is_warned_of(venice):
    with pytest.warns(me.MetoceanWarning, match="1931 to 1981, and 2079 is far beyond"):
        venice.design_life(2030, 2080, method="delta")


@given(st.floats(0.01, 100), st.floats(-3, 3), st.floats(-1000, 1000))
@settings(max_examples=15)
def test_a_unit_an_added_trend_and_an_origin_carry_through(venice, unit, rise, origin):
    t = LEVELS.index.to_numpy() - 1960.0
    model = me.fit_trend(me.Events(unit * (LEVELS.to_numpy() + rise * t)), me.GEV, t + origin)
    expected = unit * (venice.return_value(100, at=1980) + 20 * rise)
    assert model.return_value(100, at=20 + origin) == approx(expected, rel=1e-4)


def test_two_covariates_are_told_apart():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"nao": rng.normal(size=400), "t": np.linspace(-1, 1, 400)})
    values = stats.genextreme.rvs(0.1, 5 + 0.5 * table.nao - table.t, 0.7, random_state=rng)
    model = me.fit_trend(me.Events(values), me.GEV, table)
    truth = {"location_per_nao": 0.5, "location_per_t": -1, "scale": 0.7, "shape": -0.1}
    for name, value in truth.items():
        assert abs(model.params[name] - value) < 3 * model.stderr[name] < 0.2
    value = model.return_value(10, at={"t": 0.5, "nao": 1})
    assert value == approx(stats.genextreme.isf(0.1, 0.1, 5, 0.7), abs=0.2)
    assert stats.kstest(model.residuals, "gumbel_r").pvalue > 0.05


def test_a_rate_and_a_scale_of_peaks_are_recovered():
    record = daily(lambda t: 6 * np.exp(0.02 * t), lambda t: np.exp(-0.01 * t))
    model = me.fit_trend(me.storm_peaks(record, 3), me.Exponential, vary=["rate", "scale"])
    for name, value in {"log_rate_per_year": 0.02, "log_scale_per_year": -0.01}.items():
        assert abs(model.params[name] - value) < 3 * model.stderr[name] < 0.01
    _, lower, upper = model.interval(100, at=2020).iloc[0]
    assert lower < 3 + np.exp(-0.6) * np.log(100 * 6 * np.exp(1.2)) < upper < 1.3 * lower


def test_with_an_exponential_tail_a_rise_is_a_change_of_rate():
    peaks = me.storm_peaks(daily(lambda t: 6 * np.exp(0.02 * t)), 3)
    lifted, more = (me.fit_trend(peaks, me.Exponential, vary=own) for own in ("location", "rate"))
    assert lifted.loglik == approx(more.loglik, abs=1e-5)
    slope = lifted.params["location_per_year"] / lifted.params["scale"]
    assert slope == approx(more.params["log_rate_per_year"], rel=1e-3)


def test_gaps_late_in_a_record_are_not_a_falling_rate():
    record = daily(lambda t: 12 + 0 * t)
    seen = record[(record.index.year < 1990) | (record.index.year % 3 == 0)]
    peaks = me.storm_peaks(seen, 3)
    model = me.fit_trend(peaks, me.Exponential, vary="rate")
    assert abs(model.params["log_rate_per_year"]) < 3 * model.stderr["log_rate_per_year"] < 0.01
    constant = me.fit_extremes(peaks, me.Exponential)  # with no warning of a trend
    assert 0 <= model.loglik - constant.loglik < 4.5


def test_a_dated_index_sets_the_rate_between_the_storms_too():
    index = pd.Series(np.random.default_rng(1).normal(size=61), np.r_[1960:2021], name="nao")
    record = daily(lambda t: 8 * np.exp(0.4 * index.to_numpy()[t.astype(int)]))
    model = me.fit_trend(me.storm_peaks(record, 3), me.Exponential, index, vary="rate")
    assert abs(model.params["log_rate_per_nao"] - 0.4) < 3 * model.stderr["log_rate_per_nao"] < 0.2
    with pytest.raises(me.DataError, match=r"missing in .* first in 2000-01"):
        me.fit_trend(me.storm_peaks(record, 3), me.Exponential, index[:40])


def test_a_rise_added_to_the_measured_buoy_comes_back():
    hs = me.datasets.ndbc_buoy().hs
    t = (hs.index - hs.index.mean()).days / 365.25
    plain, risen = (me.fit_trend(me.storm_peaks(own, 3), me.GPD) for own in (hs, hs + 0.1 * t))
    assert abs(plain.params["location_per_year"]) < 2 * plain.stderr["location_per_year"]
    gain = risen.params["location_per_year"] - plain.params["location_per_year"]
    assert gain == approx(0.1, abs=2 * risen.stderr["location_per_year"])


def test_stormy_winters_widen_the_standard_error():
    severity = np.exp(0.6 * np.random.default_rng(0).normal(size=61))
    peaks = me.storm_peaks(daily(lambda t: 8 * severity[t.astype(int)]), 3)
    model = me.fit_trend(peaks, me.Exponential, vary="rate")
    poisson = 1 / np.sqrt(len(peaks) * 60**2 / 12)
    assert model.stderr["log_rate_per_year"] > 1.4 * poisson and "cluster" in model.notes[-1]


def test_a_covariate_known_only_at_the_peaks_moves_only_their_scale(nora10):
    peaks = me.storm_peaks(nora10.hs, 6, carry=nora10[["wind_speed"]])
    with pytest.warns(me.MetoceanWarning, match="give vary='scale'"):
        me.fit_trend(peaks, me.Exponential, "wind_speed")
    model = me.fit_trend(peaks, me.Exponential, "wind_speed", vary="scale")
    assert model.params["log_scale_per_wind_speed"] > 3 * model.stderr["log_scale_per_wind_speed"]
    with pytest.raises(me.DataError, match="between the storms"):
        me.fit_trend(peaks, me.Exponential, "wind_speed", vary="rate")


def test_a_date_is_taken_for_a_year_and_the_model_can_be_pickled(venice):
    again = pickle.loads(pickle.dumps(venice))
    assert again.return_value(50, at="1990-01-01") == approx(venice.return_value(50, at=1990))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: me.fit_trend(LEVELS, me.GEV), "needs events"),
        (lambda _: me.fit_trend(VENICE, me.GPD), "Use me.GEV or me.Gumbel"),
        (lambda _: me.fit_trend(me.Events(LEVELS.to_numpy()), me.GEV), "Give covariate="),
        (lambda _: me.fit_trend(VENICE, me.GEV, np.ones(51)), "constant"),
        (lambda _: me.fit_trend(VENICE, me.GEV, np.arange(50)), "51 events"),
        (lambda _: me.fit_trend(VENICE, me.GEV, np.r_[np.nan, :50]), "missing for 1 event"),
        (lambda _: me.fit_trend(VENICE, me.GEV, vary="rate"), "rate"),
        (lambda _: me.fit_trend(VENICE, me.GEV, "nao"), "no column 'nao'"),
        (lambda model: model.return_value(100), "as in at=1981"),
        (lambda model: model.return_value(1, at=1980), "must exceed 1"),
        (lambda model: model.interval(100, at=[1970, 1980]), "one climate"),
        (lambda model: model.design_life(1990, 1980), "after start"),
        (lambda model: model.design_life(1980, 1990, risk=10), "risk"),
    ],
)
def test_what_cannot_be_answered_is_refused(venice, call, message):
    with pytest.raises(me.DataError, match=message):
        call(venice)
