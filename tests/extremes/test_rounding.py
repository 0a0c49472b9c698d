"""Rounded peaks were really above the edge of a class, and not above the threshold."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import metocean_edu as me

TRUTH, RATE = me.GPD(location=5, scale=1.3, shape=-0.05), 14  # storms a year above 5 m
HUNDRED = TRUTH.isf(1 / (100 * RATE))


def rounded_peaks(years, rng, threshold=6, step=0.5):
    peaks = np.round(TRUTH.sample(years * RATE, rng=rng) / step) * step
    peaks = peaks[peaks > threshold]
    return me.Events(peaks, per_year=peaks.size / years, threshold=threshold)


@pytest.mark.parametrize("threshold", [6, 6.1, 6.25, 6.4])
def test_a_grouped_fit_finds_the_truth_wherever_the_threshold_lies_in_its_class(threshold):
    model = me.fit_extremes(rounded_peaks(5000, 0, threshold), me.GPD, "grouped", resolution=0.5)
    assert model.params["location"] == model.events.threshold == 6.25
    assert model.params["shape"] == approx(-0.05, abs=3 * model.stderr["shape"])
    assert model.return_value(100) == approx(HUNDRED, rel=0.015)


@pytest.mark.filterwarnings("ignore:The shape is")
def test_a_grouped_interval_holds_the_truth():
    models = (
        me.fit_extremes(rounded_peaks(25, seed), me.GPD, "grouped", resolution=0.5)
        for seed in range(20)
    )
    falls = np.array([model.profile(100, [HUNDRED]).item() for model in models])
    assert (falls > -3.841 / 2).sum() >= 17  # the truth is within the profile interval


@pytest.mark.parametrize("rounded_first", [True, False])
def test_peaks_that_equal_the_threshold_are_told_apart_by_their_number(rounded_first):
    exact = TRUTH.sample(2000 * RATE, rng=1)
    peaks = np.round(2 * exact) / 2
    peaks = peaks[peaks >= 6] if rounded_first else peaks[exact > 6]
    events = me.Events(peaks, per_year=peaks.size / 2000, threshold=6)
    model = me.fit_extremes(events, me.GPD, "grouped", resolution=0.5)
    assert model.params["location"] == (5.75 if rounded_first else 6)
    assert model.return_value(100) == approx(HUNDRED, rel=0.02)
    assert me.fit_storms(events).return_value(100) == approx(HUNDRED, rel=0.02)


@pytest.mark.filterwarnings("ignore:The data reach")
@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([0.01, 1, 100]))
def test_a_plain_fit_stays_plain_and_names_a_threshold_that_works(seed, unit):
    peaks = unit * rounded_peaks(100, seed).values
    with pytest.warns(me.MetoceanWarning, match=f"Use {6.25 * unit:g} as the threshold"):
        plain = me.fit_extremes(me.Events(peaks, per_year=5, threshold=6 * unit), me.GPD)
    assert plain.params["location"] == 6 * unit
    mended = me.fit_extremes(me.Events(peaks, per_year=5, threshold=6.25 * unit), me.GPD)
    assert mended.params["shape"] > plain.params["shape"] + 0.05


@pytest.mark.filterwarnings("ignore:The shape is", "ignore:The fit (is poor|rules out)")
@pytest.mark.filterwarnings("ignore:The chains have not converged")
@pytest.mark.parametrize(
    "fit",
    [
        lambda hs, u: me.fit_extremes(me.storm_peaks(hs, u), me.Exponential),
        lambda hs, u: me.fit_extremes(me.storm_peaks(hs, u), me.GPD, "lmoments"),
        lambda hs, u: me.fit(hs[hs > u], me.GPD, "grouped", resolution=0.5, fixed={"location": u}),
        lambda hs, u: me.scales.fit_point_process(me.storm_peaks(hs, u)),
        lambda hs, u: me.fit_measurement_scale(
            me.storm_peaks(hs, u), n_draws=50, burn_in=50, rng=0
        ),
        lambda hs, u: me.threshold_scan(hs, [u]),
        lambda hs, u: me.fit_pooled(hs.to_numpy()[::4, None], threshold=u, record_years=22),
    ],
)
def test_every_fit_above_a_threshold_warns(nora10, fit):
    coarse = np.round(2 * nora10.hs) / 2
    with pytest.warns(me.MetoceanWarning, match="Use 7.25 as the threshold"):
        fit(coarse, 7)
    fit(coarse, 7.25)  # a warning would be an error


@pytest.mark.parametrize("threshold", [5.75, 5.9, 5.99])
def test_the_same_peaks_give_the_same_grouped_fit(nora10, threshold):
    peaks = me.storm_peaks(np.round(2 * nora10.hs) / 2, threshold)
    for events in (peaks, me.Events(peaks.values, per_year=12, threshold=threshold)):
        assert me.fit_extremes(events, me.GPD, "grouped", resolution=0.5).events.threshold == 5.75


def test_a_record_that_is_coarse_for_the_most_part_warns(nora10):
    hs = pd.concat([np.round(2 * nora10.hs[:"1975"]) / 2, nora10.hs["1976":]])
    with pytest.warns(me.MetoceanWarning, match=r"Most values are rounded to 0\.5.*Use 6\.25"):
        me.fit_extremes(me.storm_peaks(hs, 6), me.GPD)
    assert me.fit_extremes(me.storm_peaks(hs, 6.25), me.GPD).notes == ()


def test_a_scan_of_coarse_heights_keeps_to_the_edges_of_their_classes(nora10):
    scan = me.threshold_scan(np.round(2 * nora10.hs) / 2)
    assert (scan.index % 0.5 == 0.25).all()


def test_tenths_of_a_metre_give_no_warning(nora10):
    for threshold in np.arange(30, 96, 5) / 10:
        assert me.fit_extremes(me.storm_peaks(nora10.hs, threshold), me.GPD).notes == ()


@pytest.mark.parametrize("threshold", [6.1, 7.3, np.float32(7.3), 7.1])
def test_single_precision_peaks_may_equal_the_threshold(nora10, threshold):
    peaks = me.storm_peaks(nora10.hs, round(float(threshold), 1) - 0.05).values
    single, double = (
        me.fit_extremes(me.Events(x, per_year=5, threshold=threshold), me.GPD).return_value(100)
        for x in (peaks.astype("float32"), peaks)
    )
    assert single == approx(double, rel=1e-5)
    assert me.fit(peaks.astype("float32"), me.GPD, fixed={"location": threshold}).n == peaks.size
